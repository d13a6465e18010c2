package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/fused"
	geometry "github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/reporttest"
	"github.com/saifuse/saifuse/internal/report/view"
)

// imageModel has a fit for each function of a site's position.
func imageModel(t *testing.T, g *geometry.Geometry, sites int32, fits ...func(at [3]float64) float64) *fused.Model {
	for site := range sites {
		g.Sites = append(g.Sites, site)
	}
	if grid, _ := g.Voxels(); grid != nil {
		g.Mean = &geometry.Backdrop{Step: 1, Grey: slices.Repeat([]byte{128}, grid.Size())}
	}
	neighbours, err := g.Graph(g.Names())
	if err != nil {
		t.Fatal(err)
	}
	var edges [][2]int
	for _, e := range neighbours.Edges() {
		edges = append(edges, [2]int{e.U, e.V})
	}
	path := make([][]float64, len(fits))
	for l, fit := range fits {
		for _, site := range g.Sites {
			path[l] = append(path[l], fit(g.Position(site)))
		}
	}
	m := reporttest.Model(t, g.Names(), edges, path...)
	m.Origin.Settings = map[string][]string{}
	if err := g.Remember(m.Origin.Settings); err != nil {
		t.Fatal(err)
	}
	return m
}

func ball(value, radius float64, centre ...float64) func([3]float64) float64 {
	return func(at [3]float64) float64 {
		if math.Hypot(math.Hypot(at[0]-centre[0], at[1]-centre[1]), at[2]-centre[2]) > radius {
			return 0
		}
		return value
	}
}

func TestImagesShowWhereTheConfirmedClustersLie(t *testing.T) {
	g := &geometry.Geometry{Grid: &geometry.Grid{Shape: [3]int{9, 9, 9}, Affine: geometry.Affine{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}}}
	m := imageModel(t, g, 9*9*9, func(at [3]float64) float64 { return ball(2, 1, 2, 2, 2)(at) + ball(-1, 1, 6, 6, 6)(at) })
	none := make([]float64, len(m.Features))
	m.Stability = &fused.Selection{At: []fused.Frequencies{{Positive: none, Negative: none, PValues: map[int]float64{m.Clusters(0)[1].Peak: 0.01}}}}
	page := render(t, m)
	for _, text := range []string{"Higher values in 7 voxels at (6, 6, 6), predict a lower outcome", `data-target="Cluster 2" data-owner="0">7 voxels at (2, 2, 2)<`} {
		if !strings.Contains(page, text) {
			t.Errorf("the page lacks %q", text)
		}
	}
	located, err := brain.Locate(view.At(m, 0))
	if err != nil {
		t.Fatal(err)
	}
	if rows, err := located.Rows(); err != nil || len(rows) != 1 || rows[0].Title != "Cluster 1: 7 voxels at (6, 6, 6)" || len(rows[0].Outlined[0]) != 7 {
		t.Errorf("the slices are not those of the confirmed cluster: %v", err)
	}
	if got, err := located.Map(brain.Clusters); err != nil || floats.Sum(got.Frames[0]) != 7 || got.Frames[0][6+9*6+81*6] != 1 {
		t.Errorf("the map is not 1 in that cluster alone: %v", err)
	}
}

// painted tells, for each panel, the colour and the quarter of its coloured pixels.
const painted = `Promise.all([...document.querySelectorAll(".panel image")].map(async (panel) => {
	const c = Object.assign(new Image(), {src: panel.getAttribute("href")});
	await c.decode();
	const context = new OffscreenCanvas(c.width, c.height).getContext("2d");
	context.drawImage(c, 0, 0);
	const { data } = context.getImageData(0, 0, c.width, c.height), found = new Set();
	for (let at = 0; at < c.width * c.height; at++) {
		const [red, , blue] = data.slice(4 * at, 4 * at + 3);
		if (red !== blue) found.add((red > blue ? "red" : "blue") + (at / c.width < c.height / 2 ? " upper" : " lower") + (at % c.width < c.width / 2 ? " left" : " right"));
	}
	return [...found].join();
}))`

func testSlices(t *testing.T, b *browser) {
	for _, affine := range []geometry.Affine{
		{{2, 0, 0, -11}, {0, 2, 0, -11}, {0, 0, 2, -11}},
		{{-2, 0, 0, 11}, {0, 2, 0, -11}, {0, 0, 2, -11}},
		{{-2, 0, 0, 11}, {0, 0, 2, -11}, {0, -2, 0, 11}}, // as FreeSurfer stores a volume
	} {
		t.Run(affine.String(), func(t *testing.T) {
			g := &geometry.Geometry{Grid: &geometry.Grid{Shape: [3]int{12, 12, 12}, Affine: affine, Oriented: true}}
			p := b.open(t, imageModel(t, g, 12*12*12, ball(-1, 2, -7, 5, -5), ball(1, 2, -7, 5, -5)), phone)
			p.want("#picture .heading", "Module 1: 7 voxels at (−7, 5, −5), left")
			p.want(".panel text", "P", "x = −7", "A", "L", "y = 5", "R", "L", "z = −5", "R")
			if got := p.list(painted); !slices.Equal(got, []string{"red lower right", "red lower left", "red upper left"}) {
				t.Errorf("the slices show %q", got)
			}
			p.wantTidy()
			p.press("#slider", kb.Home)
			if got := p.list(painted); got[0] != "blue lower right" {
				t.Errorf("the first fit shows %q", got)
			}
			p.search(g.Names()[500])
			if found := p.texts("#found"); len(found) != 1 || !slices.Contains([]byte(found[0]), '_') {
				t.Errorf("the search found %q", found)
			}
		})
	}
}

