package table

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
)

// The size of a sheet.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// A sheetText turns a sheet into tab-separated text, a line for each row.
type sheetText struct {
	*workbook
	part         *xmlPart
	decimalComma bool
	out          bytes.Buffer
	shared       int64 // bytes of shared strings written
	row          int   // the current row, from 1
	column       int   // the last cell seen in it, from 1
	tabs         int   // written in it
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
		// Referring to a string again and again is a way to unpack, too.
		value, s.shared = s.strings[k], s.shared+int64(len(s.strings[k]))
		if err := s.limits.CheckUnpacked(s.shared, s.packed); err != nil {
			return "", err
		}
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

func (s *sheetText) adopt(n notation) notation { return n }
