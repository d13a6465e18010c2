package table

import "slices"

// An outcomeList gathers, as text, what a file says about its samples.
type outcomeList struct {
	names   []string
	columns [][]string
}

func (o *outcomeList) add(name string, column []string) {
	o.names, o.columns = append(o.names, name), append(o.columns, column)
}

// table returns the outcomes of the samples of t, or nil if there are none.
func (o *outcomeList) table(t *Table) *Table {
	if len(o.names) == 0 {
		return nil
	}
	out := &Table{
		Source: t.Source, Format: t.Format, Rows: t.Rows, Cols: len(o.names),
		IDs: slices.Clone(t.IDs), Names: o.names, ColumnMajor: true, Oriented: true,
	}
	for j, column := range o.columns {
		for i, text := range column {
			out.Data = append(out.Data, out.cell(i, j, []byte(text), plain))
		}
	}
	out.settleWords()
	for _, phrase := range out.phrases {
		t.notePhrase(phrase)
	}
	return out
}
