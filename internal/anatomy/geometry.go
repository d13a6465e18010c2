// Package anatomy says where the features of images lie, whatever the format of
// their files.
//
// # The geometry
//
// An image is a list of numbers, one for each site. The sites of a volume are
// the voxels of a grid, with i running fastest, then j, then k, as every format
// stores them: voxel (i, j, k) is site i + nx·(j + ny·k). The sites of a surface
// are the vertices of a mesh in their order, and those of a second hemisphere
// follow those of the first. A file holds one or more frames, each such a list.
//
// Three maps lead from a site to what a user sees. The mask picks the sites
// that are used. It is kept as an ascending list, so that nothing but one frame
// is ever as large as the grid. An atlas gives each site a region, or none. The
// features are then either the masked sites or the means of the regions, and
// either way a feature is a set of sites. All else follows from that: two
// features are neighbours if two of their sites are, a module's centre is the
// mean position of its features' sites, and a map gives each site its feature's
// value. Features go by name, since a fit may leave some of them out.
//
// The third map gives a site its place in the world. A mesh lists it. A grid
// has an affine that takes (i, j, k) to (x, y, z), where x grows towards the
// subject's right, y to the front and z upwards. The order of storage says
// nothing about this: i runs to the left in about half of all files, and along
// another axis in some. So left and right are only ever read from the sign of
// x, and two images are the same grid only if their affines agree. We never
// resample. Analyze files, and NIfTI and MGH files that disown their affine, do
// not record which side is which. They get the affine that SPM and nibabel
// assume, so that maps overlay them, and are marked as not oriented, so that
// nothing calls a side left.
//
// A Geometry is all of this, and is saved with a model. It is enough to read new
// images as the same features, and to draw and write a fit without the data.
package anatomy

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/graph"
)

// A Geometry says where the features of a study lie. It has a Grid or Meshes.
type Geometry struct {
	Grid   *Grid
	Meshes []Mesh
	// Sites lists the voxels or vertices of the mask, in ascending order.
	Sites []int32
	// Atlas is nil if there is none.
	Atlas *Atlas
	// Regions is true if the features are the means of the atlas's regions.
	Regions bool
	// Mean is a coarse picture of the samples' mean. Surfaces have none.
	Mean *Backdrop
}

// Unit is the word for one site: "voxel" or "vertex".
func (g *Geometry) Unit() string {
	if g.Grid != nil {
		return "voxel"
	}
	return "vertex"
}

// Units is the plural of Unit.
func (g *Geometry) Units() string {
	if g.Grid != nil {
		return "voxels"
	}
	return "vertices"
}

// Sizes counts the sites, masked or not, of the grid or of each mesh.
func (g *Geometry) Sizes() []int {
	if g.Grid != nil {
		return []int{g.Grid.Size()}
	}
	sizes := make([]int, len(g.Meshes))
	for k, mesh := range g.Meshes {
		sizes[k] = mesh.Vertices
	}
	return sizes
}

func (g *Geometry) Size() (total int) {
	for _, size := range g.Sizes() {
		total += size
	}
	return total
}

// Vertex returns the mesh of a site, and its number there.
func (g *Geometry) Vertex(site int32) (mesh, vertex int) {
	for vertex = int(site); vertex >= g.Meshes[mesh].Vertices; mesh++ {
		vertex -= g.Meshes[mesh].Vertices
	}
	return mesh, vertex
}

// Prefix tells a hemisphere's names from the other's.
func (g *Geometry) Prefix(mesh int) string {
	if len(g.Meshes) < 2 {
		return ""
	}
	return g.hemisphereTag(mesh) + "."
}

func (g *Geometry) hemisphereTag(mesh int) string {
	return cmp.Or(map[Side]string{Left: "lh", Right: "rh"}[g.Meshes[mesh].Side], "s"+strconv.Itoa(mesh+1))
}

// Names returns the names of the features: "i_j_k" for a voxel, "v12" or
// "lh.v12" for a vertex, or those of the regions.
func (g *Geometry) Names() []string {
	if g.Regions {
		return slices.Clone(g.Atlas.Names)
	}
	names := make([]string, len(g.Sites))
	for s, site := range g.Sites {
		if g.Grid != nil {
			at := g.Grid.Voxel(site)
			names[s] = strconv.Itoa(at[0]) + "_" + strconv.Itoa(at[1]) + "_" + strconv.Itoa(at[2])
		} else {
			mesh, vertex := g.Vertex(site)
			names[s] = g.Prefix(mesh) + "v" + strconv.Itoa(vertex)
		}
	}
	return names
}

// Owners returns, for each of Sites, the place in features of the feature that
// it belongs to, or -1. Features may be any of Names, in any order.
func (g *Geometry) Owners(features []string) ([]int32, error) {
	names := g.Names()
	places := make([]int32, len(names))
	index := make(map[string]int, len(names))
	for j, name := range names {
		index[name], places[j] = j, -1
	}
	for place, name := range features {
		j, ok := index[name]
		if !ok {
			return nil, fmt.Errorf("the feature %q is no %s or region of the images", name, g.Unit())
		}
		places[j] = int32(place)
	}
	if !g.Regions {
		return places, nil
	}
	owners := make([]int32, len(g.Sites))
	for s, region := range g.Atlas.Region {
		owners[s] = places[region]
	}
	return owners, nil
}

// Placed reports whether the sites have neighbours and positions. Surface data
// that came without its mesh has neither.
func (g *Geometry) Placed() bool { return g.Grid != nil || g.Meshes[0].Points != nil }

// Graph joins those of the features that touch: voxels that share a face,
// vertices that share a side, or regions with such a pair between them. An
// edge's score counts its pairs.
func (g *Geometry) Graph(features []string) (*graph.Graph, error) {
	owners, err := g.Owners(features)
	if err != nil {
		return nil, err
	}
	var edges []graph.Edge
	border := map[[2]int32]int{}
	g.neighbours(func(s, t int) {
		u, v := min(owners[s], owners[t]), max(owners[s], owners[t])
		if u < 0 || u == v {
			return
		}
		if g.Regions {
			if k, ok := border[[2]int32{u, v}]; ok {
				edges[k].Score++
				return
			}
			border[[2]int32{u, v}] = len(edges)
		}
		edges = append(edges, graph.Edge{U: int(u), V: int(v), Score: 1})
	})
	return graph.New(features, edges)
}

// neighbours visits each pair of neighbours once, as places in Sites.
func (g *Geometry) neighbours(visit func(s, t int)) {
	if g.Grid != nil {
		g.Grid.neighbours(g.Sites, visit)
		return
	}
	first := int32(0)
	for _, mesh := range g.Meshes {
		for _, side := range mesh.sides() {
			s, hasOne := slices.BinarySearch(g.Sites, first+side[0])
			t, hasOther := slices.BinarySearch(g.Sites, first+side[1])
			if hasOne && hasOther {
				visit(s, t)
			}
		}
		first += int32(mesh.Vertices)
	}
}

// Position returns the world coordinates of a site, in millimetres. The
// geometry must be Placed.
func (g *Geometry) Position(site int32) (at [3]float64) {
	if g.Grid != nil {
		voxel := g.Grid.Voxel(site)
		return g.Grid.World([3]float64{float64(voxel[0]), float64(voxel[1]), float64(voxel[2])})
	}
	mesh, vertex := g.Vertex(site)
	for axis, v := range g.Meshes[mesh].Points[vertex] {
		at[axis] = float64(v)
	}
	return at
}
