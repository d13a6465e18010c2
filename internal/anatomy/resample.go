package anatomy

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// edgeSlack is the share of a voxel by which a point may lie beyond a grid, so that
// rounding costs no outermost slice.
const edgeSlack = 1e-9

// Resample returns a frame of g on another grid. Each voxel there takes the value
// of the nearest one. Beyond the centres of g's outermost voxels it is fill. These
// are the rules of nilearn's resample_to_img.
func (g *Grid) Resample(values []float64, onto *Grid, fill float64) []float64 {
	m := g.indicesOf(onto)
	parallel := m[0][1] == 0 && m[0][2] == 0 && m[1][0] == 0 && m[1][2] == 0 && m[2][0] == 0 && m[2][1] == 0
	resampled := make([]float64, onto.Size())
	for site := range resampled {
		voxel := onto.Voxel(int32(site))
		nearest, stride, inside := 0, 1, true
		for axis, n := range g.Shape {
			row := &m[axis]
			index := row[3] + float64(row[0]*float64(voxel[0])) + float64(row[1]*float64(voxel[1])) + float64(row[2]*float64(voxel[2]))
			if parallel {
				// Many voxels then lie halfway between two, as from 2 mm to 3 mm, and
				// rounding decides. In this form it decides as it does in SciPy.
				index = float64((float64(voxel[axis]) + row[3]/row[axis]) * row[axis])
			}
			inside = inside && index >= -edgeSlack && index <= float64(n-1)+edgeSlack
			nearest, stride = nearest+stride*int(index+0.5), stride*n
		}
		if resampled[site] = fill; inside {
			resampled[site] = values[nearest]
		}
	}
	return resampled
}

// indicesOf returns the affine that takes a voxel of another grid to its indices in g.
func (g *Grid) indicesOf(other *Grid) (m Affine) {
	scale := other.Millimetres() / g.Millimetres()
	for axis := range m {
		// A row of the inverse is the normal of the other two columns, over its product with its own.
		normal := r3.Cross(g.Affine.column((axis+1)%3), g.Affine.column((axis+2)%3))
		longest := max(math.Abs(normal.X), math.Abs(normal.Y), math.Abs(normal.Z))
		normal = r3.Vec{X: normal.X / longest, Y: normal.Y / longest, Z: normal.Z / longest}
		inverse := r3.Scale(1/r3.Dot(normal, g.Affine.column(axis)), normal)
		for c := range m[axis] {
			m[axis][c] = scale * r3.Dot(inverse, other.Affine.column(c))
		}
		m[axis][3] -= r3.Dot(inverse, g.Affine.column(3))
	}
	return m
}
