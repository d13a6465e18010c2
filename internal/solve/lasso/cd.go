package lasso

import (
	"context"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// coordinateDescent minimises over one value at a time, in cyclic order.
type coordinateDescent struct{}

func (*coordinateDescent) run(ctx context.Context, m *model, sweeps int, _ bool) {
	const fullEvery = 4 // the sweeps between visit the nonzero values only
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		for j, column := range m.columns {
			old, h := m.values[j], m.curvatures[j]
			if old == 0 && sweep%fullEvery != 0 {
				continue
			}
			m.values[j] = m.minimize(j, h*old+kernel.Dot(column, m.residual), h)
			if m.values[j] != old {
				kernel.Axpy(old-m.values[j], m.weighted[j], m.residual)
			}
		}
	}
}
