package fused

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// problemOn returns the problem that m claims to solve on d, with the model's
// own edges, means and scales. The columns of d are matched by name.
func (m *Model) problemOn(ctx context.Context, d Data) (*problem.Problem, error) {
	if err := m.checkParts(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrModelFile, err)
	}
	p, err := m.match(d)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrData, err)
	}
	if err := p.Validate(); err != nil {
		return nil, fmt.Errorf("this is not the data that the %s model was fitted to: %w", m.Loss.Name(), err)
	}
	if p, err = p.Subset(ctx, nil, 1); err == nil && p.Samples.Len() != m.Samples {
		return nil, problem.Errorf(ErrData, "the model was fitted to %d samples, but this data has %d", m.Samples, p.Samples.Len())
	}
	return p, err
}

func (m *Model) match(d Data) (*problem.Problem, error) {
	n, p := problem.Dims(d.X)
	covariateRows, q := problem.Dims(d.Covariates)
	switch {
	case n <= 0 || p <= 0:
		return nil, errors.New("there are no features")
	case len(d.Y) != n, !nilOr(n, d.Event), !nilOr(n, d.Start), !nilOr(n, d.Weights), !nilOr(n, d.Offset), !nilOr(n, d.Strata), q > 0 && covariateRows != n:
		return nil, fmt.Errorf("the outcomes, events, weights, offsets, strata and covariates must each have one entry for each of the %d samples", n)
	case m.Offset != (d.Offset != nil):
		return nil, errors.New("only one of the model and this data has an offset")
	case m.Start != (d.Start != nil):
		return nil, errors.New("only one of the model and this data has start times")
	case (m.Strata != nil) != (d.Strata != nil):
		return nil, errors.New("only one of the model and this data has strata")
	}
	features, err := placeColumns("features", "x", m.Features, d.featureNames(), p)
	if err != nil {
		return nil, err
	}
	covariates, err := placeColumns("covariates", "z", m.Covariates, d.CovariateNames, q)
	if err != nil {
		return nil, err
	}
	s := d.samples()
	s.Covariates, s.CovariateNames, s.Categories, s.Intercept = lists.Pick(s.Covariates, covariates), m.Covariates, nil, m.Intercept
	return &problem.Problem{
		Samples: s, Loss: m.Loss, Penalty: problem.Penalty{Rule: m.rule(), Edges: m.nodeEdges(), Fixed: true},
		Features: problem.Features{
			X: problem.NewMatrix(d.X), Rows: lists.Sequence[int](n), Columns: features, Names: m.Features, Means: m.Means, Scales: m.Scales,
		}.WithUnmeasured(m.Unmeasured),
	}, nil
}

func nilOr[T any](length int, list []T) bool { return list == nil || len(list) == length }

// placeColumns finds each wanted name among count columns.
func placeColumns(kind, prefix string, wanted, names []string, count int) ([]int, error) {
	if names == nil {
		if err := memory.Check(bytesPerFeature*float64(count), "the names of the "+kind); err != nil {
			return nil, err
		}
		names = namesOr(nil, prefix, count)
		if count == len(wanted) && count > 0 && !slices.Contains(names, wanted[0]) {
			names = wanted
		}
	}
	if len(names) != count {
		return nil, fmt.Errorf("there are %d names for %d %s", len(names), count, kind)
	}
	index := make(map[string]int, count)
	for j, name := range names {
		if _, repeated := index[name]; repeated {
			return nil, fmt.Errorf("two %s are named %q", kind, name)
		}
		index[name] = j
	}
	places := make([]int, 0, len(wanted))
	var missing []string
	for _, name := range wanted {
		j, found := index[name]
		if !found {
			missing = append(missing, name)
		}
		places = append(places, j)
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("this data lacks %d of the model's %d %s, such as %q", len(missing), len(wanted), kind, missing[:min(len(missing), 3)])
	}
	return places, nil
}

// difference says how the data of p differs from what m was fitted to. It is
// empty if it does not, or if m has no fingerprint.
func (m *Model) difference(ctx context.Context, p *problem.Problem) (string, error) {
	if m.fingerprint == (problem.Fingerprint{}) {
		return "", nil
	}
	given, _, err := p.Fingerprint(ctx)
	return m.fingerprint.Difference(given), err
}

// sameData returns the model's problem on d, or an error if d is not the data
// that was fitted. Data that no model could be fitted to is reported as such.
func (m *Model) sameData(ctx context.Context, d Data) (*problem.Problem, error) {
	p, err := m.problemOn(ctx, d)
	if err != nil {
		return nil, err
	}
	difference, err := m.difference(ctx, p)
	if err != nil || difference == "" {
		return p, err
	}
	other := problem.Errorf(ErrData, "%s; give the data that the model was fitted to", difference)
	if _, err := path.Solve(ctx, p, path.Options{NLambda: 1}); problem.Unfittable(err) {
		return nil, fmt.Errorf("%w, and %w", other, err)
	}
	return nil, other
}
