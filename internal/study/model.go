package study

import (
	"context"
	"maps"

	"github.com/saifuse/saifuse/fused"
)

// Reload reads the study that m was fitted to, as it was read then, except
// where o says otherwise. The columns of the data are m's features. It has no
// graph.
func Reload(ctx context.Context, m *fused.Model, o Options) (*Study, error) {
	return loaderFor(m, o, toVerify).load(ctx, -1)
}

// LoadCohort reads other samples with their outcomes, to score fit i of m. The
// classes are coded as in the fit, but the fit's Options.Where does not apply.
// The columns of the data are m's features, and those that the fit does not use
// are zero.
func LoadCohort(ctx context.Context, m *fused.Model, i int, o Options) (*Study, error) {
	return loaderFor(m, o, toEvaluate).load(ctx, i)
}

// LoadNew is LoadCohort for samples that are to be predicted. It has no outcomes:
// Options.Y is read for the covariates, the offset and the strata.
func LoadNew(ctx context.Context, m *fused.Model, i int, o Options) (*Study, error) {
	l := loaderFor(m, o, toPredict)
	if !l.NeedStrata {
		l.Strata = ""
	}
	if len(l.measurements()) == 0 && l.Strata == "" && l.Where == nil && l.Images == nil {
		l.Y = nil
	}
	return l.load(ctx, i)
}

func loaderFor(m *fused.Model, o Options, p purpose) *loader {
	l := newLoader(o, p)
	l.model, l.positiveGiven = m, o.Positive != nil
	maps.Copy(l.settings(), m.Origin.Settings)
	l.recall()
	return l
}

// load reads the samples, and the features that fit i needs; -1 stands for all.
func (l *loader) load(ctx context.Context, i int) (*Study, error) {
	if err := l.readSamples(ctx); err != nil {
		return nil, err
	}
	if err := l.gatherFeatures(i); err != nil {
		return nil, err
	}
	return l.finish(), nil
}
