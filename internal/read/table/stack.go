package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/sparse"
)

// stack puts the cells of several runs in one table, with the features that all
// have. A cell's id is its run's name and its barcode, since runs share barcodes.
func stack(folder string, runs []run, tables []*Table, genes [][]gene, opts Options) (*Table, []gene, error) {
	columns, shared := sharedGenes(genes)
	if len(shared) == 0 {
		return nil, nil, fmt.Errorf("the runs in %s have no feature id in common; count them against one reference", folder)
	}
	t := &Table{Source: folder, Format: MatrixMarket, Cols: len(shared), Oriented: true, Detected: tables[0].Detected}
	entries, lost := 0, 0
	for _, part := range tables {
		t.Rows, entries, lost = t.Rows+part.Rows, entries+len(part.Data), max(lost, part.Cols-len(shared))
	}
	if err := cmp.Or(opts.Limits.CheckCells(int64(entries), 1), memory.Check(16*float64(entries), "stacking the runs")); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", folder, err)
	}
	rows, places, values := make([]int32, 0, entries), make([]int32, 0, entries), make([]float64, 0, entries)
	t.Outcomes = &Table{Source: folder, Rows: t.Rows, Cols: 1, Names: []string{RunColumn}, Data: slices.Repeat([]float64{math.NaN()}, t.Rows)}
	var names []string
	for k, part := range tables {
		first := len(t.IDs)
		part.Each(func(i, j int, value *float64) {
			if place := columns[k][j]; place >= 0 && *value != 0 {
				rows, places, values = append(rows, int32(first+i)), append(places, place), append(values, *value)
			}
		})
		for i, barcode := range part.IDs {
			t.IDs = append(t.IDs, runs[k].name+"_"+barcode)
			t.Outcomes.setWord(first+i, 0, runs[k].name)
		}
		tables[k], names = nil, append(names, runs[k].name)
	}
	t.ColumnMajor = true
	t.setEntries(sparse.FromEntries(t.Rows, t.Cols, rows, places, values))
	t.notef("%d runs are stacked, and the column %q names each cell's, as for {fold-column}: %s", len(runs), RunColumn, quoteAll(names))
	if lost > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("the runs list different features, so only the %d that all have are kept; one run has %d more", len(shared), lost))
	}
	return t, shared, nil
}

// sharedGenes returns the genes of the first run that all have, and for each run the
// place of its genes among those, or -1. A repeated id goes by its order.
func sharedGenes(genes [][]gene) (columns [][]int32, shared []gene) {
	type key struct {
		id  string
		use int
	}
	keys, runs := make([][]key, len(genes)), map[key]int{}
	for k, list := range genes {
		uses := map[string]int{}
		for _, g := range list {
			uses[g.id]++
			keys[k] = append(keys[k], key{g.id, uses[g.id]})
			runs[key{g.id, uses[g.id]}]++
		}
	}
	places := map[key]int32{} // from 1
	for j, g := range genes[0] {
		if runs[keys[0][j]] == len(genes) {
			shared = append(shared, g)
			places[keys[0][j]] = int32(len(shared))
		}
	}
	columns = make([][]int32, len(genes))
	for k := range keys {
		for _, key := range keys[k] {
			columns[k] = append(columns[k], places[key]-1)
		}
	}
	return columns, shared
}
