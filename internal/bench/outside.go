package bench

import (
	"bufio"
	"bytes"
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
	"slices"
	"time"
)

//go:embed scripts/*.py scripts/*.R
var scripts embed.FS

// A program is an outside solver or reader. Its script runs in a folder that
// holds request.json and the numbers as little-endian doubles. It prints an
// answer as JSON, and a solver leaves an intercept and β for each λ in fits.bin.
type program struct {
	name, script string
	// threshold is glmnet's thresh, or 0 for its default.
	threshold float64
}

var (
	lars        = program{name: "LARS", script: "lars.py"}
	glmnet      = program{name: "glmnet", script: "glmnet.R"}
	glmnetTight = program{name: "glmnet, thresh 1e-13", script: "glmnet.R", threshold: 1e-13}
	cvGlmnet    = program{name: "cv.glmnet", script: "cv_glmnet.R"}
	ecos        = program{name: "ECOS, one λ", script: "ecos.R"}
	pandas      = program{name: "pandas", script: "read_tables.py"}
)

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
}

// outside times a program on one thread. One that is missing, fails or takes
// too long is reported in the timing. The instance may be nil.
func (r *run) outside(ctx context.Context, p program, budget time.Duration, q request, in *instance) (timing, error) {
	if r.NoOutside {
		return timing{Absent: "skipped"}, nil
	}
	q.Budget, q.Runs, q.Threshold = budget.Seconds(), maxRuns, p.threshold
	if err := r.handOver(q, in); err != nil {
		return timing{}, err
	}
	interpreter := r.Rscript
	if filepath.Ext(p.script) == ".py" {
		interpreter = r.Python
	}
	limited, cancel := context.WithTimeout(ctx, fitLimit)
	defer cancel()
	cmd := exec.CommandContext(limited, interpreter, filepath.Join(r.scratch, "scripts", p.script), r.scratch)
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	printed, err := cmd.Output()
	var answer struct {
		Seconds  float64
		Software string
	}
	switch {
	case ctx.Err() != nil:
		return timing{}, ctx.Err()
	case limited.Err() != nil:
		return timing{Seconds: fitLimit.Seconds(), Over: true}, nil
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, fs.ErrNotExist), cmd.ProcessState.ExitCode() == statusNotInstalled:
		return timing{Absent: notInstalled}, nil
	case err != nil || json.Unmarshal(printed, &answer) != nil:
		fmt.Fprintf(r.Log, "  %s failed: %v\n%s%s", p.name, err, printed, &complaints)
		return timing{Absent: "failed"}, nil
	}
	if !slices.Contains(r.Software, answer.Software) {
		r.Software = append(r.Software, answer.Software)
	}
	return timing{Seconds: answer.Seconds}, nil
}

// handOver writes the scripts and their input.
func (r *run) handOver(q request, in *instance) error {
	if err := os.CopyFS(r.scratch, scripts); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	if in != nil {
		q.Samples, q.Features, q.Logistic, q.Intercept = len(in.y), len(in.columns), in.logistic, in.intercept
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
	q := request{Gap: maxGap}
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
	worst, found := 0.0, make([]float64, 1+len(in.columns))
	for _, fit := range fits {
		used, err := binary.Decode(raw, binary.LittleEndian, found)
		if err != nil {
			return timing{Absent: "gave up early"}, "", nil
		}
		raw = raw[used:]
		above := in.objective(fit.lambda, found[0], found[1:]) - fit.objective
		if above < -fit.gap-objectiveRounding*math.Abs(fit.objective) {
			return t, "", fmt.Errorf("at λ = %g, %s is %g below saifuse, whose gap is %g", fit.lambda, p.name, -above, fit.gap)
		}
		worst = max(worst, above/fit.objective)
	}
	return t, small(worst), nil
}
