package image

import (
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/anatomy"
)

// readCompanion reads the one frame of a part's mask or atlas, on the sites of the data.
func (r *reader) readCompanion(path string, part int, role string) (*file, []float64, error) {
	g, vertices := r.geometry, 0
	if g.Grid == nil {
		vertices = g.Meshes[part].Vertices
	}
	f, err := open(path, vertices, r.Source)
	if err != nil {
		return nil, nil, err
	}
	bothCIFTI := f.space != nil && g.Layout != nil
	bothVolumes := f.space == nil && !f.perVertex && g.Layout == nil && g.Grid != nil
	if !bothCIFTI && !bothVolumes {
		if err := r.checkFits(f, part); err != nil {
			return nil, nil, err
		}
	}
	values, err := f.only(role)
	if err != nil {
		return nil, nil, err
	}
	for _, note := range f.notes {
		r.warnf("%s: %s", path, note)
	}
	if f.frames > 1 {
		r.warnf("%s holds %d maps of labels, and only the first is used, %.80q; wb_command -cifti-merge takes out another", path, f.frames, f.firstName)
	}
	switch {
	case bothCIFTI:
		values, err = r.ontoGrayordinates(f, values)
	case bothVolumes:
		values, err = r.ontoGrid(f, &f.grid, values)
	}
	return f, values, err
}

// ontoGrid returns the voxels of a mask or an atlas on the grid of the data.
func (r *reader) ontoGrid(f *file, own *anatomy.Grid, values []float64) ([]float64, error) {
	grid, _ := r.geometry.Voxels()
	err := own.Mismatch(f.placed(), grid, r.owners[0])
	switch {
	case err == nil:
		return values, nil
	case !r.Resample:
		return nil, fmt.Errorf("%w; if both are in one space, {resample} brings it onto the grid of the data", err)
	case !own.Oriented || !grid.Oriented:
		r.warnf("%s is resampled by an affine that is only assumed, since it or the data does not record left and right; check that the two overlay", f.path)
	}
	r.notef("%s is resampled from %s voxels, by the nearest", f.path, own.ShapeText())
	resampled := own.Resample(values, grid, math.NaN())
	if !slices.ContainsFunc(resampled, f.keeps) && slices.ContainsFunc(values, f.keeps) && r.geometry.Layout == nil {
		return nil, fmt.Errorf("%s marks no voxel within the grid of the data; {resample} does not register, so both must be in one space", f.path)
	}
	return resampled, nil
}

// keeps reports whether a value of a mask keeps its site. Labels keep their regions.
func (f *file) keeps(v float64) bool {
	if len(f.labels) == 0 || !anatomy.Finite(v) || v != math.Round(v) {
		return v != 0 && anatomy.Finite(v)
	}
	_, isRegion := f.regionName(int(v))
	return isRegion
}

func (r *reader) readMask() error {
	g, first := r.geometry, 0
	for part, path := range r.Masks {
		f, values, err := r.readCompanion(path, part, "a mask")
		if err != nil {
			return err
		}
		before, graded := len(g.Sites), false
		for site, v := range values {
			if f.keeps(v) {
				g.Sites, graded = append(g.Sites, int32(first+site)), graded || math.Abs(v-math.Round(v)) > labelSlack
			}
		}
		if len(g.Sites) == before {
			return fmt.Errorf("%s is zero everywhere that the data is, so it leaves no %s; a mask is 1 on those to use", path, g.Unit())
		}
		if graded {
			r.warnf("the mask %s has fractions, and every %s where it is not zero is used; threshold it if that is not meant", path, g.Unit())
		}
		r.notef("the mask %s keeps %d %s", path, len(g.Sites)-before, g.Units())
		first += len(values)
	}
	return nil
}
