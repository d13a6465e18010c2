package image

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/anatomy"
)

var errNoMesh = errors.New("this is no mesh of points and triangles; [[{surface} takes||give]] a file such as lh.pial or pial.surf.gii")

func readMesh(path string, from Source) (anatomy.Mesh, error) {
	return inFile(path, from, func(s *stream, k kind) (m anatomy.Mesh, err error) {
		var points, faces []float64
		if points, faces, m.Side, err = readMeshArrays(path, s, k); err != nil {
			return m, err
		}
		m.Vertices, m.Side = len(points)/3, cmp.Or(m.Side, sideInName(path))
		m.Points, m.Faces = make([][3]float32, m.Vertices), make([][3]int32, len(faces)/3)
		for k, v := range points {
			if m.Points[k/3][k%3] = float32(v); !anatomy.Finite(float64(float32(v))) {
				return m, fmt.Errorf("vertex %d has the coordinate %v; the mesh is damaged", k/3, v)
			}
		}
		for k, v := range faces {
			if v < 0 || v >= float64(m.Vertices) || v != math.Floor(v) {
				return m, fmt.Errorf("triangle %d has the corner %v, but the vertices are 0 to %d; the mesh is damaged", k/3, v, m.Vertices-1)
			}
			m.Faces[k/3][k%3] = int32(v)
		}
		return m, nil
	})
}

// readMeshArrays returns the points and the faces, row by row.
func readMeshArrays(path string, s *stream, k kind) (points, faces []float64, side anatomy.Side, err error) {
	switch k {
	case kindGIFTI:
		return readGIFTIMesh(path, s)
	case kindSurface:
		points, faces, err = readSurface(s)
		return points, faces, "", err
	}
	return nil, nil, "", errNoMesh
}
