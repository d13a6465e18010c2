package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"

	"golang.org/x/term"

	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// lambdaDigits is the precision at which a printed λ, passed to --lambda,
// finds its fit.
const lambdaDigits = 6

func significant(v float64, digits int) string {
	if math.IsNaN(v) {
		return "NA"
	}
	return strconv.FormatFloat(v, 'g', digits, 64)
}

// moduleNumber prints a module counted from 1, and 0 as none.
func moduleNumber(k int) string {
	if k == 0 {
		return "NA"
	}
	return strconv.Itoa(k)
}

// paragraphs joins lines of a report for the terminal, which needs no unbreakable spaces.
func paragraphs(lines []string) string {
	return strings.ReplaceAll(strings.Join(lines, "\n"), "\u00a0", " ")
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// printTable writes rows as tab-separated text, or on a terminal in columns.
func printTable(w io.Writer, rows [][]string) error {
	return printRows(w, rows, isTerminal(w))
}

func printRows(w io.Writer, rows [][]string, aligned bool) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if aligned {
		w = columns
	}
	table := textio.NewWriter(w, textio.Tab)
	for _, row := range rows {
		table.Row(row...)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	return columns.Flush()
}

// printColumns writes a table as tab-separated text.
func printColumns(w io.Writer, t job.Table) error { return printDelimited(w, t, textio.Tab) }

func printDelimited(w io.Writer, t job.Table, delimiter textio.Delimiter) error {
	out, row := textio.NewWriter(w, delimiter), make([]string, len(t))
	for j, c := range t {
		row[j] = c.Name
	}
	out.Row(row...)
	for k := range t.Rows() {
		for j, c := range t {
			row[j] = cmp.Or(cell(c, k), "NA")
		}
		out.Row(row...)
	}
	return out.Flush()
}

// cell returns "" for a missing value.
func cell(c job.Column, k int) string {
	switch {
	case c.Texts != nil:
		return c.Texts[k]
	case c.Lists != nil:
		return joinNames(c.Lists[k])
	case c.Counts != nil && c.Counts[k] >= 0:
		return strconv.Itoa(c.Counts[k])
	case c.Counts != nil || math.IsNaN(c.Numbers[k]):
		return ""
	case c.Format == "":
		return textio.FormatFloat(c.Numbers[k])
	}
	return fmt.Sprintf(c.Format, c.Numbers[k])
}

// records is a table that is written in JSON as a list of objects.
type records job.Table

func (t records) MarshalJSON() ([]byte, error) {
	all := make([]map[string]any, job.Table(t).Rows())
	for k := range all {
		all[k] = map[string]any{}
		for _, c := range t {
			switch {
			case c.Numbers != nil:
				all[k][c.Name] = number(c.Numbers[k])
			case c.Lists != nil:
				all[k][c.Name] = c.Lists[k]
			case cell(c, k) == "":
				all[k][c.Name] = nil
			case c.Counts != nil:
				all[k][c.Name] = c.Counts[k]
			default:
				all[k][c.Name] = c.Texts[k]
			}
		}
	}
	return json.Marshal(all)
}

func printJSON(w io.Writer, v any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return fmt.Errorf("printing the result: %w", err)
	}
	return nil
}

// A number is written as null where JSON has no spelling for it, as for the
// AIC of a perfect fit.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}
