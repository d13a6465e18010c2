package anatomy

import "math"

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
	// Centre is their mean position. It is NaN unless the geometry is Placed.
	Centre [3]float64
	Side   Side
	// Region is the region of the atlas that holds most of the sites, or "" if
	// none holds any, and Share is the share that it holds.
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
	for k := range places {
		places[k] = g.place(members[k+1])
	}
	return places, nil
}

// place locates a set that is given as places in Sites.
func (g *Geometry) place(members []int) (p Place) {
	n := float64(len(members))
	for _, s := range members {
		p.Sites = append(p.Sites, g.Sites[s])
		at := [3]float64{math.NaN(), math.NaN(), math.NaN()}
		if g.Placed() {
			at = g.Position(g.Sites[s])
		}
		for axis, v := range at {
			p.Centre[axis] += v / n
		}
	}
	p.Side = g.sideOf(p)
	if g.Atlas == nil {
		return p
	}
	held := map[int32]float64{}
	for _, s := range members {
		if region := g.Atlas.Region[s]; region >= 0 {
			if held[region]++; held[region]/n > p.Share {
				p.Region, p.Share = g.Atlas.Names[region], held[region]/n
			}
		}
	}
	return p
}

// sideOf goes by the hemisphere for a surface, since an inflated mesh is
// centred on x = 0 whichever side it is.
func (g *Geometry) sideOf(p Place) Side {
	switch x := p.Centre[0]; {
	case len(p.Sites) == 0:
		return ""
	case g.Grid == nil:
		first, _ := g.Vertex(p.Sites[0])
		if last, _ := g.Vertex(p.Sites[len(p.Sites)-1]); last != first {
			return ""
		}
		return g.Meshes[first].Side
	case !g.Grid.Oriented:
		return ""
	case x <= -midlineWidth:
		return Left
	case x >= midlineWidth:
		return Right
	}
	return Midline
}
