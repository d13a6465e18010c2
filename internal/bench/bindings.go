package bench

import (
	"context"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
)

var bindings = []program{{name: "Python", script: "binding.py"}, {name: "R", script: "binding.R"}}

// overhead times the path of genes-sparse-tree from each installed package, which
// is given the tree.
func (r *run) overhead(ctx context.Context) error {
	p := problemNamed("genes-sparse-tree")
	d, err := p.data(ctx, r.Data)
	if err != nil {
		return err
	}
	m, err := fused.Fit(ctx, d, p.path())
	if err != nil {
		return err
	}
	in, o := solved(d, m), p.path()
	d, o.Tree, o.LargestComponent = fused.Data{X: in.matrix(), Y: d.Y}, fused.WholeGraph, false
	if d.Graph, err = graph.New(m.Features, m.Edges); err != nil {
		return err
	}
	f, err := fitProblem(ctx, d, o)
	if err != nil {
		return err
	}
	for _, binding := range bindings {
		theirs, excess, err := r.rival(ctx, binding, smallBudget, &in, f.fits, 0)
		if err != nil {
			return err
		}
		name := "a fit from " + binding.name
		r.add(problemsTable, name, "Go's Fit takes "+f.whole.String(), product, theirs.String(), "", excess)
	}
	return nil
}
