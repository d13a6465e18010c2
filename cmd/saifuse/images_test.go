package main

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/image"
)

// plantOnTheLeft writes simulated volumes of 8 × 5 × 4 voxels, in which the eight
// around (−5, 3, 3) decide the outcome. Their x falls as i rises if step is negative.
func plantOnTheLeft(t *testing.T, step float64) (folder string, g *anatomy.Geometry, planted []bool) {
	folder, random := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	g = &anatomy.Geometry{Grid: &anatomy.Grid{Shape: [3]int{8, 5, 4}, Affine: anatomy.Affine{{step, 0, 0, -3.5 * step}, {0, 2}, {0, 0, 2}}, Oriented: true}}
	var atlas []float64
	for site := range int32(160) {
		at := g.Position(site)
		g.Sites, atlas = append(g.Sites, site), append(atlas, 1+math.Floor(at[1]/6))
		planted = append(planted, math.Abs(at[0]+4) < 2 && math.Abs(at[1]-3) < 2 && math.Abs(at[2]-3) < 2)
	}
	write := func(name string, frames ...[]float64) {
		if err := image.WriteMap(g, filepath.Join(folder, name), anatomy.Map{Frames: frames}); err != nil {
			t.Fatal(err)
		}
	}
	var frames [][]float64
	table := "id,file,y\n"
	for i := range 80 {
		frame, y := make([]float64, len(planted)), 0.0
		for site := range frame {
			if frame[site] = float64(random.IntN(17)-8) / 4; planted[site] {
				y += frame[site]
			}
		}
		frames, table = append(frames, frame), table+fmt.Sprintf("s%d,%d.nii,%v\n", i, i, y)
		write(fmt.Sprint(i, ".nii"), frame)
	}
	write("all.nii.gz", frames...)
	write("atlas.nii", atlas)
	if err := os.WriteFile(filepath.Join(folder, "y.csv"), []byte(table), 0o666); err != nil {
		t.Fatal(err)
	}
	return folder, g, planted
}

func TestAModuleOnTheLeftIsReportedThere(t *testing.T) {
	for _, step := range []float64{2, -2} {
		folder, g, planted := plantOnTheLeft(t, step)
		t.Chdir(folder)
		mustCall(t, "fit --images file --y y.csv --atlas atlas.nii --fusion 0.9 --lambda 5 --out model.json")
		modules := mustCall(t, "modules model.json")
		if x := numbers(t, modules, "x")[0]; math.Abs(x+4) > 1 || column(t, modules, "side")[0] != "left" || !strings.Contains(column(t, modules, "region")[0], "1") {
			t.Errorf("with a step of %v the modules are\n%s", step, modules)
		}
		mustCall(t, "export model.json --map map.nii.gz")
		back, err := image.Read(t.Context(), image.Single("map.nii.gz"), image.Options{})
		if err != nil || back.Geometry.Grid.Affine != g.Grid.Affine || !slices.EqualFunc(back.Values, planted, func(v float64, in bool) bool { return (v > 0.5) == in }) {
			t.Errorf("with a step of %v the map is %v, %v", step, back, err)
		}
		mustCall(t, "verify model.json --y y.csv")
		listed, stacked := mustCall(t, "predict model.json --y y.csv"), mustCall(t, "predict model.json --x all.nii.gz")
		if !slices.Equal(column(t, listed, "prediction"), column(t, stacked, "prediction")) || column(t, listed, "sample")[3] != "s3" {
			t.Errorf("the files predict\n%s\nbut the stack\n%s", listed, stacked)
		}
		mustCall(t, "report model.json --figures figures --format pdf")
	}
}

func TestImageFlags(t *testing.T) {
	other, _, _ := plantOnTheLeft(t, -2)
	folder, _, _ := plantOnTheLeft(t, 2)
	t.Chdir(folder)
	if fit := fitJSON(t, "--x all.nii.gz --y y.csv --response y --where id!=s0,s7 --atlas atlas.nii --regions --lambda 1 --out model.json"); fit.N != 78 || fit.P != 2 || fit.Edges != 1 {
		t.Errorf("the regions gave %+v", fit)
	}
	mustCall(t, "evaluate model.json --images file --y y.csv")
	mustCall(t, "denoise --y 0.nii --lambda 1000 --out flat.nii")
	if back, err := image.Read(t.Context(), image.Single("flat.nii"), image.Options{}); err != nil || slices.Min(back.Values) != slices.Max(back.Values) {
		t.Errorf("a large lambda gave %v, %v", back, err)
	}
	for line, phrase := range map[string]string{
		"predict model.json --x " + filepath.Join(other, "all.nii.gz"): other,
		"fit --x 0.nii --y y.csv --response y":                         "a row for each volume",
		"fit --x all.nii.gz --x y.csv --y y.csv":                       "both an image and a table",
		"fit --x y.csv --response y --mask 0.nii":                      "need images",
		"fit --images file --x all.nii.gz --y y.csv":                   "give one of the two",
		"fit --images id --y y.csv --response y":                       "s0",
		"export model.json --map map.gii":                              ".nii",
		"export model.json --map map.nii --value stability":            "no stability",
	} {
		if code, _, stderr := call(t, line); code == 0 || !strings.Contains(stderr, phrase) {
			t.Errorf("%s exited with %d: %s", line, code, stderr)
		}
	}
}

