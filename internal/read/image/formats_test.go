package image

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/message/messagetest"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/realdata"
)

// A record is what nibabel read from a file; see testdata/record.py.
type record struct {
	Shape         [3]int
	Affine, Qform *anatomy.Affine
	Oriented      bool
	Values        []*float64 // nil for NaN
}

func fixture(name string) string { return filepath.Join("testdata", name) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func allValues(path string, vertices int, from Source) (f *file, all []float64, err error) {
	if f, err = open(path, vertices, from); err != nil {
		return nil, nil, err
	}
	err = f.scan(nil, func(int) bool { return true }, func(values []float64) error {
		all = append(all, values...)
		return nil
	})
	return f, all, named(path, err)
}

func wantAffine(t *testing.T, got, want anatomy.Affine) {
	t.Helper()
	for row := range got {
		if !floats.EqualApprox(got[row][:], want[row][:], 1e-5) {
			t.Fatalf("the affine is %s; want %s", &got, &want)
		}
	}
}

func (r record) wantValues(t *testing.T, got []float64) {
	t.Helper()
	if !slices.EqualFunc(got, r.Values, func(v float64, want *float64) bool {
		return want == nil && math.IsNaN(v) || want != nil && scalar.EqualWithinRel(v, *want, 1e-12)
	}) {
		t.Errorf("the values %v are not nibabel's", got)
	}
}

func TestFormatsAgreeWithNibabel(t *testing.T) {
	var records map[string]record
	if err := json.Unmarshal(must(os.ReadFile(fixture("nibabel.json"))), &records); err != nil {
		t.Fatal(err)
	}
	for name, want := range records {
		t.Run(name, func(t *testing.T) {
			f, values, err := allValues(fixture(name), 0, Source{})
			if err != nil {
				t.Fatal(err)
			}
			if !Is(fixture(name)) || f.grid.Shape != want.Shape || f.grid.Oriented != want.Oriented {
				t.Errorf("the grid is %+v; want %v, oriented %v", f.grid, want.Shape, want.Oriented)
			}
			if want.Affine != nil {
				wantAffine(t, f.grid.Affine, *want.Affine)
			}
			want.wantValues(t, values)
		})
	}
}

// The shapes and sums are those that nibabel 5.0.0 reads.
func TestPublicFiles(t *testing.T) {
	path := func(name string) string { return realdata.Path(t, "data/images/formats/"+name) }
	for name, want := range map[string]struct {
		shape  [3]int
		frames int
		sum    float64
	}{
		"anatomical.nii":               {[3]int{33, 41, 25}, 1, 284166082},
		"functional.nii":               {[3]int{17, 21, 3}, 20, 77913290.36},
		"example4d.nii.gz":             {[3]int{128, 96, 24}, 2, 101985356},
		"example_nifti2.nii.gz":        {[3]int{32, 20, 12}, 2, 6926802},
		"standard.nii.gz":              {[3]int{4, 5, 7}, 1, 7650},
		"test.mgz":                     {[3]int{3, 4, 5}, 2, -15.55657383},
		"gzipbase64.gii":               {[3]int{143479, 1, 1}, 1, -4798.401462},
		"task.func.gii":                {[3]int{642, 1, 1}, 10, 3312891.78},
		"tiny.mgh":                     {[3]int{3, 3, 3}, 1, 135},
		"tiny.nii":                     {[3]int{3, 3, 3}, 1, 135},
		"vol27int.nii.gz":              {[3]int{3, 3, 3}, 1, 378},
		"tiny_morph.curv":              {[3]int{50, 1, 1}, 1, 4.728222115},
		"tiny_morph.gii":               {[3]int{50, 1, 1}, 1, 4.728222115},
		"tiny_label.gii":               {[3]int{100, 1, 1}, 1, 21},
		"lh.curv.fwhm10.fsaverage.mgz": {[3]int{163842, 1, 1}, 1, -3957.815454},
		"thick_left.gii.gz":            {[3]int{10242, 1, 1}, 1, 23292.86507},
		"image_10426.nii.gz":           {[3]int{53, 63, 46}, 1, 3460.168993},
		"fsa5_lh_aparc.annot":          {[3]int{10242, 1, 1}, 1, 189482},
		"lh.curv":                      {[3]int{10242, 1, 1}, 1, -302.7831737},
	} {
		f, values, err := allValues(path(name), 0, Source{})
		if err != nil {
			t.Error(err)
			continue
		}
		sum := floats.Sum(slices.DeleteFunc(values, math.IsNaN))
		if f.grid.Shape != want.shape || f.frames != want.frames || !scalar.EqualWithinRel(sum, want.sum, 1e-9) {
			t.Errorf("%s has the shape %v, %d frames and the sum %v; want %v", name, f.grid.Shape, f.frames, sum, want)
		}
	}

	// Rows and sums of the points, then of the faces.
	for name, want := range map[string][4]float64{
		"ascii.gii":          {3, -184.4644985, 1, 3},
		"base64bin.gii":      {10, 3590.770088, 10, 517061},
		"external.gii":       {8, 0, 12, 126},
		"lh.tinysurface":     {5, 4.500000179, 3, 18},
		"lh.tinysurface.gii": {5, 4.500238925, 3, 18},
		"pial_left.gii.gz":   {10242, -349541.7266, 20480, 314664900},
		"lh.white":           {10242, -349680.8681, 20480, 314664900},
	} {
		// The faces of base64bin.gii are cut from a larger mesh, which readMesh refuses.
		got, err := inFile(path(name), Source{}, func(s *stream, k kind) ([]float64, error) {
			points, faces, _, err := readMeshArrays(path(name), s, k)
			return []float64{float64(len(points)) / 3, floats.Sum(points), float64(len(faces)) / 3, floats.Sum(faces)}, err
		})
		if err != nil || !floats.EqualApprox(got, want[:], 1e-9) {
			t.Errorf("%s gives %v, %v; want %v", name, got, err, want)
		}
	}

	_, label, err := allValues(path("lh.entorhinal_exvivo.label"), 200000, Source{})
	sum := 0
	for vertex, v := range label {
		sum += vertex * int(v)
	}
	if err != nil || floats.Sum(label) != 1085 || sum != 108846428 {
		t.Errorf("the label has %v vertices with the sum %d, and the error %v", floats.Sum(label), sum, err)
	}
	_, err = Frames(path("row_major.dconn.nii"), Source{})
	wantError(t, err, "row_major.dconn.nii", "CIFTI")
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(messagetest.Flags.Spell(err.Error()), phrase) {
			t.Errorf("the error is %v; want %q in it", err, phrase)
		}
	}
}

