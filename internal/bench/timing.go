package bench

import (
	"context"
	"errors"
	"math"
	"runtime"
	"runtime/pprof"
	"slices"
	"strconv"
	"time"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/saif"
)

// maxRuns bounds the repeats of one measurement, however quick it is.
const maxRuns = 30

// A timing is the best time of a solver, or the reason that there is none.
type timing struct {
	Seconds float64
	// Over means that the solver was stopped after Seconds.
	Over bool
	// Absent, if not empty, says why nothing was measured.
	Absent string
}

func (t timing) finished() bool { return !t.Over && t.Absent == "" }

// String gives the seconds, without the unit.
func (t timing) String() string {
	switch {
	case t.Absent != "":
		return t.Absent
	case t.Over:
		return "over " + figure(t.Seconds) + " s"
	}
	return figure(t.Seconds)
}

// figure writes a number to three significant digits, with no exponent.
func figure(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// small writes an error or a tolerance, such as 5e-03.
func small(v float64) string {
	if v == 0 {
		return "0"
	} else if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'e', 0, 64)
}

func median(seconds []float64) timing {
	return timing{Seconds: slices.Sorted(slices.Values(seconds))[len(seconds)/2]}
}

// A trial runs a solver once and returns the time that counts.
type trial func(context.Context) (time.Duration, error)

// best repeats a trial until the budget is spent, and returns its least time.
// A run that takes longer than limit is stopped.
func best(ctx context.Context, budget, limit time.Duration, try trial) (timing, error) {
	least, start := math.Inf(1), time.Now()
	for runs := 0; runs == 0 || runs < maxRuns && time.Since(start) < budget; runs++ {
		runtime.GC()
		limited, cancel := context.WithTimeout(ctx, limit)
		took, err := try(limited)
		cancel()
		switch {
		case err == nil:
			least = min(least, took.Seconds())
		case ctx.Err() != nil:
			return timing{}, ctx.Err()
		case errors.Is(err, context.DeadlineExceeded):
			if runs == 0 {
				return timing{Seconds: limit.Seconds(), Over: true}, nil
			}
		case errors.Is(err, saif.ErrNotCertified), errors.Is(err, fused.ErrNotCertified):
			return timing{Absent: notCertified}, nil
		default:
			return timing{}, err
		}
	}
	return timing{Seconds: least}, nil
}

// Reasons for an absent time.
const (
	notCertified = "not certified"
	notInstalled = "not installed"
	skipped      = "skipped"
)

// labelled marks a trial's samples in the CPU profile with the solver's name.
func labelled(solver string, try trial) trial {
	return func(ctx context.Context) (took time.Duration, err error) {
		pprof.Do(ctx, pprof.Labels("solver", solver), func(ctx context.Context) { took, err = try(ctx) })
		return took, err
	}
}

// fitLimit bounds one run of saifuse.
const fitLimit = 2 * time.Minute

// timeFit measures Model.SolveTime on one thread, and the whole call. The model is
// nil unless the fit finished.
func timeFit(ctx context.Context, budget, limit time.Duration, d fused.Data, o fused.Options) (m *fused.Model, t, whole timing, err error) {
	o.Threads, whole.Seconds = 1, math.Inf(1)
	t, err = best(ctx, budget, limit, labelled(product, func(ctx context.Context) (time.Duration, error) {
		start := time.Now()
		fitted, err := fused.Fit(ctx, d, o)
		if err != nil {
			return 0, err
		}
		m, whole.Seconds = fitted, min(whole.Seconds, time.Since(start).Seconds())
		return m.SolveTime, nil
	}))
	return m, t, whole, err
}
