package anatomy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Mesh is one hemisphere's surface.
type Mesh struct {
	Vertices int
	Side     Side
	// Points and Faces are nil if the data came without its mesh.
	Points [][3]float32
	Faces  [][3]int32
}

// sides lists each side of the triangles once, in ascending order.
func (m *Mesh) sides() [][2]int32 {
	keys := make([]int64, 0, 3*len(m.Faces))
	for _, face := range m.Faces {
		for k, u := range face {
			v := face[(k+1)%3]
			keys = append(keys, int64(min(u, v))<<32|int64(max(u, v)))
		}
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	sides := make([][2]int32, len(keys))
	for k, key := range keys {
		sides[k] = [2]int32{int32(key >> 32), int32(key)}
	}
	return sides
}

func (m *Mesh) point(vertex int32) r3.Vec {
	p := m.Points[vertex]
	return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])}
}

// areas gives each vertex a third of each of its triangles, in square millimetres.
func (m *Mesh) areas() []float64 {
	if m.Points == nil {
		return slices.Repeat([]float64{math.NaN()}, m.Vertices)
	}
	areas := make([]float64, m.Vertices)
	for _, face := range m.Faces {
		third := r3.Norm(r3.Cross(r3.Sub(m.point(face[1]), m.point(face[0])), r3.Sub(m.point(face[2]), m.point(face[0])))) / 6
		for _, vertex := range face {
			areas[vertex] += third
		}
	}
	return areas
}
