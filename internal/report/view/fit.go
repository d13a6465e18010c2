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
}

// At returns fit i of the model.
func At(m *fused.Model, i int) *Fit {
	f := &Fit{Model: m, Index: i, Modules: m.Modules(i), Module: make([]int, len(m.Features))}
	for k, module := range f.Modules {
		f.Limit = max(f.Limit, math.Abs(module.Coefficient))
		for _, j := range module.Members {
			f.Module[j] = k + 1
		}
	}
	if m.Stability != nil {
		for k, at := range m.Stability.At {
			if at.Index == i {
				f.Stability = &m.Stability.At[k]
			}
		}
	}
	return f
}

// Opening returns the fit that is shown unless the reader asks for another:
// that of the one-standard-error rule, or else the middle one of those with
// stability, or else the middle of the path.
func Opening(m *fused.Model) int {
	switch {
	case m.CV != nil:
		return m.CV.Curve.OneSE
	case m.Stability != nil && len(m.Stability.At) > 0:
		return m.Stability.At[len(m.Stability.At)/2].Index
	}
	return len(m.Path) / 2
}

// Title heads a picture of the fit.
func (f *Fit) Title() string {
	noun := "module"
	if f.Model.Lasso {
		noun = "feature"
	}
	return Count(len(f.Modules), noun) + " at λ = " + Number(f.Model.Path[f.Index].Lambda, 4)
}

// Agreement returns the share of resamples in which a member of the module had
// the module's sign, averaged over the members. Stability must not be nil.
func (f *Fit) Agreement(module fused.Module) float64 {
	shares := f.Stability.Positive
	if module.Coefficient < 0 {
		shares = f.Stability.Negative
	}
	var sum float64
	for _, j := range module.Members {
		sum += shares[j]
	}
	return sum / float64(len(module.Members))
}

// A Layout is the way to draw a model's features.
type Layout string

// The layouts: modules on the network, coefficients along a chain, or pixels.
const (
	Network Layout = "network"
	Profile Layout = "profile"
	Image   Layout = "image"
)

// LayoutOf returns the layout that suits the model's Origin.Shape.
func LayoutOf(m *fused.Model) Layout {
	switch len(m.Origin.Shape) {
	case 1:
		return Profile
	case 2:
		return Image
	}
	return Network
}
