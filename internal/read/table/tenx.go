package table

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// RunColumn is the column of Outcomes that says which of several runs a cell is from.
const RunColumn = "run"

// A gene is a row of a list of features.
type gene struct {
	id, symbol string
	expression bool // and not an antibody or the like
}

// readTenX reads a folder from Cell Ranger: a matrix of features by cells, with a
// list of each. Several such runs are stacked.
func readTenX(folder string, opts Options) (*Table, error) {
	runs, passed, err := findRuns(folder)
	if err = cmp.Or(err, checkRuns(folder, runs)); err != nil {
		return nil, err
	}
	opts.Format = MatrixMarket
	tables, genes := make([]*Table, len(runs)), make([][]gene, len(runs))
	for k, r := range runs {
		if tables[k], err = readFile(r.matrix, opts); err != nil {
			return nil, err
		}
		if genes[k], err = tables[k].label(r, opts); err != nil {
			return nil, err
		}
	}
	t, shared := tables[0], genes[0]
	if len(runs) > 1 {
		if t, shared, err = stack(folder, runs, tables, genes, opts); err != nil {
			return nil, err
		}
	}
	if t.Source = folder; len(runs) == 1 && filepath.Dir(runs[0].matrix) != filepath.Clean(folder) {
		t.notef("its run is in %s", filepath.Dir(runs[0].matrix))
	}
	if passed != nil {
		t.notef("these are not read, since they lie beside or below a run: %s", message.Some(passed, message.Examples))
	}
	t.nameGenes(shared, opts)
	return t, nil
}

// labelByListsBeside makes a matrix that was named itself a run, if its lists lie
// beside it. Where the caller has names of its own, it only keeps the barcodes.
func (t *Table) labelByListsBeside(path string, opts Options) error {
	r, err := runBeside(path)
	if err != nil || r.barcodes == "" {
		return err
	}
	if r.features != "" && !opts.OwnNames {
		genes, err := t.label(r, opts)
		if err == nil {
			t.notef("its cells and features are those in %s and %s", r.barcodes, r.features)
			t.nameGenes(genes, opts)
		}
		return err
	}
	cells, err := readList(r.barcodes, opts.Limits)
	rows := cells.fit(t.Cols)
	if rows == nil {
		rows = cells.fit(t.Rows)
	}
	t.Barcodes = &IDColumn{Name: r.barcodes}
	for _, row := range rows {
		t.Barcodes.IDs = append(t.Barcodes.IDs, row[0])
	}
	return err
}

// label puts the cells of a run's matrix in rows, under their barcodes, and returns
// the features.
func (t *Table) label(r run, opts Options) (genes []gene, err error) {
	features, err := readList(r.features, opts.Limits)
	if err != nil {
		return nil, err
	}
	cells, err := readList(r.barcodes, opts.Limits)
	if err != nil {
		return nil, err
	}
	t.Notes = nil
	switch usual := features.fit(t.Rows) != nil; {
	case usual && cells.fit(t.Cols) != nil:
		t.Transpose()
	case features.fit(t.Cols) != nil && cells.fit(t.Rows) != nil:
		t.notef("the matrix has its cells in rows, by the lengths of its lists")
	case usual:
		return nil, cells.misfit(t.Cols, "columns of "+r.matrix)
	default:
		return nil, features.misfit(t.Rows, "rows of "+r.matrix)
	}
	t.Oriented = true
	for _, row := range cells.fit(t.Rows) {
		t.IDs = append(t.IDs, row[0])
	}
	for _, row := range features.fit(t.Cols) {
		g := gene{id: row[0], symbol: row[min(1, len(row)-1)], expression: len(row) < 3 || row[2] == "" || isExpression(row[2])}
		if isExpression(g.symbol) { // a list with no column of symbols
			g.symbol = ""
		}
		genes = append(genes, g)
	}
	return genes, nil
}

func isExpression(kind string) bool {
	return strings.EqualFold(strings.Join(strings.Fields(strings.ReplaceAll(kind, "_", " ")), " "), "Gene Expression")
}

