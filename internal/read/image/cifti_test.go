package image

import (
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/realdata"
)

// The files are those of testdata/spaces.py. Their rows are two vertices on the right,
// four voxels and three vertices on the left, with the values 1 to 9 in the first frame.
func grayordinates(name string) []Series {
	return []Series{{Paths: []string{fixture(name)}, Frames: []int{0, 2}}}
}

func TestGrayordinates(t *testing.T) {
	meshes := []string{fixture("strip.surf.gii.gz"), fixture("lh.strip")} // the right one first
	for _, name := range []string{"mixed.dscalar.nii", "mixed.dtseries.nii"} {
		d := must(Read(t.Context(), grayordinates(name), Options{Surfaces: meshes}))
		g, names := d.Geometry, d.Geometry.Names()
		wantEqual(t, "features", names, []string{"lh.v0", "lh.v1", "lh.v3", "rh.v2", "rh.v5", "0_0_0", "2_0_0", "2_1_0", "0_0_1"})
		wantEqual(t, "values", d.Values, []float64{7, 8, 9, 2, 1, 6, 4, 3, 5, 27, 28, 29, 22, 21, 26, 24, 23, 25})
		wantEqual(t, "edges", edges(g, names), []string{"0_0_0-0_0_1=1", "2_0_0-2_1_0=1", "lh.v0-lh.v1=1", "lh.v1-lh.v3=1"})
		places := must(g.Places(names, [][]int{{0, 1}, {6, 7}}))
		wantEqual(t, "places", places, []anatomy.Place{
			{Sites: []int32{0, 1}, Centre: [3]float64{-10, 0.5, 5}, Side: anatomy.Left},
			{Sites: []int32{14, 17}, Centre: [3]float64{-2, 1, 0}, Side: anatomy.Left, Region: "thalamus_left", Share: 1},
		})
		// The first two vertices are corners of three triangles, each half of a unit square.
		extents, units := g.Extents(places)
		if !floats.EqualApprox(extents, []float64{0.5, 16}, 1e-12) || !slices.Equal(units, []string{"mm2", "mm3"}) {
			t.Errorf("the extents are %v %v", extents, units)
		}
		settings := map[string][]string{}
		if err := g.Remember(settings); err != nil {
			t.Fatal(err)
		}
		wantEqual(t, "recalled", must(anatomy.Recall(settings)), g)
		wantEqual(t, "as the model's", must(Read(t.Context(), grayordinates(name), Options{Like: g})).Values, d.Values)
		_, err := Read(t.Context(), grayordinates("voxels.dscalar.nii"), Options{Like: g})
		wantError(t, err, "voxels.dscalar.nii and the model differ")
		wantError(t, CheckMap(g, "map.nii"), ".dscalar.nii")
	}
	wantEqual(t, "voxels alone", must(Read(t.Context(), grayordinates("voxels.dscalar.nii"), Options{})).Values, []float64{4, 2, 1, 3, 24, 22, 21, 23})
	_, err := Read(t.Context(), grayordinates("mixed.dscalar.nii"), Options{Surfaces: []string{meshes[1], meshes[1]}})
	wantError(t, err, "both taken for the left")
}

func TestLabelsOfAnotherLayout(t *testing.T) {
	labels := []string{fixture("other.dlabel.nii")}
	_, err := Read(t.Context(), grayordinates("mixed.dscalar.nii"), Options{Atlases: labels})
	wantError(t, err, "other.dlabel.nii has the affine", "--resample")
	d := must(Read(t.Context(), grayordinates("mixed.dscalar.nii"), Options{Atlases: labels, Regions: true, Resample: true}))
	wantEqual(t, "regions", d.Geometry.Names(), []string{"lh.motor", "rh.motor", "visual", "deep"})
	wantEqual(t, "means", d.Values[:4], []float64{7.5, 2, 1, 4})
	d = must(Read(t.Context(), grayordinates("mixed.dscalar.nii"), Options{Masks: labels, Resample: true}))
	wantEqual(t, "masked", d.Geometry.Names(), []string{"lh.v0", "lh.v1", "rh.v2", "rh.v5", "2_0_0"})
}

// TestPublicCIFTI has nibabel compare each file with the maps that are written of its values.
func TestPublicCIFTI(t *testing.T) {
	if exec.Command("python3", "-c", "import nibabel").Run() != nil {
		t.Skip("python3 has no nibabel")
	}
	call := exec.Command("python3", "-c", `
import sys, nibabel, numpy
for given, written in zip(*[map(nibabel.load, sys.argv[1:])] * 2):
    assert numpy.array_equal(given.get_fdata(), written.get_fdata()), given.get_filename()
    assert given.header.get_axis(1) == written.header.get_axis(1), given.get_filename()
    assert len(written.header.get_axis(0)) == given.shape[0]`)
	for _, path := range append(must(filepath.Glob(realdata.Path(t, "data/images/cifti")+"/*.nii")), fixture("mixed.dtseries.nii")) {
		f, values, err := allValues(path, 0, Source{})
		if err != nil {
			t.Fatal(err)
		}
		g, m := f.space, anatomy.Map{Labels: []anatomy.Label{{Name: "<a> & b"}}}
		g.Sites = slices.Sorted(slices.Values(layoutSites(g)))
		for frame := range slices.Chunk(values, g.Size()) {
			m.Frames = append(m.Frames, slices.DeleteFunc(frame, math.IsNaN))
		}
		out := filepath.Join(t.TempDir(), filepath.Base(path))
		if err := WriteMap(g, out, m); err != nil {
			t.Fatal(err)
		}
		call.Args = append(call.Args, path, out)
	}
	if out, err := call.CombinedOutput(); err != nil || len(call.Args) < 3+2*4 {
		t.Errorf("%v with %v: %s", err, call.Args[3:], out)
	}
}
