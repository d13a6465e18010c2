package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == ChildCommand {
		if err := Child(context.Background(), os.Args[2], os.Stdout); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	os.Exit(m.Run())
}

func newRun(t *testing.T) *run {
	out := t.TempDir()
	c := Config{
		Data: filepath.Join(out, "absent"), Out: out, Page: filepath.Join(out, "README.md"),
		Cap: time.Minute, Python: cmp.Or(os.Getenv("SAIFUSE_PEERS"), "/usr/bin/python3"), Rscript: "Rscript", Log: io.Discard,
	}
	return &run{Config: c, result: result{Rows: map[string][][]string{}}, scratch: t.TempDir()}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestChoose(t *testing.T) {
	chosen, err := choose([]string{"paths", "problems/genes-tree"})
	var names []string
	for _, p := range chosen {
		names = append(names, p.name)
	}
	if want := []string{"problems/genes-tree", "paths/simulation", "paths/genes"}; err != nil || !slices.Equal(names, want) {
		t.Errorf("got %v, %v; want %v", names, err, want)
	}
	if _, err := choose([]string{"problems/genes"}); !errors.Is(err, ErrUnknown) {
		t.Errorf("half a name: got %v", err)
	}
}

// The first part fails for want of data, and the second has no outside solver.
func TestRunGoesOnAndKeepsOtherRows(t *testing.T) {
	c := newRun(t).Config
	c.Python, c.Rscript = filepath.Join(c.Out, "python"), "no-such-interpreter"
	const prose = "Before.\n<!-- table: problems -->\nstale\n<!-- end -->\nAfter.\n"
	if err := os.WriteFile(c.Page, []byte(prose), 0o666); err != nil {
		t.Fatal(err)
	}
	earlier := result{Machine: "another", Rows: map[string][][]string{"problems": {{"large-lasso", "", "saifuse", "123", ""}}}}
	stale := result{Rows: map[string][][]string{"problems": {{"paper-lasso", "", "stale", "", ""}}}}
	if err := (results{"problems/large-lasso": earlier, "problems/paper-lasso": stale}).publish(c, earlier); err != nil {
		t.Fatal(err)
	}
	err := Run(t.Context(), c, []string{"problems/brain-tree", "problems/paper-lasso"})
	if err == nil || !strings.Contains(err.Error(), "--data") {
		t.Errorf("got the error %v", err)
	}
	page := readText(t, c.Page)
	for _, want := range []string{
		"Before.\n<!-- table: problems -->\n\n| problem |", "(problems.png)\n\n<!-- end -->\nAfter.\n",
		"| paper-lasso | 100 × 5000 | saifuse |", "| large-lasso |  | saifuse | 123 |", "| another | problems |",
		"| paper-lasso | 0.95 × as fast as the released code | skipped | not measured |", "| glmnet | not installed |",
		"| problems/brain-tree | runs to its end | an error | missed |",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q:\n%s", want, page)
		}
	}
	if table := readText(t, filepath.Join(c.Out, "problems.tsv")); strings.Contains(page+table, "stale") || !strings.Contains(table, "saifuse\t123") {
		t.Errorf("the wrong rows were kept:\n%s", table)
	}
	if _, err := png.Decode(strings.NewReader(readText(t, filepath.Join(c.Out, "problems.png")))); err != nil {
		t.Error(err)
	}
}

func TestRecordedPeersAreKeptAndMarked(t *testing.T) {
	c := newRun(t).Config
	c.NoOutside, c.KeepPeers = true, true
	earlier := result{Software: []string{"glmnet 1.0"}, Rows: map[string][][]string{"problems": {
		{"paper-lasso", "", "LARS", "over 75 s", "–", ""}, {"paper-lasso", "", "glmnet", "60", "–", "1e-03"}, {"paper-lasso", "", "saifuse", "99", "–", ""},
	}}}
	if err := (results{"problems/paper-lasso": earlier}).publish(c, earlier); err != nil {
		t.Fatal(err)
	}
	if err := Run(t.Context(), c, []string{"problems/paper-lasso"}); err != nil {
		t.Fatal(err)
	}
	page := readText(t, c.Page)
	for _, want := range []string{"| LARS | over 75 s |", "| adelie | skipped |", "| glmnet (earlier run) | 60 | 1e-03 |", "| glmnet 1.0 |"} {
		if !strings.Contains(page, want) || strings.Contains(page, "| 99 |") {
			t.Errorf("the page lacks %q, or kept saifuse's time:\n%s", want, page)
		}
	}
}

