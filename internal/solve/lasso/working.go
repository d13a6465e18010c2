package lasso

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
	product float64 // with the current residual, less ridge·value
	// weight is that of its L1 term: 1, or 0 for a member that never leaves.
	weight, ridge float64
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
	penalty penalty
	memory  *design.Memory
	members []member
	read    []reading

	candidates []rank.Item
	kept       []reading
	keys       []int64
}

// newWorkingSet returns the set of the columns whose factor is zero.
func newWorkingSet(d *design.Design, terms penalty) *workingSet {
	w := &workingSet{design: d, penalty: terms, memory: d.NewMemory(), read: make([]reading, 0, min(d.Len(), 3*shortlist))}
	for j, factor := range terms.factors {
		if factor == 0 {
			w.enrol(member{index: int32(j)})
		}
	}
	return w
}

func (w *workingSet) enrol(m member) {
	m.ridge, m.earlier = w.penalty.ridgeOf(m.index), math.NaN()
	w.members = append(w.members, m)
	w.memory.Exclude(m.index)
}

// replace gives the listed columns these values, which are not scaled, and all
// others zero. The members' products are then unknown.
func (w *workingSet) replace(index []int, values []float64) {
	place := map[int32]int{}
	w.members = slices.DeleteFunc(w.members, func(m member) bool {
		if m.weight > 0 {
			w.memory.Forget(m.index)
		}
		return m.weight > 0
	})
	for i := range w.members {
		w.members[i].value, place[w.members[i].index] = 0, i
	}
	for k, j := range index {
		m := member{index: int32(j), value: values[k] * w.penalty.scale(int32(j)), weight: 1}
		if i, ok := place[m.index]; ok {
			w.members[i].value = m.value
		} else if m.value != 0 {
			w.enrol(m)
		}
	}
	w.read = w.read[:0]
}

// largestLoad makes r the current residual, and returns the outsiders' largest load.
func (w *workingSet) largestLoad(r []float64) float64 {
	w.memory.Meet(r)
	largest, _ := w.scan(0, lookAhead*w.memory.Least(w.penalty.load))
	return largest
}

// scan reads each outsider whose product with the current residual may reach
// limit ≤ λ. It returns the largest load that it read and the outsiders' part of
// [design.Violation.Squares]. It keeps the readings that are most promising at
// λ, or at λmax if λ is zero.
func (w *workingSet) scan(lambda, limit float64) (largest, squares float64) {
	w.read = w.read[:0]
	w.memory.Read(limit, func(columns []int32, products []float64) {
		if keep := max(shortlist, 2*len(w.members)); len(w.read) > 2*keep {
			w.prune(cmp.Or(lambda, largest), keep)
		}
		for k, j := range columns {
			w.read = append(w.read, reading{j, products[k]})
			if size := w.penalty.load(products[k]); size > largest {
				largest = size
			}
		}
		for k := 0; w.penalty.ridge > 0 && k < len(columns); k++ {
			if excess := w.penalty.load(products[k]) - lambda; excess > 0 {
				squares += excess * excess / w.penalty.ridgeOf(columns[k])
			}
		}
	})
	return largest, squares
}

// prune keeps the best count of the readings.
func (w *workingSet) prune(lambda float64, count int) {
	w.kept = w.kept[:0]
	for _, item := range w.best(lambda, 0, count) {
		w.kept = append(w.kept, w.read[item.Index])
	}
	w.read = append(w.read[:0], w.kept...)
}

// violation sums up the members' products. No scale makes those without an L1
// term feasible, unless they are only noise; the overload that is returned as
// well leaves them out.
func (w *workingSet) violation(lambda, noise float64) (v design.Violation, overload float64) {
	largest, feasible := 0.0, true
	for i := range w.members {
		m := &w.members[i]
		load := w.penalty.load(m.product)
		if m.weight > 0 && load > largest {
			largest = load
		}
		if m.weight > 0 && w.penalty.ridge == 0 {
			continue
		}
		excess := max(load-lambda*m.weight, 0)
		if m.value != 0 {
			excess = math.Abs(m.product - math.Copysign(lambda*m.weight, m.value))
		}
		v.Squares += excess * excess / m.ridge
		feasible = feasible && (m.weight > 0 || excess <= noise*w.design.Norms[m.index])
	}
	if w.penalty.ridge == 0 {
		v.Squares = math.Inf(1)
	}
	if v.Overload = largest / lambda; !feasible {
		v.Overload = math.Inf(1)
	}
	return v, largest / lambda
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
		if m := &w.members[i]; m.value == 0 && m.weight > 0 && leaves(m) {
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
		if size := w.penalty.load(c.product); size > least && size > 0 {
			w.candidates = append(w.candidates, rank.Item{Score: (size - lambda) / w.design.Norms[c.index], Index: int32(k)})
		}
	}
	return rank.Top(w.candidates, count)
}

// admit takes in the best of the outsiders just read.
func (w *workingSet) admit(lambda, least float64, count int) {
	for _, item := range w.best(lambda, least, count) {
		c := w.read[item.Index]
		w.enrol(member{index: c.index, product: c.product, weight: 1})
	}
	w.read = w.read[:0]
}
