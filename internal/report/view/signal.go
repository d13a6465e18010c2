package view

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
)

// SignalChart draws a signal's values and its fits: along the chain, or on another
// graph in the order of the last fit.
func SignalChart(s fused.Signal, name string, d *fused.Denoised) *Chart {
	const mostDots = 20_000
	n, label := len(s.Values), "Position in the chain"
	order := Spread(n, n)
	if last := d.Path[len(d.Path)-1].Values; s.Graph != nil || len(s.Shape) > 1 {
		label = "Nodes, by their fitted value"
		slices.SortStableFunc(order, func(u, v int) int { return cmp.Compare(last[u], last[v]) })
	}
	var x, y []float64
	for _, at := range Spread(n, mostDots) {
		if v := s.Values[order[at]]; !math.IsNaN(v) {
			x, y = append(x, float64(at+1)), append(y, v)
		}
	}
	span := slices.Clone(y)
	for _, fit := range d.Path {
		span = append(span, slices.Min(fit.Values), slices.Max(fit.Values))
	}
	c := &Chart{Name: "signal", Title: "The data and the fit", X: Axis{Label: label, from: 0.5, to: float64(n) + 0.5}, Y: linearAxis(Label(name, 40), span...)}
	c.X.roundTicks(c.X.from, c.X.to, 1)
	c.add("", Cloud, Mist, x, y)
	for k, l := range Spread(len(d.Path), len(distinct)) {
		fit := d.Path[l]
		x, y = nil, nil
		for at, u := range order {
			if v := fit.Values[u]; at > 0 && v == y[len(y)-1] {
				x[len(x)-1]++
			} else {
				x, y = append(x, float64(at)+0.5, float64(at)+1.5), append(y, v, v)
			}
		}
		c.addLine("λ = "+Number(fit.Lambda, 4)+", "+Count(fit.Segments, "segment"), Line, distinct[k], x, y)
	}
	return c
}
