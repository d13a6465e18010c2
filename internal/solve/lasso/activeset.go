package lasso

import (
	"cmp"
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/rank"
	"github.com/saifuse/saifuse/internal/solve/certify"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// A descent on a loss that is not quadratic stops to look for violators, so that
// few steps are spent on columns that prove too few: first at firstLook times
// the loss, then whenever the squared decrement has fallen by nextLook.
const firstLook, nextLook = 1e-7, 1e-3

// activeSet is the Newton inner solver. The engine holds the nonzero members
// and drops those that reach zero; activeSet adds those that violate their bound.
type activeSet struct {
	design *design.Design
	set    *workingSet
	effort *certify.Effort
	engine *newton.Engine
	place  []int32 // in members, by ID

	idle            []int32
	index           []int32
	columns         []design.Vector
	numbers, ridges []float64
	candidates      []rank.Item
	ids             []newton.ID
}

func newActiveSet(set *workingSet, engine *newton.Engine, effort *certify.Effort) *activeSet {
	a := &activeSet{design: set.design, set: set, effort: effort, engine: engine}
	engine.Merged = func(_, gone newton.ID) {
		m := &set.members[a.place[gone]]
		m.id, m.value = newton.Ground, 0
	}
	return a
}

// relocate finds the engine's columns among the members, after those have changed.
func (a *activeSet) relocate() {
	for i := range a.set.members {
		if id := a.set.members[i].id; id != newton.Ground {
			a.place[id] = int32(i)
		}
	}
}

// listIdle lists the places and the columns of the members at zero, with room for
// a number each.
func (a *activeSet) listIdle() {
	a.idle, a.index, a.numbers = a.idle[:0], a.index[:0], a.numbers[:0]
	for i := range a.set.members {
		if m := &a.set.members[i]; m.id == newton.Ground {
			a.idle, a.index, a.numbers = append(a.idle, int32(i)), append(a.index, m.index), append(a.numbers, 0)
		}
	}
}

func (a *activeSet) improve(ctx context.Context, lambda, _ float64) (iterate, error) {
	e, members := a.engine, a.set.members
	a.relocate()
	if a.effort.Cautious() {
		e.Refresh()
		e.Point(lambda)
	}
	var rounds certify.Effort
	rounds.Begin(0, 1)
	for look := firstLook * (e.Objective(lambda) - a.design.Floor); ; {
		if err := e.Descend(ctx, lambda, max(look, a.effort.Accuracy())); err != nil {
			return iterate{}, err
		}
		fine := !(min(look, e.Decrement()) > a.effort.Accuracy()) // NaN too, or this would never end
		look = nextLook * min(look, e.Decrement())
		balanced := fine && e.Balance()
		a.findViolators(lambda)
		if len(a.candidates) > 0 {
			if rounds.Note(e.Objective(lambda), math.Inf(1)); !rounds.Cautious() {
				a.activate(a.effort.Cautious())
				look /= nextLook
				continue
			}
		}
		if a.design.LeastSquares { // whose descents go on from where they stopped only at a cost
			look *= nextLook * nextLook
		}
		if fine {
			at := iterate{e.Point(lambda), e.Residual(), e.Free(), balanced, e.Noise()}
			for _, id := range e.IDs() {
				m := &members[a.place[id]]
				m.value, m.product = e.Value(id), e.Product(id)
			}
			return at, nil
		}
	}
}

// findViolators updates the products of the members at zero, and lists those
// that exceed their bound by more than the error of the solve, which the nonzero
// members show. Copies of a nonzero column therefore stay out.
func (a *activeSet) findViolators(lambda float64) {
	members := a.set.members
	a.listIdle()
	limit, noise := lambda, a.engine.Noise()/2 // the second for a column of length 1 with no L1 term
	for _, id := range a.engine.IDs() {
		if m, size := &members[a.place[id]], math.Abs(a.engine.Product(id)); m.weight == 0 {
			noise = max(noise, size/a.design.Norms[m.index])
		} else if size > limit {
			limit = size
		}
	}
	if limit += lambda * certify.Slack / 2; a.effort.Cautious() {
		limit, noise = lambda, a.engine.Noise()/2
	}
	a.design.ProductsOf(a.numbers, a.index, a.engine.Residual())
	a.candidates = a.candidates[:0]
	for k, i := range a.idle {
		m := &members[i]
		m.product = a.numbers[k]
		if size := a.set.penalty.load(m.product); size > limit || m.weight == 0 && size > noise*a.design.Norms[m.index] {
			a.candidates = append(a.candidates, rank.Item{Score: (size - lambda*m.weight) / a.design.Norms[m.index], Index: i})
		}
	}
}

// activate hands the worst violators to the engine.
func (a *activeSet) activate(cautious bool) {
	a.idle = a.idle[:0]
	for _, c := range rank.Top(a.candidates, a.engine.Intake(4, a.set.penalty.ridge > 0, cautious)) {
		a.idle = append(a.idle, c.Index)
	}
	a.enter(a.idle)
}

// enter gives these members to the engine. Each keeps the sign of its value,
// or at zero that of its product, unless nothing happens at zero.
func (a *activeSet) enter(places []int32) {
	a.columns, a.numbers, a.ridges = a.columns[:0], a.numbers[:0], a.ridges[:0]
	for _, i := range places {
		m := &a.set.members[i]
		a.columns = append(a.columns, a.design.Vector(m.index))
		a.numbers, a.ridges = append(a.numbers, m.value), append(a.ridges, m.ridge)
	}
	a.ids = a.engine.Add(a.columns, a.numbers, a.ridges, a.ids[:0])
	for k, id := range a.ids {
		for int(id) >= len(a.place) {
			a.place = append(a.place, 0)
		}
		m := &a.set.members[places[k]]
		m.id, a.place[id] = id, places[k]
		sign := math.Copysign(1, cmp.Or(m.value, m.product))
		switch a.engine.SetSlope(id, sign*m.weight); {
		case m.weight == 0 && !a.set.penalty.nonnegative:
		case sign > 0:
			a.engine.Order(id, newton.Ground)
		default:
			a.engine.Order(newton.Ground, id)
		}
	}
}

func (a *activeSet) restart(context.Context) error {
	a.engine.Clear()
	a.idle = a.idle[:0]
	for i := range a.set.members {
		m := &a.set.members[i]
		if m.id = newton.Ground; m.value != 0 {
			a.idle = append(a.idle, int32(i))
		}
	}
	a.enter(a.idle)
	a.engine.Restart()
	return nil
}
