package baseline

import (
	"context"
	"math"
	"slices"
)

// dynamic is gap-safe screening (Fercoq, Gramfort and Salmon, 2015). The dual
// optimum is within √(2α·gap) of a feasible point, for an α-smooth loss, and a
// column whose correlation is below λ all over that ball is zero at the optimum.
func (s *solver) dynamic(ctx context.Context) (bounds, error) {
	set := slices.Clone(s.all)
	for {
		b := s.certify(set)
		if err := ctx.Err(); err != nil {
			return b, err
		}
		if b.gap() <= s.MaxGap {
			if b = s.certify(s.all); b.gap() <= s.MaxGap {
				return b, nil
			}
		}
		radius := math.Sqrt(2 * s.f.Smoothness() * b.gap())
		// A column that is ruled out stays until a sweep has set it to zero.
		set = slices.DeleteFunc(set, func(j int) bool {
			return s.beta[j] == 0 && b.scale*math.Abs(s.correlation[j])+radius*s.norms[j] < s.lambda
		})
		s.descend(set, sweepsPerGap)
	}
}
