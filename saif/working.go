package saif

import (
	"math"

	"github.com/saifuse/saifuse/internal/design"
	"github.com/saifuse/saifuse/internal/newton"
	"github.com/saifuse/saifuse/internal/rank"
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

// A workingSet divides the columns into members and outsiders. The outsiders
// are in the memory's care.
type workingSet struct {
	design  *design.Design
	memory  *design.Memory
	members []member
	read    []int32 // the outsiders whose product with the current residual is known

	candidates []rank.Item
	scratch    []member
}

func (w *workingSet) init(d *design.Design) { w.design, w.memory = d, d.NewMemory() }

// scan makes r the current residual, reads each outsider whose product with it
// may reach limit, and returns the largest product that it read.
func (w *workingSet) scan(r []float64, limit float64) (largest float64) {
	w.memory.Meet(r)
	w.read = w.memory.Suspects(w.read[:0], limit)
	w.memory.Read(w.read)
	for _, j := range w.read {
		if size := math.Abs(w.memory.Product(j)); size > largest {
			largest = size
		}
	}
	return largest
}

func (w *workingSet) largestProduct() (largest float64) {
	for i := range w.members {
		largest = max(largest, math.Abs(w.members[i].product))
	}
	return largest
}

// support returns the nonzero members, in scratch space.
func (w *workingSet) support() []member {
	w.scratch = w.scratch[:0]
	for _, m := range w.members {
		if m.value != 0 {
			w.scratch = append(w.scratch, m)
		}
	}
	return w.scratch
}

func (w *workingSet) nonzero() int { return len(w.support()) }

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
			w.read = append(w.read, m.index)
		} else {
			w.members[kept] = *m
			kept++
		}
	}
	w.members = w.members[:kept]
}

// admit takes in up to count of the outsiders just read whose product exceeds
// least, those first whose constraint is nearest to the dual point.
func (w *workingSet) admit(lambda, least float64, count int) {
	w.candidates = w.candidates[:0]
	for _, j := range w.read {
		if size := math.Abs(w.memory.Product(j)); size > least && size > 0 {
			w.candidates = append(w.candidates, rank.Item{Score: (size - lambda) / w.design.Norms[j], Index: j})
		}
	}
	for _, c := range rank.Top(w.candidates, count) {
		w.members = append(w.members, member{index: c.Index, product: w.memory.Product(c.Index), earlier: math.NaN()})
		w.memory.Park(c.Index)
	}
	w.read = w.read[:0]
}
