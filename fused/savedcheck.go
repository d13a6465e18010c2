package fused

import (
	"errors"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/modelfile"
	"github.com/saifuse/saifuse/internal/resample"
)

// check reports the first way in which the results do not fit the core. Every
// index in a file that passes is in range.
func (f *savedModel) check() error {
	if err := f.Check(); err != nil {
		return err
	}
	if err := f.Origin.check(len(f.Features), max(f.Classes, 2)); err != nil {
		return err
	}
	if f.CV != nil {
		if err := f.CV.check(f.Path, f.Blocks()); err != nil {
			return fmt.Errorf("cross-validation: %w", err)
		}
	}
	if f.Stability != nil {
		if err := f.Stability.check(&f.Core); err != nil {
			return fmt.Errorf("stability: %w", err)
		}
	}
	return nil
}

func (o Origin) check(features, classes int) error {
	cells := 1.0
	for _, size := range o.Shape {
		cells *= float64(max(size, 0))
	}
	switch {
	case len(o.Classes) != 0 && len(o.Classes) != classes:
		return fmt.Errorf("it names %d classes, not %d", len(o.Classes), classes)
	case len(o.Shape) > 2 || len(o.Shape) > 0 && cells != float64(features):
		return fmt.Errorf("its shape does not hold exactly the %d features", features)
	}
	return nil
}

func (cv *CrossValidation) check(path []modelfile.Fit, blocks int) error {
	h, n := cv.HeldOut, len(cv.HeldOut.Y)
	switch {
	case !resample.Measure(cv.Measure).Known():
		return fmt.Errorf("the measure %.40q is unknown", cv.Measure)
	case !slices.Contains([]Verdict{"", Better, Same, Worse}, cv.Verdict):
		return fmt.Errorf("the verdict %.40q is unknown", cv.Verdict)
	case !slices.EqualFunc(cv.Curve.Lambda, path, func(lambda float64, s modelfile.Fit) bool { return lambda == s.Lambda }):
		return errors.New("the curve's values of lambda are not the path's")
	case len(h.Min) != blocks*n || len(h.OneSE) != blocks*n || !nilOr(n, h.Event) || !nilOr(n, h.Start) || !nilOr(n, h.Fold):
		return errors.New("the held-out outcomes and predictions differ in number")
	case blocks > 1 && slices.ContainsFunc(h.Y, func(y float64) bool { return y < 0 || y >= float64(blocks) }):
		return errors.New("a held-out outcome is none of the classes")
	case cv.Nested != nil && (len(cv.Nested.Fold) != n || len(cv.Nested.HeldOut) != blocks*n):
		return errors.New("the nested folds and predictions do not match the outcomes in number")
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

func (s *Selection) check(m *modelfile.Core) error {
	notShare := func(v float64) bool { return !(0 <= v && v <= 1) }
	features := m.Blocks() * len(m.Features)
	for _, f := range s.At {
		switch {
		case f.Index < 0 || f.Index >= len(m.Path):
			return fmt.Errorf("index %d is not on the path of %d fits", f.Index, len(m.Path))
		case len(f.Positive) != features || len(f.Negative) != features || len(f.Fused) != m.Blocks()*len(m.Edges.From):
			return errors.New("there is not one share for each feature and each edge")
		case slices.ContainsFunc(slices.Concat(f.Positive, f.Negative, f.Fused), notShare):
			return errors.New("a share is not between 0 and 1")
		}
		for peak, p := range f.PValues {
			if peak < 0 || peak >= features || notShare(p) {
				return errors.New("a cluster's p-value is not between 0 and 1, or is not that of a feature")
			}
		}
	}
	return nil
}
