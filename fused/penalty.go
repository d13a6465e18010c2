package fused

import "github.com/saifuse/saifuse/internal/problem"

// Penalty holds the terms of the penalty beyond γ. The zero value has none.
type Penalty struct {
	// Fusion, if not nil, chooses the balanced penalty in place of Gamma. It is
	// the share, from 0 up to but not 1, of a feature's price that its edges may
	// carry: with a_uv from EdgeWeights and d_u = Σ_v a_uv,
	//
	//	w_uv = Fusion·a_uv / max(d_u, d_v),   v_u = 1 − Σ_v w_uv.
	//
	// Every feature then pays the same to enter, whatever its degree, and
	// neighbours that agree get a discount. Zero is the lasso. Write new(0.5).
	Fusion *float64 `json:"fusion,omitempty"`
	// Ridge is μ, which is constant along the path.
	Ridge float64 `json:"ridge,omitempty"`
	// Factors multiplies the L1 weight of each named feature by a number from 0
	// up. The other features have the factor 1.
	Factors map[string]float64 `json:"factors,omitempty"`
	// Nonnegative keeps every feature's coefficient at zero or above.
	Nonnegative bool `json:"nonnegative,omitempty"`
}

func (p Penalty) terms() problem.Terms { return problem.Terms(p).Clone() }

// rule returns the penalty that the options ask for on this data.
func (o Options) rule(d Data) problem.Rule {
	return problem.Rule{
		Lasso: d.Graph == nil && o.Tree == WholeGraph, Tree: string(o.Tree), EdgeWeights: string(o.EdgeWeights),
		Gamma: o.Gamma, Terms: o.Penalty.terms(),
	}
}

func (m *Model) rule() problem.Rule {
	return problem.Rule{Lasso: m.Lasso, Tree: string(m.Tree), EdgeWeights: string(m.EdgeWeights), Gamma: m.Gamma, Terms: problem.Terms(m.Penalty)}
}
