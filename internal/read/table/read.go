package table

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/mtx"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A Format is a kind of table file, by the name that {format} takes.
type Format string

// The formats.
const (
	CSV       Format = "csv"
	TSV       Format = "tsv"
	Semicolon Format = "semicolon"
	Spaces    Format = "spaces"
	Pipe      Format = "pipe"
	XLSX      Format = "xlsx"
	GCT       Format = "gct"
	CLS       Format = "cls"
	GEO       Format = "geo"
	LibSVM    Format = "libsvm"
	NumPy     Format = "npy"

	MatrixMarket Format = "mtx"
)

// Formats lists the values of Options.Format.
var Formats = []Format{CSV, TSV, Semicolon, Spaces, Pipe, XLSX, GCT, CLS, GEO, LibSVM, NumPy, MatrixMarket}

var delimiters = map[Format]textio.Delimiter{
	CSV: textio.Comma, TSV: textio.Tab, Semicolon: textio.Semicolon, Spaces: textio.Spaces, Pipe: textio.Bar,
}

func formatOf(d textio.Delimiter) Format {
	for format, its := range delimiters {
		if its == d {
			return format
		}
	}
	return CSV
}

// Header says whether the first row of a table names the columns.
type Header string

// The values of {header}.
const (
	DetectHeader Header = ""
	WithHeader   Header = "yes"
	NoHeader     Header = "no"
)

// Options override what Read would detect. Errors and notes name the keys
// given here.
type Options struct {
	Format  Format // {format}
	Sheet   string // {sheet}: a sheet's name, or its number from 1
	Header  Header // {header}
	Decimal byte   // {decimal} point or comma: '.' or ','

	// IDColumn ({id-column}) is the name of the column of ids, "1" for the
	// first column, or NoIDs. With several names between commas, an id is the
	// values of those columns joined by "_".
	IDColumn string

	// Missing ({missing}) lists more words and numbers that stand for no value.
	Missing []string

	// SkipRows ({skip-rows}) lists lines, or rows of a sheet, counted from 1.
	SkipRows []int

	// IndexBase is the index of a LibSVM file's first feature.
	IndexBase *int

	// Fitted is the Detected of the file that a model was fitted to. It takes
	// the place of each guess, unless this file plainly is of another kind. The
	// options above override it.
	Fitted map[string]string

	// IsFeature, if not nil, is asked before a column of numbers is taken for
	// ids on account of its heading, which may be a gene's name.
	IsFeature func(name string) bool

	// Keep names the columns that the caller needs as data, such as the
	// outcome. None of them is taken for the ids.
	Keep []string

	// OutcomesOnly ({y}) asks for the table's Outcomes in its place, if it has any.
	// A series matrix then needs no table of values.
	OutcomesOnly bool

	// OwnNames keeps a Matrix Market file from being read as a 10x run, and
	// MergesNames keeps the repeated symbols of a run from being numbered.
	OwnNames, MergesNames bool

	// MinCols widens a LibSVM file, which cannot show features at the end that
	// are zero throughout, to the number of features that a model has.
	MinCols int

	Limits textio.Limits
}

// key names an option in a message. Those of the outcomes' file begin with "y-".
func (o Options) key(name string) string {
	if o.OutcomesOnly {
		return "{y-" + name + "}"
	}
	return "{" + name + "}"
}

// Read reads the table in a file or a 10x folder, or on standard input if path is
// "-". The table has at least one row and one column.
func Read(path string, opts Options) (*Table, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() && !opts.OutcomesOnly {
		return readTenX(path, opts)
	}
	t, err := readFile(path, opts)
	if err != nil || t.Format != MatrixMarket || opts.OutcomesOnly {
		return t, err
	}
	if err := t.labelByListsBeside(path, opts); err != nil {
		return nil, err
	}
	return t, nil
}

func readFile(path string, opts Options) (*Table, error) {
	in, err := textio.Open(path, opts.Limits)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return read(in, opts)
}

