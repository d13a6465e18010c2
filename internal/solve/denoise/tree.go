package denoise

import "context"

// treeProgramme is chainProgramme for a forest whose nodes come before their
// parents. A root has the parent −1 and the capacity 0.
func treeProgramme(ctx context.Context, x []float64, parent []int32, low, high float64, cost func(i int) (a, b, capacity float64)) {
	messages, queues, upper := make([]message, len(x)), make([]queue, len(x)), make([]float64, len(x))
	h := heaps{entries: make([]entry, 1, 2*len(x)+1)}
	for i := range x {
		if i%(checkEvery/16) == 0 && ctx.Err() != nil {
			return
		}
		a, b, c := cost(i)
		m, q := messages[i], queues[i]
		m.add(a, b, low, high)
		x[i], upper[i] = low, high
		if m.left.value < -c {
			x[i] = h.clip(&q, leftmost, m.left, low, high, -c)
			m.left, m.right.value = end{-c, 0}, atLeast(m.right.value, -c)
		}
		if m.right.value > c {
			upper[i] = h.clip(&q, rightmost, m.right, high, x[i], c)
			m.right, m.left.value = end{c, 0}, atMost(m.left.value, c)
		}
		if p := parent[i]; p >= 0 {
			sum := &messages[p]
			sum.left = end{sum.left.value + m.left.value, sum.left.slope + m.left.slope}
			sum.right = end{sum.right.value + m.right.value, sum.right.slope + m.right.slope}
			queues[p] = h.unite(queues[p], q)
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		if p := parent[i]; p >= 0 {
			x[i] = clamp(x[p], x[i], upper[i])
		} else if x[i] == low && upper[i] < high {
			x[i] = upper[i]
		}
	}
}

// The two orders in which knots are taken.
const (
	leftmost = iota
	rightmost
)

// A queue holds a message's knots twice: the roots of a pairing heap for each
// order. Entry 0 stands for none.
type queue [2]int32

type heaps struct{ entries []entry }

// An entry is a knot in both heaps. Once it is taken from one, its change is
// zero, so that it does no harm when it comes up in the other.
type entry struct {
	knot
	child, sibling [2]int32
}

// clip walks in from the end e of a message, which lies at the level at, until
// the message attains target or the walk reaches limit. It replaces the knots
// passed by one there, and returns that level.
func (h *heaps) clip(q *queue, order int, e end, at, limit, target float64) float64 {
	sign := float64(1 - 2*order)
	for q[order] != 0 {
		k := &h.entries[q[order]]
		if k.change != 0 {
			value := e.value + e.slope*(k.at-at)
			if sign*value >= sign*target {
				limit = k.at
				break
			}
			e, at, k.change = end{value, e.slope + sign*k.change}, k.at, 0
		}
		q[order] = h.pop(order, q[order])
	}
	at = e.reach(at, target, min(at, limit), max(at, limit))
	h.entries = append(h.entries, entry{knot: knot{at, sign * e.slope}})
	added := int32(len(h.entries) - 1)
	*q = h.unite(*q, queue{added, added})
	return at
}

func (h *heaps) unite(p, q queue) queue {
	return queue{h.meld(leftmost, p[leftmost], q[leftmost]), h.meld(rightmost, p[rightmost], q[rightmost])}
}

func (h *heaps) meld(order int, a, b int32) int32 {
	if a == 0 || b == 0 {
		return a + b
	}
	if (h.entries[b].at < h.entries[a].at) == (order == leftmost) {
		a, b = b, a
	}
	h.entries[b].sibling[order], h.entries[a].child[order] = h.entries[a].child[order], b
	return a
}

// pop returns the heap without its root: the children melded in pairs, and
// then those from the last to the first.
func (h *heaps) pop(order int, root int32) int32 {
	var pairs, heap int32
	for a := h.entries[root].child[order]; a != 0; {
		b := h.entries[a].sibling[order]
		next := h.entries[b].sibling[order]
		pair := h.meld(order, a, b)
		h.entries[pair].sibling[order], pairs, a = pairs, pair, next
	}
	for pairs != 0 {
		next := h.entries[pairs].sibling[order]
		heap, pairs = h.meld(order, heap, pairs), next
	}
	return heap
}
