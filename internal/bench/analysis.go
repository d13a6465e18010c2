package bench

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
)

var (
	analysesTable = sheet{"analyses", []string{"study", "what is run", "by", "seconds", "correlation with β"}, ""}

	spaceNet = program{name: "SpaceNet, TV-L1", script: "space_net.py", limit: 10 * time.Minute}
)

// analysisLimit bounds one run of the command.
const analysisLimit = 10 * time.Minute

// An analysis is a call of analyze.
type analysis struct {
	study string
	args  []string
	quick bool
	beta  []float64 // the truth, where a target needs it
}

func (a analysis) what() string {
	if a.quick {
		return "analyze --quick"
	}
	return "analyze"
}

func (a analysis) name() string { return a.study + ", " + a.what() }

// timeAnalysis runs a command on one core, from its start to its last file. It returns
// the correlation of the chosen model with β, if there is one.
func (r *run) timeAnalysis(ctx context.Context, a analysis, by, command string) (t timing, correlation float64, err error) {
	out := filepath.Join(r.scratch, "analysis")
	args := slices.Concat([]string{"analyze", "--quiet", "--threads", "1", fmt.Sprint("--quick=", a.quick), "--out", out}, a.args)
	t, err = best(ctx, cvBudget, analysisLimit, func(ctx context.Context) (time.Duration, error) {
		cmd := exec.CommandContext(ctx, command, args...)
		cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
		if err := os.RemoveAll(out); err != nil {
			return 0, err
		}
		start := time.Now()
		if printed, err := cmd.CombinedOutput(); err != nil {
			return 0, fmt.Errorf("%s: %w: %s", command, cmp.Or(ctx.Err(), err), printed)
		}
		return time.Since(start), nil
	})
	shown := ""
	if err == nil && t.finished() && a.beta != nil {
		correlation, err = correlationOfSaved(filepath.Join(out, "model.json"), a.beta)
		shown = figure(correlation)
	}
	if err == nil {
		r.add(analysesTable, a.study, a.what(), by, t.String(), shown)
	}
	return t, correlation, err
}

func correlationOfSaved(path string, beta []float64) (float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	m, err := fused.Load(file)
	if err != nil {
		return 0, err
	} else if m.CV == nil || len(m.Features) != len(beta) {
		return 0, fmt.Errorf("%s is not the analysis of %d features", path, len(beta))
	}
	return stat.Correlation(m.Coefficients(m.CV.Curve.Min), beta, nil), nil
}

// analyze times today's command. Unless the goal is 0, that is to be so many times as
// fast as the released one.
func (r *run) analyze(ctx context.Context, a analysis, goal float64) (ours timing, correlation float64, err error) {
	command, err := r.command(ctx)
	if err != nil {
		return ours, 0, err
	}
	if ours, correlation, err = r.timeAnalysis(ctx, a, product, command); err != nil || goal == 0 {
		return ours, correlation, err
	}
	theirs := timing{Absent: skipped}
	if r.Released != "" {
		if theirs, _, err = r.timeAnalysis(ctx, a, released, r.Released); err != nil {
			return ours, 0, err
		}
	}
	r.faster(a.name(), goal, released, theirs, ours)
	return ours, correlation, nil
}

func (r *run) analyzeLeukaemia(ctx context.Context) error {
	in := func(name string) string { return filepath.Join(r.Data, name) }
	a := analysis{study: "leukaemia", quick: true, args: []string{
		"--x", in(leukaemiaFeatures), "--y", in(leukaemiaOutcomes), "--response", leukaemiaResponse, "--graph", in(stringNetwork),
	}}
	if _, _, err := r.analyze(ctx, a, 0); err != nil {
		return err
	}
	a.quick = false
	_, _, err := r.analyze(ctx, a, 2)
	return err
}

// analyzeCohort sets the quick analysis beside one cv.glmnet.
func (r *run) analyzeCohort(ctx context.Context) error {
	const alpha, peer = 0.5, "cv.glmnet, α = 0.5"
	d, err := cohort(ctx, r.Data)
	if err != nil {
		return err
	}
	a := analysis{study: "cohort", quick: true}
	if a.args, err = writeData(r.scratch, d); err != nil {
		return err
	}
	ours, _, err := r.analyze(ctx, a, 0)
	if err != nil {
		return err
	}
	theirs, err := r.outside(ctx, cvGlmnet, 0, request{L1Share: alpha}, new(plainLasso(d, true)))
	if err != nil {
		return err
	}
	r.add(analysesTable, a.study, "one elastic net, ten folds", peer, theirs.String(), "")
	r.faster(a.name(), 2.5, peer, theirs, ours)
	a.quick = false
	_, _, err = r.analyze(ctx, a, 3)
	return err
}

// analyzeBall sets the analysis of a whole brain beside nilearn's.
func (r *run) analyzeBall(ctx context.Context) error {
	const leastCorrelation = 0.8
	d, err := wholeBrain.study(ctx, r.Data)
	if err != nil {
		return err
	}
	cells, beta := wholeBrain.cells()
	a := analysis{study: "ball", quick: true, beta: beta}
	if a.args, err = writeData(r.scratch, d); err != nil {
		return err
	}
	_, correlation, err := r.analyze(ctx, a, 3)
	if err != nil {
		return err
	}
	r.add(targetsTable, a.name(), fmt.Sprint("a correlation with β of at least ", leastCorrelation), figure(correlation), verdict(correlation >= leastCorrelation))
	a.quick = false
	if _, _, err = r.analyze(ctx, a, 4); err != nil {
		return err
	}
	if _, kept := r.keepRecorded(analysesTable, 2, spaceNet.name); kept {
		return nil
	}
	side, shown := wholeBrain.side, ""
	theirs, err := r.outside(ctx, spaceNet, 0, request{Shape: []int{side, side, side}, Cells: cells}, new(plainLasso(d, false)))
	if err == nil && theirs.finished() {
		var found []float64
		found, err = r.readFits(len(beta))
		shown = figure(stat.Correlation(found, beta, nil))
	}
	r.add(analysesTable, a.study, "its own cross-validation", spaceNet.name, theirs.String(), shown)
	return err
}