func written(t testing.TB, name string, content []byte) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestBadFilesAreRefusedBeforeAllocating(t *testing.T) {
	patch := func(offset int, order binary.ByteOrder, values any) func([]byte) []byte {
		return func(b []byte) []byte {
			must(binary.Encode(b[offset:], order, values))
			return b
		}
	}
	replace := func(old, text string) func([]byte) []byte {
		return func(b []byte) []byte { return []byte(strings.Replace(string(b), old, text, 1)) }
	}
	cut := func(b []byte) []byte { return b[:len(b)-20] }
	little, big := binary.LittleEndian, binary.BigEndian
	for _, c := range []struct {
		name   string
		change func([]byte) []byte
		want   string
	}{
		{"little_n1.nii", patch(42, little, []int16{500, 500, 500}), "the file has only"},
		{"little_n1.nii", patch(42, little, []int16{32767, 32767, 32767}), "far more"},
		{"little_n1.nii", patch(42, little, []int16{4, -3, -2}), "holds nothing"},
		{"little_n1.nii", patch(40, little, int16(9)), "9 dimensions"},
		{"little_n1.nii", patch(70, little, int16(128)), "colours"},
		{"little_n1.nii", patch(68, little, int16(3006)), "CIFTI"},
		{"little_n1.nii", patch(108, little, float32(math.NaN())), "at byte NaN"},
		{"little_n1.nii", patch(280, little, make([]float32, 4)), "no place"},
		{"little_n1.nii", cut, "cut short"},
		{"little_n1.nii", func(b []byte) []byte { return b[:200] }, "cut short"},
		{"little_n1.nii", func([]byte) []byte { return nil }, "no NIfTI"},
		{"little_n2.nii.gz", cut, "cut short"},
		{"little_n2.nii.gz", func(b []byte) []byte { b[len(b)-6] ^= 1; return b }, "damaged"},
		{"little_pair1.hdr", slices.Clone[[]byte], "little_pair1.img, is not beside it"},
		{"short.mgh", patch(4, big, []int32{600, 600, 600}), "the file has only"},
		{"lh.thickness", patch(3, big, int32(1e8)), "the file has only"},
		{"lh.strip.annot", patch(0, big, int32(1e8)), "the file has only"},
		{"lh.strip.annot", cut, "cut short"},
		{"lh.strip", slices.Clone[[]byte], "--surface"},
		{"b64gz_c.gii", replace(`Dim0="6"`, `Dim0="100000000"`), "claims"},
		{"b64gz_c.gii", replace(`Dim0="6"`, `Dim0="5"`), "one mesh"},
		{"ascii_c.gii", replace(`Dim1="2"`, `Dim1="3"`), "claims 18 values, but has 12"},
		{"b64bin_c.gii", cut, "damaged"},
		{"mixed.dscalar.nii", cut, "cut short"},
		{"mixed.dscalar.nii", patch(64, little, int64(3)), "the XML lists 9"},
		{"mixed.dscalar.nii", patch(548, little, int32(4)), "no XML"},
		{"mixed.dscalar.nii", replace(`Version="2.0"`, `Version="1.0"`), "version"},
		{"mixed.dscalar.nii", replace(">5 2<", ">6 2<"), "0 to 5 are possible"},
		{"mixed.dscalar.nii", replace(">5 2<", ">2 2<"), "listed twice"},
		{"mixed.dscalar.nii", replace(`IndexOffset="2"`, `IndexOffset="3"`), "claims"},
		{"mixed.dscalar.nii", replace("TYPE_SCALARS", "TYPE_PARCELS"), "only dense"},
	} {
		path := written(t, c.name, c.change(must(os.ReadFile(fixture(c.name)))))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := allValues(path, 0, Source{})
		runtime.ReadMemStats(&after)
		wantError(t, err, c.name, c.want)
		if used := after.TotalAlloc - before.TotalAlloc; used > 2<<20 {
			t.Errorf("%s: refusing it for %q took %d bytes", c.name, c.want, used)
		}
	}
}

