package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// readXLSX reads a sheet as the text that it would be saved as, so that titles,
// headers and ids are found as in any other table.
func readXLSX(in *textio.Reader, opts Options) (*Table, error) {
	w, s, note, err := chooseSheet(in, opts)
	if err != nil {
		return nil, err
	}
	layout := sheetLayout{decimalComma: opts.Decimal == ','}
	t, err := w.table(s, in.Name, layout, opts)
	// If its text has decimal commas, the stored numbers must be written with them too.
	if err == nil && !layout.decimalComma && t.Detected[keyDecimal] == markNames[','] {
		layout.decimalComma = true
		t, err = w.table(s, in.Name, layout, opts)
	}
	if err != nil && note != "" {
		return nil, fmt.Errorf("%w (%s)", err, note)
	} else if err != nil {
		return nil, err
	}
	if t.record(keySheet, s.name); note != "" {
		t.notef("read %s", note)
	}
	return t, nil
}

func (w *workbook) table(s sheet, file string, layout sheetLayout, opts Options) (*Table, error) {
	text, source, err := w.text(s, file, layout)
	if err == nil {
		layout.columns, err = source.sparseColumns(text)
	}
	if err == nil && layout.columns != nil {
		text, source, err = w.text(s, file, layout)
	}
	if err != nil {
		return nil, err
	}
	text.Skip(opts.SkipRows...)
	t, err := readDelimited(text, textio.Tab, source, opts)
	if err != nil {
		return nil, err
	}
	for k := 0; layout.columns != nil && k < len(t.fields); k++ {
		t.fields[k] = layout.columns[t.fields[k]-1]
	}
	if w.uncalculated && source.zeroFormula != "" && !source.calculated {
		t.Warnings = append(t.Warnings, fmt.Sprintf("every formula, from cell %s on, gives 0 and seems never to have been calculated; open and save the workbook in a spreadsheet", source.zeroFormula))
	}
	return t, nil
}

// sparseColumns lists the columns that hold anything, if the top of the sheet is
// wide and mostly empty, and otherwise returns nil. One far cell must not cost
// the memory of all the empty ones before it.
func (s *sheetText) sparseColumns(text *textio.Reader) ([]int, error) {
	const narrow = 256
	used := func() []int {
		return slices.DeleteFunc(countFrom(0, len(s.used)), func(j int) bool { return !s.used[j] })
	}
	text.Peek(sampleLines)
	if top := used(); len(top) == 0 || top[len(top)-1] <= max(narrow, 2*len(top)) {
		return nil, nil
	}
	_, err := io.Copy(io.Discard, text)
	return used(), err
}

// SheetText returns a sheet of the workbook in as tab-separated text, a line
// for each row, without the empty cells at a row's end. The sheet is given by
// name or by number from 1; "" means the first visible one with a table.
func SheetText(in *textio.Reader, sheet string) (*textio.Reader, error) {
	w, s, _, err := chooseSheet(in, Options{Sheet: sheet})
	if err != nil {
		return nil, err
	}
	text, _, err := w.text(s, in.Name, sheetLayout{})
	return text, err
}

// chooseSheet opens a workbook. Its note says which sheet it chose, if it had to.
func chooseSheet(in *textio.Reader, opts Options) (w *workbook, s sheet, note string, err error) {
	if w, err = openWorkbook(in); err != nil {
		return nil, s, "", fmt.Errorf("%s: %w", in.Name, err)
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
			return nil, s, "", fmt.Errorf("%s: there is no sheet %q; the sheets are %s", in.Name, opts.Sheet, quoteAll(names))
		}
		return w, w.sheets[k], "", nil
	}
	if k := slices.Index(names, opts.Fitted[keySheet]); k >= 0 {
		s = w.sheets[k]
	} else if s, err = w.firstTable(in.Name); err != nil {
		return nil, s, "", err
	}
	if len(names) > 1 {
		note = fmt.Sprintf("sheet %s; %s chooses among %s", quote(s.name), opts.key("sheet"), quoteAll(names))
	}
	return w, s, note, nil
}

// firstTable returns the first visible sheet that has a table, as a page of
// remarks has not, or else the first that has anything.
func (w *workbook) firstTable(file string) (sheet, error) {
	if len(w.sheets) == 1 && !w.sheets[0].hidden {
		return w.sheets[0], nil
	}
	var filled []sheet
	for _, s := range w.sheets {
		if s.hidden {
			continue
		}
		text, _, err := w.text(s, file, sheetLayout{})
		if err != nil {
			return s, err
		}
		rows, tabular := splitSample(text.Peek(sampleLines), textio.Tab), 0
		for _, row := range rows {
			if row.filled() > 1 || isNumber(row.at(max(row.width()-1, 0))) {
				tabular++
			}
		}
		if tabular > 1 {
			return s, nil
		} else if len(rows) > 0 {
			filled = append(filled, s)
		} else if err := drain(text, nil); err != nil {
			return s, err
		}
	}
	if filled == nil {
		return sheet{}, fmt.Errorf("%s: %w in any visible sheet", file, errNoRows)
	}
	return filled[0], nil
}

func (w *workbook) text(s sheet, file string, layout sheetLayout) (*textio.Reader, *sheetText, error) {
	name := fmt.Sprintf("%s, sheet %s", file, quote(s.name))
	if w.parts[s.part] == nil {
		return nil, nil, fmt.Errorf("%s: %w", name, damagedWorkbook(errors.New("the sheet is missing")))
	}
	part, err := openPart(w.parts[s.part], w.limits)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, damagedWorkbook(err))
	}
	source := &sheetText{workbook: w, sheetLayout: layout, part: part, used: make([]bool, sheetColumns+1)}
	source.out.WriteString("\ufeff") // or else the first cell might pass for a file's signature
	text, err := textio.NewReader(source, name, w.limits)
	return text, source, err
}
