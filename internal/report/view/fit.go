package view

import (
	"math"

	"github.com/saifuse/saifuse/fused"
)

// A Fit is the model at one λ, seen as modules.
type Fit struct {
	Model *fused.Model
	// Index is the place of that λ in Model.Path.
	Index   int
	Modules []fused.Module
	// Module holds each feature's module, numbered from 1, or 0 for none.
	Module []int
	// Limit is the largest absolute coefficient: the end of the colour scale.
	Limit float64
	// Stability is nil unless it was computed at this λ.
	Stability *fused.Frequencies
	// Partial is true if Modules and Module hold the confirmed clusters alone.
	Partial bool

	clusters []fused.Cluster
}

// At returns fit i of the model.
func At(m *fused.Model, i int) *Fit {
	f := &Fit{Model: m, Index: i, Module: make([]int, len(m.Features)), Stability: m.StabilityAt(i)}
	f.add(m.Modules(i))
	return f
}

func (f *Fit) add(modules []fused.Module) {
	for _, module := range modules {
		f.Modules, f.Limit = append(f.Modules, module), max(f.Limit, math.Abs(module.Coefficient))
		for _, j := range module.Members {
			f.Module[j] = len(f.Modules)
		}
	}
}

// Opening returns the fit that is shown unless the reader asks for another:
// the choice of an analysis or of the one-standard-error rule, or else the middle one of those with
// stability, or else the middle of the path.
func Opening(m *fused.Model) int {
	switch {
	case m.CV != nil:
		i, _ := m.Index("") // it fails only without cross-validation
		return i
	case m.Stability != nil && len(m.Stability.At) > 0:
		return m.Stability.At[len(m.Stability.At)/2].Index
	}
	return len(m.Path) / 2
}

// Analyzed reports whether the modules are in the order of an analysis.
func (f *Fit) Analyzed() bool { return f.Model.CV != nil && f.Model.CV.Analyzed }

// Title heads a picture of the fit.
func (f *Fit) Title() string {
	shown := Count(len(f.Modules), "module")
	if f.Partial {
		shown = Count(len(f.clusters), "confirmed cluster")
	} else if f.Model.Lasso {
		shown = Count(len(f.Modules), "feature")
	}
	if class := f.Model.ClassName(); class != "" {
		shown += " of " + Label(class, longestName)
	}
	return shown + " at λ = " + Lambda(f.Model.Path[f.Index].Lambda)
}

// Members returns those of each module.
func (f *Fit) Members() [][]int {
	sets := make([][]int, len(f.Modules))
	for k, module := range f.Modules {
		sets[k] = module.Members
	}
	return sets
}

// A Layout is the way to draw a model's features.
type Layout string

// The layouts: modules on the network or on a rooted tree, coefficients along a chain,
// pixels, or slices and surfaces. The last is for package brain to tell.
const (
	Network Layout = "network"
	Tree    Layout = "tree"
	Profile Layout = "profile"
	Image   Layout = "image"
	Brain   Layout = "brain"
)

// LayoutOf returns the layout that suits the model's graph.
func LayoutOf(m *fused.Model) Layout {
	switch len(m.Origin.Shape) {
	case 1:
		return Profile
	case 2:
		return Image
	}
	if parents, _ := m.Rooted(); parents != nil {
		return Tree
	}
	return Network
}
