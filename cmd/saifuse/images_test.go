package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/anatomy"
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
