package brain

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/anatomy"
)

// Slices show margin voxels around the mask, and skip voxels where a side would have
// more than longestSide.
const margin, longestSide = 2, 160

// A Volume holds all that slices through any voxel need, so that the page can cut
// its own.
type Volume struct {
	Shape  [3]int  `json:"shape"`
	Planes []Plane `json:"planes"`
	// Grey is the mean image, in cells of Step voxels each way.
	Grey []byte `json:"grey"`
	Step int    `json:"step"`
	// Sites lists the voxels of the mask, as sites of the grid, and Owners their features.
	Sites  []int32 `json:"-"`
	Owners []int32 `json:"-"`

	geometry *anatomy.Geometry
}

// A Plane is one way to slice a volume.
type Plane struct {
	// Through is the axis of the world that is constant in a slice.
	Through int       `json:"through"`
	Across  Axis      `json:"across"`
	Up      Axis      `json:"up"`
	Aspect  float64   `json:"aspect"`
	Ends    [2]string `json:"ends"`
}

// An Axis is the axis of the voxels that lies nearest to one of the world.
type Axis struct {
	Index int `json:"index"`
	// Voxels lists those that are drawn, in the order in which the world's coordinate grows.
	Voxels []int `json:"voxels"`

	length float64
}

// A Cut is where slices meet: a voxel's i, j and k, and its x, y and z in whole millimetres.
type Cut [6]int

// cutThrough goes through the voxel nearest to the centre, since the centre of a bent
// module may lie outside it. It is nil for a place without voxels.
func cutThrough(g *anatomy.Geometry, place anatomy.Place) *Cut {
	grid, first := g.Voxels()
	from, _ := slices.BinarySearch(place.Sites, first)
	if grid == nil || from == len(place.Sites) {
		return nil
	}
	site := slices.MinFunc(place.Sites[from:], func(a, b int32) int {
		return cmp.Compare(distance(g.Position(a), place.Centre), distance(g.Position(b), place.Centre))
	})
	var cut Cut
	for a, v := range g.Position(site) {
		cut[a], cut[3+a] = grid.Voxel(site - first)[a], int(math.Round(v))
	}
	return &cut
}

// newVolume returns nil unless the mask has voxels.
func newVolume(g *anatomy.Geometry, owners []int32) *Volume {
	grid, first := g.Voxels()
	from, _ := slices.BinarySearch(g.Sites, first)
	if grid == nil || from == len(g.Sites) {
		return nil
	}
	v := &Volume{Shape: grid.Shape, Grey: g.Mean.Grey, Step: g.Mean.Step, Owners: owners[from:], geometry: g}
	for _, site := range g.Sites[from:] {
		v.Sites = append(v.Sites, site-first)
	}
	axes := worldAxes(grid, v.Sites)
	// The world's axes that run across a slice, up it and through it.
	planes := [][3]int{{1, 2, 0}, {0, 2, 1}, {0, 1, 2}}
	if flat := slices.IndexFunc(axes[:], func(a Axis) bool { return len(a.Voxels) == 1 }); flat >= 0 {
		planes = planes[flat : flat+1]
	}
	for _, p := range planes {
		plane := Plane{Through: p[2], Across: axes[p[0]], Up: axes[p[1]], Aspect: axes[p[0]].length / axes[p[1]].length}
		if grid.Oriented {
			plane.Ends = ends[p[0]]
		}
		v.Planes = append(v.Planes, plane)
	}
	return v
}

func worldAxes(grid *anatomy.Grid, sites []int32) (axes [3]Axis) {
	low, high := grid.Shape, [3]int{}
	for _, site := range sites {
		for a, v := range grid.Voxel(site) {
			low[a], high[a] = min(low[a], v), max(high[a], v)
		}
	}
	affine, spacing := &grid.Affine, grid.Affine.Spacing()
	alignment := func(order [3]int) (sum float64) {
		for w, a := range order {
			sum += math.Abs(affine[w][a]) / spacing[a]
		}
		return sum
	}
	orders := [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}
	for w, a := range slices.MaxFunc(orders, func(a, b [3]int) int { return cmp.Compare(alignment(a), alignment(b)) }) {
		from, to := max(low[a]-margin, 0), min(high[a]+margin+1, grid.Shape[a])
		step := (to-from-1)/longestSide + 1
		axes[w].Index = a
		for v := from; v < to; v += step {
			axes[w].Voxels, axes[w].length = append(axes[w].Voxels, v), axes[w].length+spacing[a]*float64(step)
		}
		if affine[w][a] < 0 {
			slices.Reverse(axes[w].Voxels)
		}
	}
	return axes
}

// slices returns a panel for each plane. The page's volume.js does the same.
func (v *Volume) slices(cut *Cut) (panels []*Panel) {
	for _, plane := range v.Planes {
		across, up, voxel := plane.Across, plane.Up, [3]int(cut[:3])
		p := NewPanel(fmt.Sprintf("%c = %s", 'x'+plane.Through, millimetres(float64(cut[3+plane.Through]))), len(across.Voxels), len(up.Voxels), plane.Aspect)
		for at := range p.Grey {
			voxel[across.Index], voxel[up.Index] = across.Voxels[at%p.Width], up.Voxels[p.Height-1-at/p.Width]
			p.Grey[at], p.Owners[at] = v.geometry.Grey(voxel), ownerOf(v.Sites, v.Owners, int32(voxel[0]+v.Shape[0]*(voxel[1]+v.Shape[1]*voxel[2])))
		}
		p.Ends, panels = plane.Ends, append(panels, p)
	}
	return panels
}
