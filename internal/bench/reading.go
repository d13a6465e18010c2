package bench

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

var readingTable = sheet{"reading", []string{"input", "file, MB", "read by", "seconds", "peak memory, MB"}, ""}

const readingBudget = 4 * time.Second

// readFile times a child's reading of a file, which must hold count things.
func (r *run) readFile(ctx context.Context, input string, j job, count int) error {
	info, err := os.Stat(j.Table + j.Network)
	if err != nil {
		return err
	}
	j.Budget = readingBudget
	u, err := r.inChild(ctx, j)
	if err != nil {
		return err
	} else if u.Count != int64(count) {
		return fmt.Errorf("%s: read %d cells or edges, not %d", input, u.Count, count)
	}
	r.add(readingTable, input, megabytes(info.Size()), product, u.Time.String(), megabytes(u.Peak))
	return nil
}

// readCSV times a simulated expression table, and one with a tenth of its rows.
func (r *run) readCSV(ctx context.Context) error {
	const rows, columns = 1000, 20_000
	path := filepath.Join(r.scratch, "table.csv")
	var input string
	for _, n := range []int{rows / 10, rows} {
		if err := writeExpression(path, n, columns); err != nil {
			return err
		}
		input = fmt.Sprintf("CSV, %d × %d", n, columns)
		if err := r.readFile(ctx, input, job{Table: path}, n*columns); err != nil {
			return err
		}
	}
	theirs, err := r.outside(ctx, pandas, readingBudget, request{Files: []string{path}}, nil)
	if err != nil {
		return err
	}
	r.add(readingTable, input, "", pandas.name, theirs.String(), "")
	return nil
}

func writeExpression(path string, rows, columns int) error {
	return writeScratch(path, func(w *bufio.Writer) {
		rng := seeded()
		fmt.Fprint(w, "sample")
		for j := range columns {
			fmt.Fprintf(w, ",gene%d", j+1)
		}
		for i := range rows {
			fmt.Fprintf(w, "\ns%d", i+1)
			for range columns {
				// Six digits from 2 to 14, as logarithms of expression have.
				value := float64(20_000+rng.IntN(120_000)) / 1e4
				fmt.Fprintf(w, ",%g", value)
			}
		}
		fmt.Fprintln(w)
	})
}

// keptScore is the least score of the edges that are kept.
const keptScore = 700

// readNetwork times a simulated download of STRING. If it streams, it needs
// little more memory than a file of the kept rows alone.
func (r *run) readNetwork(ctx context.Context) error {
	const proteins, partners = 20_000, 300
	path := filepath.Join(r.scratch, "protein.links.txt")
	for _, least := range []int{keptScore, 0} {
		rows, kept, err := writeLinks(path, proteins, partners, least)
		if err != nil {
			return err
		}
		input := fmt.Sprintf("STRING, %d rows, %d edges kept", rows, kept)
		if err := r.readFile(ctx, input, job{Network: path}, kept); err != nil {
			return err
		}
	}
	return nil
}

// writeLinks joins each protein to its neighbours on a ring, in both directions,
// and writes the rows that score at least least. One pair in 25 is to be kept.
func writeLinks(path string, proteins, partners, least int) (rows, kept int, err error) {
	names := make([]string, proteins)
	for i := range names {
		names[i] = fmt.Sprintf("9606.ENSP%011d", i*7919%1_000_003)
	}
	err = writeScratch(path, func(w *bufio.Writer) {
		fmt.Fprintln(w, "protein1 protein2 combined_score")
		for u := range proteins {
			for offset := -partners; offset <= partners; offset++ {
				v, distance := (u+offset+proteins)%proteins, max(offset, -offset)
				score := 150 + (u+v)%(keptScore-150)
				if distance%25 == 0 {
					score = keptScore + (u+v)%(1000-keptScore)
				}
				if offset == 0 || score < least {
					continue
				}
				if rows++; score >= keptScore && u < v {
					kept++
				}
				fmt.Fprintln(w, names[u], names[v], score)
			}
		}
	})
	return rows, kept, err
}

// wholeCommand times saifuse fit on genes-tree, from its start to the saved
// model, beside pandas reading the same three files.
func (r *run) wholeCommand(ctx context.Context) error {
	var files []string
	for _, name := range []string{leukaemiaFeatures, leukaemiaOutcomes, stringNetwork} {
		path, err := filepath.Abs(filepath.Join(r.Data, name))
		if err != nil {
			return err
		}
		files = append(files, path)
	}
	command, err := r.command(ctx)
	if err != nil {
		return err
	}
	const input = "the files of genes-tree"
	theirs, err := r.outside(ctx, pandas, readingBudget, request{Files: files}, nil)
	if err != nil {
		return err
	}
	r.add(readingTable, input, "", pandas.name, theirs.String(), "")
	for cores, on := range []string{"on one core", "on two cores"} {
		ours, err := best(ctx, readingBudget, fitLimit, func(ctx context.Context) (time.Duration, error) {
			cmd := exec.CommandContext(ctx, command, "fit", "--x", files[0], "--y", files[1], "--response", leukaemiaResponse,
				"--graph", files[2], "--largest-component", "--tree", "correlation", "--lambda-min-ratio", "1e-3",
				"--out", filepath.Join(r.scratch, "model.json"))
			cmd.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores+1))
			start := time.Now()
			if printed, err := cmd.CombinedOutput(); err != nil {
				return 0, fmt.Errorf("saifuse fit: %w: %s", err, printed)
			}
			return time.Since(start), nil
		})
		if err != nil {
			return err
		}
		r.add(readingTable, input, "", "saifuse fit, fit included, "+on, ours.String(), "")
	}
	return nil
}
