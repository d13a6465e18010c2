package path

import (
	"math"

	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
)

// tiedWeights is the difference, relative to their sum, up to which the weights of the
// edges on two sides of a node are equal.
const tiedWeights = 1e-14

// settleUnmeasured moves unmeasured nodes towards zero wherever that costs nothing,
// and leaves them out of the fit's counts.
func (d *driver) settleUnmeasured(fit *Fit, order []int32) {
	p := d.problem
	measured, values := p.Features.Measured(), fit.Penalized(order)
	if p.Penalty.Rule.Terms.Ridge == 0 { // with one, the values are unique
		moveTowardsZero(d.neighbours(), values, measured)
	}
	ordered := make([]float64, len(order))
	for at, j := range order {
		ordered[at] = values[j]
	}
	fit.SetValues(ordered)
	sets := disjoint.New(len(values))
	for _, e := range p.Penalty.Edges {
		if values[e.U] != 0 && values[e.U] == values[e.V] {
			sets.Join(e.U, e.V)
		}
	}
	fit.Groups, fit.Nonzero = 0, 0
	for j, v := range values[:measured] { // a set's root is its least member
		if v == 0 {
			continue
		}
		if fit.Nonzero++; sets.Find(j) == j {
			fit.Groups++
		}
	}
}

// moveTowardsZero gives each node from the first on that weighted median of its
// neighbours which is nearest to zero, until none moves. Every median costs the same.
func moveTowardsZero(g *adjacency.Graph, values []float64, first int) {
	for waiting := lists.Sequence[int32](len(values))[first:]; len(waiting) > 0; waiting = waiting[1:] {
		u := waiting[0]
		if values[u] == 0 {
			continue
		}
		// The node can come as far as the next neighbour, if those behind it weigh no more than those ahead.
		heads, weights := g.Arcs(u)
		sign, ahead, behind, next := math.Copysign(1, values[u]), 0.0, 0.0, 0.0
		for k, v := range heads {
			if value := sign * values[v]; value < sign*values[u] {
				ahead, next = ahead+weights[k], max(next, value)
			} else {
				behind += weights[k]
			}
		}
		if behind-ahead > tiedWeights*(behind+ahead) {
			continue
		}
		values[u], waiting = sign*next, append(waiting, u)
		for _, v := range heads {
			if int(v) >= first {
				waiting = append(waiting, v)
			}
		}
	}
}
