package table

import (
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/lists"
)

// Transpose exchanges rows and columns without moving a number. Drop the
// annotation columns first: they would become rows.
func (t *Table) Transpose() {
	t.Rows, t.Cols, t.IDs, t.Names = t.Cols, t.Rows, t.Names, t.IDs
	t.ColumnMajor, t.flipped = !t.ColumnMajor, !t.flipped
	t.RowNumbers, t.Outcomes, t.OtherIDs = false, nil, nil
	old := t.words
	t.words = nil
	for i, words := range old {
		for j, word := range words {
			if word != "" {
				t.setWord(i, j, word)
			}
		}
	}
	t.settleWords()
}

// Drop removes columns, in place. They may be in any order, and repeat.
func (t *Table) Drop(columns ...int) {
	if len(columns) == 0 {
		return
	}
	dropped := make([]bool, t.Cols)
	for _, j := range columns {
		dropped[j] = true
	}
	// Each run of kept columns moves as one piece.
	var runs [][2]int
	kept, words := make([]int, 0, t.Cols), map[int][]string{}
	for j := range t.Cols {
		if dropped[j] {
			continue
		}
		if j == 0 || dropped[j-1] {
			runs = append(runs, [2]int{j, j})
		}
		runs[len(runs)-1][1]++
		if column, ok := t.words[j]; ok {
			words[len(kept)] = column
		}
		kept = append(kept, j)
	}
	pieces, height, n := t.Rows, 1, 0
	if t.ColumnMajor {
		pieces, height = 1, t.Rows
	}
	if t.entries != nil {
		t.keepEntries(countFrom(0, t.Rows), kept)
		pieces, n = 0, len(t.Data)
	}
	for i := range pieces {
		for _, run := range runs {
			n += copy(t.Data[n:], t.Data[i*t.Cols+run[0]*height:i*t.Cols+run[1]*height])
		}
	}
	t.Data, t.Cols, t.Names, t.words = t.Data[:n], len(kept), lists.Pick(t.Names, kept), words
	if t.flipped {
		t.lines = lists.Pick(t.lines, kept)
	} else {
		t.fields = lists.Pick(t.fields, kept)
	}
}

// KeepRows keeps only the given rows, which must be in increasing order. It
// works in place, on Outcomes too.
func (t *Table) KeepRows(rows []int) {
	if len(rows) == t.Rows {
		return
	}
	for j, words := range t.words {
		t.words[j] = lists.Pick(append(words, make([]string, t.Rows-len(words))...), rows)
	}
	n := 0
	switch {
	case t.entries != nil:
		t.keepEntries(rows, countFrom(0, t.Cols))
		n = len(t.Data)
	case t.ColumnMajor:
		for j := range t.Cols {
			for _, i := range rows {
				t.Data[n] = t.Data[j*t.Rows+i]
				n++
			}
		}
	default:
		for _, i := range rows {
			n += copy(t.Data[n:], t.Data[i*t.Cols:][:t.Cols])
		}
	}
	t.Data = t.Data[:n]
	t.KeepIDs(rows)
}

// KeepIDs is KeepRows for all but Data, which has only those rows already.
func (t *Table) KeepIDs(rows []int) {
	t.Rows, t.IDs = len(rows), lists.Pick(t.IDs, rows)
	if t.flipped {
		t.fields = lists.Pick(t.fields, rows)
	} else {
		t.lines = lists.Pick(t.lines, rows)
	}
	for k, other := range t.OtherIDs {
		t.OtherIDs[k].IDs = lists.Pick(other.IDs, rows)
	}
	if t.Outcomes != nil {
		t.Outcomes.KeepRows(rows)
	}
}

// countFrom returns n numbers in a row.
func countFrom(first, n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = first + k
	}
	return numbers
}

// A Merge is a way to make one column of several that share a name.
type Merge string

// The ways to merge. All pass over missing cells.
const (
	Mean        Merge = "mean"
	Sum         Merge = "sum"
	MaxVariance Merge = "max-variance" // among ties, the first
)

// Collapse merges the columns of each repeated name into the first of them.
// For each column that is left, it returns the old columns whose mean or sum
// it is: under MaxVariance, the one that was kept. Call CheckNumeric first.
func (t *Table) Collapse(how Merge) (sources [][]int, err error) {
	if how != Mean && how != Sum && how != MaxVariance {
		return nil, fmt.Errorf("{collapse} takes %s, %s or %s, not %q", Mean, Sum, MaxVariance, how)
	}
	groups := make(map[string]int, len(t.Names))
	var repeats []int
	for j := range t.Cols {
		if t.Names != nil && t.Names[j] != "" {
			if g, ok := groups[t.Names[j]]; ok {
				sources[g], repeats = append(sources[g], j), append(repeats, j)
				continue
			}
			groups[t.Names[j]] = len(sources)
		}
		sources = append(sources, []int{j})
	}
	if repeats == nil {
		return sources, nil
	}
	t.replaceColumns(func(dst []float64, j int) bool {
		g, named := groups[t.Names[j]]
		if !named || len(sources[g]) == 1 || sources[g][0] != j {
			return false
		}
		if how == MaxVariance {
			sources[g] = []int{t.mostVariable(sources[g])}
		}
		for i := range dst {
			value, n := total(len(sources[g]), func(k int) float64 { return t.At(i, sources[g][k]) })
			if how != Sum || n == 0 {
				value /= n
			}
			dst[i] = value
		}
		delete(t.words, j)
		return true
	})
	t.Drop(repeats...)
	return sources, nil
}

func (t *Table) mostVariable(columns []int) int {
	best, bestVariance := columns[0], -1.0
	for _, j := range columns {
		sum, present := total(t.Rows, func(i int) float64 { return t.At(i, j) })
		centre := sum / present
		squares, n := 0.0, 0
		for i := range t.Rows {
			if d := t.At(i, j) - centre; !math.IsNaN(d) {
				squares, n = squares+d*d, n+1
			}
		}
		if variance := squares / float64(max(n-1, 1)); n > 0 && variance > bestVariance {
			best, bestVariance = j, variance
		}
	}
	return best
}

// total adds and counts those of n values that are not NaN.
func total(n int, value func(int) float64) (sum, count float64) {
	for k := range n {
		if v := value(k); !math.IsNaN(v) {
			sum, count = sum+v, count+1
		}
	}
	return sum, count
}
