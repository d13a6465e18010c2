package geneset

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/realdata"
)

// model returns one that selects every feature.
func model(t *testing.T, features []string) *fused.Model {
	t.Helper()
	x := mat.NewDense(2, len(features), append(make([]float64, len(features)), slices.Repeat([]float64{1}, len(features))...))
	m, err := fused.Fit(t.Context(), fused.Data{X: x, Y: []float64{0, 1}, Features: features}, fused.Options{Lambdas: []float64{0}, Penalty: fused.Penalty{Ridge: 1}})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestOverlapsByCounting(t *testing.T) {
	m := model(t, strings.Split("ABCDEFGHIJ", ""))
	Attach(m, []Set{{"first", []string{"A", "B", "B", "c", "unmeasured"}}, {"second", []string{"A", "E"}}, {"apart", []string{"J"}}, {"unknown", []string{"Z"}}})
	// Of the 45 pairs, 3 lie in the first set and 17 touch the second. Three sets are tested.
	got := Of(m, [][]int{{0, 1}})[0]
	if len(got) != 2 || Describe(got) != fmt.Sprintf("first (2 of 3, p = %.3g); second (1 of 2, p = %.3g)", 3./45*3, 17./45*3/2) {
		t.Errorf("got %+v", got)
	}
}

func TestHallmarksAgreeWithSciPy(t *testing.T) {
	path := realdata.Path(t, "data/genes/hallmarks/h.all.v7.0.symbols.gmt")
	sets, err := Read(path)
	if err != nil {
		t.Fatal(err)
	}
	m := model(t, membersOf(sets))
	Attach(m, sets)
	overlaps := Of(m, [][]int{names.Find(slices.Concat(sets[0].Members[:12], sets[20].Members[:3]), m.Features)})[0]
	out, err := exec.CommandContext(t.Context(), "python3", "-c", `
import json, sys
from scipy import stats
sets = [(f[0], f[2:]) for f in (line.rstrip("\n").split("\t") for line in open(sys.argv[1]))]
total, cluster = len({g for _, s in sets for g in s}), set(sets[0][1][:12] + sets[20][1][:3])
p = [stats.hypergeom.sf(len(cluster & set(s)) - 1, total, len(set(s)), len(cluster)) for _, s in sets]
print(json.dumps(dict(zip((name for name, _ in sets), stats.false_discovery_control(p)))))`, path).Output()
	var want map[string]float64
	if err != nil || json.Unmarshal(out, &want) != nil {
		t.Skip("python3 has no SciPy")
	}
	for _, o := range overlaps {
		if math.Abs(o.PValue/want[o.Name]-1) > 1e-9 {
			t.Errorf("%+v, but SciPy has %v", o, want[o.Name])
		}
	}
	if len(overlaps) < 10 || overlaps[0].Name != sets[0].Name {
		t.Errorf("got %+v", overlaps)
	}
}

func TestDamagedFiles(t *testing.T) {
	for text, want := range map[string]string{"A,B,C\n": "line 1: a gene set needs", "s\td\tA\ns\td\tB\n": "line 2: a second set", "s\td\n": "no set with members"} {
		path := filepath.Join(t.TempDir(), "sets.gmt")
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}
