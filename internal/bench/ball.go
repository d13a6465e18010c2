package bench

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
)

// A ball is a simulated study of the voxels near the centre of a cubic grid.
type ball struct {
	side, samples int
	radius        float64
}

var wholeBrain = ball{side: 47, samples: 200, radius: 22.85}

// distance returns that of a cell of the grid from a point, given from the centre.
func (b ball) distance(cell int, x, y, z float64) float64 {
	middle := float64(b.side-1) / 2
	i, j, k := cell/(b.side*b.side), cell/b.side%b.side, cell%b.side
	return floats.Norm([]float64{float64(i) - middle - x, float64(j) - middle - y, float64(k) - middle - z}, 2)
}

// cells lists those in the ball, and the true coefficient of each.
func (b ball) cells() (cells []int, beta []float64) {
	const planted = 4 // the radius of the two regions
	for cell := range b.side * b.side * b.side {
		if b.distance(cell, 0, 0, 0) <= b.radius {
			cells = append(cells, cell)
			beta = append(beta, indicator(b.distance(cell, 10, 0, 0) <= planted)-indicator(b.distance(cell, -10, 4, 0) <= planted))
		}
	}
	return cells, beta
}

// study draws smooth noise of variance 1. The signal has variance 1 too, and the
// outcome's noise a quarter of that.
func (b ball) study(context.Context, string) (fused.Data, error) {
	cells, beta := b.cells()
	rng, volume := seeded(), make([]float64, b.side*b.side*b.side)
	x, y := mat.NewDense(b.samples, len(cells), nil), make([]float64, b.samples)
	for i := range y {
		for cell := range volume {
			volume[cell] = rng.NormFloat64()
		}
		b.smooth(volume)
		for j, cell := range cells {
			x.Set(i, j, volume[cell])
		}
	}
	x.Scale(1/stat.StdDev(x.RawMatrix().Data, nil), x)
	for i := range y {
		y[i] = floats.Dot(x.RawRowView(i), beta)
	}
	floats.Scale(1/stat.StdDev(y, nil), y)
	for i := range y {
		y[i] += 0.5 * rng.NormFloat64()
	}
	g, err := b.graph(cells)
	return fused.Data{X: x, Y: y, Graph: g}, err
}

// smooth applies a Gaussian of 1.5 voxels along each axis, around a torus.
func (b ball) smooth(volume []float64) {
	const width, reach = 1.5, 6
	var taps []float64
	for d := -reach; d <= reach; d++ {
		taps = append(taps, math.Exp(-float64(d*d)/(2*width*width)))
	}
	line := make([]float64, b.side+2*reach)
	for stride := 1; stride < len(volume); stride *= b.side {
		for k := range len(volume) / b.side {
			first := k/stride*stride*b.side + k%stride
			for at := range line {
				line[at] = volume[first+(at+b.side-reach)%b.side*stride]
			}
			for at := range b.side {
				volume[first+at*stride] = floats.Dot(taps, line[at:][:len(taps)])
			}
		}
	}
}

// graph joins the cells that share a face.
func (b ball) graph(cells []int) (*graph.Graph, error) {
	names, node := make([]string, len(cells)), make(map[int]int, len(cells))
	var edges []graph.Edge
	for v, cell := range cells {
		names[v], node[cell] = fmt.Sprint("x", v+1), v
		for stride := b.side * b.side; stride > 0; stride /= b.side {
			if u, inside := node[cell-stride]; inside && cell/stride%b.side > 0 {
				edges = append(edges, graph.Edge{U: u, V: v, Score: 1})
			}
		}
	}
	return graph.New(names, edges)
}
