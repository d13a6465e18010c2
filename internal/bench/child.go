package bench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/table"
)

// ChildCommand is the first argument with which [Run] starts its own program,
// to measure the peak memory of one job.
const ChildCommand = "measure-child"

// A job is the work of a child process: one of Fit, Table and Network, or a Problem
// with its folder of Data.
type job struct {
	Fit            *shape
	Table, Network string
	Problem, Data  string
	Budget         time.Duration
	Profile        string
}

// A usage is what a job took.
type usage struct {
	Time timing
	// Peak is how far the resident memory rose, up to the end of the first run,
	// above that of the program at its start. It is 0 where that is unknown.
	Peak int64
	// Graph is the memory of a fit's graph, and Count the cells or edges read, or the
	// groups of the last fit.
	Graph, Count int64
}

// inChild runs a job in a new process with one thread.
func (r *run) inChild(ctx context.Context, j job) (usage, error) {
	self, err := os.Executable()
	if err != nil {
		return usage{}, err
	}
	text, err := json.Marshal(j)
	if err != nil {
		return usage{}, err
	}
	cmd := exec.CommandContext(ctx, self, ChildCommand, string(text))
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOMAXPROCS=1"), r.Log
	printed, err := cmd.Output()
	if err != nil {
		return usage{}, fmt.Errorf("the child process failed: %w", err)
	}
	var u usage
	return u, json.Unmarshal(printed, &u)
}

// Child does the job that its argument describes, and writes what that took.
func Child(ctx context.Context, argument string, w io.Writer) error {
	var j job
	if err := json.Unmarshal([]byte(argument), &j); err != nil {
		return fmt.Errorf("reading the job: %w", err)
	}
	const status = "/proc/self/status"
	idle := procBytes(status, "VmRSS")
	var u usage
	try, err := j.prepare(ctx, &u)
	if err != nil {
		return err
	}
	stop, err := startProfile(j.Profile)
	if err != nil {
		return err
	}
	u.Time, err = best(ctx, j.Budget, fitLimit, func(ctx context.Context) (time.Duration, error) {
		took, err := try(ctx)
		if u.Peak == 0 {
			u.Peak = procBytes(status, "VmHWM") - idle
		}
		return took, err
	})
	if err = errors.Join(err, stop()); err != nil {
		return err
	}
	return json.NewEncoder(w).Encode(u)
}

func (j job) prepare(ctx context.Context, u *usage) (trial, error) {
	if j.Problem != "" {
		p := problemNamed(j.Problem)
		d, err := p.data(ctx, j.Data)
		debug.FreeOSMemory() // so that the fit finds no pages that reading has touched
		return solving(d, p.path(), u), err
	}
	if j.Fit != nil {
		return j.Fit.prepare(u)
	}
	return func(context.Context) (time.Duration, error) {
		start := time.Now()
		if j.Table != "" {
			t, err := table.Read(j.Table, table.Options{})
			if err != nil {
				return 0, err
			}
			u.Count = int64(len(t.Data))
		} else {
			g, _, err := graph.ReadFile(j.Network, graph.ReadOptions{MinScore: new(float64(keptScore))})
			if err != nil {
				return 0, err
			}
			u.Count = int64(len(g.Edges()))
		}
		return time.Since(start), nil
	}, nil
}

// liveBytes is the size of the heap without its garbage.
func liveBytes() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// megabytes writes a size that is 0 if unknown.
func megabytes(bytes int64) string {
	if bytes <= 0 {
		return ""
	}
	return figure(float64(bytes) / 1e6)
}
