package table

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/saifuse/saifuse/internal/textio"
)

// The size of a sheet.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// readXLSX reads the sheet that opts names, or else the first that is visible
// and has a table. A sheet is read as the tab-separated text that it would be
// saved as, so titles, headers and ids are found as in any other table.
func readXLSX(in *textio.Reader, opts Options) (*Table, error) {
	w, err := openWorkbook(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	var names []string
	for _, s := range w.sheets {
		names = append(names, s.name)
	}
	if opts.Sheet != "" {
		k := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, opts.Sheet) })
		if number, err := strconv.Atoi(opts.Sheet); k < 0 && err == nil {
			k = number - 1
		}
		if k < 0 || k >= len(names) {
			return nil, fmt.Errorf("%s: there is no sheet %q; the sheets are %s", in.Name, opts.Sheet, quoteAll(names))
		}
		return w.readSheet(w.sheets[k], in.Name, opts)
	}
	for _, s := range w.sheets {
		if s.hidden {
			continue
		}
		t, err := w.readSheet(s, in.Name, opts)
		switch {
		case errors.Is(err, errNoRows):
			continue
		case len(names) > 1 && err != nil:
			err = fmt.Errorf("%w (--sheet chooses among %s)", err, quoteAll(names))
		case len(names) > 1:
			t.notef("read sheet %s (--sheet chooses among %s)", quote(s.name), quoteAll(names))
		}
		return t, err
	}
	return nil, fmt.Errorf("%s: %w in any visible sheet", in.Name, errNoRows)
}

func (w *workbook) readSheet(s sheet, file string, opts Options) (*Table, error) {
	name := fmt.Sprintf("%s, sheet %s", file, quote(s.name))
	if w.parts[s.part] == nil {
		return nil, fmt.Errorf("%s: %w", name, damagedWorkbook(errors.New("the sheet is missing")))
	}
	part, err := openPart(w.parts[s.part], w.limits)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, damagedWorkbook(err))
	}
	text := &sheetText{workbook: w, part: part, decimalComma: opts.Decimal == ','}
	text.out.WriteString("\ufeff") // or else the first cell might pass for a file's signature
	in, err := textio.NewReader(text, name, w.limits)
	if err != nil {
		return nil, err
	}
	t, err := readDelimited(in, textio.Tab, true, opts)
	if err != nil {
		return nil, err
	}
	t.Format = XLSX
	return t, nil
}

// A sheetText turns a sheet into tab-separated text, a line for each row.
type sheetText struct {
	*workbook
	part         *xmlPart
	decimalComma bool
	out          bytes.Buffer
	row          int // the current row, from 1
	column       int // the last cell seen in it, from 1
	tabs         int // written in it
}

func (s *sheetText) Read(p []byte) (int, error) {
	for s.out.Len() < len(p) {
		e, err := s.part.nextElement()
		if err == nil && e.Name.Local == "row" {
			err = s.startRow(attribute(e, "r"))
		} else if err == nil && e.Name.Local == "c" {
			err = s.writeCell(e)
		}
		if err == io.EOF {
			break
		} else if err != nil {
			return 0, damagedWorkbook(err)
		}
	}
	return s.out.Read(p)
}

// startRow moves to the row of this number, or to the next if it has none.
func (s *sheetText) startRow(number string) error {
	row := s.row + 1
	if number != "" {
		row, _ = strconv.Atoi(number)
	}
	if row <= s.row || row > sheetRows {
		return fmt.Errorf("row %s follows row %d", quote(number), s.row)
	}
	s.out.WriteString(strings.Repeat("\n", row-max(s.row, 1)))
	s.row, s.column, s.tabs = row, 0, 0
	return nil
}

func (s *sheetText) writeCell(e xml.StartElement) error {
	place, column := attribute(e, "r"), 0
	for k := 0; k < min(len(place), 4) && place[k]-'A' < 26; k++ {
		column = 26*column + int(place[k]-'A') + 1
	}
	if place == "" {
		column = s.column + 1
	}
	if column <= s.column || column > sheetColumns {
		return fmt.Errorf("cell %s is out of place", quote(place))
	}
	s.column = column
	text, err := s.cellText(e)
	if text != "" {
		for ; s.tabs < column-1; s.tabs++ {
			s.out.WriteByte('\t')
		}
		s.out.WriteString(text)
	}
	return err
}

// cellText returns a cell as a field. A number is the stored one, not the
// rounded one on show. A date is written out, so that it passes for no number.
func (s *sheetText) cellText(e xml.StartElement) (string, error) {
	kind := attribute(e, "t")
	style, _ := strconv.Atoi(attribute(e, "s"))
	value, formula, err := s.part.content()
	switch {
	case err != nil:
		return "", err
	case value == "" && formula && kind != "str":
		return "", fmt.Errorf("the formula in cell %s has not been calculated", quote(attribute(e, "r")))
	case value == "":
		return "", nil
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(value == "1" || value == "true")), nil
	case kind == "s":
		k, err := strconv.Atoi(value)
		if err != nil || k < 0 || k >= len(s.strings) {
			return "", fmt.Errorf("there is no shared string %s", quote(value))
		}
		value = s.strings[k]
	case kind == "" || kind == "n":
		if days, ok := plain.parse([]byte(value)); ok && style >= 0 && style < len(s.dates) && s.dates[style] {
			return s.date(days), nil
		}
		if s.decimalComma {
			value = strings.Replace(value, ".", ",", 1)
		}
	}
	if strings.ContainsAny(value, "\t\r\n\"") {
		value = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
	}
	return value, nil
}

func (w *workbook) date(days float64) string {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return epoch.AddDate(0, 0, int(days)).Format(time.DateOnly)
}
