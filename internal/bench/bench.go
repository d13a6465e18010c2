// Package bench runs the benchmarks of docs/performance.md and writes their
// tables and plots.
//
// An experiment has parts, and a part measures everything that its targets need,
// so that no target mixes two runs. The parts' results are kept in the output
// folder; running a part replaces its rows and leaves the others.
package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"time"
)

// ErrUnknown is wrapped by the error for a name that selects nothing.
var ErrUnknown = errors.New("unknown experiment")

// Config says where a run reads and writes, and what it leaves out.
type Config struct {
	// Data is the folder of real data, and Out the folder to write to.
	Data, Out string
	// Page is the Markdown file whose tables are refreshed, and OtherPages more
	// that hold some of them.
	Page       string
	OtherPages []string
	// Cap bounds one run of a solver in the paper's comparisons.
	Cap time.Duration
	// NoOutside skips the programs in Python and R.
	NoOutside bool
	// Python and Rscript name the interpreters. Python is a list, as PATH is: each
	// program runs in the first that has its packages.
	Python, Rscript string
	// Saifuse is the command to time. If empty, it is built with go build.
	Saifuse string
	// Released and ReleasedBench, if not empty, are the released saifuse and
	// saifuse-bench, to time beside today's.
	Released, ReleasedBench string
	// KeepPeers keeps the recorded times of the peers that no target needs.
	KeepPeers bool
	// Profile, if not empty, is the file for a CPU profile.
	Profile string
	// Log receives each row as it is measured.
	Log io.Writer
}

// A part is the smallest piece that can be run alone.
type part struct {
	name string // experiment/part
	run  func(*run, context.Context) error
}

func parts() []part {
	var all []part
	for _, p := range problems {
		all = append(all, part{"problems/" + p.name, func(r *run, ctx context.Context) error { return r.compare(ctx, p) }})
	}
	for _, s := range signals {
		all = append(all, part{"problems/" + s.name, func(r *run, ctx context.Context) error { return r.denoise(ctx, s) }})
	}
	all = append(all, part{"problems/wide", (*run).wide}, part{"problems/subtypes", (*run).subtypes}, part{"bindings/fit", (*run).overhead})
	for _, s := range screeningStudies {
		all = append(all, part{"screening/" + s.name, func(r *run, ctx context.Context) error { return r.screening(ctx, s) }})
	}
	for _, s := range []lassoStudy{simulationStudy, geneStudy} {
		all = append(all, part{"paths/" + s.name, func(r *run, ctx context.Context) error { return r.paths(ctx, s) }})
	}
	all = append(all, part{"trace/genes", (*run).trace})
	for _, p := range conicProblems {
		all = append(all, part{"conic/" + p.name, func(r *run, ctx context.Context) error { return r.conic(ctx, p) }})
	}
	for _, g := range growths {
		all = append(all, part{"growth/" + g.name, func(r *run, ctx context.Context) error { return r.growth(ctx, g) }})
	}
	return append(all,
		part{"cv/genes", (*run).crossValidation},
		part{"analyses/leukaemia", (*run).analyzeLeukaemia},
		part{"analyses/cohort", (*run).analyzeCohort},
		part{"analyses/ball", (*run).analyzeBall},
		part{"studies/all", (*run).studies},
		part{"reading/csv", (*run).readCSV},
		part{"reading/network", (*run).readNetwork},
		part{"reading/command", (*run).wholeCommand},
	)
}

// Names lists the parts, each as experiment/part.
func Names() []string {
	var names []string
	for _, p := range parts() {
		names = append(names, p.name)
	}
	return names
}

// choose returns the parts that the names select, or all if there are none.
func choose(names []string) ([]part, error) {
	all := parts()
	for _, name := range names {
		if !slices.ContainsFunc(all, func(p part) bool { return p.selectedBy(name) }) {
			return nil, fmt.Errorf("%w %q; --list shows the names", ErrUnknown, name)
		}
	}
	return slices.DeleteFunc(all, func(p part) bool {
		return len(names) > 0 && !slices.ContainsFunc(names, p.selectedBy)
	}), nil
}

func (p part) selectedBy(name string) bool {
	return p.name == name || strings.HasPrefix(p.name, name+"/")
}

// A run is one part being measured.
type run struct {
	Config
	result
	earlier result // of the same part
	scratch string // a folder that is removed afterwards
}

// Run measures the named experiments or parts, or all of them. A part that
// fails does not stop the others. The program must pass its arguments to
// [Child] when they begin with [ChildCommand].
func Run(ctx context.Context, c Config, names []string) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(c.Out, 0o777); err != nil {
		return err
	}
	results, err := loadResults(c.Out)
	if err != nil {
		return err
	}
	stop, err := startProfile(c.Profile)
	if err != nil {
		return err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var failures []error
	for _, p := range chosen {
		measured, err := measure(ctx, c, p, results[p.name])
		if ctx.Err() != nil {
			return errors.Join(ctx.Err(), stop())
		} else if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", p.name, err))
		}
		results[p.name] = measured
		if err := results.publish(c, measured); err != nil {
			return errors.Join(err, stop())
		}
	}
	return errors.Join(append(failures, stop())...)
}

func measure(ctx context.Context, c Config, p part, earlier result) (result, error) {
	r := &run{Config: c, result: result{Machine: describeMachine(), Rows: map[string][][]string{}}, earlier: earlier}
	start := time.Now()
	fmt.Fprintln(c.Log, p.name)
	var err error
	if r.scratch, err = os.MkdirTemp("", "saifuse-bench"); err == nil {
		defer os.RemoveAll(r.scratch)
		err = p.run(r, ctx)
	}
	if err != nil {
		r.add(targetsTable, p.name, "runs to its end", "an error", missed)
		fmt.Fprintln(c.Log, "  error:", err)
	}
	fmt.Fprintf(c.Log, "  took %.0f s\n", time.Since(start).Seconds())
	return r.result, err
}

// add appends a row to a table.
func (r *run) add(t sheet, cells ...string) {
	r.Rows[t.name] = append(r.Rows[t.name], cells)
	fmt.Fprintln(r.Log, " ", strings.Join(cells, " | "))
}

// startProfile profiles the process, unless path is empty.
func startProfile(path string) (stop func() error, err error) {
	if path == "" {
		return func() error { return nil }, nil
	}
	f, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	if err := pprof.StartCPUProfile(f); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return func() error {
		pprof.StopCPUProfile()
		return f.Close()
	}, nil
}
