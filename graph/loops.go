package graph

import "gonum.org/v1/gonum/floats"

func dot(x, y []float64) float64 { return floats.Dot(x, y) }

func gram(dst []float64, stride int, a, b [][]float64) {
	for i := range a {
		for j := range b {
			dst[i*stride+j] = dot(a[i], b[j])
		}
	}
}

func parallelFor(_, n int, body func(int)) {
	for i := range n {
		body(i)
	}
}
