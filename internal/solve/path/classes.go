package path

import (
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// With several classes a route arranges the columns of one class, and solves on a copy
// of the graph for each. Node k·p + j is feature j in class k, and the order of each
// copy is that of the first.

// stacked marks the columns as those of each class. So many of the last free columns
// that go with them are not the driver's.
func (d *driver) stacked(c design.Columns, levels int) design.Columns {
	c.Classes, c.Levels = d.classes, levels
	return c
}

// Class returns the coefficients of class k, of so many, as a fit of their own over
// that many nodes. Of the figures it has λ and the nonzero nodes.
func (f *Fit) Class(k, classes, nodes int) Fit {
	own := Fit{Lambda: f.Lambda, Intercept: f.Intercepts[k], Effects: problem.Block(f.Effects, k, classes)}
	first, end := k*nodes, (k+1)*nodes
	next, _ := slices.BinarySearch(f.Starts, int32(first+1))
	for start := first; start < end; next++ {
		stop := end
		if next < len(f.Starts) {
			stop = min(stop, int(f.Starts[next]))
		}
		own.addRun(start-first, stop-first, f.Values[next-1])
		start = stop
	}
	return own
}

// Class returns the path of the coefficients of class k.
func (p *Path) Class(k int) *Path {
	classes := len(p.Fits[0].Intercepts)
	own := &Path{Order: p.Order[:len(p.Order)/classes]}
	for l := range p.Fits {
		own.Fits = append(own.Fits, p.Fits[l].Class(k, classes, len(own.Order)))
	}
	return own
}

// predictClasses is Predict for several classes.
func (p *Path) predictClasses(features problem.Features, samples problem.Samples) [][]float64 {
	eta := make([][]float64, len(p.Fits))
	for k := range p.Fits[0].Intercepts {
		for l, own := range p.Class(k).Predict(features, samples) {
			eta[l] = append(eta[l], own...)
		}
	}
	return eta
}

// restateClasses is restate for each class. The intercepts then sum to zero.
func (d *driver) restateClasses(l layout, fit *Fit) {
	solved, nodes := *fit, len(l.order)
	fit.Starts, fit.Values, fit.Groups, fit.Nonzero = nil, nil, 0, 0
	nonzero := 0
	for k := range d.classes {
		own := solved.Class(k, d.classes, nodes)
		if own.Groups = own.Nonzero; len(d.problem.Penalty.Edges) > 0 {
			own.Groups = d.neighbours().Groups(own.Penalized(l.order))
		}
		d.restate(l, &own)
		fit.Intercepts[k], fit.Groups, nonzero = own.Intercept, fit.Groups+own.Groups, nonzero+own.Nonzero
		for r, start := range own.Starts {
			fit.addRun(k*nodes+int(start), (k+1)*nodes, own.Values[r])
		}
	}
	fit.Nonzero = nonzero
	kernel.Shift(fit.Intercepts, -kernel.Sum(fit.Intercepts)/float64(d.classes))
}