// FuzzFile requires of any content an error that names the file, or frames and
// meshes of the sizes that it claims. The seeds are of every format.
func FuzzFile(f *testing.F) {
	endings := []string{".nii", ".annot", ".hdr"}
	for _, name := range []string{"big_n1.nii", "little_n2.nii.gz", "qform_mirrored.nii", "big_pair2.hdr.gz", "big_analyze.hdr",
		"short.mgh", "ascii_c.gii", "b64gz_f.gii", "b64bin_c.gii", "lh.thickness", "lh.strip", "strip.surf.gii.gz", "lh.strip.annot",
		"mixed.dscalar.nii", "mixed.dtseries.nii", "other.dlabel.nii", "voxels.dscalar.nii"} {
		s := must(openStream(fixture(name), Source{}))
		f.Add(slices.Clone(s.head(blockSize)), uint8(max(slices.Index(endings, ending(name)), 0)))
		s.Close()
	}
	f.Add([]byte("#!ascii label\n2\n1 0 0 0 0\n4 0 0 0 0\n"), uint8(0))
	f.Add(must(os.ReadFile(fixture("float.mgz"))), uint8(0))
	stem := withEnding(written(f, "file.img", make([]byte, 256)), "")
	f.Fuzz(func(t *testing.T, content []byte, kind uint8) {
		path, from := stem+endings[int(kind)%len(endings)], Source{Limits: textio.Limits{Cells: 1 << 16, Unpacked: 1 << 20}}
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
		if image, values, err := allValues(path, 6, from); err != nil {
			wantError(t, err, path)
		} else if len(values) == 0 || image.space == nil && (len(values) != image.frames*image.grid.Size() || !image.perVertex && !image.grid.Affine.Usable()) {
			t.Fatalf("%d values for %d frames of %+v", len(values), image.frames, image.grid)
		} else if image.space != nil {
			// What was read can be written, and has the same layout then.
			g := image.space
			g.Sites = layoutSites(g)[:1]
			var out bytes.Buffer
			if err := writeCIFTI(&out, g, anatomy.Map{Frames: [][]float64{{1}}}, []int32{0}, ciftiKinds[".dscalar"]); err != nil {
				t.Fatal(err)
			}
			if back, err := open("map", 0, Source{Held: map[string][]byte{"map": out.Bytes()}}); err != nil || len(layoutSites(g)) != len(layoutSites(back.space)) {
				t.Fatalf("the map of %+v gives %v", g, err)
			}
		}
		if mesh, err := readMesh(path, from); err != nil {
			wantError(t, err, path)
		} else if g := (anatomy.Geometry{Meshes: []anatomy.Mesh{mesh}}); !g.HasSpace() {
			t.Fatalf("the mesh is unsound: %+v", mesh)
		}
	})
}
