package fused

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/resample"
	"github.com/saifuse/saifuse/loss"
)

func versionOne(t testing.TB) []byte {
	t.Helper()
	text, err := os.ReadFile("../testdata/models/v1.json")
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func savedText(t testing.TB, m *Model) []byte {
	t.Helper()
	var text bytes.Buffer
	if err := m.Save(&text); err != nil {
		t.Fatal(err)
	}
	return text.Bytes()
}

func TestSaveKeepsEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 200 {
		m := arbitraryModel(random)
		m.Features[0] = "</script>\t\"α\"\n"
		for k := range m.Edges {
			m.Edges[k].Score += float64(random.IntN(2)) / 3
		}
		for l := range m.Path {
			s := &m.Path[l]
			s.AIC, s.Gap, s.Objective = math.Inf(-1), math.Inf(1), random.Float64()
			for k := range s.values {
				s.values[k] = math.Ldexp(random.NormFloat64(), random.IntN(2090)-1074)
			}
		}
		if got, err := Load(bytes.NewReader(savedText(t, m))); err != nil || !reflect.DeepEqual(got, m) {
			t.Fatalf("saved %+v\nloaded %+v, %v", m, got, err)
		}
	}
}

type renamedLoss struct{ loss.Squared }

func (renamedLoss) Name() string { return "mine" }

func TestLoadNeedsAnOwnLoss(t *testing.T) {
	m := modelOf(nil, []int32{0}, []float64{1})
	m.Loss = renamedLoss{}
	text := savedText(t, m)
	if _, err := Load(bytes.NewReader(text)); !errors.Is(err, ErrModelFile) || !strings.Contains(err.Error(), `"mine" is not built in`) {
		t.Errorf("without the loss: %v", err)
	}
	if got, err := Load(bytes.NewReader(text), renamedLoss{}); err != nil || got.Loss != m.Loss {
		t.Errorf("with the loss: %v", err)
	}
}

func TestSaveRefusesWhatLoadWould(t *testing.T) {
	m := modelOf(nil, []int32{0}, []float64{1})
	m.Features[0] = "caf\xe9"
	var text bytes.Buffer
	if err := m.Save(&text); !errors.Is(err, ErrModelFile) || text.Len() > 0 {
		t.Errorf("wrote %d bytes, with the error %v", text.Len(), err)
	}
}

// spoiledFiles maps damaged model files to words of their error.
func spoiledFiles(t testing.TB) map[string]string {
	good := string(versionOne(t))
	files := map[string]string{
		" \n":              "empty",
		"sample,x1\n":      "not a saifuse model",
		`{"format": 1}`:    "not a saifuse model",
		"\x1f\x8b\x08":     "gzipped",
		good + good:        "damaged at byte",
		good[:len(good)/2]: "truncated",
		`{"format":"saifuse-model","version":4,"path":"other"}`: "newer format version 4",
	}
	for _, edit := range [][3]string{
		{`"version":1`, `"version":"1"`, `"version" is not`},
		{`"gamma":`, `"gamma":-`, "negative"},
		{`"tree":"`, `"tree":"x`, "tree"},
		{`"classes":\[`, `"classes":["maybe",`, "3 classes"},
		{`"classes":`, `"shape":[-3,-4],"classes":`, "shape"},
		{`"g02"`, `"g01"`, "two columns"},
		{`"scales":\[`, `"scales":[-`, "scale is not positive"},
		{`"means":\[`, `"means":[0,`, "one entry for each"},
		{`"order":\[\d+`, `"order":[12`, "each feature once"},
		{`"order":\[\d+`, `"order":[0.5`, `"order" cannot hold`},
		{`"from":\[`, `"from":[0,`, "differ in length"},
		{`"to":\[\d+`, `"to":[12`, "edge 1"},
		{`"path":\[`, `"path":[{},`, "no coefficients"},
		{`"lambda":`, `"lambda":-`, "negative or out of order"},
		{`"gap":[^,]+`, `"gap":"small"`, "not a number"},
		{`"effects":\[`, `"effects":[1,`, "2 effects"},
		{`"starts":\[0`, `"starts":[1`, "runs of fit 1"},
		{`"values":\[`, `"values":[1,`, "runs of fit 1"},
		{`"measure":"`, `"measure":"x`, "measure"},
		{`"min":\d+`, `"min":99`, "chooses a lambda that it lacks"},
		{`"y":\[`, `"y":[1,`, "held-out"},
		{`"index":\d+`, `"index":99`, "not on the path"},
		{`"fused":\[`, `"fused":[1,`, "one share for each"},
		{`"positive":\[[^,]+`, `"positive":[2`, "between 0 and 1"},
	} {
		at := regexp.MustCompile(edit[0]).FindStringIndex(good)
		if at == nil {
			t.Fatalf("the file lacks %s", edit[0])
		}
		files[good[:at[0]]+edit[1]+good[at[1]:]] = edit[2]
	}
	return files
}

func TestLoadRefuses(t *testing.T) {
	for text, words := range spoiledFiles(t) {
		if m, err := Load(strings.NewReader(text)); m != nil || !errors.Is(err, ErrModelFile) || !strings.Contains(err.Error(), words) {
			t.Errorf("got the error %v, want %q", err, words)
		}
	}
	good := bytes.TrimSpace(versionOne(t))
	for end := 1; end < len(good); end += 7 {
		if _, err := Load(bytes.NewReader(good[:end])); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Fatalf("cut after %d bytes: %v", end, err)
		}
	}
	if _, err := loadWithin(bytes.NewReader(good), int64(len(good)-1), nil); err == nil || !strings.Contains(err.Error(), "larger than the limit") {
		t.Errorf("one byte over the limit: %v", err)
	}
	if _, err := Load(io.MultiReader(bytes.NewReader(good), iotest.ErrReader(os.ErrClosed))); !errors.Is(err, os.ErrClosed) {
		t.Errorf("with a failing reader: %v", err)
	}
	if _, err := Load(strings.NewReader("\ufeff\r\n" + string(good))); err != nil {
		t.Errorf("with a byte-order mark: %v", err)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(versionOne(f))
	f.Add(savedText(f, modelOf([][2]int{{0, 1}}, []int32{1, 0, 2}, []float64{0, 0, 0}, []float64{1, 1, -2})))
	for text := range spoiledFiles(f) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := Load(bytes.NewReader(text))
		if err != nil {
			if !errors.Is(err, ErrModelFile) {
				t.Fatal(err)
			}
			return
		}
		var covariates mat.Matrix
		if len(m.Covariates) > 0 {
			covariates = mat.NewDense(1, len(m.Covariates), nil)
		}
		for i, s := range m.Path {
			m.Modules(i)
			if _, err := m.Predict(i, mat.NewDense(1, len(m.Features), nil), covariates); err != nil {
				t.Fatal(err)
			}
			if _, err := m.Index(resample.PrintedLambda(s.Lambda)); err != nil {
				t.Fatal(err)
			}
		}
		once := savedText(t, m)
		if again, err := Load(bytes.NewReader(once)); err != nil || !bytes.Equal(savedText(t, again), once) {
			t.Fatalf("the model changes when it is saved again: %v", err)
		}
	})
}
