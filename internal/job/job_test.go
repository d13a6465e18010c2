package job

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/message/messagetest"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/study"
)

// request returns one with the options, which alternate with their values, and the
// place where its warnings go.
func request(t *testing.T, task Task, options ...string) (*Request, *[]string) {
	t.Helper()
	r, warnings := New(task), new([]string)
	r.FrontEnd = FrontEnd{
		Terms:    messagetest.Flags,
		Progress: func(string) (func(int, int), func()) { return nil, func() {} },
		Say: func(kind Remark, sentence string) {
			if kind == Warning {
				*warnings = append(*warnings, sentence)
			}
		},
	}
	for pair := range slices.Chunk(options, 2) {
		option, _ := r.Option(pair[0])
		if err := option.Set(pair[1]); err != nil {
			t.Fatal(err)
		}
	}
	return r, warnings
}

// patients returns simulated samples, three to a patient, as arrays and as a file.
func patients(t *testing.T) (arrays, files study.Options) {
	t.Helper()
	const n, p = 36, 5
	random, text := rand.New(rand.NewPCG(1, 1)), "id,y,site,x1,x2,x3,x4,x5\n"
	a := &study.Arrays{X: table.FromDense("{x}", n, p, nil, false), Covariates: []study.Vector{{Name: "site"}}}
	for i := range n {
		id, site := fmt.Sprintf("TCGA-AA-%04d-0%d", i/3, i%3), []string{"north", "south", "west"}[random.IntN(3)]
		row := make([]float64, p)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		y := row[0] + row[1] + random.NormFloat64()
		a.X.IDs, a.X.Data, a.Y.Numbers, a.Covariates[0].Texts = append(a.X.IDs, id), append(a.X.Data, row...), append(a.Y.Numbers, y), append(a.Covariates[0].Texts, site)
		text += fmt.Sprintf("%s,%v,%s,%s\n", id, y, site, strings.ReplaceAll(strings.Trim(fmt.Sprint(row), "[]"), " ", ","))
	}
	path := filepath.Join(t.TempDir(), "x.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return study.Options{Arrays: a, Graph: "chain"}, study.Options{X: []string{path}, Response: "y", Covariates: []string{"site"}, Graph: "chain"}
}

func mustRun(t *testing.T, r *Request, data study.Options) *fused.Model {
	t.Helper()
	r.Data = data
	result, err := r.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result.Model
}

func TestArraysAndFilesGiveOneAnalysis(t *testing.T) {
	arrays, files := patients(t)
	command, _ := request(t, Analyze, "quick", "true")
	packaged, _ := request(t, Search)
	want, got := mustRun(t, command, files), mustRun(t, packaged, arrays)
	if !got.CV.Grouped || !reflect.DeepEqual(got.CV, want.CV) || !slices.Equal(got.Covariates, []string{"site=south", "site=west"}) ||
		!slices.Equal(got.Coefficients(got.CV.Curve.Min), want.Coefficients(want.CV.Curve.Min)) {
		t.Errorf("the arrays gave %+v, and the file %+v", got.CV, want.CV)
	}
}

// This is the one default in which the command and the packages differ.
func TestRidgesAlone(t *testing.T) {
	for task, want := range map[Task]int{CrossValidate: 5, Search: len(searchedFusions)} {
		arrays, _ := patients(t)
		r, warnings := request(t, task, "ridge", "1", "nlambda", "5", "folds", "3")
		if curves := mustRun(t, r, arrays).CV.Gammas; len(curves) != want || (curves[0].Penalty.Fusion != nil) != (task == Search) {
			t.Errorf("task %d searched %+v", task, curves)
		}
		if !strings.Contains(strings.Join(*warnings, " "), "only 12 sources") {
			t.Errorf("task %d warned %q", task, *warnings)
		}
	}
}

func TestContradictionsAreRefusedBeforeReading(t *testing.T) {
	for want, options := range map[string][]string{
		"--lambda gives the values": {"lambda", "1", "nlambda", "5"},
		"give one of the two":       {"gamma", "1", "fusion", "0.5"},
		"--ridge takes one value":   {"ridge", "1,2"},
		"--ties needs --loss cox":   {"ties", "efron"},
		"--shuffles compares":       {"shuffles", "3"},
	} {
		r, _ := request(t, Fit, options...)
		r.Data.X = []string{"absent.csv"}
		if _, err := r.Run(t.Context()); !errors.Is(err, fused.ErrOptions) || !strings.Contains(r.Terms.Spell(err.Error()), want) {
			t.Errorf("%q gave %v", options, err)
		}
	}
}
