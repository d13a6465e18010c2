package main

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/internal/study"
)

// classPath returns the path of a file for one part of a model: network_Basal.graphml in
// place of network.graphml.
func classPath(path string, part *fused.Model) string {
	if path == "" {
		return path
	}
	folder, name := filepath.Split(path)
	stem, _, _ := strings.Cut(name, ".")
	return folder + stem + view.ClassSuffix(part) + name[len(stem):]
}

// ofClass returns words that put a text in its class, if it has one.
func ofClass(part *fused.Model) string {
	if part.ClassName() == "" {
		return ""
	}
	return part.ClassName() + ": "
}

// formatAll appends the values to a row.
func formatAll(row []string, values []float64) []string {
	for _, v := range values {
		row = append(row, textio.FormatFloat(v))
	}
	return row
}

// printClassCoefficients is printCoefficients with a column for each class.
func printClassCoefficients(w io.Writer, m *fused.Model, i int, onlyNonzero, unmeasured bool) error {
	table, kept := textio.NewWriter(w, textio.Tab), study.KeptColumns(m)
	row := func(cells []string, column string) {
		if kept != nil {
			cells = append(cells, column)
		}
		table.Row(cells...)
	}
	rows := func(names []string, values []float64, all bool, column func(name string) string) {
		own := make([]float64, len(m.Classes()))
		for j, name := range names {
			for k := range own {
				own[k] = values[k*len(names)+j]
			}
			if all || slices.ContainsFunc(own, func(v float64) bool { return v != 0 }) {
				row(formatAll([]string{name}, own), column(name))
			}
		}
	}
	none := func(string) string { return "NA" }
	row(append([]string{"feature"}, m.Classes()...), "column")
	if m.Intercept {
		rows([]string{"(Intercept)"}, m.Path[i].Intercepts, true, none)
	}
	rows(m.Covariates, m.Path[i].Effects, true, none)
	rows(m.Features, m.Coefficients(i), !onlyNonzero, func(name string) string { return kept[name] })
	if unmeasured {
		rows(m.Unmeasured, m.UnmeasuredValues(i), !onlyNonzero, none)
	}
	return table.Flush()
}

// printByClass prints rows whose last cell is their class, which only a model with classes shows.
func printByClass(w io.Writer, m *fused.Model, rows [][]string) error {
	for k := 0; m.Classes() == nil && k < len(rows); k++ {
		rows[k] = rows[k][:len(rows[k])-1]
	}
	return printTable(w, rows)
}