func TestSpliceRefusesAnOpenMark(t *testing.T) {
	for _, page := range []string{"<!-- table: a -->\ntext", "<!-- table: a -->\ntext\n<!-- table: b -->\n<!-- end -->"} {
		if got, err := splice(page, "a", ""); err == nil {
			t.Errorf("%q became %q", page, got)
		}
	}
}

func TestJudge(t *testing.T) {
	one, eight, stopped := timing{Seconds: 1}, timing{Seconds: 8}, timing{Seconds: 8, Over: true}
	for _, c := range []struct {
		a, b              timing
		goal              float64
		atMost            bool
		measured, outcome string
	}{
		{eight, one, 8, false, "8 ×", met},
		{eight, one, 9, false, "8 ×", missed},
		{eight, one, 9, true, "8 ×", met},
		{eight, one, 7, true, "8 ×", missed},
		{stopped, one, 5, false, "over 8 ×", met},
		{stopped, one, 50, false, "over 8 ×", undecided},
		{stopped, one, 5, true, "over 8 ×", missed},
		{stopped, one, 50, true, "over 8 ×", undecided},
		{one, stopped, 1, false, "under 0.125 ×", missed},
		{one, stopped, 0.1, false, "under 0.125 ×", undecided},
		{stopped, stopped, 1, false, "both were stopped", undecided},
		{timing{Absent: "skipped"}, one, 1, false, "skipped", notMeasured},
		{one, timing{Absent: notCertified}, 1, false, notCertified, missed},
	} {
		if measured, outcome := judge(c.a, c.b, c.goal, c.atMost); measured != c.measured || outcome != c.outcome {
			t.Errorf("%+v: got %q, %q", c, measured, outcome)
		}
	}
}

func TestBest(t *testing.T) {
	runs := 0
	got, err := best(t.Context(), time.Hour, time.Hour, func(context.Context) (time.Duration, error) {
		runs++
		return time.Duration(2+runs%3) * time.Second, nil
	})
	if err != nil || got != (timing{Seconds: 2}) || runs != maxRuns {
		t.Errorf("got %+v, %v after %d runs", got, err, runs)
	}
	got, err = best(t.Context(), time.Hour, time.Millisecond, func(ctx context.Context) (time.Duration, error) {
		<-ctx.Done()
		return 0, ctx.Err()
	})
	if err != nil || got.String() != "over 0.001 s" {
		t.Errorf("a run that never ends: got %v, %v", got, err)
	}
}

func TestChildMeasuresMemory(t *testing.T) {
	s := shape{Samples: 20, Features: 20_000, Edges: 19_999}
	u, err := newRun(t).inChild(t.Context(), job{Fit: &s})
	if err != nil || !u.Time.finished() {
		t.Fatalf("got %+v, %v", u, err)
	}
	if u.Graph < int64(s.Edges)*8 || runtime.GOOS == "linux" && u.Peak < s.bytes() {
		t.Errorf("got %+v for a matrix of %d bytes", u, s.bytes())
	}
}

func TestSimulatedFilesAreRead(t *testing.T) {
	r := newRun(t)
	table, network := filepath.Join(r.scratch, "x.csv"), filepath.Join(r.scratch, "links.txt")
	if err := writeExpression(table, 7, 30); err != nil {
		t.Fatal(err)
	}
	if rows, kept, err := writeLinks(network, 200, 50, 0); err != nil || rows != 200*100 || kept != 200*2 {
		t.Fatalf("wrote %d rows with %d edges to keep: %v", rows, kept, err)
	}
	for j, want := range map[job]int64{{Table: table}: 7 * 30, {Network: network}: 200 * 2} {
		if u, err := r.inChild(t.Context(), j); err != nil || u.Count != want {
			t.Errorf("%+v: got %+v, %v; want the count %d", j, u, err, want)
		}
	}
}
