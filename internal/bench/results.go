package bench

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A sheet is a table to which parts add rows. One with an axis has a plot of
// its times, with that label.
type sheet struct {
	name   string
	header []string
	axis   string
}

var sheets = []sheet{
	targetsTable, claimsTable, summaryTable, problemsTable, studiesTable, screeningTable, pathsTable, recoveryTable,
	traceTable, conicTable, growthTable, cvTable, analysesTable, wideTable, subtypesTable, readingTable, machineTable,
}

// A result is what one run of a part measured.
type result struct {
	Machine string
	// Software lists the outside programs that ran, with their versions.
	Software []string `json:",omitempty"`
	// Rows holds the rows that the part adds to each sheet.
	Rows map[string][][]string
	// Dots holds the times to plot.
	Dots []dot `json:",omitempty"`
}

// results holds the latest result of each part, by its name.
type results map[string]result

const resultsFile = "results.json"

func loadResults(dir string) (results, error) {
	all, path := results{}, filepath.Join(dir, resultsFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return all, nil
	} else if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(text, &all); err != nil {
		return nil, fmt.Errorf("%s is damaged; remove it and run everything again: %w", path, err)
	} else if all == nil {
		all = results{}
	}
	return all, nil
}

// rows returns a sheet's header and its rows, in the order of the parts.
func (all results) rows(s sheet) [][]string {
	rows := [][]string{s.header}
	if s.name == machineTable.name {
		return append(rows, all.machines()...)
	}
	for _, name := range Names() {
		rows = append(rows, all[name].Rows[s.name]...)
	}
	return rows
}

func (all results) dots(s sheet) []dot {
	var dots []dot
	for _, name := range Names() {
		dots = append(dots, all[name].Dots...)
	}
	return slices.DeleteFunc(dots, func(d dot) bool { return d.Sheet != s.name })
}

// publish saves the results and rewrites the page, the tables, and the plots
// that the latest result adds to.
func (all results) publish(c Config, latest result) error {
	err := atomicfile.Write(filepath.Join(c.Out, resultsFile), func(w io.Writer) error {
		return json.NewEncoder(w).Encode(all.withoutVerdicts())
	})
	if err != nil {
		return err
	}
	for _, s := range sheets {
		rows := all.rows(s)
		if len(rows) == 1 {
			continue
		}
		if err := writeTSV(filepath.Join(c.Out, s.name+".tsv"), rows); err != nil {
			return err
		}
		if slices.ContainsFunc(latest.Dots, func(d dot) bool { return d.Sheet == s.name }) {
			if err := plotTimes(plotPath(c.Out, s), s.axis, all.dots(s)); err != nil {
				return err
			}
		}
	}
	return all.refreshPage(c)
}

// withoutVerdicts returns what is kept for later runs. A verdict holds only for the run that made it.
func (all results) withoutVerdicts() results {
	kept := results{}
	for name, r := range all {
		r.Rows = maps.Clone(r.Rows)
		delete(r.Rows, targetsTable.name)
		kept[name] = r
	}
	return kept
}

func writeTSV(path string, rows [][]string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		out := textio.NewWriter(w, textio.Tab)
		for _, row := range rows {
			out.Row(row...)
		}
		return out.Flush()
	})
}
