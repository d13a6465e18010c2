package bench

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/saifuse/saifuse/fused"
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

// compareReleased times the released command on the problem. A quick problem is
// given to today's command too, in turn, so that both pay for a fresh process.
func (r *run) compareReleased(ctx context.Context, p problem, f *fittedProblem, goal float64) error {
	const name, quick, turns = "the released code", 0.5, 9
	theirs, ours := timing{Absent: "skipped"}, f.time
	if r.Released != "" {
		args, err := r.writeFiles(f, p.path())
		if err != nil {
			return err
		}
		commands, count := []string{r.Released}, 1
		if f.time.Seconds < quick {
			today, err := r.command(ctx)
			if err != nil {
				return err
			}
			commands, count = append(commands, today), turns
		}
		times := make([][]float64, len(commands))
		for turn := range count * len(commands) {
			k := turn % len(commands)
			took, err := solveSeconds(ctx, commands[k], args, f.model)
			if err != nil {
				return err
			}
			times[k] = append(times[k], took.Seconds())
		}
		if theirs = median(times[0]); len(times) > 1 {
			ours = median(times[1])
		}
		r.add(problemsTable, p.name, "", name, theirs.String(), "", "")
	}
	r.faster(p.name, goal, name, theirs, ours)
	return nil
}

// writeFiles returns the arguments of a fit of the same problem.
func (r *run) writeFiles(f *fittedProblem, o fused.Options) ([]string, error) {
	in := solved(f.data, f.model)
	x, y, edges := filepath.Join(r.scratch, "x.npy"), filepath.Join(r.scratch, "y.csv"), filepath.Join(r.scratch, "edges.csv")
	args := []string{"fit", "--json", "--quiet", "--threads", "1", "--x", x, "--y", y, "--loss", f.model.Loss.Name(), "--lambda-min-ratio", fmt.Sprint(o.LambdaMinRatio)}
	if !f.model.Lasso {
		args = append(args, "--graph", edges, "--gamma", fmt.Sprint(o.Gamma))
	}
	for path, fill := range map[string]func(*bufio.Writer){
		x: func(w *bufio.Writer) {
			const headerLength = 118
			fmt.Fprintf(w, "\x93NUMPY\x01\x00%c\x00%-*s\n", headerLength, headerLength-1, fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", len(in.y), len(in.columns)))
			row := make([]float64, len(in.columns))
			for i := range in.y {
				for j, column := range in.columns {
					row[j] = column[i]
				}
				_ = binary.Write(w, binary.LittleEndian, row) // Flush reports the error.
			}
		},
		y: func(w *bufio.Writer) {
			fmt.Fprintln(w, "y")
			for _, v := range in.y {
				fmt.Fprintln(w, v)
			}
		},
		edges: func(w *bufio.Writer) {
			fmt.Fprintln(w, "from,to")
			for _, e := range in.edges {
				fmt.Fprintf(w, "x%d,x%d\n", e.U+1, e.V+1)
			}
		},
	} {
		if err := writeScratch(path, fill); err != nil {
			return nil, err
		}
	}
	return args, nil
}

// solveSeconds runs a command, which must end at the model's last objective.
func solveSeconds(ctx context.Context, command string, args []string, m *fused.Model) (time.Duration, error) {
	cmd := exec.CommandContext(ctx, command, args...)
	cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
	printed, err := cmd.Output()
	var fit struct {
		Seconds float64 `json:"solve_seconds"`
		Path    []struct{ Objective float64 }
	}
	if err == nil {
		err = json.Unmarshal(printed, &fit)
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", command, err)
	}
	last, slack := len(m.Path)-1, 1e-7*m.NullLoss
	if len(fit.Path) != len(m.Path) || max(fit.Path[last].Objective-m.Path[last].Objective, m.Path[last].Objective-fit.Path[last].Objective) > slack {
		return 0, fmt.Errorf("%s found another path", command)
	}
	return time.Duration(fit.Seconds * float64(time.Second)), nil
}
