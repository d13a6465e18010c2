package bench

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

//go:embed scripts/*.py scripts/*.R
var scripts embed.FS

// A program is an outside solver or reader. Its script runs in a folder that
// holds request.json and the numbers as little-endian doubles. It prints an
// answer as JSON, and a solver leaves an intercept and β for each λ in fits.bin.
type program struct {
	name, script string
	method       string // for a script that has several
	// threshold is its tolerance, or 0 for its default.
	threshold float64
	oneLambda bool
	limit     time.Duration // or 0 for peerLimit
}

// peerLimit bounds the process of an outside program.
const peerLimit = 75 * time.Second

// statusNotInstalled is the exit status of a script that lacks a package.
const statusNotInstalled = 3

type request struct {
	Budget    float64   `json:"budget"`
	Runs      int       `json:"runs"`
	Samples   int       `json:"n"`
	Features  int       `json:"p"`
	Logistic  bool      `json:"logistic"`
	Intercept bool      `json:"intercept"`
	Lambdas   []float64 `json:"lambdas"`
	Gap       float64   `json:"gap"`
	Threshold float64   `json:"threshold"`
	Files     []string  `json:"files"`
	Method    string    `json:"method"`
	Sparse    bool      `json:"sparse"`
	// L1Share is the elastic net's α.
	L1Share float64 `json:"l1_share"`
	// An image has a shape, and a volume lists the cells that are features.
	Shape   []int   `json:"shape"`
	Cells   []int   `json:"cells"`
	Optimum float64 `json:"optimum"`
}

// outside times a program on one thread. One that is missing, fails or takes
// too long is reported in the timing. The instance may be nil.
func (r *run) outside(ctx context.Context, p program, budget time.Duration, q request, in *instance) (timing, error) {
	if r.NoOutside {
		return timing{Absent: skipped}, nil
	}
	q.Budget, q.Runs, q.Threshold, q.Method = budget.Seconds(), maxRuns, p.threshold, p.method
	if err := r.handOver(q, in); err != nil {
		return timing{}, err
	}
	if filepath.Ext(p.script) != ".py" {
		return r.interpret(ctx, p, r.Rscript)
	}
	// Some peers cannot share an environment.
	for _, python := range filepath.SplitList(r.Python) {
		if t, err := r.interpret(ctx, p, python); err != nil || t.Absent != notInstalled {
			return t, err
		}
	}
	return timing{Absent: notInstalled}, nil
}

func (r *run) interpret(ctx context.Context, p program, interpreter string) (timing, error) {
	limit := cmp.Or(p.limit, peerLimit)
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	cmd := exec.CommandContext(limited, interpreter, filepath.Join(r.scratch, "scripts", p.script), r.scratch)
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "NUMBA_NUM_THREADS=1")
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	printed, err := cmd.Output()
	var answer struct {
		Seconds  float64
		Software string
		Over     bool
	}
	switch {
	case ctx.Err() != nil:
		return timing{}, ctx.Err()
	case limited.Err() != nil:
		return timing{Seconds: limit.Seconds(), Over: true}, nil
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, fs.ErrNotExist), cmd.ProcessState.ExitCode() == statusNotInstalled:
		return timing{Absent: notInstalled}, nil
	case err != nil || json.Unmarshal(printed, &answer) != nil:
		fmt.Fprintf(r.Log, "  %s failed: %v\n%s%s", p.name, err, printed, &complaints)
		return timing{Absent: "failed"}, nil
	}
	r.noteSoftware(answer.Software)
	return timing{Seconds: answer.Seconds, Over: answer.Over}, nil
}

// handOver writes the scripts and their input.
func (r *run) handOver(q request, in *instance) error {
	if err := os.CopyFS(r.scratch, scripts); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	if in != nil {
		q.Samples, q.Features, q.Logistic, q.Intercept = len(in.y), len(in.columns), in.logistic, in.intercept
		q.Sparse = in.sparse
		if in.compressed != nil {
			q.Files = []string{filepath.Join(r.scratch, "x.mtx")}
			if err := writeScratch(q.Files[0], func(w *bufio.Writer) { writeMatrixMarket(w, in.compressed) }); err != nil {
				return err
			}
		}
		var edges [][]float64
		for _, e := range in.edges {
			edges = append(edges, []float64{float64(e.U), float64(e.V), e.Score})
		}
		for name, vectors := range map[string][][]float64{"x": in.columns, "y": {in.y}, "factors": {in.factors}, "edges": edges} {
			if err := writeDoubles(filepath.Join(r.scratch, name+".bin"), vectors); err != nil {
				return err
			}
		}
	}
	text, err := json.Marshal(q)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(r.scratch, "request.json"), text, 0o666)
}

func writeDoubles(path string, vectors [][]float64) error {
	return writeScratch(path, func(w *bufio.Writer) {
		for _, v := range vectors {
			_ = binary.Write(w, binary.LittleEndian, v) // Flush reports the error.
		}
	})
}

// writeScratch writes a temporary file.
func writeScratch(path string, fill func(*bufio.Writer)) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(f, 1<<20)
	fill(w)
	return errors.Join(w.Flush(), f.Close())
}

// A reference is saifuse's fit at one λ, with its objective recomputed.
type reference struct{ lambda, objective, gap float64 }

// objectiveRounding is the error of a recomputed objective, relative to it.
const objectiveRounding = 1e-10

// rival times an outside solver and judges its coefficients. The excess is how
// far its objective was above the reference at worst, as a share of that. An
// objective below the reference's certified bound is an error.
func (r *run) rival(ctx context.Context, p program, budget time.Duration, in *instance, fits []reference, maxGap float64) (t timing, excess string, err error) {
	// The peers' ridge follows λ, so it is made to be ours in the middle of the path.
	middle := fits[len(fits)/2].lambda
	q := request{Gap: maxGap, L1Share: middle / (middle + in.ridge)}
	for _, fit := range fits {
		q.Lambdas = append(q.Lambdas, fit.lambda)
	}
	if t, err = r.outside(ctx, p, budget, q, in); err != nil || !t.finished() {
		return t, "", err
	}
	raw, err := os.ReadFile(filepath.Join(r.scratch, "fits.bin"))
	if err != nil {
		return t, "", err
	}
	worst, found := 0.0, make([]float64, 1+len(in.factors))
	for _, fit := range fits {
		used, err := binary.Decode(raw, binary.LittleEndian, found)
		if err != nil {
			return timing{Absent: "gave up early"}, "", nil
		}
		if raw = raw[used:]; in.ridge > 0 && fit.lambda != middle {
			continue
		}
		above := in.objective(fit.lambda, found[0], found[1:]) - fit.objective
		if above < -fit.gap-objectiveRounding*math.Abs(fit.objective) {
			return t, "", fmt.Errorf("at λ = %g, %s is %g below saifuse, whose gap is %g", fit.lambda, p.name, -above, fit.gap)
		}
		worst = max(worst, above/fit.objective)
	}
	return t, small(worst), nil
}

// readFits returns the first numbers that a program left.
func (r *run) readFits(count int) ([]float64, error) {
	raw, err := os.ReadFile(filepath.Join(r.scratch, "fits.bin"))
	values := make([]float64, count)
	if err == nil {
		_, err = binary.Decode(raw, binary.LittleEndian, values)
	}
	return values, err
}
