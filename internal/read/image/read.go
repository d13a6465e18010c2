// Package image reads brain images as features, and writes values for those
// features back as images. It knows NIfTI-1 and -2, Analyze, CIFTI-2, MGH, GIFTI, and
// FreeSurfer's surface, curv, label and annot files.
package image

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/anatomy"
)

// A Series is the samples of a volume, or of one hemisphere: either some frames
// of one file, or several files of one frame each.
type Series struct {
	Paths []string
	// Frames, if not nil, lists frames of the one file in ascending order.
	Frames []int
}

// Single returns the series of one sample, given a file for each hemisphere, or
// one volume.
func Single(paths ...string) []Series {
	series := make([]Series, len(paths))
	for k, path := range paths {
		series[k].Paths = []string{path}
	}
	return series
}

// Options are the options that errors name. Each list of files is empty, or has
// one for each Series. CIFTI has one Series, and a mesh for each hemisphere in it.
type Options struct {
	Masks, Surfaces, Atlases []string
	// Regions makes the features the means of the atlas's regions.
	Regions bool
	// LabelNames names the labels of an atlas that does not do so itself.
	LabelNames map[int]string
	// Resample brings a mask or an atlas onto the grid of the data.
	Resample bool
	// Like is the geometry of a model. The images must fit it, and it supplies
	// whatever the lists of files do not.
	Like *anatomy.Geometry
	Source
}

// Data is images as features.
type Data struct {
	Geometry *anatomy.Geometry
	// Values has a row for each sample and a column for each of Geometry.Names.
	// It is NaN where an image is not finite.
	Values []float64
	// Notes says what was read, and Warnings what may not be as meant, in phrases.
	Notes, Warnings []string
}

// A reader holds the state of one call of Read.
type reader struct {
	Options
	data     Data
	geometry *anatomy.Geometry
	parts    []part
	samples  int
	// owners names, for each part, what gave it its grid or its count of vertices.
	owners []string
}

func (r *reader) notef(format string, args ...any) {
	r.data.Notes = append(r.data.Notes, fmt.Sprintf(format, args...))
}

func (r *reader) warnf(format string, args ...any) {
	r.data.Warnings = append(r.data.Warnings, fmt.Sprintf(format, args...))
}

// Read reads samples from images, given a Series for the volume or for each
// hemisphere. It holds only the features and a few whole frames in memory, so
// without a mask it reads the images twice: first to find the sites that are
// finite in all samples and, if there are several, not constant.
func Read(ctx context.Context, series []Series, o Options) (*Data, error) {
	r := &reader{Options: o}
	if like := o.Like; like != nil {
		r.Regions = like.Regions
		// Regions are matched by name, so a new atlas may bring a new grid.
		if like.Regions && o.Atlases != nil {
			r.Like = nil
		}
	}
	if err := r.openParts(ctx, series); err != nil {
		return nil, err
	}
	if err := r.checkCounts(len(series)); err != nil {
		return nil, err
	}
	if err := r.findSpace(); err != nil {
		return nil, err
	}
	if err := r.chooseSites(ctx); err != nil {
		return nil, err
	}
	if err := r.readValues(ctx); err != nil {
		return nil, err
	}
	r.data.Geometry = r.geometry
	data := r.data
	return &data, nil
}

func (r *reader) checkCounts(parts int) error {
	first := r.parts[0].files[0]
	if first.space != nil && parts > 1 {
		return fmt.Errorf("%s is CIFTI, which holds both hemispheres, so it cannot be joined with %s; merge the samples with wb_command -cifti-merge[[, or list a file for each in a column of {y} and name that with {images}]]", first.path, r.parts[1].files[0].path)
	}
	for _, list := range []struct {
		key   string
		paths []string
	}{{"{surface}", r.Surfaces}, {"{mask}", r.Masks}, {"{atlas}", r.Atlases}} {
		if n := len(list.paths); n > 0 && n != parts && (first.space == nil || list.key != "{surface}") {
			return fmt.Errorf("%s names %d files for %d of data; give it once for a volume or CIFTI, and for a surface once for each hemisphere, in the order of the data", list.key, n, parts)
		}
	}
	switch {
	case parts > 2:
		return fmt.Errorf("%d images were given, but there can be one, or one for each hemisphere[[; list a file for each sample in a column of {y}, and name that with {images}||; stack the samples in one file]]", parts)
	case r.Like != nil && len(r.Like.Sizes()) != parts:
		return fmt.Errorf("the model was fitted to %d sets of images, one for a volume or for each hemisphere, but %d were given", len(r.Like.Sizes()), parts)
	case r.Regions && r.Atlases == nil && r.Like == nil:
		return errors.New("{regions} needs {atlas}")
	}
	return nil
}

