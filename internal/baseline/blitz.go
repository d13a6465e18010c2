package baseline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// minWorkingSet is the size of the first working set. Later ones hold twice
	// the nonzero coefficients.
	minWorkingSet = 100
	// subproblemGap is a working set's tolerance, relative to the whole gap.
	subproblemGap = 0.1
)

// A dualPoint is feasible for the whole problem.
type dualPoint struct {
	u, correlation []float64
	value          float64
}

// blitz follows BLITZ (Johnson and Guestrin, 2015). It keeps a feasible dual
// point, works on the constraints nearest to it, and moves it toward the working
// set's dual solution as far as it stays feasible. The gap ball discards columns
// for good.
func (s *solver) blitz(ctx context.Context) (bounds, error) {
	point := dualPoint{make([]float64, len(s.Y)), make([]float64, len(s.all)), 0}
	alive := slices.Clone(s.all)
	distance := make([]float64, len(s.all))
	for sub := (bounds{scale: 1}); ; {
		b := s.certify(alive)
		if b.gap() <= s.MaxGap {
			if b = s.certify(s.all); b.gap() <= s.MaxGap {
				return b, nil
			}
		}
		s.advance(&point, alive, sub.scale)
		if b.dual > point.value {
			floats.ScaleTo(point.u, b.scale, s.residual)
			floats.ScaleTo(point.correlation, b.scale, s.correlation)
			point.value = b.dual
		}
		gap := max(b.primal-point.value, s.MaxGap)
		radius, nonzero := math.Sqrt(2*s.f.Smoothness()*gap), 0
		for _, j := range alive {
			distance[j] = (s.lambda - math.Abs(point.correlation[j])) / s.norms[j]
			if s.beta[j] != 0 {
				distance[j] = math.Inf(-1)
				nonzero++
			}
		}
		alive = slices.DeleteFunc(alive, func(j int) bool { return distance[j] > radius })
		set := nearest(alive, distance, max(minWorkingSet, 2*nonzero))

		// One descent comes first, so that every round makes progress.
		s.descend(set, sweepsPerGap)
		var err error
		if sub, err = s.solve(ctx, set, max(subproblemGap*gap, s.MaxGap)); err != nil {
			return sub, err
		}
	}
}

// advance moves a point toward scale × residual, up to the first constraint.
func (s *solver) advance(p *dualPoint, set []int, scale float64) {
	step := 1.0
	for _, j := range set {
		if to := scale * s.correlation[j]; math.Abs(to) > s.lambda && to != p.correlation[j] {
			step = min(step, (math.Copysign(s.lambda, to)-p.correlation[j])/(to-p.correlation[j]))
		}
	}
	step = max(step, 0)
	floats.Scale(1-step, p.u)
	kernel.Axpy(step*scale, s.residual, p.u)
	for _, j := range set {
		p.correlation[j] = (1-step)*p.correlation[j] + step*scale*s.correlation[j]
	}
	p.value = s.dual(p.u, 1)
}

// nearest returns the count columns of a set with the least distance, in
// ascending order. It sorts a few times count columns, however large the set.
func nearest(set []int, distance []float64, count int) []int {
	kept, limit := make([]int, 0, 2*count), math.Inf(1)
	trim := func() {
		slices.SortFunc(kept, func(a, b int) int { return cmp.Compare(distance[a], distance[b]) })
		kept = kept[:min(count, len(kept))]
	}
	for _, j := range set {
		if distance[j] < limit {
			if kept = append(kept, j); len(kept) == 2*count {
				trim()
				limit = distance[kept[count-1]]
			}
		}
	}
	trim()
	slices.Sort(kept)
	return kept
}
