// Package brain shows where the modules of a model of images lie: in words, as
// maps, and as slices or views of a surface.
package brain

import (
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/report/view"
)

// A Fit is one fit with the place of each module, and of each cluster.
type Fit struct {
	*view.Fit
	Geometry              *anatomy.Geometry
	Places, ClusterPlaces []anatomy.Place
}

// Locate returns nil unless the model was fitted to images.
func Locate(f *view.Fit) (*Fit, error) {
	g, err := anatomy.Recall(f.Model.Origin.Settings)
	if g == nil || err != nil {
		return nil, err
	}
	places, err := g.Places(f.Model.Features, f.Members())
	if err != nil {
		return nil, err
	}
	var sets [][]int
	for _, c := range f.Clusters() {
		sets = append(sets, c.Members)
	}
	clusterPlaces, err := g.Places(f.Model.Features, sets)
	if err != nil {
		return nil, err
	}
	return &Fit{f, g, places, clusterPlaces}, nil
}

// WhereCluster says in a phrase how large cluster k is, counted from 0, and where it lies.
func (f *Fit) WhereCluster(k int) string { return f.describe(f.ClusterPlaces[k]) }

// Spots says of each of some disjoint sets of features how large it is and where it
// lies, and gives the cut through it, which is nil if it has no voxel.
func (f *Fit) Spots(sets [][]int) (words []string, cuts []*Cut, err error) {
	places, err := f.Geometry.Places(f.Model.Features, sets)
	for _, place := range places {
		words, cuts = append(words, f.describe(place)), append(cuts, cutThrough(f.Geometry, place))
	}
	return words, cuts, err
}

func (f *Fit) describe(p anatomy.Place) string {
	unit := f.Geometry.Units()
	if len(p.Sites) == 1 {
		unit = f.Geometry.Unit()
	}
	text := view.Integer(len(p.Sites)) + " " + unit
	if f.Geometry.Placed() {
		text += fmt.Sprintf(" at (%s, %s, %s)", millimetres(p.Centre[0]), millimetres(p.Centre[1]), millimetres(p.Centre[2]))
	}
	if p.Side != "" {
		text += ", " + string(p.Side)
	}
	if p.Region != "" {
		text += ", in " + view.Label(p.Region, 40)
	}
	return text
}

func millimetres(v float64) string { return view.Number(math.Round(v)+0, 6) }

// The values that a map can show.
const Coefficients, Modules, Clusters, Stability = "coefficients", "modules", "clusters", "stability"

// Map returns one of those for each feature. Clusters numbers the confirmed ones
// alone, and Stability is the share of half-samples in which it was selected.
func (f *Fit) Map(value string) (anatomy.Map, error) {
	values := f.Model.Coefficients(f.Index)
	m := anatomy.Map{Frames: [][]float64{values}, Features: f.Model.Features, Title: value}
	switch value {
	case Modules:
		for j, k := range f.Module {
			values[j] = float64(k)
		}
		m.Labels = []anatomy.Label{{Name: "none"}}
		for k, module := range f.Modules {
			m.Labels = append(m.Labels, anatomy.Label{Name: fmt.Sprintf("module %d", k+1), Color: view.PaintOf(f.Shade(module.Coefficient)).Line.NRGBA()})
		}
	case Clusters:
		if !f.Tested() {
			return m, fmt.Errorf("the model's clusters were not tested at lambda %g; saifuse analyze and saifuse stability test them", f.Model.Path[f.Index].Lambda)
		}
		clear(values)
		m.Labels = []anatomy.Label{{Name: "none"}}
		for k, c := range f.Confirmed() {
			for _, j := range c.Members {
				values[j] = float64(k + 1)
			}
			m.Labels = append(m.Labels, anatomy.Label{Name: fmt.Sprintf("cluster %d", k+1), Color: view.PaintOf(c.Sign * view.Shades).Line.NRGBA()})
		}
	case Stability:
		if f.Stability == nil {
			return m, fmt.Errorf("the model has no stability at lambda %g; saifuse analyze and saifuse stability compute it", f.Model.Path[f.Index].Lambda)
		}
		for j := range values {
			values[j] = f.Stability.Positive[j] + f.Stability.Negative[j]
		}
	}
	return m, nil
}
