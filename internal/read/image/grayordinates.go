package image

import (
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
)

// findGrayordinates takes the space of the first CIFTI file, or the model's, and
// gives each hemisphere its mesh.
func (r *reader) findGrayordinates() error {
	g, first := r.geometry, r.parts[0].files[0]
	space, owner := first.space, first.path
	if r.Like != nil {
		space, owner = r.Like, "the model"
	}
	g.Grid, g.Meshes, g.Subcortex, g.Layout, r.owners = space.Grid, slices.Clone(space.Meshes), space.Subcortex, space.Layout, []string{owner}
	if n := len(r.Surfaces); n > 0 && n != len(g.Meshes) {
		return fmt.Errorf("{surface} names %s, but %s has %s on a mesh; give one for each", message.Count(n, "file"), owner, message.Count(len(g.Meshes), "hemisphere"))
	}
	given := map[int]string{}
	for k, path := range r.Surfaces {
		mesh, err := readMesh(path, r.Source)
		if err != nil {
			return err
		}
		if mesh.Side != "" {
			k = meshOf(g, mesh.Side)
		}
		switch {
		case k < 0:
			return fmt.Errorf("%s is of the %s hemisphere, which %s lacks", path, mesh.Side, owner)
		case given[k] != "":
			return fmt.Errorf("%s and %s are both taken for the %s hemisphere; give the left mesh and then the right", given[k], path, g.Meshes[k].Side)
		case mesh.Vertices != g.Meshes[k].Vertices:
			return fmt.Errorf("%s has %d vertices, but the %s hemisphere of %s has %d; give the mesh that the data is on", path, mesh.Vertices, g.Meshes[k].Side, owner, g.Meshes[k].Vertices)
		}
		if given[k], mesh.Side = path, g.Meshes[k].Side; r.Like == nil {
			g.Meshes[k] = mesh
		}
	}
	_, firstVoxel := g.Voxels()
	sites := layoutSites(g)
	vertices := len(lists.Where(len(sites), func(row int) bool { return sites[row] < firstVoxel }))
	r.notef("CIFTI maps of %d vertices and %d voxels, in %s", vertices, len(sites)-vertices, message.Count(len(g.Layout), "structure"))
	return nil
}

// sameLayout reports whether two spaces list the same sites in the same order.
func sameLayout(a, b *anatomy.Geometry) bool {
	return slices.EqualFunc(a.Layout, b.Layout, func(s, t anatomy.Structure) bool { return s.Name == t.Name && slices.Equal(s.Sites, t.Sites) })
}

// checkMeshes returns an error if a hemisphere that a CIFTI file shares with the
// data is on another mesh.
func (r *reader) checkMeshes(f *file) error {
	for _, mesh := range f.space.Meshes {
		if k := meshOf(r.geometry, mesh.Side); k >= 0 && r.geometry.Meshes[k].Vertices != mesh.Vertices {
			return fmt.Errorf("the %s hemisphere has %d vertices in %s, but %d in %s; no mesh is resampled, so bring them to one first, as with wb_command -cifti-resample",
				mesh.Side, mesh.Vertices, f.path, r.geometry.Meshes[k].Vertices, r.owners[0])
		}
	}
	return nil
}

// checkGrayordinates is checkFits for a CIFTI file of data. It may list other
// sites of the same space.
func (r *reader) checkGrayordinates(f *file) error {
	grid, _ := r.geometry.Voxels()
	own, _ := f.space.Voxels()
	if (grid == nil) != (own == nil) || !slices.EqualFunc(f.space.Meshes, r.geometry.Meshes, func(a, b anatomy.Mesh) bool { return a.Side == b.Side }) {
		return fmt.Errorf("%s and %s differ in which of the two cortices and the subcortex they have; give them one layout, as with wb_command -cifti-create-dense-from-template", f.path, r.owners[0])
	}
	if err := r.checkMeshes(f); err != nil || grid == nil {
		return err
	}
	return dataMismatch(own.Mismatch(f.path, grid, r.owners[0]))
}

// ontoGrayordinates carries a frame of a CIFTI mask or atlas over to the sites of
// the data. It is NaN on those that either lacks.
func (r *reader) ontoGrayordinates(f *file, values []float64) ([]float64, error) {
	g := r.geometry
	if err := r.checkMeshes(f); err != nil {
		return nil, err
	}
	all := slices.Repeat([]float64{math.NaN()}, g.Size())
	for own, mesh := range f.space.Meshes {
		if k := meshOf(g, mesh.Side); k >= 0 {
			copy(all[g.FirstVertex(k):], values[f.space.FirstVertex(own):][:mesh.Vertices])
		}
	}
	grid, first := g.Voxels()
	if own, ownFirst := f.space.Voxels(); own != nil && grid != nil {
		voxels, err := r.ontoGrid(f, own, values[ownFirst:])
		if err != nil {
			return nil, err
		}
		copy(all[first:], voxels)
	}
	listed := slices.Repeat([]float64{math.NaN()}, len(all))
	for _, site := range layoutSites(g) {
		listed[site] = all[site]
	}
	return listed, nil
}
