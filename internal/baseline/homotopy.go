package baseline

import (
	"context"
	"math"
)

// homotopy is pathwise coordinate descent. The strong rule (Tibshirani and
// others, 2012) keeps the columns whose correlation at the last λ₀ was at least
// 2λ − λ₀. One sweep over those finds the active ones, which are then solved
// alone. The columns that the rule discarded are not checked.
func (s *solver) homotopy(ctx context.Context) (bounds, error) {
	strong := filter(s.all, func(j int) bool {
		return s.beta[j] != 0 || math.Abs(s.correlation[j]) >= 2*s.lambda-s.previous
	})
	for {
		b := s.certify(strong)
		if b.gap() <= s.MaxGap {
			s.correlate(s.all)
			return b, nil
		}
		s.descend(strong, 1)
		if _, err := s.solve(ctx, s.nonzero(strong), max(subproblemGap*b.gap(), s.MaxGap)); err != nil {
			return b, err
		}
	}
}
