package anatomy

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// A Side is the subject's left or right. It is empty where that is not known.
type Side string

// The sides. Midline is that of a set whose centre is at x = 0.
const (
	Left    Side = "left"
	Right   Side = "right"
	Midline Side = "midline"
)

// midlineWidth is the |x|, in millimetres, below which a centre is on neither
// side: half of the last digit that is printed.
const midlineWidth = 0.05

// A Place says where a set of features lies.
type Place struct {
	// Sites lists its voxels or vertices, in ascending order.
	Sites []int32
	// Centre is their mean position. It is NaN for vertices without their mesh.
	Centre [3]float64
	Side   Side
	// Region is the region of the atlas that holds most of the sites, or "" if
	// none holds any, and Share is the share that it holds. Without an atlas the
	// structures of the subcortex serve.
	Region string
	Share  float64
}

// Places locates disjoint sets of features, each given as places in features.
func (g *Geometry) Places(features []string, sets [][]int) ([]Place, error) {
	owners, err := g.Owners(features)
	if err != nil {
		return nil, err
	}
	setOf := make([]int, len(features)) // from 1
	for k, set := range sets {
		for _, j := range set {
			setOf[j] = k + 1
		}
	}
	members := make([][]int, len(sets)+1)
	for s, j := range owners {
		if j >= 0 && setOf[j] > 0 {
			members[setOf[j]] = append(members[setOf[j]], s)
		}
	}
	places := make([]Place, len(sets))
	atlas := g.Atlas
	if atlas == nil && g.Layout != nil {
		atlas = g.structures()
	}
	for k := range places {
		places[k] = g.place(members[k+1], atlas)
	}
	return places, nil
}

// place locates a set that is given as places in Sites.
func (g *Geometry) place(members []int, atlas *Atlas) (p Place) {
	n := float64(len(members))
	for _, s := range members {
		p.Sites = append(p.Sites, g.Sites[s])
		for axis, v := range g.Position(g.Sites[s]) {
			p.Centre[axis] += v / n
		}
	}
	p.Side = g.sideOf(p)
	if atlas == nil {
		return p
	}
	held := map[int32]float64{}
	for _, s := range members {
		if region := atlas.Region[s]; region >= 0 {
			if held[region]++; held[region]/n > p.Share {
				p.Region, p.Share = atlas.Names[region], held[region]/n
			}
		}
	}
	return p
}

// sideOf goes by the hemisphere for a surface, since an inflated mesh is
// centred on x = 0 whichever side it is.
func (g *Geometry) sideOf(p Place) Side {
	grid, firstVoxel := g.Voxels()
	switch x := p.Centre[0]; {
	case len(p.Sites) == 0:
		return ""
	case p.Sites[0] < firstVoxel:
		first, _ := g.Vertex(p.Sites[0])
		if last, _ := g.Vertex(p.Sites[len(p.Sites)-1]); last != first {
			return ""
		}
		return g.Meshes[first].Side
	case !grid.Oriented:
		return ""
	case x <= -midlineWidth:
		return Left
	case x >= midlineWidth:
		return Right
	}
	return Midline
}

// structures returns the structures of the Layout that have voxels, as an atlas.
func (g *Geometry) structures() *Atlas {
	_, first := g.Voxels()
	atlas := &Atlas{Region: slices.Repeat([]int32{-1}, len(g.Sites))}
	for k, structure := range g.Layout {
		atlas.Names = append(atlas.Names, strings.ToLower(structure.Name))
		for _, site := range structure.Sites {
			if s, found := slices.BinarySearch(g.Sites, site); found && site >= first {
				atlas.Region[s] = int32(k)
			}
		}
	}
	return atlas
}

// Extents returns the volume of each place in "mm3", or its area on the mesh in
// "mm2". A place that has both voxels and vertices, or lacks its mesh, has NaN and "".
func (g *Geometry) Extents(places []Place) (extents []float64, units []string) {
	var areas []float64
	for _, mesh := range g.Meshes {
		areas = append(areas, mesh.areas()...)
	}
	grid, first := g.Voxels()
	for _, p := range places {
		extent, unit := math.NaN(), ""
		switch vertices, _ := slices.BinarySearch(p.Sites, first); {
		case vertices == 0 && grid != nil:
			extent, unit = float64(len(p.Sites))*grid.VoxelVolume(), "mm3"
		case vertices == len(p.Sites) && g.Placed():
			extent, unit = 0, "mm2"
			for _, site := range p.Sites {
				extent += areas[site]
			}
		}
		extents, units = append(extents, extent), append(units, unit)
	}
	return extents, units
}

// Middles returns, of each of some disjoint sets of features, the one that lies
// nearest to the mean of their centres, and where it lies.
func (g *Geometry) Middles(features []string, sets [][]int) (middles []int, positions [][3]float64, err error) {
	places, err := g.Places(features, slices.Collect(slices.Chunk(slices.Concat(sets...), 1)))
	if err != nil {
		return nil, nil, err
	}
	for _, set := range sets {
		var mean [3]float64
		for _, p := range places[:len(set)] {
			floats.AddScaled(mean[:], 1/float64(len(set)), p.Centre[:])
		}
		best := 0
		for k := range set {
			if floats.Distance(places[k].Centre[:], mean[:], 2) < floats.Distance(places[best].Centre[:], mean[:], 2) {
				best = k
			}
		}
		middles, positions, places = append(middles, set[best]), append(positions, places[best].Centre), places[len(set):]
	}
	return middles, positions, nil
}
