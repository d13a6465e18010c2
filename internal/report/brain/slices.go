package brain

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/anatomy"
)

// Slices go through the first mainModules confirmed clusters, or else modules. They show margin voxels around
// the mask, and skip voxels where a side would have more than longestSide.
const mainModules, margin, longestSide = 4, 2, 160

// An axis is the axis of the voxels that lies nearest to one of the world.
type axis struct {
	index   int
	voxels  []int // those that are drawn, in the order in which the world's coordinate grows
	spacing float64
}

func worldAxes(g *anatomy.Geometry) (axes [3]axis) {
	low, high := g.Grid.Shape, [3]int{}
	for _, site := range g.Sites {
		for a, v := range g.Grid.Voxel(site) {
			low[a], high[a] = min(low[a], v), max(high[a], v)
		}
	}
	affine, spacing := &g.Grid.Affine, g.Grid.Affine.Spacing()
	alignment := func(order [3]int) (sum float64) {
		for w, a := range order {
			sum += math.Abs(affine[w][a]) / spacing[a]
		}
		return sum
	}
	orders := [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}
	for w, a := range slices.MaxFunc(orders, func(a, b [3]int) int { return cmp.Compare(alignment(a), alignment(b)) }) {
		from, to := max(low[a]-margin, 0), min(high[a]+margin+1, g.Grid.Shape[a])
		step := (to-from-1)/longestSide + 1
		axes[w] = axis{index: a, spacing: spacing[a] * float64(step)}
		for v := from; v < to; v += step {
			axes[w].voxels = append(axes[w].voxels, v)
		}
		if affine[w][a] < 0 {
			slices.Reverse(axes[w].voxels)
		}
	}
	return axes
}

func (f *Fit) sliceRows(ownerOf func(site int32) int32) (rows []Row) {
	g, axes := f.Geometry, worldAxes(f.Geometry)
	// The world's axes that run across a slice, up it and through it.
	planes := [][3]int{{1, 2, 0}, {0, 2, 1}, {0, 1, 2}}
	if flat := slices.IndexFunc(axes[:], func(a axis) bool { return len(a.voxels) == 1 }); flat >= 0 {
		planes = planes[flat : flat+1]
	}
	kind, places := "Module", f.Places
	if confirmed := len(f.Confirmed()); confirmed > 0 {
		kind, places = "Cluster", f.ClusterPlaces[:confirmed]
	}
	for k, place := range places[:min(len(places), mainModules)] {
		// The centre of a bent module may lie outside it.
		site := slices.MinFunc(place.Sites, func(a, b int32) int {
			return cmp.Compare(distance(g.Position(a), place.Centre), distance(g.Position(b), place.Centre))
		})
		row := Row{Title: fmt.Sprintf("%s %d: %s", kind, k+1, f.describe(place))}
		for _, plane := range planes {
			title := fmt.Sprintf("%c = %s", 'x'+plane[2], millimetres(g.Position(site)[plane[2]]))
			p := slice(g, title, g.Grid.Voxel(site), axes[plane[0]], axes[plane[1]], ownerOf)
			if g.Grid.Oriented {
				p.Ends = ends[plane[0]]
			}
			row.Panels = append(row.Panels, p)
		}
		if rows = append(rows, row); len(planes) == 1 { // every module is in that one slice
			rows[0].Title = ""
			break
		}
	}
	return rows
}

func slice(g *anatomy.Geometry, title string, voxel [3]int, across, up axis, ownerOf func(site int32) int32) *Panel {
	width, height, shape := len(across.voxels), len(up.voxels), g.Grid.Shape
	p := NewPanel(title, width, height, float64(width)*across.spacing/(float64(height)*up.spacing))
	for at := range p.Grey {
		voxel[across.index], voxel[up.index] = across.voxels[at%width], up.voxels[height-1-at/width]
		p.Grey[at], p.Owners[at] = g.Grey(voxel), ownerOf(int32(voxel[0]+shape[0]*(voxel[1]+shape[1]*voxel[2])))
	}
	return p
}