// findSpace settles on the grid or the meshes, and checks every file against it.
func (r *reader) findSpace() error {
	g, first := &anatomy.Geometry{Regions: r.Regions}, r.parts[0].files[0]
	r.geometry = g
	switch {
	case r.Like != nil && r.Like.Layout != nil, r.Like == nil && first.space != nil:
		if err := r.findGrayordinates(); err != nil {
			return err
		}
	case r.Like != nil && r.Like.Grid != nil && r.Surfaces != nil:
		return errors.New("the model was fitted to volumes; leave out {surface}")
	case r.Like != nil && r.Like.Grid != nil:
		g.Grid, r.owners = new(*r.Like.Grid), []string{"the model"}
	case r.Like != nil || r.Surfaces != nil || first.isSurface():
		if err := r.findMeshes(); err != nil {
			return err
		}
	case len(r.parts) > 1:
		return fmt.Errorf("%s is a volume, so it cannot be joined with %s; stack the volumes in one file[[, or list a file for each sample in a column of {y} and name that with {images}]]", first.path, r.parts[1].files[0].path)
	default:
		g.Grid, r.owners = new(first.grid), []string{first.placed()}
	}
	noted := map[string][]string{}
	for k, p := range r.parts {
		for _, f := range p.files {
			if err := r.checkFits(f, k); err != nil {
				return err
			}
			if g.Grid != nil && f.space == nil && !f.grid.Oriented {
				g.Grid.Oriented = false
			}
			for _, note := range f.notes {
				noted[note] = append(noted[note], f.path)
			}
		}
	}
	for _, note := range slices.Sorted(maps.Keys(noted)) {
		if paths := noted[note]; len(paths) > 1 {
			r.warnf("%s and %d more: %s", paths[0], len(paths)-1, note)
		} else {
			r.warnf("%s: %s", paths[0], note)
		}
	}
	if g.Grid == nil || g.Layout != nil {
		return nil
	}
	if first.placedBy != "" {
		r.notef("their position is that in %s", first.placedBy)
	}
	s, unit := g.Grid.Affine.Spacing(), g.Grid.Millimetres()
	r.notef("%s volumes of %s voxels, each %.3g × %.3g × %.3g mm", first.format, g.Grid.ShapeText(), s[0]*unit, s[1]*unit, s[2]*unit)
	if !g.Grid.Oriented {
		r.notef("left and right are not recorded, so x is assumed to fall as i rises, and no side is named")
	}
	return nil
}

func (r *reader) findMeshes() error {
	g := r.geometry
	for k, p := range r.parts {
		first := p.files[0]
		mesh, owner := anatomy.Mesh{Vertices: first.grid.Size()}, first.path
		if r.Surfaces != nil {
			var err error
			if mesh, err = readMesh(r.Surfaces[k], r.Source); err != nil {
				return err
			}
			owner = r.Surfaces[k]
		}
		if r.Like != nil {
			was := r.Like.Meshes[k]
			if r.Surfaces != nil && mesh.Vertices != was.Vertices {
				return fmt.Errorf("%s has %d vertices, but the model's mesh has %d", owner, mesh.Vertices, was.Vertices)
			}
			mesh, owner = was, "the model's mesh"
		} else {
			mesh.Side = cmp.Or(mesh.Side, first.side)
		}
		if k > 0 && mesh.Side != "" && mesh.Side == g.Meshes[0].Side {
			return fmt.Errorf("%s and %s are both of the %s hemisphere; give one of each", r.owners[0], owner, mesh.Side)
		}
		g.Meshes, r.owners = append(g.Meshes, mesh), append(r.owners, owner)
		where := ""
		if mesh.Side != "" {
			where = " of the " + string(mesh.Side) + " hemisphere"
		}
		r.notef("%s maps of %d vertices%s", first.format, mesh.Vertices, where)
	}
	return nil
}

