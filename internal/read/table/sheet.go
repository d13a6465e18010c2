package table

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The size of a sheet.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// A sheetLayout says how a sheet is to be written as text.
type sheetLayout struct {
	decimalComma bool
	// columns, if not nil, lists the only columns that get a field.
	columns []int
}

// A sheetText turns a sheet into tab-separated text, a line for each row.
type sheetText struct {
	*workbook
	sheetLayout
	part *xmlPart
	used []bool // by column, from 1
	// zeroFormula is the first cell with a formula, as long as all give 0.
	zeroFormula string
	calculated  bool
	out         bytes.Buffer
	shared      int64 // bytes of shared strings written
	row         int   // the current row, from 1
	column      int   // the last cell seen in it, from 1
	tabs        int   // written in it
}

func (s *sheetText) Read(p []byte) (int, error) {
	for s.out.Len() < len(p) {
		e, err := s.part.nextElement()
		if err == nil && e.Name.Local == "row" {
			err = s.startRow(attribute(e, "r"))
		} else if err == nil && e.Name.Local == "c" {
			err = s.writeCell(e)
		}
		if errors.Is(err, io.EOF) {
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
		if s.used[column] = true; s.columns != nil {
			column, _ = slices.BinarySearch(s.columns, column+1)
		}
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
	if formula {
		s.zeroFormula, s.calculated = cmp.Or(s.zeroFormula, attribute(e, "r")), s.calculated || value != "0"
	}
	switch {
	case err != nil:
		return "", err
	case value == "" && formula && kind != "str":
		return "", fmt.Errorf("the formula in cell %s has not been calculated", quote(attribute(e, "r")))
	case value == "":
		return "", nil
	case kind == "e":
		return "#N/A", nil
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(value == "1" || value == "true")), nil
	case kind == "s":
		k, err := strconv.Atoi(value)
		if err != nil || k < 0 || k >= len(s.strings) {
			return "", fmt.Errorf("there is no shared string %s", quote(value))
		}
		// Referring to a string again and again is a way to unpack, too.
		value, s.shared = s.strings[k], s.shared+int64(len(s.strings[k]))
		if err := s.limits.CheckUnpacked(s.shared, s.packed); err != nil {
			return "", err
		}
	case kind == "" || kind == "n":
		number, ok := plain.parse([]byte(value))
		if ok && style >= 0 && style < len(s.dates) && s.dates[style] {
			return s.date(number), nil
		}
		if ok && number == math.Trunc(number) && math.Abs(number) < 1<<53 {
			return strconv.FormatFloat(number, 'f', 0, 64), nil // 101.0 is the id 101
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

// adopt returns the notation to read the text with, given the one that it seems to have.
func (s *sheetText) adopt(n notation) notation {
	if s.decimalComma && n.mark != ',' {
		return notation{mark: ','}
	}
	return n
}
