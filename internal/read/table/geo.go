package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

const (
	geoBegin = "!series_matrix_table_begin"
	geoEnd   = "!series_matrix_table_end"
)

func isGEO(first []byte) bool {
	first = bytes.TrimLeft(first, `" `)
	return bytes.HasPrefix(first, []byte("!Series_")) || bytes.HasPrefix(first, []byte("!Sample_")) || bytes.HasPrefix(first, []byte(geoBegin)) || isDataSet(first)
}

// readGEO reads a series matrix of NCBI's Gene Expression Omnibus: lines that
// begin with "!" describe the series and its samples, and then a table between
// two marker lines has a row for each probe.
func readGEO(in *textio.Reader, opts Options) (*Table, error) {
	if slices.ContainsFunc(in.Peek(sampleLines), isDataSet) {
		return readDataSet(in, opts)
	}
	d := geoDelimiter(in.Peek(sampleLines))
	described, err := readGEODescription(in, d)
	if err != nil {
		return nil, err
	}
	fields, _ := in.Record(d)
	header := texts(fields[:sampleRow{fields: fields}.width()])
	if len(header) < 2 {
		return nil, failure(in, "the table of the series matrix has no header of samples; download the file again")
	}
	t := &Table{Source: in.Name, Format: GEO, Cols: len(header), Names: header}
	complete, err := t.readGeneRows(in, d, 0, 0, geoEnd, opts)
	if err != nil {
		return nil, err
	}
	if !complete {
		return nil, fmt.Errorf("%s: the line %s is missing, so the file is cut short; download it again", in.Name, geoEnd)
	}
	if t.Cols == 0 && !opts.OutcomesOnly {
		return nil, fmt.Errorf("%s: the series matrix describes %s but its table is empty, as is usual for sequencing studies; "+
			"take the values from the series' supplementary files (this file can still give the outcomes, as {y})", in.Name, message.Count(t.Rows, "sample"))
	}
	outcomes, err := geoOutcomes(described, t.IDs, in.Limits)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	if t.Outcomes = outcomes.table(t); t.Outcomes != nil {
		t.notef("the samples are described by %s", quoteAll(outcomes.names))
	}
	return t, nil
}

// geoDelimiter returns what follows the key of the first line: a tab, unless a
// spreadsheet has saved the file.
func geoDelimiter(lines [][]byte) textio.Delimiter {
	for _, line := range lines {
		if k := bytes.IndexAny(line, "\t,;"); k >= 0 && !textio.IsComment(line) {
			return textio.Delimiter(line[k])
		}
	}
	return textio.Tab
}

// readGEODescription reads up to the table, and returns the "!Sample_" lines
// that matter here, without that prefix.
func readGEODescription(in *textio.Reader, d textio.Delimiter) (described [][]string, err error) {
	cells := int64(0)
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		field, _, _ := d.Cut(line)
		if string(field) == geoBegin {
			return described, nil
		}
		key, _ := strings.CutPrefix(string(field), "!Sample_")
		if key != "title" && key != "geo_accession" && !strings.HasPrefix(key, "source_name") && !strings.HasPrefix(key, "characteristics") {
			continue
		}
		fields, ok := geoFields(in, line, d)
		if !ok {
			break
		}
		cells += int64(len(fields))
		if err := in.Limits.CheckCells(cells, 1); err != nil {
			return nil, in.Errorf("%w", err)
		}
		described = append(described, append([]string{key}, texts(fields[1:])...))
	}
	return nil, failure(in, "the line %s is missing, so this is no series matrix or is cut short; download the series' *_series_matrix.txt.gz", geoBegin)
}

// geoFields splits a line of the description. GEO puts quotes around each value
// but leaves those inside it as they are, and line ends too. No value has a tab.
func geoFields(in *textio.Reader, line []byte, d textio.Delimiter) ([][]byte, bool) {
	if d != textio.Tab {
		return in.Fields(line, d)
	}
	record := bytes.Clone(line)
	for in.Limits.CheckLine(len(record)) == nil {
		next := in.Peek(1)
		if len(next) == 0 || textio.IsComment(next[0]) || bytes.HasPrefix(bytes.TrimPrefix(next[0], []byte(`"`)), []byte("!")) {
			break
		}
		in.Next()
		record = append(append(record, ' '), next[0]...)
	}
	fields := bytes.Split(record, []byte("\t"))
	for k, field := range fields {
		if field = bytes.TrimSpace(field); len(field) > 1 && field[0] == '"' && field[len(field)-1] == '"' {
			field = bytes.ReplaceAll(field[1:len(field)-1], []byte(`""`), []byte(`"`))
		}
		fields[k] = bytes.TrimSpace(field)
	}
	return fields, true
}

// geoOutcomes makes a column of each characteristic. A characteristic is
// "tag: value", and a sample that lacks one has its later ones moved up, so a
// tag and not a line decides the column.
func geoOutcomes(described [][]string, ids []string, limits textio.Limits) (outcomeList, error) {
	var outcomes outcomeList
	place := map[string]int{}
	for _, line := range described {
		key, values := line[0], line[1:]
		if len(values) < len(ids) || slices.ContainsFunc(values[len(ids):], func(s string) bool { return s != "" }) {
			return outcomes, fmt.Errorf("a line !Sample_%s has %s for the table's %d samples; make them agree", key, message.Count(len(values), "value"), len(ids))
		}
		if values = values[:len(ids)]; key == "geo_accession" {
			if !slices.Equal(values, ids) {
				return outcomes, fmt.Errorf("the line !Sample_%s and the table's header list different samples; make them agree", key)
			}
			continue
		}
		for i, value := range values {
			name := strings.TrimSuffix(key, "_ch1")
			if tag, rest, ok := strings.Cut(value, ":"); ok && strings.HasPrefix(key, "characteristics") {
				// A second channel keeps its suffix, as in "tissue_ch2".
				name, value = cmp.Or(strings.TrimSpace(tag), "characteristics")+strings.TrimPrefix(name, "characteristics"), strings.TrimSpace(rest)
			}
			if value == "" {
				continue
			}
			if _, ok := place[name]; !ok {
				if err := limits.CheckCells(int64(len(place)+1), int64(len(ids))); err != nil {
					return outcomes, err
				}
				place[name] = len(place)
				outcomes.add(name, make([]string, len(ids)))
			}
			column := outcomes.columns[place[name]]
			if column[i] != "" && column[i] != value {
				value = column[i] + "; " + value
			}
			column[i] = value
		}
	}
	return outcomes, nil
}
