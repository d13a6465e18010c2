// Package study turns the files of a study into the data that package fused
// fits: it finds which way the tables run, matches samples by id and features
// by name, codes classes and categories, and says what it did.
//
// What it decides is kept in the model's Origin, so that [Reload] and
// [LoadNew] read files again in the same way.
package study

import (
	"context"
	"fmt"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A Study is data that is ready to be fitted.
type Study struct {
	Data fused.Data
	// Samples names the rows of Data: by id, or else by number from 1.
	Samples []string
	// Folds holds each sample's value in Options.FoldColumn, or is nil.
	Folds []string
	// Origin has the summary of what was read; see also [Study.OriginOf].
	Origin   fused.Origin
	Warnings []string
}

// A loader builds a Study, step by step.
type loader struct {
	Options
	study Study
	// model is the model that the data is read for, or nil if it is to be fitted.
	model *fused.Model

	x       []*table.Table
	y       *table.Table // nil without Options.Y
	aliases *names.Aliases
	network *names.Network // nil without Options.Graph

	// rows holds, for each of x and for y, every sample's row there, or -1.
	rows map[*table.Table][]int
	// columns holds the columns that have a role, with a cell for each sample.
	columns map[string]*column
	// unnamed counts the features that the tables did not name.
	unnamed int
}

func newLoader(o Options) *loader {
	l := &loader{Options: o, columns: map[string]*column{}}
	l.study.Origin.Settings = settings{}
	return l
}

// Load reads a study. Options that contradict each other give an error that
// wraps fused.ErrOptions.
func Load(ctx context.Context, o Options) (*Study, error) {
	l := newLoader(o)
	return l.run(ctx,
		l.checkFiles,
		l.checkRoles,
		func() error { return l.read(ctx) },
		func() error { return l.arrange(l.nodes(), false) },
		l.findResponse,
		l.takeColumns,
		l.skipText,
		l.describeTables,
		l.selectSamples,
		l.codeOutcome,
		l.learnCategories,
		l.codeCovariates,
		l.buildFeatures,
		func() error { return l.matchGraph(ctx) },
		l.remember,
	)
}

func (l *loader) run(ctx context.Context, steps ...func() error) (*Study, error) {
	for _, step := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := step(); err != nil {
			return nil, err
		}
	}
	s := l.study // a copy, so that the tables can be freed
	return &s, nil
}

func (l *loader) nodes() []string {
	if l.network == nil {
		return nil
	}
	return l.network.Nodes()
}

func (l *loader) matchGraph(ctx context.Context) error {
	if l.network == nil {
		return nil
	}
	if l.NeedScores && !l.network.Scored() {
		return fmt.Errorf("%s: the edges have no scores, which --tree score and --edge-weights score need; name their column with --score-column, or use --tree correlation", l.Graph)
	}
	matching, err := start(func() (*names.Matching, error) { return l.network.Match(l.study.Data.Features) }).wait(ctx)
	if err != nil {
		if l.unnamed > 0 {
			return fmt.Errorf("%w\nThe table does not name its features; list them with --feature-names", err)
		}
		return err
	}
	l.study.Data.Graph, l.study.Origin.Shape = matching.Graph, l.network.Shape()
	l.sayf("Graph %s", matching.Summary[0])
	for _, line := range matching.Summary[1:] {
		l.sayf("%s", capital(line))
	}
	for _, line := range matching.Warnings {
		l.warnf("%s", line)
	}
	return nil
}

// OriginOf returns the origin of a model fitted to s: s.Origin, with a last
// sentence that says what the model kept and penalised.
func (s *Study) OriginOf(m *fused.Model) fused.Origin {
	features := count(len(m.Features), "feature")
	if all := len(s.Data.Features); len(m.Features) < all {
		features = fmt.Sprintf("the %s of the largest component (%d left out)", features, all-len(m.Features))
	}
	penalty := "a graph of " + count(len(m.Edges), "edge")
	switch {
	case m.Lasso:
		penalty = "the plain lasso"
	case m.Tree != fused.WholeGraph:
		penalty = fmt.Sprintf("a spanning forest by %s of %s", m.Tree, count(len(m.Edges), "edge"))
	}
	origin := s.Origin
	origin.Summary = append(origin.Summary[:len(origin.Summary):len(origin.Summary)],
		fmt.Sprintf("Fitted %s and %s, with %s.", count(m.Samples, "sample"), features, penalty))
	return origin
}

func (l *loader) sayf(format string, args ...any) {
	l.study.Origin.Summary = append(l.study.Origin.Summary, sentence(format, args...))
}

func (l *loader) warnf(format string, args ...any) {
	l.study.Warnings = append(l.study.Warnings, sentence(format, args...))
}

func sentence(format string, args ...any) string {
	return strings.TrimSuffix(fmt.Sprintf(format, args...), ".") + "."
}
