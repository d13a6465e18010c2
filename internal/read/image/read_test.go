package image

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

var box = anatomy.Grid{Shape: [3]int{3, 2, 1}, Affine: anatomy.Affine{{2, 0, 0, -2}, {0, 2}, {0, 0, 2}}, Oriented: true}

func whole(grid anatomy.Grid) *anatomy.Geometry {
	g := &anatomy.Geometry{Grid: &grid}
	for site := range int32(grid.Size()) {
		g.Sites = append(g.Sites, site)
	}
	return g
}

func volume(t *testing.T, name string, grid anatomy.Grid, frames ...[]float64) string {
	path := filepath.Join(t.TempDir(), name)
	if err := WriteMap(whole(grid), path, anatomy.Map{Frames: frames}); err != nil {
		t.Fatal(err)
	}
	return path
}

func edges(g *anatomy.Geometry, features []string) (pairs []string) {
	for _, e := range must(g.Graph(features)).Edges() {
		pairs = append(pairs, features[e.U]+"-"+features[e.V]+"="+textio.FormatFloat(e.Score))
	}
	slices.Sort(pairs)
	return pairs
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func samples(t *testing.T) []Series {
	path := volume(t, "x.nii.gz", box,
		[]float64{1, 2, 3, 4, 0, 6},
		[]float64{9, 9, 9, 9, 9, 9},
		[]float64{2, math.NaN(), 5, 8, 0, 7})
	return []Series{{Paths: []string{path}, Frames: []int{0, 2}}}
}

func TestDefaultMask(t *testing.T) {
	d := must(Read(t.Context(), samples(t), Options{}))
	names := d.Geometry.Names()
	wantEqual(t, "features", names, []string{"0_0_0", "2_0_0", "0_1_0", "2_1_0"})
	wantEqual(t, "values", d.Values, []float64{1, 3, 4, 6, 2, 5, 8, 7})
	// 2_0_0 and 0_1_0 are next to each other only in storage.
	wantEqual(t, "edges", edges(d.Geometry, names), []string{"0_0_0-0_1_0=1", "2_0_0-2_1_0=1"})
	wantEqual(t, "edges of some", edges(d.Geometry, []string{"2_1_0", "2_0_0", "0_0_0"}), []string{"2_1_0-2_0_0=1"})
}

func TestMaskAndRegions(t *testing.T) {
	mask := volume(t, "mask.mgz", box, []float64{1, 1, 1, 1, 1, math.NaN()})
	atlas := volume(t, "atlas.nii", box, []float64{7, 7, 0, 3, 3, 5})
	if err := os.WriteFile(withEnding(atlas, ".tsv"), []byte("name\tindex\nback\t7\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	d := must(Read(t.Context(), samples(t), Options{Masks: []string{mask}, Atlases: []string{atlas}, Regions: true}))
	g := d.Geometry
	wantEqual(t, "features", g.Names(), []string{"region_3", "back"})
	wantEqual(t, "means", d.Values, []float64{2, 1.5, 4, 2})
	wantEqual(t, "edges", edges(g, g.Names()), []string{"region_3-back=2"})
	wantEqual(t, "places", must(g.Places(g.Names(), [][]int{{1}})), []anatomy.Place{{Sites: []int32{0, 1}, Centre: [3]float64{-1, 0, 0}, Side: anatomy.Left, Region: "back", Share: 1}})

	settings := map[string][]string{}
	if err := g.Remember(settings); err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "recalled", must(anatomy.Recall(settings)), g)
	next := Single(volume(t, "new.nii", box, []float64{1, 3, 100, 10, 20, 100}))
	wantEqual(t, "new means", must(Read(t.Context(), next, Options{Like: g})).Values, []float64{15, 2})
}

func TestOtherGridsAreRefused(t *testing.T) {
	six := []float64{1, 2, 3, 4, 5, 6}
	turned, shifted, flipped, rounded := box, box, box, box
	turned.Shape, shifted.Affine[1][3], flipped.Affine[0], rounded.Affine[1][3] = [3]int{2, 3, 1}, 1, [4]float64{-2, 0, 0, 2}, 1e-4
	first := volume(t, "first.nii", box, six)
	for cause, grid := range map[string]anatomy.Grid{"shape 2 × 3 × 1": turned, "0 2 0 1;": shifted, "affine [-2 0": flipped} {
		other := []string{volume(t, "other.nii", grid, six)}
		for _, o := range []Options{{Masks: other}, {Atlases: other}} {
			_, err := Read(t.Context(), Single(first), o)
			wantError(t, err, "other.nii has", cause, "--resample")
		}
		_, err := Read(t.Context(), []Series{{Paths: []string{first, other[0]}}}, Options{})
		wantError(t, err, "other.nii has", cause, "does not resample")
		_, err = Read(t.Context(), Single(other...), Options{Like: whole(box)})
		wantError(t, err, "other.nii has", "the model")
	}
	must(Read(t.Context(), Single(first), Options{Masks: []string{volume(t, "mask.nii", rounded, six)}}))
	_, err := Read(t.Context(), Single(first), Options{Masks: []string{volume(t, "mask.nii", box, make([]float64, 6))}})
	wantError(t, err, "mask.nii is zero everywhere")
	_, err = Read(t.Context(), Single(first), Options{Atlases: []string{volume(t, "atlas.nii", box, []float64{1, 1, 1.5, 2, 2, 2})}})
	wantError(t, err, "atlas.nii has the value 1.5")
}

// A mask is nearly all zeros, and so packs as well as a file made to do harm.
func TestLargeSparseMask(t *testing.T) {
	g := &anatomy.Geometry{Grid: &anatomy.Grid{Shape: [3]int{256, 256, 136}, Affine: box.Affine}, Sites: []int32{5}}
	path := filepath.Join(t.TempDir(), "mask.nii.gz")
	if err := WriteMap(g, path, anatomy.Map{Frames: [][]float64{{1}}}); err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "frames", must(Frames(path, Source{})), 1)
	_, err := Frames(path, Source{Limits: textio.Limits{Unpacked: 1 << 20}})
	wantError(t, err, "--max-unpacked")
}

func hemispheres(t testing.TB) *Data {
	meshes := []string{fixture("lh.strip"), fixture("strip.surf.gii.gz")}
	labels := []string{written(t, "a.label", []byte("#!ascii label\n3\n0 0 0 0 0\n1 0 0 0 0\n3 0 0 0 0\n")), written(t, "b.label", []byte("#!ascii label\n2\n4 0 0 0 0\n2 0 0 0 0\n"))}
	atlases := []string{fixture("lh.strip.annot"), written(t, "rh.strip.annot", must(os.ReadFile(fixture("lh.strip.annot"))))}
	maps := Series{Paths: []string{fixture("b64gz_f.gii")}, Frames: []int{0, 1, 2}}
	return must(Read(t.Context(), []Series{maps, maps}, Options{Surfaces: meshes, Masks: labels, Atlases: atlases}))
}

func TestHemispheres(t *testing.T) {
	g := hemispheres(t).Geometry
	names := g.Names()
	wantEqual(t, "features", names, []string{"lh.v0", "lh.v1", "lh.v3", "rh.v2", "rh.v4"})
	wantEqual(t, "edges", edges(g, names), []string{"lh.v0-lh.v1=1", "lh.v1-lh.v3=1", "rh.v2-rh.v4=1"})
	wantEqual(t, "places", must(g.Places(names, [][]int{{4}, {0, 1}})), []anatomy.Place{
		{Sites: []int32{10}, Centre: [3]float64{12, 0, 5}, Side: anatomy.Right, Region: "rh.back", Share: 1},
		{Sites: []int32{0, 1}, Centre: [3]float64{-10, 0.5, 5}, Side: anatomy.Left, Region: "lh.front", Share: 0.5},
	})
	settings := map[string][]string{}
	if err := g.Remember(settings); err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "recalled", must(anatomy.Recall(settings)), g)

	path := filepath.Join(t.TempDir(), "map.gii")
	if err := WriteMap(g, path, anatomy.Map{Frames: [][]float64{{1, 2, 3, 4, 5}}}); err != nil {
		t.Fatal(err)
	}
	for k, want := range [][]float64{{1, 2, 0, 3, 0, 0}, {0, 0, 4, 0, 5, 0}} {
		f, values, err := allValues(MapFiles(g, path)[k], 0, Source{})
		if err != nil || f.side != g.Meshes[k].Side || !slices.Equal(values, want) {
			t.Errorf("hemisphere %d reads back as %v, %v", k, values, err)
		}
	}
	_, err := Read(t.Context(), Single(fixture("lh.thickness")), Options{Surfaces: []string{fixture("strip.surf.gii.gz")}})
	wantError(t, err, "lh.thickness is of the left hemisphere")
	_, err = Read(t.Context(), Single(fixture("type_f4.nii")), Options{Surfaces: []string{fixture("lh.strip")}})
	wantError(t, err, "type_f4.nii has 24 values", "6 vertices")
}

