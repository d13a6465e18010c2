package design

import (
	"math"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	bundleSize = 64
	// tight is the distance between a bundle's first and last columns, relative
	// to their length, up to which its bound is worth having.
	tight = 0.25
)

// bundles clears bundleSize adjacent columns at once where they are nearly
// alike, as the subtree sums of a long chain are. If each column x lies within
// a radius of the centre c, then |xᵀr| ≤ |cᵀr| + radius·‖r‖.
type bundles struct {
	starts  []int32
	centres [][]float64
	radii   []float64
	bounds  []float64 // for the current residual
}

func (d *Design) newBundles() (b bundles) {
	for from := 0; from+bundleSize <= d.Len() && d.source == nil && d.sparse == nil && d.stack == nil; from += bundleSize {
		last := from + bundleSize - 1
		if d.distance(from, last, kernel.Dot(d.columns[from], d.columns[last])) < tight*d.Norms[from] {
			b.starts = append(b.starts, int32(from))
		}
	}
	// Side by side, the centres are read far faster than in their places.
	count := len(b.starts)
	b.centres, b.radii, b.bounds = NewColumns(count, d.Rows), make([]float64, count), make([]float64, count)
	var products [bundleSize]float64
	for k, start := range b.starts {
		from, middle := int(start), int(start)+bundleSize/2
		copy(b.centres[k], d.columns[middle])
		kernel.Dots(products[:], d.columns[from:from+bundleSize], b.centres[k])
		for i, product := range products {
			b.radii[k] = max(b.radii[k], d.distance(from+i, middle, product))
		}
	}
	return b
}

// distance bounds ‖x_i − x_j‖ from above, given their product.
func (d *Design) distance(i, j int, product float64) float64 {
	squares := d.Norms[i]*d.Norms[i] + d.Norms[j]*d.Norms[j]
	return math.Sqrt(max(squares-2*product, 0) + boundSlack*squares)
}

// meet sets the bounds for the residual r.
func (b *bundles) meet(r []float64) {
	kernel.Dots(b.bounds, b.centres, r)
	length := kernel.Norm(r)
	for k, product := range b.bounds {
		b.bounds[k] = math.Abs(product) + b.radii[k]*length
	}
}

// uncleared visits the stretches of p columns in which a product may reach limit.
func (b *bundles) uncleared(p int, limit float64, visit func(from, to int)) {
	from := 0
	for k, start := range b.starts {
		if b.bounds[k] < limit {
			if from < int(start) {
				visit(from, int(start))
			}
			from = int(start) + bundleSize
		}
	}
	visit(from, p)
}