// outlines gives the box around each panel's outline, in pixels.
const outlines = `[...document.querySelectorAll(".outline")].map((e) => e.getBBox()).map((box) => [box.x, box.y, box.width, box.height].join())`

func testChoosingSlices(t *testing.T, b *browser) {
	g := &geometry.Geometry{Grid: &geometry.Grid{Shape: [3]int{14, 5, 5}, Affine: geometry.Affine{{1, 0, 0, 10}, {0, 1}, {0, 0, 1}}, Oriented: true}}
	six := func(at [3]float64) (sum float64) {
		for k := range 6 {
			sum += ball(float64(6-k), 0, float64(11+2*k), 1, 3)(at)
		}
		return sum
	}
	p := b.open(t, imageModel(t, g, 14*5*5, ball(1, 0, 12, 2, 2), six), phone)
	if got := p.texts("#picture .heading"); len(got) != brain.MostSliced {
		t.Errorf("the slices are those of %q", got)
	}
	p.want(".hub, #table .members")
	p.press("#rows tr:last-child .place button", kb.Enter)
	p.want("#picture .heading", "Module 6: 1 voxel at (21, 1, 3), right")
	p.wantTop("#map", 0, 300)
	if got := p.list(outlines); !slices.Equal(got, []string{"1,1,1,1", "11,1,1,1", "11,3,1,1"}) {
		t.Errorf("the outlines are at %q", got)
	}
	p.press("#choice:focus", kb.ArrowUp)
	p.want("#picture .heading", "Module 5: 1 voxel at (19, 1, 3), right")
	if _, file := p.save(`#map [data-save="svg"]`); strings.Count(string(file), `href="data:image/png`) != 3 || !slices.Contains(reporttest.SVGTexts(t, file), "x = 19") {
		t.Error("the file lacks the three slices that were seen")
	}
	p.press("#slider", kb.Home)
	p.want("#picture .heading", "Module 1: 1 voxel at (12, 2, 2), right")
}

func testSubcortex(t *testing.T, b *browser) {
	g := &geometry.Geometry{
		Meshes: []geometry.Mesh{octahedron()}, Subcortex: &geometry.Grid{Shape: [3]int{4, 4, 4}, Affine: geometry.Affine{{1, 0, 0, 20}, {0, 1}, {0, 0, 1}}, Oriented: true},
		Layout: []geometry.Structure{{Name: "CIFTI_STRUCTURE_CORTEX_LEFT", Sites: lists.Sequence[int32](6)}, {Name: "CIFTI_STRUCTURE_THALAMUS_RIGHT", Sites: lists.Sequence[int32](70)[6:]}},
	}
	p := b.open(t, imageModel(t, g, 70, func(at [3]float64) float64 { return ball(2, 1, -9, 4, 4)(at) + ball(-1, 0, 23, 0, 3)(at) }), wide)
	if got := p.list(painted); len(got) != 5 || !slices.Equal(got[2:], []string{"blue upper left", "blue upper right", "blue lower right"}) {
		t.Errorf("the views and the slices show %q", got)
	}
	p.press("#choice", kb.ArrowDown)
	if got := p.list(outlines); len(got) != 2 || got[0] == "0,0,0,0" || got[1] != "0,0,0,0" {
		t.Errorf("the outlines of the module on the surface are at %q", got)
	}
}

// octahedron is a left hemisphere, whose first corner is the leftmost.
func octahedron() geometry.Mesh {
	return geometry.Mesh{
		Vertices: 6, Side: geometry.Left, Points: [][3]float32{{-9, 4, 4}, {-1, 0, 0}, {-5, -9, 0}, {-5, 9, 0}, {-5, 0, -9}, {-5, 0, 9}},
		Faces: [][3]int32{{0, 2, 4}, {0, 4, 3}, {0, 3, 5}, {0, 5, 2}, {1, 2, 4}, {1, 4, 3}, {1, 3, 5}, {1, 5, 2}},
	}
}

func testSurface(t *testing.T, b *browser) {
	p := b.open(t, imageModel(t, &geometry.Geometry{Meshes: []geometry.Mesh{octahedron()}}, 6, ball(1, 1, -9, 4, 4)), wide)
	p.want(".panel text", "A", "lateral", "P", "P", "medial", "A")
	if got := p.list(painted); len(got) != 2 || got[0][:14] != "red upper left" || got[1] != "" {
		t.Errorf("the views show %q", got)
	}
}

func TestWholeBrainPageStaysSmall(t *testing.T) {
	if testing.Short() {
		t.Skip("a whole brain is slow under the race detector")
	}
	g := &geometry.Geometry{Grid: &geometry.Grid{Shape: [3]int{70, 70, 70}, Affine: geometry.Affine{{1}, {0, 1}, {0, 0, 1}}}}
	var fits []func([3]float64) float64
	for l := range 6 {
		fits = append(fits, func(at [3]float64) float64 {
			return math.Round(math.Sin(at[0]/float64(3+l)) + math.Cos(at[1]/5)*math.Sin(at[2]/4))
		})
	}
	if size := len(render(t, imageModel(t, g, 70*70*70, fits...))); size > 5e6 {
		t.Errorf("the page has %d bytes", size)
	}
}