func TestSidesFollowTheAffine(t *testing.T) {
	flipped, swapped, unknown := box, box, box
	flipped.Affine[0], swapped.Affine, unknown.Oriented = [4]float64{-2, 0, 0, 2}, anatomy.Affine{{0, -2, 0, 1}, {2}, {0, 0, 2}}, false
	for _, c := range []struct {
		grid anatomy.Grid
		want []anatomy.Side
	}{{box, []anatomy.Side{anatomy.Left, anatomy.Midline, anatomy.Right}}, {flipped, []anatomy.Side{anatomy.Right, anatomy.Midline, anatomy.Left}}, {swapped, []anatomy.Side{anatomy.Right, anatomy.Right, anatomy.Left}}, {unknown, []anatomy.Side{"", "", ""}}} {
		for k, p := range must(whole(c.grid).Places([]string{"0_0_0", "1_0_0", "2_1_0"}, [][]int{{0}, {1}, {2}})) {
			wantEqual(t, c.grid.Affine.String(), p.Side, c.want[k])
		}
	}
}

// writeMaps writes a map of every kind on the grids of some fixtures. It
// returns each file with its input's grid.
func writeMaps(t *testing.T, values []float64) map[string]anatomy.Grid {
	files := map[string]anatomy.Grid{}
	for _, name := range []string{"big_n1.nii", "qform_right.nii", "qform_mirrored.nii", "qform_half_turn.nii", "sheared_5d_extended.nii", "big_analyze.img", "float.mgz"} {
		grid := must(open(fixture(name), 0, Source{})).grid
		for _, out := range []string{"map.nii", "map.nii.gz", "map.mgz", "labels.nii.gz", "labels.mgh"} {
			path, m := filepath.Join(t.TempDir(), out), anatomy.Map{Frames: [][]float64{values}}
			if strings.HasPrefix(out, "labels") {
				m.Labels = make([]anatomy.Label, len(values))
			}
			if err := WriteMap(whole(grid), path, m); err != nil {
				t.Fatal(err)
			}
			files[path] = grid
		}
	}
	return files
}

