package anatomy

import "slices"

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