func TestAnalyzeRealImages(t *testing.T) {
	haxby, folder := analyzeJSON(t, "--x data/images/haxby/face_house.nii.gz --y data/images/haxby/face_house.csv --response label --fold-column run --mask data/images/haxby/mask.nii.gz")
	if haxby.P != 530 || !haxby.Signal || !slices.Contains(haxby.Files, filepath.Join(folder, "stability.nii.gz")) {
		t.Errorf("Haxby gave %+v", haxby)
	}
	wager, _ := analyzeJSON(t, "--quick --y data/images/wager/participants.tsv --images image --response Y_Reappraisal_Success --mask data/images/wager/mask.nii.gz")
	if wager.N != 30 || wager.P != 31901 || wager.Signal {
		t.Errorf("Wager gave %+v", wager)
	}
}

func TestClusterTableAndPattern(t *testing.T) {
	folder, _, planted := plantOnTheLeft(t, -2)
	t.Chdir(folder)
	mustCall(t, "fit --x all.nii.gz --y y.csv --response y --fusion 0.9 --lambda 5 --out model.json")
	clusters := mustCall(t, "modules model.json --clusters")
	for name, want := range map[string][2]float64{"extent": {64, 0}, "centre_x": {-4, 0}, "centre_y": {3, 0}, "peak_x": {-4, 1}, "peak_z": {3, 1}} {
		if got := numbers(t, clusters, name)[0]; math.Abs(got-want[0]) > want[1] || column(t, clusters, "extent_unit")[0] != "mm3" {
			t.Errorf("%s is %v, not %v, in\n%s", name, got, want[0], clusters)
		}
	}
	mustCall(t, "export model.json --map pattern.nii --value pattern")
	pattern, err := image.Read(t.Context(), image.Single("pattern.nii"), image.Options{})
	if err != nil {
		t.Fatal(err)
	}
	eta := numbers(t, mustCall(t, "predict model.json --x all.nii.gz"), "prediction")
	x, err := image.Read(t.Context(), []image.Series{{Paths: []string{"all.nii.gz"}, Frames: lists.Sequence[int](len(eta))}}, image.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for j := range planted {
		if want := stat.Covariance(mat.Col(nil, j, mat.NewDense(len(eta), len(planted), x.Values)), eta, nil); math.Abs(pattern.Values[j]-want) > 1e-6 {
			t.Fatalf("the pattern of voxel %d is %v, not %v", j, pattern.Values[j], want)
		}
	}
}

// The data is simulated, on two flat meshes of 8 × 8 vertices and 27 voxels.
func TestAPatchOfGrayordinatesIsConfirmed(t *testing.T) {
	t.Chdir(t.TempDir())
	const side, vertices, samples = 8, 64, 120
	g := &anatomy.Geometry{
		Meshes:    []anatomy.Mesh{{Vertices: vertices, Side: anatomy.Left}, {Vertices: vertices, Side: anatomy.Right}},
		Subcortex: &anatomy.Grid{Shape: [3]int{3, 3, 3}, Affine: anatomy.Affine{{2}, {0, 2}, {0, 0, 2}}},
		Sites:     lists.Sequence[int32](2*vertices + 27),
	}
	g.Layout = []anatomy.Structure{{Name: "CORTEX_RIGHT", Sites: g.Sites[vertices : 2*vertices]}, {Name: "CORTEX_LEFT", Sites: g.Sites[:vertices]}, {Name: "BRAIN_STEM", Sites: g.Sites[2*vertices:]}}
	var points []float32
	var faces []int32
	for v := range int32(vertices) {
		if points = append(points, 0, float32(v%side), float32(v/side)); v%side < side-1 && v/side < side-1 {
			faces = append(faces, v, v+1, v+side, v+1, v+side+1, v+side)
		}
	}
	mesh := []byte("\xff\xff\xfe\n\n")
	for _, part := range []any{[]int32{vertices, int32(len(faces) / 3)}, points, faces} {
		mesh, _ = binary.Append(mesh, binary.BigEndian, part)
	}
	random, y := rand.New(rand.NewPCG(1, 1)), "y\n"
	frames := make([][]float64, samples)
	for i := range frames {
		for range g.Sites {
			frames[i] = append(frames[i], random.NormFloat64())
		}
		y += fmt.Sprintln(frames[i][27] + frames[i][28] + frames[i][35] + frames[i][36] + random.NormFloat64())
	}
	if err := cmp.Or(os.WriteFile("mesh", mesh, 0o666), os.WriteFile("y.csv", []byte(y), 0o666), image.WriteMap(g, "x.dtseries.nii", anatomy.Map{Frames: frames})); err != nil {
		t.Fatal(err)
	}
	mustCall(t, "analyze --x x.dtseries.nii --y y.csv --surface mesh --surface mesh --out results")
	clusters := mustCall(t, "modules results/model.json --clusters")
	if !strings.Contains(column(t, clusters, "members")[0], "lh.v27") || column(t, clusters, "side")[0] != "left" || numbers(t, clusters, "p_value")[0] > 0.05 || column(t, clusters, "extent_unit")[0] != "mm2" {
		t.Errorf("the clusters are\n%s", clusters)
	}
	if back, err := image.Read(t.Context(), image.Single("results/clusters.dlabel.nii"), image.Options{}); err != nil || back.Values[27] != 1 || back.Values[vertices+27] != 0 {
		t.Errorf("the map of the clusters is %v, %v", back, err)
	}
	mustCall(t, "verify results/model.json --x x.dtseries.nii --y y.csv")
}
