package study

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/fused"
)

// Reload reads the study that m was fitted to, as it was read then, except
// where o says otherwise. The columns of the data are m's features. It has no
// graph.
func Reload(ctx context.Context, m *fused.Model, o Options) (*Study, error) {
	l := loaderFor(m, o)
	l.recallFiles()
	return l.run(ctx,
		l.checkFiles,
		l.checkRoles,
		func() error { return l.read(ctx) },
		l.arrangeForModel,
		l.findResponse,
		l.takeColumns,
		l.describeTables,
		l.selectSamples,
		l.codeOutcome,
		l.codeCovariates,
		func() error { return l.gatherFeatures(inOrder(len(m.Features))) },
	)
}

// LoadNew reads samples for fit i of m to predict. The columns of the data are
// m's features, and those that the fit does not use are zero. It has no
// outcomes: Options.Y is read for the covariates.
func LoadNew(ctx context.Context, m *fused.Model, i int, o Options) (*Study, error) {
	l := loaderFor(m, o)
	if len(l.Covariates) == 0 {
		l.Y = ""
	}
	beta := m.Coefficients(i)
	return l.run(ctx,
		l.checkFiles,
		func() error { return l.read(ctx) },
		l.arrangeForModel,
		l.takeColumns,
		l.describeTables,
		l.selectSamples,
		l.codeCovariates,
		func() error { return l.gatherFeatures(where(len(beta), func(j int) bool { return beta[j] != 0 })) },
	)
}

func loaderFor(m *fused.Model, o Options) *loader {
	l := newLoader(o)
	l.model = m
	maps.Copy(l.settings(), m.Origin.Settings)
	l.recallLayout()
	return l
}

func (l *loader) arrangeForModel() error {
	known := slices.Clone(l.model.Features)
	for _, feature := range l.model.Features {
		known = append(known, l.settings()[keyColumns+feature]...)
	}
	if err := l.arrange(known, l.settings().get(keyTransposed) != ""); err != nil {
		return err
	}
	// Names that we made up are only positions, which hold for one width.
	if was := l.settings().get(keyUnnamed); l.unnamed > 0 && was != "" && was != strconv.Itoa(l.unnamed) {
		return fmt.Errorf("%s has %s without names, but the model was fitted to %s; give the same columns in the same order, and set --transpose if the table runs the other way",
			l.sources(), count(l.unnamed, "column"), was)
	}
	return nil
}
