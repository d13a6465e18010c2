package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/realdata"
)

// call runs the command in this process. Words that begin with data/ are files
// of the real data.
func call(t *testing.T, line string, more ...string) (code int, stdout, stderr string) {
	t.Helper()
	args := append(strings.Fields(line), more...)
	for k, arg := range args {
		if strings.HasPrefix(arg, "data/") {
			args[k] = realdata.Path(t, arg)
		}
	}
	var out, messages bytes.Buffer
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(&messages)
	code = execute(t.Context(), root)
	return code, out.String(), messages.String()
}

func mustCall(t *testing.T, line string, more ...string) string {
	t.Helper()
	code, stdout, stderr := call(t, line, more...)
	if code != 0 {
		t.Fatalf("saifuse %s exited with %d:\n%s", line, code, stderr)
	}
	return stdout
}

type printedFit struct {
	N, P, Edges int
	NullLoss    float64 `json:"null_loss"`
	Path        []struct{ Lambda, Objective, Gap float64 }
}

func fitJSON(t *testing.T, flags string, more ...string) (fit printedFit) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustCall(t, "fit --json "+flags, more...)), &fit); err != nil {
		t.Fatal(err)
	}
	return fit
}

// The objectives in reference.json are ECOS's, on the untransformed problem.
func TestReferenceCases(t *testing.T) {
	text, err := os.ReadFile(realdata.Path(t, "cases/reference.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Name, Args string
		printedFit
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("read %d cases: %v", len(cases), err)
	}
	for _, want := range cases {
		t.Run(want.Name, func(t *testing.T) {
			if testing.Short() && strings.Contains(want.Args, "genes") {
				t.Skip("the gene studies are slow to read under the race detector")
			}
			for _, row := range want.Path {
				want.Args += fmt.Sprint(" --lambda ", row.Lambda)
			}
			got := fitJSON(t, want.Args)
			if got.N != want.N || got.P != want.P || got.Edges != want.Edges || len(got.Path) != len(want.Path) {
				t.Fatalf("got %+v, want %+v", got, want.printedFit)
			}
			for i, row := range got.Path {
				if best := want.Path[i].Objective; !(math.Abs(row.Objective-best) <= 1e-6*best && math.Abs(row.Gap) <= 1e-6*best) {
					t.Errorf("got %+v, want the objective %v", row, best)
				}
			}
		})
	}
}

func TestWholePathsOfRealStudies(t *testing.T) {
	if testing.Short() {
		t.Skip("whole paths are slow under the race detector")
	}
	for _, c := range []struct{ files, flags string }{
		{
			"--x data/genes/all_leukemia/expression.csv.gz --y data/genes/all_leukemia/outcome.csv",
			"--response bcr_abl --graph data/genes/ppi.tsv.gz --largest-component",
		},
		{"--x data/brain/abide/regions.csv --y data/brain/abide/outcome.csv", "--response autism"},
	} {
		model := filepath.Join(t.TempDir(), "model.json")
		fit := fitJSON(t, c.files+" "+c.flags+" --loss logistic --tree correlation --out", model)
		for _, row := range fit.Path {
			if !(row.Gap <= 1e-9*fit.NullLoss) {
				t.Errorf("%s: the gap at %v is %v", c.flags, row.Lambda, row.Gap)
			}
		}
		if info, err := os.Stat(model); err != nil || info.Size() > 1e6 || len(fit.Path) < 50 {
			t.Errorf("%s: %d fits were saved as %+v, %v", c.flags, len(fit.Path), info, err)
		}
		mustCall(t, "verify "+c.files, model)
	}
}

func TestEverySpellingOfAStudyGivesOneModel(t *testing.T) {
	var first string
	for _, x := range []string{"expr_write_csv.csv", "expr_write_csv2.csv", "expr_write_table.txt", "expr_write_table_default.txt"} {
		for _, network := range []string{
			"abl1_adjacency.csv", "abl1_network.graphml", "abl1_adjacency.mtx",
			"abl1_adjacency.mtx --node-names data/formats/abl1_adjacency_genes.txt",
		} {
			model := filepath.Join(t.TempDir(), "model.json")
			fit := fitJSON(t, "--y data/formats/pheno_write_csv.csv --response bcr_abl --lambda 0.5 --x data/formats/"+x+" --graph data/formats/"+network+" --out", model)
			coefficients := mustCall(t, "coef", model)
			if first == "" {
				first = coefficients
			}
			if fit.N != 128 || fit.P != 40 || fit.Edges != 200 || coefficients != first {
				t.Errorf("%s with %s gave %+v and\n%s\nwant\n%s", x, network, fit, coefficients, first)
			}
		}
	}
}

// The shapes are those in the README of the real data.
func TestRealFormats(t *testing.T) {
	const thickness = "--x data/formats/lh.aparc.thickness.tsv --x data/formats/rh.aparc.thickness.tsv --y data/brain/abide/outcome.csv --response age "
	for _, c := range []struct {
		flags       string
		n, p, edges int
	}{
		{"--x data/formats/Leukemia_hgu95av2.gct --y data/formats/Leukemia.cls --loss logistic", 48, 300, 0},
		{"--x data/formats/heart_scale --loss logistic --positive +1 --graph chain", 270, 13, 12},
		{thickness + "--x data/formats/aseg_table.tsv", 120, 35 + 35 + 55, 0},
		{thickness + "--drop *MeanThickness* --graph data/formats/strucMatrix_ctx.csv --tree score", 120, 68, 67},
		{"--x data/usps/test.csv.gz --response digit --graph grid:16x16", 2007, 256, 2 * 16 * 15},
	} {
		if fit := fitJSON(t, c.flags+" --nlambda 1"); fit.N != c.n || fit.P != c.p || fit.Edges != c.edges {
			t.Errorf("%s gave %+v", c.flags, fit)
		}
	}
	fit := fitJSON(t, "--x data/formats/GSE14520-GPL571_series_matrix.txt --nlambda 1 --loss logistic --response Tissue --positive", "Liver Tumor Tissue")
	if fit.N != 43 || fit.P != 200 {
		t.Errorf("the series matrix gave %+v", fit)
	}
	if code, _, stderr := call(t, "fit --x data/formats/GSE99709_series_matrix.txt.gz"); code != exitFailure || !strings.Contains(stderr, "table is empty") {
		t.Errorf("the series matrix without a table gave %d: %s", code, stderr)
	}
}