// checkFits returns an error unless a file has the sites of this part.
func (r *reader) checkFits(f *file, part int) error {
	g, owner := r.geometry, r.owners[part]
	switch {
	case f.space != nil && g.Layout != nil:
		return r.checkGrayordinates(f)
	case f.space != nil:
		return fmt.Errorf("%s is CIFTI, but %s is not; split it with wb_command -cifti-separate", f.path, owner)
	case g.Layout != nil:
		return fmt.Errorf("%s is not CIFTI, but %s is; convert it with wb_command -cifti-create-dense-from-template", f.path, owner)
	case g.Grid != nil && f.perVertex:
		return fmt.Errorf("%s holds values on a surface, but %s is of a volume", f.path, owner)
	case g.Grid != nil:
		return dataMismatch(f.grid.Mismatch(f.placed(), g.Grid, owner))
	}
	switch mesh := g.Meshes[part]; {
	case f.grid.Size() != mesh.Vertices:
		return fmt.Errorf("%s has %d values in a map, but %s has %d vertices; no mesh is resampled, so bring them to one first, as with mri_surf2surf", f.path, f.grid.Size(), owner, mesh.Vertices)
	case f.side != "" && mesh.Side != "" && f.side != mesh.Side:
		return fmt.Errorf("%s is of the %s hemisphere, by its name or its header, but %s is of the %s; give the hemispheres in the same order to every option", f.path, f.side, owner, mesh.Side)
	}
	return nil
}

// dataMismatch adds the cure to the error, if any, of data on another grid.
func dataMismatch(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; saifuse does not resample the data, so bring it to one grid first, as with nilearn's resample_to_img", err)
}

// chooseSites sets the mask and the atlas.
func (r *reader) chooseSites(ctx context.Context) (err error) {
	g := r.geometry
	var atlas *anatomy.Atlas
	if r.Atlases != nil {
		if atlas, err = r.readAtlas(); err != nil {
			return err
		}
	}
	switch {
	case r.Masks != nil:
		err = r.readMask()
	case r.Like != nil:
		g.Sites = r.Like.Sites
	default:
		err = r.findMask(ctx)
	}
	if err != nil {
		return err
	}
	if atlas == nil && r.Regions {
		atlas = &anatomy.Atlas{Names: r.Like.Atlas.Names, Region: slices.Repeat([]int32{-1}, g.Size())}
		for s, site := range r.Like.Sites {
			atlas.Region[site] = r.Like.Atlas.Region[s]
		}
	}
	if atlas == nil {
		return nil
	}
	if r.Regions {
		g.Sites = slices.DeleteFunc(slices.Clone(g.Sites), func(site int32) bool { return atlas.Region[site] < 0 })
	}
	g.Atlas = atlas.Within(g.Sites)
	name := cmp.Or(strings.Join(r.Atlases, " + "), "the model's atlas")
	if len(g.Atlas.Names) == 0 {
		return fmt.Errorf("no region of %s has a %s in the mask", name, g.Unit())
	}
	if r.Regions {
		r.notef("the features are the means of %d regions of %s, over %d %s", len(g.Atlas.Names), name, len(g.Sites), g.Units())
	} else {
		r.notef("%d regions of %s name the modules", len(g.Atlas.Names), name)
	}
	if outside := len(atlas.Names) - len(g.Atlas.Names); outside > 0 {
		r.notef("regions outside the mask: %d", outside)
	}
	return nil
}
