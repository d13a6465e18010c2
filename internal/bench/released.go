package bench

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
)

const (
	released = "the released code"
	// noSlower allows the 5% by which a change may slow a problem.
	noSlower = 0.95
)

// command returns the saifuse command, which it builds unless Config names one.
func (r *run) command(ctx context.Context) (string, error) {
	if r.Saifuse != "" {
		return r.Saifuse, nil
	}
	path := filepath.Join(r.scratch, "saifuse.exe")
	build := exec.CommandContext(ctx, "go", "build", "-o", path, "github.com/saifuse/saifuse/cmd/saifuse")
	if printed, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building saifuse: %w: %s; run in a clone, or name the command with --saifuse", err, printed)
	}
	return path, nil
}

// compareReleased has the released benchmark time the same problem, in the same way.
// It returns the released time of the whole Fit.
func (r *run) compareReleased(ctx context.Context, name string, ours timing) (whole timing, err error) {
	solve := timing{Absent: skipped}
	if whole = solve; r.ReleasedBench != "" {
		out, part := filepath.Join(r.scratch, "released"), "problems/"+name
		if printed, err := exec.CommandContext(ctx, r.ReleasedBench, "--no-outside", "--data", r.Data, "--out", out, part).CombinedOutput(); err != nil {
			return whole, fmt.Errorf("%s: %w: %s", r.ReleasedBench, err, printed)
		}
		theirs, err := loadResults(out)
		rows := theirs[part].Rows[summaryTable.name]
		if err != nil {
			return whole, err
		} else if len(rows) != 1 || len(rows[0]) != len(summaryTable.header) {
			return whole, fmt.Errorf("%s wrote no summary of %s", r.ReleasedBench, name)
		}
		solve, whole = parseTiming(rows[0][2]), parseTiming(rows[0][3])
		r.add(problemsTable, name, "", released, solve.String(), "", "")
	}
	r.faster(name, noSlower, released, solve, ours)
	return whole, nil
}
