package study

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// HasImages reports whether the features are images.
func (o *Options) HasImages() bool {
	return o.Images != nil || slices.ContainsFunc(o.X, image.Is) || o.Arrays != nil && o.Arrays.Images != nil
}

// SetImages makes images the features of o.Arrays, and counts their samples.
func (o *Options) SetImages(sets [][]string) error {
	t := &table.Table{Source: "{x}", Names: []string{}, Oriented: true}
	for k, paths := range sets {
		count := len(paths)
		if count == 1 {
			var err error
			if count, err = image.Frames(paths[0], o.Image.Source); err != nil {
				return err
			}
		}
		if k > 0 && count != t.Rows {
			return fmt.Errorf("{x} has %s of one hemisphere but %d of the other; each needs one for each sample", message.Count(t.Rows, "map"), count)
		}
		t.Rows = count
	}
	o.Arrays.X, o.Arrays.Images = t, sets
	return nil
}

func (o *Options) checkImages() error {
	switch i := o.Image; {
	case o.Images != nil && o.X != nil:
		return wrongCall("{images} takes the place of {x}; give one of the two")
	case o.Images != nil && o.Y == nil:
		return wrongCall("{images} names a column of {y}, so give that table")
	case !o.HasImages() && (i.Masks != nil || i.Surfaces != nil || i.Atlases != nil || i.Regions):
		return wrongCall("{mask}, {surface}, {atlas} and {regions} need images, in {x}[[ or {images}]]")
	case i.Resample && i.Masks == nil && i.Atlases == nil:
		return wrongCall("{resample} needs {mask} or {atlas}; the data itself is never resampled")
	case o.HasImages() && slices.ContainsFunc(o.X, func(path string) bool { return !image.Is(path) }):
		return wrongCall("{x} names both an image and a table; put other measures in {y}, and name them in {covariates}")
	case o.HasImages() && (o.FeatureNames != "" || o.Drop != nil || o.Transpose != nil):
		return wrongCall("{feature-names}, {drop} and {transpose} are for tables; choose the voxels or vertices of images with {mask}")
	}
	return nil
}

// standIn returns a table with a row for each image and no columns. The images
// themselves are read once it is known which samples are wanted.
func (r *request) standIn(y []*table.Table) (*table.Table, error) {
	t := &table.Table{Source: strings.Join(r.X, " + "), Names: []string{}, Oriented: true}
	if r.Images != nil {
		t.Source, t.Rows = "the images of "+y[0].Source, y[0].Rows
	}
	for k, path := range r.X {
		frames, err := image.Frames(path, image.Source{Limits: r.Limits})
		if err != nil {
			return nil, err
		}
		if k > 0 && frames != t.Rows {
			return nil, fmt.Errorf("%s has %s but %s has %d; each hemisphere needs one for each sample", r.X[0], message.Count(t.Rows, "map"), path, frames)
		}
		t.Rows = frames
	}
	return t, nil
}

// takeListed makes the rows of the table that lists the images the samples.
func (p *pairing) takeListed(y *table.Table) {
	p.rows[y] = lists.Sequence[int](y.Rows)
	if hasIDs(y) {
		p.ids = slices.Clone(names.ExtractAll(p.idPattern, y.IDs))
	}
	p.keepKeys(y)
}

// readImages fills the stand-in with the features of the selected samples.
func (s *samples) readImages(ctx context.Context) (geometry *anatomy.Geometry, err error) {
	t, o := s.x[0], s.Image
	var series []image.Series
	for _, path := range s.X {
		series = append(series, image.Series{Paths: []string{path}, Frames: s.rows[t]})
	}
	for _, paths := range cmp.Or(s.Arrays, &Arrays{}).Images {
		if len(paths) == 1 {
			series = append(series, image.Series{Paths: paths, Frames: s.rows[t]})
		} else {
			series = append(series, image.Series{Paths: lists.Pick(paths, s.rows[t])})
		}
	}
	for _, name := range s.Images {
		c := s.columns[name]
		paths := slices.Clone(c.text)
		for i, path := range paths {
			if !filepath.IsAbs(path) {
				paths[i] = filepath.Join(filepath.Dir(c.source), path)
			}
		}
		series = append(series, image.Series{Paths: paths})
	}
	if o.Limits = s.Limits; s.model != nil {
		o.Resample = o.Resample || s.fitted.Resample
		if o.Like, err = anatomy.Recall(s.fitted.others); err != nil {
			return nil, err
		}
	}
	data, err := image.Read(ctx, series, o)
	if err != nil {
		return nil, err
	}
	t.Names, t.Data = data.Geometry.Names(), data.Values
	t.KeepIDs(s.rows[t])
	t.Cols, t.Notes, t.Warnings, s.rows[t] = len(t.Names), data.Notes, data.Warnings, lists.Sequence[int](t.Rows)
	s.describeFeatures(t)
	return data.Geometry, nil
}

// imageGraph joins the features that touch. Surfaces without a mesh have no graph.
func (g *log) imageGraph(geometry *anatomy.Geometry, features []string) (w network, err error) {
	if !geometry.Placed() {
		g.warnf("the surface data came without its mesh, so no vertices are known to be neighbours; give it with {surface}")
		if geometry.Subcortex == nil {
			return w, nil
		}
	}
	if w.graph, err = geometry.Graph(features); err != nil {
		return w, err
	}
	if w.joins = geometry.Units(); geometry.Regions {
		w.joins = "regions"
	}
	g.sayf("The graph joins the %s that touch, by %s", w.joins, message.Count(len(w.graph.Edges()), "edge"))
	return w, nil
}
