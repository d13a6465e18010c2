package image

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/anatomy"
)

func TestResamplingAgreesWithNilearn(t *testing.T) {
	var cases []struct {
		From, Onto anatomy.Grid
		Labels     []float64
	}
	if err := json.Unmarshal(must(os.ReadFile(fixture("nilearn.json"))), &cases); err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range cases {
		labels := floats.Span(make([]float64, c.From.Size()), 1, float64(c.From.Size()))
		wantEqual(t, c.Onto.Affine.String(), c.From.Resample(labels, &c.Onto, 0), c.Labels)
	}
}

func TestResampledMask(t *testing.T) {
	flipped, far := box, box
	flipped.Affine[0], far.Affine[1][3] = [4]float64{-2, 0, 0, 2}, 100
	marks := []float64{1, 0, 0, 0, 1, 0}
	d := must(Read(t.Context(), samples(t), Options{Masks: []string{volume(t, "mask.nii", flipped, marks)}, Resample: true}))
	wantEqual(t, "features", d.Geometry.Names(), []string{"2_0_0", "1_1_0"})
	_, err := Read(t.Context(), samples(t), Options{Masks: []string{volume(t, "mask.nii", far, marks)}, Resample: true})
	wantError(t, err, "does not register")
}

var matFiles = []string{"version4.mat", "version5.mat", "version7.mat"}

func TestMatFilePlacesAnalyze(t *testing.T) {
	for _, name := range matFiles {
		path := written(t, "s.mat", must(os.ReadFile(fixture(name))))
		for _, end := range []string{".hdr", ".img"} {
			if err := os.WriteFile(withEnding(path, end), must(os.ReadFile(fixture("big_analyze"+end))), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		path = withEnding(path, ".img")
		f := must(open(path, 0, Source{}))
		wantAffine(t, f.grid.Affine, anatomy.Affine{{2, 0, 0, -3}, {0, 3, 0, 0}, {0, 0, 4, 5}})
		wantEqual(t, "oriented", f.grid.Oriented, name != "version4.mat") // which has only M
		_, err := Read(t.Context(), Single(fixture("big_analyze.img")), Options{Masks: []string{path}})
		wantError(t, err, "s.img (placed by its .mat file) has the affine")
	}
}

func FuzzMat(f *testing.F) {
	for _, name := range matFiles {
		f.Add(must(os.ReadFile(fixture(name))))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		grids, err := readMat("s.mat", box, Source{Held: map[string][]byte{"s.mat": content}})
		if err == nil && !grids[0].Affine.Usable() {
			t.Fatalf("the affine is %s", &grids[0].Affine)
		}
	})
}

func TestMapsKeepBothTransforms(t *testing.T) {
	six := []float64{1, 2, 3, 4, 5, 6}
	mirrored, unknown := box, box
	mirrored.Other, mirrored.OtherSpace = &anatomy.Affine{{-2, 0, 0, 2}, {0, 2}, {0, 0, 2}}, spaceScanner
	d := must(Read(t.Context(), Single(volume(t, "x.nii", mirrored, six)), Options{}))
	wantAffine(t, *d.Geometry.Grid.Other, *mirrored.Other)
	wantError(t, errors.New(strings.Join(d.Warnings, "")), "disagree on left and right")

	unknown.Oriented, unknown.Affine = false, anatomy.AssumedAffine([3]float64{2, 3, 4}, box.Middle())
	content := must(os.ReadFile(volume(t, "x.nii", unknown, six)))
	wantEqual(t, "the codes of the transforms", content[252:256], make([]byte, 4))
	unknown.Affine = coronal(box.Shape)
	wantEqual(t, "oriented", must(open(volume(t, "x.mgz", unknown, six), 0, Source{})).grid.Oriented, false)
}

func TestSurfacesInVolumeFormats(t *testing.T) {
	for shape, want := range map[[3]int]bool{
		{642, 1, 1}: true, {1, 1, 642}: true, {27307, 1, 6}: true, {1707, 1, 6}: true, {21001, 1, 7}: true,
		{64, 1, 64}: false, {40, 20, 1}: false, {91, 109, 91}: false,
	} {
		wantEqual(t, fmt.Sprint(shape), (&file{grid: anatomy.Grid{Shape: shape}}).isSurface(), want)
	}
}

func TestLabelsAsMasks(t *testing.T) {
	for zero, want := range map[[2]string]bool{{"middle", "1"}: true, {"middle", "0"}: false, {"???", "1"}: false, {"Medial_Wall", ""}: false, {"none", ""}: false} {
		f, table := &file{}, labelTable{1: "front", 2: "unknown"}
		table.add(0, zero[0], zero[1])
		f.setLabels(table)
		wantEqual(t, zero[0], []bool{f.keeps(0), f.keeps(1), f.keeps(2), f.keeps(math.NaN())}, []bool{want, true, false, false})
	}
	annot := &file{labels: labelTable{0: "middle"}, unlabelled: -1}
	wantEqual(t, "annotation", []bool{annot.keeps(0), annot.keeps(-1)}, []bool{true, false})
	for name, comment := range map[string]string{"a.label": "", "b.label": "five words", "c.txt": "#"} {
		_, values, err := allValues(written(t, name, []byte(comment+"\n1\n2 0.5 -1 0 0\n")), 3, Source{})
		if err != nil || !slices.Equal(values, []float64{0, 0, 1}) {
			t.Errorf("%s gives %v, %v", name, values, err)
		}
	}
}

func TestSideOfZeroIsOne(t *testing.T) {
	content := must(os.ReadFile(volume(t, "x.nii", box, make([]float64, 6))))
	header{bytes: content}.set(nifti1.dim, 5, 3, 2, 0, 0, 0)
	f := must(open("x", 0, Source{Held: map[string][]byte{"x": content}}))
	wantEqual(t, "shape and frames", [2]any{f.grid.Shape, f.frames}, [2]any{box.Shape, 1})
}
