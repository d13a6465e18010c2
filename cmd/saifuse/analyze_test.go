package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type printedAnalysis struct {
	N, P, Edges   int
	Loss, Verdict string
	Signal        bool
	Chosen        struct {
		Family string
		Args   []string
	}
	Nested *struct{ Mean, Baseline, Null float64 }
	Files  []string
}

func analyzeJSON(t *testing.T, flags string) (a printedAnalysis, folder string) {
	t.Helper()
	if testing.Short() {
		t.Skip("an analysis is slow under the race detector")
	}
	folder = t.TempDir()
	if err := json.Unmarshal([]byte(mustCall(t, "analyze --json "+flags+" --out", folder)), &a); err != nil {
		t.Fatal(err)
	}
	return a, folder
}

// column returns the named column of a printed table.
func column(t *testing.T, table, name string) (cells []string) {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(table), "\n")
	j := slices.Index(strings.Split(lines[0], "\t"), name)
	if j < 0 {
		t.Fatalf("there is no column %q in %q", name, lines[0])
	}
	for _, line := range lines[1:] {
		cells = append(cells, strings.Split(line, "\t")[j])
	}
	return cells
}

func numbers(t *testing.T, table, name string) (values []float64) {
	t.Helper()
	for _, cell := range column(t, table, name) {
		v, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, v)
	}
	return values
}

func readText(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestAnalyzeTheExample(t *testing.T) {
	const files = "--x ../../testdata/example/x.csv --y ../../testdata/example/y.csv"
	a, folder := analyzeJSON(t, files+" --graph ../../testdata/example/graph.csv")
	if a.Loss != "squared" || a.Chosen.Family != "network" || !a.Signal || a.Nested == nil || a.Nested.Mean >= a.Nested.Baseline || len(a.Files) != 6 {
		t.Fatalf("got %+v", a)
	}
	y := numbers(t, strings.ReplaceAll(readText(t, "../../testdata/example/y.csv"), ",", "\t"), "y")
	squares := 0.0
	for i, prediction := range numbers(t, readText(t, folder, heldOutName), "prediction") {
		squares += (y[i] - prediction) * (y[i] - prediction)
	}
	if mse := squares / float64(len(y)); math.Abs(mse-a.Nested.Mean) > 1e-9 {
		t.Errorf("the held-out predictions have the error %v, but the nested score is %v", mse, a.Nested.Mean)
	}
	mustCall(t, "verify "+files, filepath.Join(folder, modelName))
}

func TestAnalyzeFindsABL1(t *testing.T) {
	const flags = "--x data/genes/all_leukemia/expression.csv.gz --y data/genes/all_leukemia/outcome.csv --response bcr_abl --graph data/genes/ppi.tsv.gz"
	a, folder := analyzeJSON(t, flags)
	members := column(t, readText(t, folder, modulesName), "members")
	if !slices.Contains(strings.Split(strings.Join(members[:5], ","), ","), "ABL1") || a.Loss != "logistic" {
		t.Errorf("the first modules of the %s model are %q", a.Loss, members[:5])
	}
	refitted := filepath.Join(folder, "refitted.json")
	mustCall(t, "fit "+flags, append(a.Chosen.Args, "--out", refitted)...)
	want, got := numbers(t, mustCall(t, "coef", filepath.Join(folder, modelName)), "coefficient"), numbers(t, mustCall(t, "coef", refitted), "coefficient")
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return (a == 0) == (b == 0) && math.Abs(a-b) < 1e-6 }) {
		t.Errorf("the flags %q give another model", a.Chosen.Args)
	}
}

func TestEvaluateOnAnotherCohort(t *testing.T) {
	const files = "--x data/studies/dlbcl_lenz_survival/x.csv.gz --y data/studies/dlbcl_lenz_survival/y.csv "
	_, folder := analyzeJSON(t, files+"--quick --response time --event event --graph data/genes/ppi.tsv.gz --where rituximab=0")
	model, report := filepath.Join(folder, modelName), filepath.Join(folder, "evaluation.html")
	var e struct {
		N        int
		Measures map[string]struct{ Value, Low, High float64 }
	}
	if err := json.Unmarshal([]byte(mustCall(t, "evaluate --json --where rituximab=1 "+files, model, "--report", report)), &e); err != nil {
		t.Fatal(err)
	}
	if c := e.Measures["concordance"]; e.N != 233 || !(0.5 < c.Low && c.Low < c.Value && c.Value < c.High) || !strings.Contains(readText(t, report), "Kaplan") {
		t.Errorf("got %+v", e)
	}
	survival := mustCall(t, "predict --type survival --times 1,5 "+files, model)
	early, late := numbers(t, survival, "1"), numbers(t, survival, "5")
	for i := range early {
		if !(0 < late[i] && late[i] < early[i] && early[i] < 1) {
			t.Fatalf("sample %d survives with %v and then %v", i+1, early[i], late[i])
		}
	}
}