// nameGenes names the features by their symbols, or without one by their ids, and
// keeps those of gene expression.
func (t *Table) nameGenes(genes []gene, opts Options) {
	t.Notes = slices.Insert(t.Notes, 0, "a 10x folder, with the features named by their symbols")
	uses, blanks := map[string]int{}, 0
	for _, g := range genes {
		uses[g.symbol]++
	}
	t.Names = make([]string, len(genes))
	for j, g := range genes {
		// A lone "NA" is a name.
		if t.Names[j] = g.symbol; g.symbol == "" || uses[g.symbol] > 1 && (textio.IsMissingAmongNumbers(g.symbol) || strings.Trim(g.symbol, "-") == "") {
			t.Names[j], blanks = g.id, blanks+1
		}
	}
	if blanks > 0 {
		t.notef("named %s without a symbol by the id", message.Count(blanks, "feature"))
	}
	// A model that was fitted to numbered symbols needs them, however it merged others.
	if opts.MergesNames && (opts.Fitted[keyFormat] != string(MatrixMarket) || opts.Fitted[keyRepeats] != "") {
		t.record(keyRepeats, "merged")
		genes = t.sortNamesakes(genes)
	} else {
		t.numberRepeats(genes, opts)
	}
	if others := lists.Where(len(genes), func(j int) bool { return !genes[j].expression }); len(others) > 0 && len(others) < t.Cols {
		t.omit("the features that are not gene expression", lists.Pick(t.Names, others))
		t.Drop(others...)
	}
}

// numberRepeats gives a repeated name the first of "-1", "-2" and so on that is free,
// after its first use, as Scanpy does. The ids behind such names are recorded, so
// that new data may list those genes in another order.
func (t *Table) numberRepeats(genes []gene, opts Options) {
	symbols := slices.Clone(t.Names)
	uses, idUses, taken := map[string]int{}, map[string]int{}, map[string]bool{}
	for j, symbol := range symbols {
		uses[symbol]++
		idUses[genes[j].id]++
	}
	for key, name := range opts.Fitted {
		// Under another kind of id, the genes can only go by their order.
		if id, isGene := strings.CutPrefix(key, keyGene); isGene && idUses[id] == 1 {
			taken[name] = true
		}
	}
	repeats, last := 0, map[string]int{}
	var doubtful []string
	for j, symbol := range symbols {
		id := genes[j].id
		if name, known := opts.Fitted[keyGene+id]; known && idUses[id] == 1 {
			t.Names[j] = name
			continue
		}
		if symbol == "" {
			continue
		}
		if !taken[symbol] && uses[symbol] > 1 && opts.Fitted != nil && opts.IsFeature != nil && opts.IsFeature(symbol) {
			doubtful = append(doubtful, symbol)
		}
		for name := symbol; taken[name] || name != symbol && uses[name] > 0; t.Names[j] = name {
			last[symbol]++
			name = symbol + "-" + strconv.Itoa(last[symbol])
		}
		if taken[t.Names[j]] = true; t.Names[j] != symbol {
			repeats++
		}
		if uses[symbol] > 1 && idUses[id] == 1 && !strings.Contains(id, "=") {
			t.record(keyGene+id, t.Names[j])
		}
	}
	if repeats > 0 {
		t.notef("%s had to be numbered", message.Count(repeats, "repeated symbol"))
	}
	if doubtful != nil {
		t.Warnings = append(t.Warnings, "several genes share a symbol of the model, which does not know their ids, so they go by their order: "+quoteAll(doubtful))
	}
}

// sortNamesakes puts the genes of each name in the order of their ids, since a model
// tells merged columns apart by their order. It returns the genes in their new places.
func (t *Table) sortNamesakes(genes []gene) []gene {
	namesakes := map[string][]int{}
	for j, name := range t.Names {
		namesakes[name] = append(namesakes[name], j)
	}
	moved, sorted := map[int][]float64{}, slices.Clone(genes)
	for _, places := range namesakes {
		order := slices.SortedStableFunc(slices.Values(places), func(a, b int) int { return cmp.Compare(genes[a].id, genes[b].id) })
		for k, j := range places {
			if order[k] != j {
				moved[j], sorted[j] = make([]float64, t.Rows), genes[order[k]]
				t.Column(moved[j], order[k])
			}
		}
	}
	if len(moved) > 0 {
		t.replaceColumns(func(dst []float64, j int) bool { return copy(dst, moved[j]) > 0 })
	}
	return sorted
}