func TestMapsOverlayTheirInput(t *testing.T) {
	want := floats.Span(make([]float64, 24), 0, 23)
	for path, grid := range writeMaps(t, want) {
		affine := grid.Affine
		f, values, err := allValues(path, 0, Source{})
		if err != nil {
			t.Fatal(err)
		}
		wantAffine(t, f.grid.Affine, affine)
		wantEqual(t, path, values, want)
		if q, mirrored, ok := quaternion(&affine); ok {
			wantAffine(t, fromQuaternion(q, [3]float64{affine[0][3], affine[1][3], affine[2][3]}, affine.Spacing(), mirrored), affine)
		}
	}
}

func TestNibabelReadsMaps(t *testing.T) {
	if exec.Command("python3", "-c", "import nibabel").Run() != nil {
		t.Skip("python3 has no nibabel")
	}
	want := floats.Span(make([]float64, 24), 0, 23)
	files := writeMaps(t, want)
	surface := whole(anatomy.Grid{Shape: [3]int{24, 1, 1}})
	surface.Grid, surface.Meshes = nil, []anatomy.Mesh{{Vertices: 24, Side: anatomy.Left}}
	for name, labels := range map[string][]anatomy.Label{"map.gii": nil, "labels.gii": {{Name: "<a> & b"}}} {
		path := filepath.Join(t.TempDir(), name)
		if err := WriteMap(surface, path, anatomy.Map{Frames: [][]float64{want}, Labels: labels}); err != nil {
			t.Fatal(err)
		}
		files[path] = anatomy.Grid{}
	}
	call := exec.Command("python3", fixture("readback.py"))
	for path := range files {
		call.Args = append(call.Args, path)
	}
	var records map[string]record
	if err := json.Unmarshal(must(call.Output()), &records); err != nil {
		t.Fatal(err)
	}
	for path, grid := range files {
		records[path].wantValues(t, want)
		if got := records[path].Affine; got != nil {
			wantAffine(t, *got, grid.Affine)
		}
		if got := records[path].Qform; got != nil {
			wantAffine(t, *got, *cmp.Or(grid.Other, &grid.Affine))
		}
	}
}
