package saif

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/rank"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// A member is a column of the working set.
type member struct {
	index   int32
	id      newton.ID // in the Newton engine, or Ground
	value   float64
	product float64 // with the current residual
	// earlier is the product with the previous solution's residual, NaN if
	// unknown, and supported says whether that solution used the column.
	earlier   float64
	supported bool
}

// A reading is an outsider's product with the current residual.
type reading struct {
	index   int32
	product float64
}

// shortlist is the least number of readings that a scan keeps. A longer list
// would cost memory and time, and its tail would never be admitted.
const shortlist = 1 << 13

// A workingSet divides the columns into members and outsiders. The outsiders
// are in the memory's care.
type workingSet struct {
	design  *design.Design
	memory  *design.Memory
	members []member
	read    []reading

	candidates []rank.Item
	kept       []reading
	keys       []int64
}

func (w *workingSet) init(d *design.Design) {
	w.design, w.memory, w.read = d, d.NewMemory(), make([]reading, 0, min(len(d.Columns), 3*shortlist))
}

// scan makes r the current residual, reads each outsider whose product with it
// may reach limit, and returns the largest product that it read. It keeps the
// readings that are most promising at λ, or at λmax if λ is zero.
func (w *workingSet) scan(r []float64, lambda, limit float64) (largest float64) {
	w.memory.Meet(r)
	w.read = w.read[:0]
	w.memory.Read(limit, func(columns []int32, products []float64) {
		if keep := max(shortlist, 2*len(w.members)); len(w.read) > 2*keep {
			w.prune(cmp.Or(lambda, largest), keep)
		}
		for k, j := range columns {
			w.read = append(w.read, reading{j, products[k]})
			if size := math.Abs(products[k]); size > largest {
				largest = size
			}
		}
	})
	return largest
}

// prune keeps the best count of the readings.
func (w *workingSet) prune(lambda float64, count int) {
	w.kept = w.kept[:0]
	for _, item := range w.best(lambda, 0, count) {
		w.kept = append(w.kept, w.read[item.Index])
	}
	w.read = append(w.read[:0], w.kept...)
}

func (w *workingSet) largestProduct() (largest float64) {
	for i := range w.members {
		largest = max(largest, math.Abs(w.members[i].product))
	}
	return largest
}

func (w *workingSet) nonzero() (count int) {
	for i := range w.members {
		if w.members[i].value != 0 {
			count++
		}
	}
	return count
}

// support returns the nonzero members' columns, ascending, and their values.
func (w *workingSet) support() (index []int, values []float64) {
	w.keys = w.keys[:0]
	for i := range w.members {
		if m := &w.members[i]; m.value != 0 {
			w.keys = append(w.keys, int64(m.index)<<32|int64(i))
		}
	}
	slices.Sort(w.keys)
	index, values = make([]int, len(w.keys)), make([]float64, len(w.keys))
	for k, key := range w.keys {
		index[k], values[k] = int(key>>32), w.members[int32(key)].value
	}
	return index, values
}

// budget is how many outsiders to admit at once.
func (w *workingSet) budget() int { return 100 + 2*w.nonzero() }

func (w *workingSet) crowded() bool { return len(w.members) > 2*w.budget() }

// renew starts the set for a new λ: the nonzero members, and the outsiders
// that pass the strong rule. The rule may err; the certificate will notice.
func (w *workingSet) renew(lambda, previous float64) {
	w.dismiss(func(*member) bool { return true })
	w.admit(lambda, 2*lambda-previous, w.budget())
}

// dismiss removes those members at zero for which leaves is true.
func (w *workingSet) dismiss(leaves func(*member) bool) {
	kept := 0
	for i := range w.members {
		if m := &w.members[i]; m.value == 0 && leaves(m) {
			w.memory.Note(m.index, m.product)
			w.read = append(w.read, reading{m.index, m.product})
		} else {
			w.members[kept] = *m
			kept++
		}
	}
	w.members = w.members[:kept]
}

// best returns the places of up to count readings whose product exceeds least,
// those first whose constraint is nearest to the dual point.
func (w *workingSet) best(lambda, least float64, count int) []rank.Item {
	w.candidates = w.candidates[:0]
	for k, c := range w.read {
		if size := math.Abs(c.product); size > least && size > 0 {
			w.candidates = append(w.candidates, rank.Item{Score: (size - lambda) / w.design.Norms[c.index], Index: int32(k)})
		}
	}
	return rank.Top(w.candidates, count)
}

// admit takes in the best of the outsiders just read.
func (w *workingSet) admit(lambda, least float64, count int) {
	for _, item := range w.best(lambda, least, count) {
		c := w.read[item.Index]
		w.members = append(w.members, member{index: c.index, product: c.product, earlier: math.NaN()})
		w.memory.Park(c.index)
	}
	w.read = w.read[:0]
}
