package anatomy

import "gonum.org/v1/gonum/spatial/r3"

// tieSlack is the share of a voxel within which a point counts as on the edge of
// a grid, or as halfway between two voxels, so that rounding decides neither.
const tieSlack = 1e-9

// Resample returns a frame of g on another grid. Each voxel there takes the value
// of the nearest one, and of two as near that with the higher index. Beyond the
// centres of g's outermost voxels it is fill. These are the rules of nilearn's
// resample_to_img.
func (g *Grid) Resample(values []float64, onto *Grid, fill float64) []float64 {
	// Row a of the inverse of the affine is the cross product of its other columns.
	var inverse [3]r3.Vec
	for axis := range inverse {
		inverse[axis] = r3.Scale(1/(g.Affine.Determinant()*g.Millimetres()), r3.Cross(g.Affine.column((axis+1)%3), g.Affine.column((axis+2)%3)))
	}
	origin := g.World([3]float64{})
	resampled := make([]float64, onto.Size())
	for site := range resampled {
		voxel := onto.Voxel(int32(site))
		at := onto.World([3]float64{float64(voxel[0]), float64(voxel[1]), float64(voxel[2])})
		offset := r3.Vec{X: at[0] - origin[0], Y: at[1] - origin[1], Z: at[2] - origin[2]}
		nearest, stride, inside := 0, 1, true
		for axis, n := range g.Shape {
			index := r3.Dot(inverse[axis], offset)
			inside = inside && index >= -tieSlack && index <= float64(n-1)+tieSlack
			nearest, stride = nearest+stride*int(index+0.5+tieSlack), stride*n
		}
		if resampled[site] = fill; inside {
			resampled[site] = values[nearest]
		}
	}
	return resampled
}
