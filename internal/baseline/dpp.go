package baseline

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// sequential is the enhanced dual polytope projection rule (Wang, Wonka and Ye,
// 2015), the strongest of the DPP family. The rule assumes that the last
// solution was exact, so the whole problem's gap is checked afterwards, and any
// column that was wrongly discarded returns.
func (s *solver) sequential(ctx context.Context) (bounds, error) {
	centre, radius := s.projectionBall()
	kernel.Dots(s.numbers, s.Columns, centre)
	kept := make([]bool, len(s.all))
	for j := range kept {
		kept[j] = s.beta[j] != 0 || math.Abs(s.numbers[j])+radius*s.norms[j] >= 1
	}
	for {
		if _, err := s.solve(ctx, filter(s.all, func(j int) bool { return kept[j] }), s.MaxGap); err != nil {
			return bounds{}, err
		}
		if b := s.certify(s.all); b.gap() <= s.MaxGap {
			return b, nil
		}
		for j, c := range s.correlation {
			kept[j] = kept[j] || math.Abs(c) > s.lambda
		}
	}
}

// projectionBall returns a ball that holds the dual optimum θ, the projection
// of y/λ on the feasible set. With θ₀ the optimum at the last λ, and v the part
// of y/λ − θ₀ orthogonal to a normal of the set at θ₀, the ball has the
// diameter from θ₀ to θ₀ + v.
func (s *solver) projectionBall() (centre []float64, radius float64) {
	centre = floats.ScaleTo(make([]float64, len(s.Y)), 1/s.previous, s.residual)
	normal := s.eta // y − λ₀θ₀
	if kernel.Norm(normal) == 0 {
		top := slices.IndexFunc(s.correlation, func(c float64) bool { return math.Abs(c) == s.lambdaMax })
		normal = s.Columns[top]
	}
	v := floats.ScaleTo(make([]float64, len(s.Y)), 1/s.lambda, s.Y)
	kernel.Axpy(-1, centre, v)
	kernel.Axpy(-kernel.Dot(normal, v)/kernel.Dot(normal, normal), normal, v)
	kernel.Axpy(0.5, v, centre)
	return centre, kernel.Norm(v) / 2
}
