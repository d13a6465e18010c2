package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// readXLSX reads a sheet as the text that it would be saved as, so that titles,
// headers and ids are found as in any other table.
func readXLSX(in *textio.Reader, opts Options) (*Table, error) {
	text, note, err := openSheet(in, opts)
	if err != nil {
		return nil, err
	}
	t, err := readDelimited(text, textio.Tab, &sheetText{}, opts)
	if err != nil && note != "" {
		return nil, fmt.Errorf("%w (%s)", err, note)
	} else if err != nil {
		return nil, err
	}
	if t.Format = XLSX; note != "" {
		t.notef("read %s", note)
	}
	return t, nil
}

// SheetText returns a sheet of the workbook in as tab-separated text, a line
// for each row, without the empty cells at a row's end. The sheet is given by
// name or by number from 1; "" means the first visible one with a table.
func SheetText(in *textio.Reader, sheet string) (*textio.Reader, error) {
	text, _, err := openSheet(in, Options{Sheet: sheet})
	return text, err
}

// openSheet is SheetText. Its note says which sheet it chose, if it had to.
func openSheet(in *textio.Reader, opts Options) (text *textio.Reader, note string, err error) {
	w, err := openWorkbook(in)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", in.Name, err)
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
			return nil, "", fmt.Errorf("%s: there is no sheet %q; the sheets are %s", in.Name, opts.Sheet, quoteAll(names))
		}
		text, err = w.text(w.sheets[k], in.Name, opts.Decimal)
		return text, "", err
	}
	text, name, err := w.firstTable(in.Name, opts.Decimal)
	if len(names) > 1 {
		note = fmt.Sprintf("sheet %s; %s chooses among %s", quote(name), opts.flag("sheet"), quoteAll(names))
	}
	return text, note, err
}

// firstTable returns the first visible sheet that has a table, as a page of
// remarks has not, or else the first that has anything.
func (w *workbook) firstTable(file string, decimal byte) (first *textio.Reader, name string, err error) {
	for _, s := range w.sheets {
		if s.hidden {
			continue
		}
		text, err := w.text(s, file, decimal)
		if err != nil {
			return nil, "", err
		}
		rows, tabular := splitSample(text.Peek(sampleLines), textio.Tab), 0
		for _, row := range rows {
			if row.filled() > 1 || isNumber(row.at(max(row.width()-1, 0))) {
				tabular++
			}
		}
		switch {
		case tabular > 1:
			return text, s.name, nil
		case len(rows) == 0:
			if err := drain(text, nil); err != nil {
				return nil, "", err
			}
		case first == nil:
			first, name = text, s.name
		}
	}
	if first == nil {
		return nil, "", fmt.Errorf("%s: %w in any visible sheet", file, errNoRows)
	}
	return first, name, nil
}

func (w *workbook) text(s sheet, file string, decimal byte) (*textio.Reader, error) {
	name := fmt.Sprintf("%s, sheet %s", file, quote(s.name))
	if w.parts[s.part] == nil {
		return nil, fmt.Errorf("%s: %w", name, damagedWorkbook(errors.New("the sheet is missing")))
	}
	part, err := openPart(w.parts[s.part], w.limits)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, damagedWorkbook(err))
	}
	text := &sheetText{workbook: w, part: part, decimalComma: decimal == ','}
	text.out.WriteString("\ufeff") // or else the first cell might pass for a file's signature
	return textio.NewReader(text, name, w.limits)
}
