package cuts

import "github.com/saifuse/saifuse/internal/solve/newton"

// products holds xᵀr − μβ for each node, most of them only to within an error.
//
// That is enough to split a part whose gain exceeds its errors. It is enough for
// the certificate too, at a node at zero whose ground edge can take the error up:
// the flows are given only the rest of that edge. The others are in doubt until
// they are read exactly.
type products struct {
	values, errors []float64

	net       *network
	partition *partition
	list      []int32 // scratch
	exact     []float64
}

func newProducts(net *network, partition *partition) *products {
	nodes := net.graph.Len()
	return &products{values: make([]float64, nodes), errors: make([]float64, nodes), net: net, partition: partition}
}

// estimate sets the products for the engine's present point.
func (p *products) estimate() {
	parts := p.partition
	parts.design.Estimates(p.values, p.errors, parts.engine.Residual())
	if parts.ridge == 0 {
		return
	}
	for _, id := range parts.engine.IDs() {
		pull := parts.ridge * parts.engine.Value(id)
		for _, u := range parts.groups[id].members {
			p.values[u] -= pull
		}
	}
}

// doubtful lists the nodes whose error the certificate cannot bear, in scratch space.
func (p *products) doubtful(lambda float64) []int32 {
	list, ground, of := p.list[:0], p.net.ground[:len(p.errors)], p.partition.of[:len(p.errors)]
	for u, bound := range p.errors {
		if bound > lambda*ground[u] || of[u] != newton.Ground && bound > 0 {
			list = append(list, int32(u))
		}
	}
	p.list = list
	return list
}

// refine reads those of the nodes exactly that have an error, and reports whether
// there were any.
func (p *products) refine(nodes []int32) bool {
	list := p.list[:0]
	for _, u := range nodes {
		if p.errors[u] != 0 {
			list, p.errors[u] = append(list, u), 0
		}
	}
	if p.list = list; len(p.exact) < len(list) {
		p.exact = make([]float64, min(2*len(list), len(p.values)))
	}
	p.partition.design.ProductsOf(p.exact, list, p.partition.engine.Residual())
	for k, u := range list {
		p.values[u] = p.exact[k]
		if parts := p.partition; parts.ridge > 0 {
			p.values[u] -= parts.ridge * parts.engine.Value(parts.of[u])
		}
	}
	return len(list) > 0
}
