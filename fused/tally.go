package fused

import (
	"context"
	"sync"

	"github.com/saifuse/saifuse/graph"
)

// A tally counts signs and fusions over refits of one model. The counts are
// whole numbers, so the order in which refits finish does not matter.
type tally struct {
	edges  []graph.Edge
	mu     sync.Mutex
	counts []Frequencies
}

func newTally(m *Model, at []int) *tally {
	t := &tally{edges: m.Edges}
	for _, i := range at {
		f := Frequencies{Index: i, Positive: make([]float64, len(m.Features)), Negative: make([]float64, len(m.Features))}
		if len(m.Edges) > 0 {
			f.Fused = make([]float64, len(m.Edges))
		}
		t.counts = append(t.counts, f)
	}
	return t
}

// refit counts one more fit, which must have the model's features in order.
func (t *tally) refit(ctx context.Context, d Data, o Options) error {
	half, err := prepare(ctx, d, o)
	if err != nil {
		return err
	}
	refit, err := half.fit(ctx, o)
	if err != nil {
		return err
	}
	for l, counts := range t.counts {
		values := refit.Penalized(l)
		t.mu.Lock()
		for j, v := range values {
			if v > 0 {
				counts.Positive[j]++
			} else if v < 0 {
				counts.Negative[j]++
			}
		}
		for k, e := range t.edges {
			if v := values[e.U]; v != 0 && v == values[e.V] {
				counts.Fused[k]++
			}
		}
		t.mu.Unlock()
	}
	return nil
}

func (t *tally) shares(refits int) []Frequencies {
	for _, f := range t.counts {
		for _, counts := range [][]float64{f.Positive, f.Negative, f.Fused} {
			for k := range counts {
				counts[k] /= float64(refits)
			}
		}
	}
	return t.counts
}
