package table

import (
	"fmt"
	"strconv"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// readGCT reads the Broad Institute's GCT: a version, a line of sizes, a
// header, and a row for each gene. In version 1.2 the gene's name is followed
// by one description. In 1.3 the sizes also count the columns that describe a
// gene, and the rows below the header that describe the samples.
func readGCT(in *textio.Reader, opts Options) (*Table, error) {
	d := textio.Sniff(in.Peek(sampleLines))
	if version, ok := in.Record(d); !ok || !isGCTVersion(version) {
		return nil, failure(in, "a GCT file begins with #1.2 or #1.3")
	}
	fields, _ := in.Record(d)
	sizes, ok := counts(fields)
	if len(sizes) == 2 {
		sizes = append(sizes, 1, 0)
	}
	if !ok || len(sizes) != 4 {
		return nil, failure(in, "the second line of a GCT file holds the numbers of rows and of samples")
	}
	genes, samples, descriptions, traits := sizes[0], sizes[1], sizes[2], sizes[3]
	if err := in.Limits.CheckCells(int64(genes), int64(samples)); err != nil {
		return nil, in.Errorf("%w", err)
	}
	fields, _ = in.Record(d)
	header := texts(fields[:sampleRow{fields: fields}.width()])
	if samples == 0 || len(header)-1-descriptions != samples {
		return nil, failure(in, "the header names %s but the line of sizes says %d; correct one of them", message.Count(max(len(header)-1-descriptions, 0), "sample"), samples)
	}
	var outcomes outcomeList
	for range traits {
		if fields, _ = in.Record(d); len(fields) < len(header) {
			return nil, failure(in, "a row that describes the samples has %d of the header's %d fields", len(fields), len(header))
		}
		outcomes.add(textio.Text(fields[0]), texts(fields[1+descriptions:len(header)]))
	}
	t := &Table{Source: in.Name, Format: GCT, Cols: len(header), Names: header}
	if _, err := t.readGeneRows(in, d, descriptions, 0, "", opts); err != nil {
		return nil, err
	}
	if t.Cols != genes {
		return nil, fmt.Errorf("%s: there are %s but the line of sizes says %d; the file is cut short, or that line needs correcting", in.Name, message.Count(t.Cols, "row"), genes)
	}
	if descriptions > 0 {
		t.notef("skipped the annotation in %s", quoteAll(header[1:1+descriptions]))
	}
	t.Outcomes = outcomes.table(t)
	return t, nil
}

func isGCTVersion(fields [][]byte) bool {
	row := sampleRow{fields: fields}
	return row.width() == 1 && (string(fields[0]) == "#1.2" || string(fields[0]) == "#1.3")
}

// readGeneRows reads rows that each hold a feature's name, some descriptions,
// its values and more descriptions, and leaves t with the samples in rows. It reports whether it
// met the line that begins with last.
func (t *Table) readGeneRows(in *textio.Reader, d textio.Delimiter, descriptions, trailing int, last string, opts Options) (met bool, err error) {
	b := body{in: in, t: t, delimiter: d, unquoted: true, verbatim: map[int][]string{0: nil}}
	if met, err = b.read(splitSample(in.Peek(sampleLines), d), 1+descriptions, opts, last); err != nil {
		return false, err
	}
	t.IDs, t.Oriented = b.verbatim[0], true
	t.Drop(append(countFrom(0, 1+descriptions), countFrom(t.Cols-trailing, trailing)...)...)
	t.Transpose()
	return met, nil
}

// counts reads the fields of a line of sizes.
func counts(fields [][]byte) (sizes []int, ok bool) {
	for _, field := range fields[:sampleRow{fields: fields}.width()] {
		n, err := strconv.Atoi(string(field))
		if err != nil || n < 0 {
			return nil, false
		}
		sizes = append(sizes, n)
	}
	return sizes, true
}

// failure returns the error that stopped in, or else the one described.
func failure(in *textio.Reader, format string, args ...any) error {
	if in.Err() != nil {
		return in.Err()
	}
	return in.Errorf(format, args...)
}

// quoteAll lists the first few of some names.
func quoteAll(names []string) string {
	const most = 8
	list := ""
	for k, name := range names[:min(len(names), most)] {
		if k > 0 {
			list += ", "
		}
		list += quote(name)
	}
	if len(names) > most {
		list += fmt.Sprintf(" and %d more", len(names)-most)
	}
	return list
}
