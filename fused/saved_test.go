package fused_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/realdata"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// saveAndLoad returns the model's file, and what it loads as.
func saveAndLoad(t *testing.T, m *fused.Model) ([]byte, *fused.Model) {
	t.Helper()
	var file bytes.Buffer
	if err := m.Save(&file); err != nil {
		t.Fatal(err)
	}
	loaded, err := fused.Load(bytes.NewReader(file.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes(), loaded
}

func TestVersionOneOpensWhole(t *testing.T) {
	text, err := os.ReadFile("../testdata/models/v1.json")
	if err != nil {
		t.Fatal(err)
	}
	m, err := fused.Load(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	again, _ := saveAndLoad(t, m)
	var old, now map[string]any
	if json.Unmarshal(text, &old) != nil || json.Unmarshal(again, &now) != nil {
		t.Fatal("a file is not JSON")
	}
	for key, want := range old {
		if key != "version" && !reflect.DeepEqual(now[key], want) {
			t.Errorf("%s is now %v, and was %v", key, now[key], want)
		}
	}
	// As printed by the Python code in docs/model-file.md.
	const want = "[0.3571 1.3188 -0.4589 0.5581 0.6807 -0.3631 -2.3267 1.4190 0.7030 -2.1155 -1.6412 1.1255]"
	if got := fmt.Sprintf("%.4f", m.Coefficients(m.CV.Curve.OneSE)); got != want {
		t.Errorf("the coefficients are %s, want %s", got, want)
	}
}

func TestAWholeStudySurvivesSaving(t *testing.T) {
	onEveryRoute(t, func(t *testing.T, d fused.Data, o fused.Options) {
		m := crossValidated(t, d, o, fused.CVOptions{Gammas: []float64{o.Gamma}, Folds: 3})
		m.Stability, m.SolveTime = stabilityOf(t, d, o, m, fused.StabilityOptions{Resamples: 3}), 0
		_, loaded := saveAndLoad(t, m)
		if len(m.Edges) == 0 {
			loaded.Edges = m.Edges
		}
		if !reflect.DeepEqual(loaded, m) {
			t.Errorf("saved\n%+v, loaded\n%+v", m, loaded)
		}
		if _, err := fused.Verify(t.Context(), loaded, d); err != nil {
			t.Error(err)
		}
		for i, s := range loaded.Path {
			if modules := loaded.Modules(i); len(modules) != s.Groups {
				t.Errorf("fit %d has %d modules and %d groups", i, len(modules), s.Groups)
			}
		}
	})
}

func leukaemiaStudy(t testing.TB, l loss.Loss) (fused.Data, fused.Options) {
	s, err := study.Load(t.Context(), study.Options{
		X: []string{realdata.Path(t, "data/genes/all_leukemia/expression.csv.gz")},
		Y: []string{realdata.Path(t, "data/genes/all_leukemia/outcome.csv")}, Response: "bcr_abl", Loss: l,
		Graph: realdata.Path(t, "data/genes/ppi.tsv.gz"),
	})
	if err != nil {
		t.Fatal(err)
	}
	return s.Data, fused.Options{Loss: l, LargestComponent: true, Tree: fused.CorrelationTree}
}

func TestLeukaemiaPathFitsInAMegabyte(t *testing.T) {
	d, o := leukaemiaStudy(t, loss.Squared{})
	for _, o.Gamma = range []float64{0, 0.1} {
		m, err := fused.Fit(t.Context(), d, o)
		if err != nil {
			t.Fatal(err)
		}
		file, _ := saveAndLoad(t, m)
		if t.Logf("gamma %v: %d fits in %d bytes", o.Gamma, len(m.Path), len(file)); len(file) > 1e6 {
			t.Error("the file is too large")
		}
	}
}

func BenchmarkCrossValidate(b *testing.B) {
	d, o := leukaemiaStudy(b, loss.Logistic{})
	for b.Loop() {
		crossValidated(b, d, o, fused.CVOptions{Seed: 1})
	}
}

func BenchmarkModulesOfAPath(b *testing.B) {
	d, o := leukaemiaStudy(b, loss.Squared{})
	m, err := fused.Fit(b.Context(), d, o)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		for i := range m.Path {
			m.Modules(i)
		}
	}
}

func TestVersionTwoOpensWhole(t *testing.T) {
	text := must(os.ReadFile("../testdata/models/v2.json"))(t)
	m := must(fused.Load(bytes.NewReader(text)))(t)
	again, _ := saveAndLoad(t, m)
	var old, now map[string]any
	if json.Unmarshal(text, &old) != nil || json.Unmarshal(again, &now) != nil || old["version"] != 2.0 {
		t.Fatal("a file is not JSON of version 2")
	}
	for key, want := range old {
		if key != "version" && !reflect.DeepEqual(now[key], want) {
			t.Errorf("%s is now %v, and was %v", key, now[key], want)
		}
	}
	// As printed by the Python code in docs/model-file.md.
	const want = "[0.0634 0.7016 0.0000 0.0000 0.0174 0.0925 -0.4624 0.7016 0.0747 -0.5117 -0.4595 0.4023]"
	if got := fmt.Sprintf("%.4f", m.Coefficients(m.CV.Curve.OneSE)); got != want || m.Loss != (loss.Cox{Efron: true}) || m.Penalty.Ridge == 0 {
		t.Errorf("the coefficients are %s, want %s; the loss is %v and the penalty %+v", got, want, m.Loss, m.Penalty)
	}
}

func TestVersionThreeOpensWhole(t *testing.T) {
	text := must(os.ReadFile("../testdata/models/v3.json"))(t)
	m := must(fused.Load(bytes.NewReader(text)))(t)
	again, _ := saveAndLoad(t, m)
	var old, now map[string]any
	if json.Unmarshal(text, &old) != nil || json.Unmarshal(again, &now) != nil || old["version"] != 3.0 || !reflect.DeepEqual(old, now) {
		t.Errorf("the file is now %s", again)
	}
	// The file's one run that is not zero has Genus07 and its six features.
	const value = 0.24902918930591933
	want := slices.Concat(make([]float64, 36), slices.Repeat([]float64{value}, 6), make([]float64, 54))
	if genus := m.UnmeasuredValues(0)[slices.Index(m.Unmeasured, "Genus07")]; !slices.Equal(m.Coefficients(0), want) || genus != value {
		t.Errorf("the coefficients are %v, and the genus has %v", m.Coefficients(0), genus)
	}
}

// hugeChain is a model of a chain whose features and edges together need version 3.
// Its first thousand features are one module.
func hugeChain(t *testing.T) *fused.Model {
	const p, planted = 1<<19 + 1, 1000
	x, names := mat.NewDense(6, p, nil), lists.NamesOr(nil, "x", p)
	y := []float64{3, -1, 2, -4, 1, -1}
	for i, v := range y {
		floats.AddConst(v, x.RawRowView(i)[:planted])
	}
	d := fused.Data{X: x, Y: y, Graph: must(graph.Chain(names))(t)}
	o := fused.Options{Lambdas: []float64{16}, Penalty: fused.Penalty{Fusion: new(0.5)}}
	m := must(fused.Fit(t.Context(), d, o))(t)
	m.Stability = stabilityOf(t, d, o, m, fused.StabilityOptions{Resamples: 2})
	return m
}

func TestHugeModelsArePacked(t *testing.T) {
	if testing.Short() {
		t.Skip("the model is large")
	}
	m := hugeChain(t)
	text, loaded := saveAndLoad(t, m)
	if m.SolveTime = 0; !bytes.Contains(text[:100], []byte(`"version":3`)) || len(text) > 3e6 || !reflect.DeepEqual(loaded, m) || len(m.Stability.At[0].Fused) != len(m.Edges) {
		t.Errorf("the file has %d bytes and begins with %.100s, or a part was lost", len(text), text)
	}
}

func TestPackedFileHoldsTheSameModel(t *testing.T) {
	load := func(name string) *fused.Model {
		return must(fused.Load(bytes.NewReader(must(os.ReadFile("../testdata/models/" + name))(t))))(t)
	}
	if packed, text := load("v3-packed.json"), load("v2.json"); !reflect.DeepEqual(packed, text) {
		t.Errorf("got %+v, want %+v", packed, text)
	}
}

// The probabilities are those that the release which wrote the file printed.
func TestSavedClassesKeepOpening(t *testing.T) {
	m := must(fused.Load(bytes.NewReader(must(os.ReadFile("../testdata/models/v3-classes.json"))(t))))(t)
	eta := must(m.Predict(m.CV.Curve.Min, mat.NewDense(1, 3, []float64{1, 1, 1}), nil))(t)
	got := m.Loss.(loss.Multinomial).Probabilities(eta)[0]
	if !floats.EqualApprox(got, []float64{0.8453230802900373, 0.059005218423741054, 0.09567170128622166}, 1e-12) || len(m.Classes()) != 3 || m.Class(2).StabilityAt(m.CV.Curve.Min) == nil {
		t.Errorf("the classes %q have the probabilities %v", m.Classes(), got)
	}
	text := must(m.MarshalJSON())(t)
	for old, damaged := range map[string]string{`"classes":3`: `"classes":2`, `"intercepts":[`: `"intercepts":[0,`, `"Classes":["a",`: `"Classes":[`, `"positive":[`: `"positive":[0,`} {
		if _, err := fused.Load(bytes.NewReader(bytes.Replace(text, []byte(old), []byte(damaged), 1))); !errors.Is(err, fused.ErrModelFile) {
			t.Errorf("%s in place of %s gives %v", damaged, old, err)
		}
	}
}