func read(in *textio.Reader, opts Options) (*Table, error) {
	if opts.Format != "" && !slices.Contains(Formats, opts.Format) {
		return nil, fmt.Errorf("{format} takes one of %v, not %q", Formats, opts.Format)
	}
	if opts.Header != DetectHeader && opts.Header != WithHeader && opts.Header != NoHeader {
		return nil, fmt.Errorf("{header} takes %s or %s, not %q", WithHeader, NoHeader, opts.Header)
	}
	if opts.Decimal != 0 && opts.Decimal != '.' && opts.Decimal != ',' {
		return nil, fmt.Errorf("{decimal} takes point or comma, not %q", opts.Decimal)
	}
	if slices.ContainsFunc(opts.SkipRows, func(line int) bool { return line < 1 }) {
		return nil, fmt.Errorf("%s counts lines from 1", opts.key("skip-rows"))
	}
	in.Skip(opts.SkipRows...)
	t, err := readFormat(in, opts)
	if err != nil {
		return nil, err
	}
	t.record(keyFormat, string(t.Format))
	if len(t.phrases) > 0 {
		t.notef("phrases in square brackets are missing values: %s", quoteAll(t.phrases))
	}
	if len(opts.SkipRows) > 0 {
		t.notef("skipped the lines that %s gives: %s", opts.key("skip-rows"), strings.Trim(fmt.Sprint(opts.SkipRows), "[]"))
	}
	if opts.OutcomesOnly && t.Outcomes != nil {
		t.Outcomes.Notes, t.Outcomes.Detected, t = t.Notes, t.Detected, t.Outcomes
	}
	if slices.ContainsFunc(opts.Missing, isZero) {
		if err := t.MakeDense(in.Limits); err != nil {
			return nil, err
		}
	}
	if t.markMissing(opts.Missing); t.Outcomes != nil {
		t.Outcomes.markMissing(opts.Missing)
		t.Notes, t.Outcomes.Notes = append(t.Notes, t.Outcomes.Notes...), nil
	}
	if !opts.OutcomesOnly {
		t.dropCounters(opts.Keep)
	}
	if t.Cols == 0 {
		return nil, fmt.Errorf("%s: there are ids but no other columns; set %s if the delimiter was not recognised", in.Name, opts.key("format"))
	}
	if in.Encoding() == textio.Windows1252 {
		t.notef("not UTF-8, so read as %s; if names look wrong, save the file as UTF-8", textio.Windows1252)
	}
	return t, nil
}

func readFormat(in *textio.Reader, opts Options) (*Table, error) {
	format := detect(in)
	if binary := func(f Format) bool { return f == XLSX || f == NumPy }; opts.Format != "" {
		if opts.Format != format && (binary(format) || binary(opts.Format)) {
			return nil, fmt.Errorf("%s: the content is not %s, as %s says; leave that flag out", in.Name, opts.Format, opts.key("format"))
		}
		format = opts.Format
	}
	switch format {
	case XLSX:
		return readXLSX(in, opts)
	case NumPy:
		if len(opts.SkipRows) > 0 {
			return nil, fmt.Errorf("%s: a NumPy array has no lines; leave out %s", in.Name, opts.key("skip-rows"))
		}
		return readNumPy(in)
	case MatrixMarket:
		return readMatrixMarket(in)
	case GCT:
		return readGCT(in, opts)
	case CLS:
		return readCLS(in)
	case GEO:
		return readGEO(in, opts)
	case LibSVM:
		return readLibSVM(in, opts)
	}
	if top := in.Peek(1); format == "" && len(top) > 0 && markup().Match(top[0]) {
		return nil, fmt.Errorf("%s: this is a web page, XML or JSON, not a table; download or export the data as CSV", in.Name)
	}
	return readDelimited(in, delimiters[format], nil, opts)
}

var markup = lazy.Regexp(`^\s*(?i:<!doctype|<html|<\?xml|[{[]\s*($|["{[]))`)

// detect returns the format that a file's first lines mark, or "" for
// delimited text.
func detect(in *textio.Reader) Format {
	switch in.Kind {
	case textio.Zip:
		return XLSX
	case textio.NumPy:
		return NumPy
	}
	const enough = 20
	lines := slices.DeleteFunc(in.Peek(enough), textio.IsBlank)
	if len(lines) == 0 {
		return ""
	}
	uncommented := slices.DeleteFunc(slices.Clone(lines), textio.IsComment)
	switch {
	case mtx.IsBanner(lines[0]) && lines[0][0] == '%':
		return MatrixMarket
	case isGCTVersion([][]byte{bytes.Trim(lines[0], "\t,;\" ")}):
		return GCT
	case len(lines) > 1 && isCLS(lines[0], lines[1]):
		return CLS
	case len(uncommented) > 0 && isGEO(uncommented[0]):
		return GEO
	case isLibSVM(uncommented):
		return LibSVM
	}
	return ""
}
