package fused

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"
)

// checkParts reports the first way in which the model's parts do not fit
// together. Every index in a model that passes is in range.
func (m *Model) checkParts() error {
	if err := cmp.Or(m.checkSettings(), m.checkColumns(), m.checkPath()); err != nil {
		return err
	}
	if m.CV != nil {
		if err := m.CV.checkParts(m.Path); err != nil {
			return fmt.Errorf("cross-validation: %w", err)
		}
	}
	if m.Stability != nil {
		if err := m.Stability.checkParts(m); err != nil {
			return fmt.Errorf("stability: %w", err)
		}
	}
	return nil
}

func (m *Model) checkSettings() error {
	cells := 1.0
	for _, size := range m.Origin.Shape {
		cells *= float64(max(size, 0))
	}
	switch {
	case m.Loss == nil:
		return errors.New("it has no loss")
	case !(m.Gamma >= 0 && m.Tolerance >= 0) || m.Samples < 0 || m.FreeLevels < 0:
		return errors.New("gamma, the tolerance or a count is negative")
	case !slices.Contains([]Tree{WholeGraph, ScoreTree, CorrelationTree}, m.Tree):
		return fmt.Errorf("the tree %.40q is unknown", m.Tree)
	case !slices.Contains([]EdgeWeights{UnitWeights, ScoreWeights, DegreeWeights}, m.EdgeWeights):
		return fmt.Errorf("the edge weights %.40q are unknown", m.EdgeWeights)
	case m.Lasso && len(m.Edges) > 0:
		return errors.New("a plain lasso has edges")
	case len(m.Origin.Classes) != 0 && len(m.Origin.Classes) != 2:
		return fmt.Errorf("it names %d classes, not 2", len(m.Origin.Classes))
	case len(m.Origin.Shape) > 2 || len(m.Origin.Shape) > 0 && cells != float64(len(m.Features)):
		return fmt.Errorf("its shape does not hold exactly the %d features", len(m.Features))
	}
	return nil
}

func (m *Model) checkColumns() error {
	p := len(m.Features)
	switch {
	case p == 0:
		return errors.New("it has no features")
	case m.Means != nil && len(m.Means) != p, m.Scales != nil && len(m.Scales) != p, len(m.order) != p:
		return fmt.Errorf("the means, scales and order must each have one entry for each of the %d features", p)
	case slices.ContainsFunc(m.Scales, func(scale float64) bool { return !(scale > 0) }):
		return errors.New("a scale is not positive")
	}
	for _, names := range [][]string{m.Features, m.Covariates} {
		seen := make(map[string]bool)
		for _, name := range names {
			if seen[name] {
				return fmt.Errorf("two columns are named %.40q", name)
			}
			if !utf8.ValidString(name) {
				return fmt.Errorf("the name %.40q is not UTF-8", name)
			}
			seen[name] = true
		}
	}
	listed := make([]bool, p)
	for _, j := range m.order {
		if j < 0 || int(j) >= p || listed[j] {
			return errors.New("the order does not list each feature once")
		}
		listed[j] = true
	}
	for k, e := range m.Edges {
		if min(e.U, e.V) < 0 || max(e.U, e.V) >= p || e.U == e.V || !(e.Score > 0) {
			return fmt.Errorf("edge %d does not join two of the %d features with a positive weight", k+1, p)
		}
	}
	return nil
}

func (m *Model) checkPath() error {
	if len(m.Path) == 0 {
		return errors.New("its path is empty")
	}
	p, above := len(m.Features), math.MaxFloat64
	for i, s := range m.Path {
		switch {
		case !(0 <= s.Lambda && s.Lambda <= above):
			return fmt.Errorf("fit %d has lambda %v, which is negative or out of order", i+1, s.Lambda)
		case len(s.Effects) != len(m.Covariates):
			return fmt.Errorf("fit %d has %d effects for %d covariates", i+1, len(s.Effects), len(m.Covariates))
		case s.Groups < 0 || s.Groups > s.Nonzero || s.Nonzero > p:
			return fmt.Errorf("fit %d counts %d groups of %d features among %d", i+1, s.Groups, s.Nonzero, p)
		case len(s.values) != len(s.starts) || !startsRuns(s.starts, p):
			return fmt.Errorf("the runs of fit %d do not cover the %d features in order", i+1, p)
		}
		above = s.Lambda
	}
	return nil
}

// startsRuns reports whether starts cuts 0…p−1 into runs, none of them empty.
func startsRuns(starts []int32, p int) bool {
	for k := 1; k < len(starts); k++ {
		if starts[k] <= starts[k-1] {
			return false
		}
	}
	return len(starts) > 0 && starts[0] == 0 && int(starts[len(starts)-1]) < p
}

func (cv *CrossValidation) checkParts(path []Solution) error {
	h, n := cv.HeldOut, len(cv.HeldOut.Y)
	switch {
	case !slices.Contains(allMeasures, cv.Measure):
		return fmt.Errorf("the measure %.40q is unknown", cv.Measure)
	case !slices.Contains([]Verdict{"", Better, Same, Worse}, cv.Verdict):
		return fmt.Errorf("the verdict %.40q is unknown", cv.Verdict)
	case !slices.EqualFunc(cv.Curve.Lambda, path, func(lambda float64, s Solution) bool { return lambda == s.Lambda }):
		return errors.New("the curve's values of lambda are not the path's")
	case len(h.Min) != n || len(h.OneSE) != n || h.Event != nil && len(h.Event) != n:
		return errors.New("the held-out outcomes and predictions differ in number")
	}
	curves := append([]Curve{cv.Curve}, cv.Gammas...)
	if cv.Baseline != nil {
		curves = append(curves, *cv.Baseline)
	}
	for _, c := range curves {
		if len(c.Mean) != len(c.Lambda) || len(c.SE) != len(c.Lambda) || c.OneSE < 0 || c.OneSE > c.Min || c.Min >= len(c.Lambda) {
			return fmt.Errorf("the curve of gamma %v has lists of unequal length, or chooses a lambda that it lacks", c.Gamma)
		}
	}
	return nil
}

func (s *Selection) checkParts(m *Model) error {
	notShare := func(v float64) bool { return !(0 <= v && v <= 1) }
	for _, f := range s.At {
		switch {
		case f.Index < 0 || f.Index >= len(m.Path):
			return fmt.Errorf("index %d is not on the path of %d fits", f.Index, len(m.Path))
		case len(f.Positive) != len(m.Features) || len(f.Negative) != len(m.Features) || len(f.Fused) != len(m.Edges):
			return errors.New("there is not one share for each feature and each edge")
		case slices.ContainsFunc(slices.Concat(f.Positive, f.Negative, f.Fused), notShare):
			return errors.New("a share is not between 0 and 1")
		}
	}
	return nil
}
