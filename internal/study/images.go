package study

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// HasImages reports whether the features are images.
func (o *Options) HasImages() bool { return o.Images != nil || slices.ContainsFunc(o.X, image.Is) }

func (o *Options) checkImages() error {
	switch i := o.Image; {
	case o.Images != nil && o.X != nil:
		return wrongCall("--images takes the place of --x; give one of the two")
	case o.Images != nil && o.Y == nil:
		return wrongCall("--images names a column of --y, so give that table")
	case !o.HasImages() && (i.Masks != nil || i.Surfaces != nil || i.Atlases != nil || i.Regions):
		return wrongCall("--mask, --surface, --atlas and --regions need images, in --x or --images")
	case o.HasImages() && slices.ContainsFunc(o.X, func(path string) bool { return !image.Is(path) }):
		return wrongCall("--x names both an image and a table; put other measures in --y, and name them in --covariates")
	case o.HasImages() && (o.FeatureNames != "" || o.Drop != nil || o.Transpose != nil):
		return wrongCall("--feature-names, --drop and --transpose are for tables; choose the voxels or vertices of images with --mask")
	}
	return nil
}

// standIn returns a table with a row for each image and no columns. The images
// themselves are read once it is known which samples are wanted.
func (l *loader) standIn(y []*table.Table) (*table.Table, error) {
	t := &table.Table{Source: strings.Join(l.X, " + "), Names: []string{}, Oriented: true}
	if l.Images != nil {
		t.Source, t.Rows = "the images of "+y[0].Source, y[0].Rows
	}
	for k, path := range l.X {
		frames, err := image.Frames(path, l.Limits)
		if err != nil {
			return nil, err
		}
		if k > 0 && frames != t.Rows {
			return nil, fmt.Errorf("%s has %s but %s has %d; each hemisphere needs one for each sample", l.X[0], count(t.Rows, "map"), path, frames)
		}
		t.Rows = frames
	}
	return t, nil
}

// takeListed makes the rows of the table that lists the images the samples.
func (l *loader) takeListed(y *table.Table) {
	l.rows[y] = inOrder(y.Rows)
	if hasIDs(y) {
		l.study.Samples = slices.Clone(names.ExtractAll(l.idPattern, y.IDs))
	}
	l.keepKeys(y)
}

// readImages fills the stand-in with the features of the selected samples.
func (l *loader) readImages(ctx context.Context) (err error) {
	t, o := l.x[0], l.Image
	var series []image.Series
	for _, path := range l.X {
		series = append(series, image.Series{Paths: []string{path}, Frames: l.rows[t]})
	}
	for _, name := range l.Images {
		c := l.columns[name]
		paths := slices.Clone(c.text)
		for i, path := range paths {
			if !filepath.IsAbs(path) {
				paths[i] = filepath.Join(filepath.Dir(c.source), path)
			}
		}
		series = append(series, image.Series{Paths: paths})
	}
	if o.Limits = l.Limits; l.model != nil {
		if o.Like, err = image.Recall(l.settings()); err != nil {
			return err
		}
	}
	data, err := image.Read(ctx, series, o)
	if err != nil {
		return err
	}
	l.study.Geometry, t.Names, t.Data = data.Geometry, data.Geometry.Names(), data.Values
	t.KeepIDs(l.rows[t])
	t.Cols, t.Notes, t.Warnings, l.rows[t] = len(t.Names), data.Notes, data.Warnings, inOrder(t.Rows)
	l.describeFeatures(t)
	if l.model != nil {
		return nil
	}
	l.settings().set(keyImages, l.Images...)
	return data.Geometry.Remember(l.settings())
}

// imageGraph joins the features that touch. It is nil for surfaces without a mesh.
func (l *loader) imageGraph(features []string) (*graph.Graph, error) {
	if !l.study.Geometry.Placed() {
		l.warnf("the surface data came without its mesh, so no vertices are known to be neighbours; give it with --surface")
		return nil, nil
	}
	g, err := l.study.Geometry.Graph(features)
	if err == nil {
		units := l.study.Geometry.Units()
		if l.study.Geometry.Regions {
			units = "regions"
		}
		l.settings().set(keyImageGraph, units)
		l.sayf("The graph joins the %s that touch, by %s", units, count(len(g.Edges()), "edge"))
	}
	return g, err
}
