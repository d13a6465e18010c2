// Package anatomy says where the features of images lie, whatever the format of
// their files.
//
// # The geometry
//
// An image is a list of numbers, one for each site. The sites of a volume are
// the voxels of a grid, with i running fastest, then j, then k, as every format
// stores them: voxel (i, j, k) is site i + nx·(j + ny·k). The sites of a surface
// are the vertices of a mesh in their order, and those of a second hemisphere
// follow those of the first. Grayordinates, which CIFTI holds, have both: the
// voxels of the subcortex follow the vertices. A file holds one or more frames,
// each such a list.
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
// x, and two images are the same grid only if their affines agree. Masks and
// atlases can be resampled, but the data never is. Analyze files, and NIfTI and MGH files that disown their affine, do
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
	"math"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/graph"
)

// A Geometry says where the features of a study lie. It has a Grid or Meshes.
type Geometry struct {
	Grid   *Grid
	Meshes []Mesh
	// Subcortex is the grid of the voxels that follow the vertices of Meshes, or nil.
	Subcortex *Grid
	// Layout lists the sites that a file of grayordinates holds, in its order. It
	// is nil for other images, whose files hold every site.
	Layout []Structure
	// Sites lists the voxels or vertices of the mask, in ascending order.
	Sites []int32
	// Atlas is nil if there is none.
	Atlas *Atlas
	// Regions is true if the features are the means of the atlas's regions.
	Regions bool
	// Mean is a coarse picture of the samples' mean. It is nil without voxels.
	Mean *Backdrop
}

// A Structure is a part of the brain that has some of the grayordinates.
type Structure struct {
	// Name is as in "THALAMUS_LEFT".
	Name  string
	Sites []int32
}

// Unit is the word for one site: "voxel", "vertex" or "grayordinate".
func (g *Geometry) Unit() string {
	switch {
	case g.Grid != nil:
		return "voxel"
	case g.Subcortex != nil:
		return "grayordinate"
	}
	return "vertex"
}

// Units is the plural of Unit.
func (g *Geometry) Units() string {
	if unit := g.Unit(); unit != "vertex" {
		return unit + "s"
	}
	return "vertices"
}

// Voxels returns Grid or Subcortex, or nil, and the site of its first voxel. All
// sites before that are vertices.
func (g *Geometry) Voxels() (grid *Grid, first int32) {
	return cmp.Or(g.Grid, g.Subcortex), g.FirstVertex(len(g.Meshes))
}

// FirstVertex returns the site at which a mesh begins.
func (g *Geometry) FirstVertex(mesh int) (site int32) {
	for _, before := range g.Meshes[:mesh] {
		site += int32(before.Vertices)
	}
	return site
}

// Sizes counts the sites, masked or not, in each of the files that make a sample.
func (g *Geometry) Sizes() []int {
	if g.Grid != nil || g.Layout != nil {
		return []int{g.Size()}
	}
	sizes := make([]int, len(g.Meshes))
	for k, mesh := range g.Meshes {
		sizes[k] = mesh.Vertices
	}
	return sizes
}

// Size counts all sites, masked or not.
func (g *Geometry) Size() int {
	grid, first := g.Voxels()
	if grid == nil {
		return int(first)
	}
	return int(first) + grid.Size()
}

// Vertex returns the mesh of a site, and its number there. For a voxel it returns
// len(g.Meshes), and its site in the grid.
func (g *Geometry) Vertex(site int32) (mesh, vertex int) {
	for vertex = int(site); mesh < len(g.Meshes) && vertex >= g.Meshes[mesh].Vertices; mesh++ {
		vertex -= g.Meshes[mesh].Vertices
	}
	return mesh, vertex
}

// Prefix tells a hemisphere's names from the other's.
func (g *Geometry) Prefix(mesh int) string {
	if len(g.Meshes) < 2 || mesh == len(g.Meshes) {
		return ""
	}
	return cmp.Or(map[Side]string{Left: "lh", Right: "rh"}[g.Meshes[mesh].Side], "s"+strconv.Itoa(mesh+1)) + "."
}

// Names returns the names of the features: "i_j_k" for a voxel, "v12" or
// "lh.v12" for a vertex, or those of the regions.
func (g *Geometry) Names() []string {
	if g.Regions {
		return slices.Clone(g.Atlas.Names)
	}
	names := make([]string, len(g.Sites))
	grid, first := g.Voxels()
	for s, site := range g.Sites {
		if site >= first {
			at := grid.Voxel(site - first)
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
	// Features nearly always keep the order of the names, and then need no index.
	places, found := slices.Repeat([]int32{-1}, len(names)), 0
	for j, name := range names {
		if found < len(features) && features[found] == name {
			places[j], found = int32(found), found+1
		}
	}
	index := map[string]int{}
	for j := 0; found < len(features) && j < len(names); j++ {
		index[names[j]] = j
	}
	for place, name := range features[found:] {
		j, ok := index[name]
		if !ok {
			return nil, fmt.Errorf("the feature %q is no %s or region of the images", name, g.Unit())
		}
		places[j] = int32(found + place)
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

// Placed reports whether all sites have neighbours and positions. Surface data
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
	if grid, _ := g.Voxels(); grid != nil {
		from, _ := slices.BinarySearch(g.Sites, first)
		grid.neighbours(g.Sites[from:], first, func(s, t int) { visit(from+s, from+t) })
	}
}

// Position returns the world coordinates of a site, in millimetres. They are NaN
// for a vertex without its mesh.
func (g *Geometry) Position(site int32) [3]float64 {
	if grid, first := g.Voxels(); site >= first {
		voxel := grid.Voxel(site - first)
		return grid.World([3]float64{float64(voxel[0]), float64(voxel[1]), float64(voxel[2])})
	}
	if !g.Placed() {
		return [3]float64{math.NaN(), math.NaN(), math.NaN()}
	}
	mesh, vertex := g.Vertex(site)
	p := g.Meshes[mesh].point(int32(vertex))
	return [3]float64{p.X, p.Y, p.Z}
}

// CheckLayout returns an error unless each structure has sites of one mesh or of
// the grid, and no site is listed twice.
func (g *Geometry) CheckLayout() error {
	var all []int32
	for _, s := range g.Layout {
		if len(s.Sites) == 0 || slices.Min(s.Sites) < 0 || int(slices.Max(s.Sites)) >= g.Size() {
			return fmt.Errorf("the structure %q is empty, or lies outside the image", s.Name)
		}
		first, _ := g.Vertex(slices.Min(s.Sites))
		if last, _ := g.Vertex(slices.Max(s.Sites)); first != last {
			return fmt.Errorf("the structure %q lies on several meshes", s.Name)
		}
		all = append(all, s.Sites...)
	}
	if slices.Sort(all); len(slices.Compact(all)) < len(all) {
		return fmt.Errorf("a %s is listed twice", g.Unit())
	}
	return nil
}
