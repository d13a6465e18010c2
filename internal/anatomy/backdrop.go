package anatomy

import (
	"cmp"
	"math"
	"slices"
)

const (
	// backdropCells is enough for a brain in voxels of 3 mm.
	backdropCells = 300_000
	// clipped is the share of the cells at each end that are black or white.
	clipped = 0.005
)

// A Backdrop is a coarse grey picture of a volume, to draw modules on.
type Backdrop struct {
	// Step is how many voxels one cell spans along each axis.
	Step int
	// Grey holds the cells in the order of voxels: 0 where there is no data, and
	// else from 1 for the lowest values to 255 for the highest.
	Grey []byte
}

// coarse returns the shape of a grid in cells of step voxels, and their number.
func (g *Grid) coarse(step int) (shape [3]int, cells int) {
	for axis, n := range g.Shape {
		shape[axis] = (n + step - 1) / step
	}
	return shape, shape[0] * shape[1] * shape[2]
}

func (g *Grid) cell(voxel [3]int, step int) int {
	shape, _ := g.coarse(step)
	return voxel[0]/step + shape[0]*(voxel[1]/step+shape[1]*(voxel[2]/step))
}

// Grey returns the backdrop at a voxel of a volume.
func (g *Geometry) Grey(voxel [3]int) byte {
	return g.Mean.Grey[cmp.Or(g.Grid, g.Subcortex).cell(voxel, g.Mean.Step)]
}

// NewBackdrop pictures a sum of frames. A voxel whose sum is zero or not finite
// is outside the head.
func NewBackdrop(g *Grid, sum []float64) *Backdrop {
	step, cells := 1, g.Size()
	for cells > backdropCells {
		step++
		_, cells = g.coarse(step)
	}
	means, counts := make([]float64, cells), make([]int, cells)
	for site, v := range sum {
		if v != 0 && Finite(v) {
			c := g.cell(g.Voxel(int32(site)), step)
			counts[c]++
			means[c] += (v - means[c]) / float64(counts[c])
		}
	}
	var seen []float64
	for c, n := range counts {
		if n > 0 {
			seen = append(seen, means[c])
		}
	}
	b := &Backdrop{Step: step, Grey: make([]byte, cells)}
	if seen == nil {
		return b
	}
	slices.Sort(seen)
	cut := int(clipped * float64(len(seen)))
	low, high := seen[cut], seen[len(seen)-1-cut]
	for c, n := range counts {
		if n == 0 {
			continue
		}
		shade := (means[c] - low) / (high - low)
		if math.IsNaN(shade) {
			shade = 0.5
		}
		b.Grey[c] = 1 + byte(math.Round(254*min(max(shade, 0), 1)))
	}
	return b
}
