// Package study turns the files of a study into the data that package fused
// fits: it finds which way the tables run, matches samples by id and features
// by name, codes classes and categories, and says what it did.
//
// What it decides is kept in the model's Origin, so that [Reload], [LoadCohort]
// and [LoadNew] read files again in the same way.
package study

import (
	"context"
	"fmt"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/loss"
)

// A Study is data that is ready to be fitted.
type Study struct {
	Data fused.Data
	// Loss is Options.Loss, or the one that was inferred.
	Loss loss.Loss
	// Samples names the rows of Data: by id, or else by number from 1.
	Samples []string
	// Folds holds each sample's value by Options.FoldColumn or
	// Options.GroupPattern, or is nil.
	Folds []string
	// Groups is nil unless Folds is and some samples seem to be of one patient,
	// subject or family. It then holds that for each sample, and GroupsName says
	// where it was found, as in `the column "patient"`.
	Groups     []string
	GroupsName string
	groupsFlag string // the flag that would make Groups the Folds
	// Factors holds the penalty factors by feature, or is nil.
	Factors map[string]float64
	// Origin has the summary of what was read; see also [Study.OriginOf].
	Origin   fused.Origin
	Warnings []string
	// Geometry is nil unless the features came from images.
	Geometry *image.Geometry

	table *table.Table // behind Data.X, in a study that is to be fitted
}

// A purpose is what data is read for.
type purpose int

const (
	toFit purpose = iota
	toVerify
	toEvaluate
	toPredict
)

// A loader holds the files of a study while they are read.
type loader struct {
	Options
	rules
	purpose purpose
	// model is the model that the data is read for, or nil if it is to be fitted.
	model *fused.Model
	// positiveGiven says that the caller, and not the model, chose Options.Positive.
	positiveGiven bool
	study         Study

	files
	// rows holds, for each of x and y, every sample's row there, or -1.
	rows map[*table.Table][]int
	// joins holds how each table was joined, unless that was by position.
	joins map[*table.Table]*join
	// sampleKeys holds the columns that may say who the samples are, with a cell
	// for each, and adopted the one that took the place of the first table's ids.
	sampleKeys []key
	adopted    string
	// columns holds the columns that have a role, with a cell for each sample.
	columns map[string]*column
	// turned holds the tables whose samples were in columns.
	turned map[*table.Table]bool
	// unnamed counts the features that the tables did not name.
	unnamed int
	// images says that x is one table, which stands in for images until they are read.
	images bool
}

func newLoader(o Options, p purpose) *loader {
	l := &loader{Options: o, purpose: p, columns: map[string]*column{}, turned: map[*table.Table]bool{}}
	l.study.Origin.Settings = settings{}
	return l
}

// Load reads a study. Options that contradict each other give an error that
// wraps fused.ErrOptions.
func Load(ctx context.Context, o Options) (*Study, error) {
	l := newLoader(o, toFit)
	l.inferLossFromFlags()
	if err := l.readSamples(ctx); err != nil {
		return nil, err
	}
	if l.study.Folds == nil {
		l.study.Groups, l.study.GroupsName, l.study.groupsFlag = l.findGroups()
	}
	f, err := l.buildFeatures()
	if err != nil {
		return nil, err
	}
	d := &l.study.Data
	d.X, d.Features, l.study.table = f.table.Matrix(), f.table.Names, f.table
	if d.Graph, err = l.matchGraph(ctx, f); err != nil {
		return nil, err
	}
	if l.study.Factors, err = l.readFactors(f); err != nil {
		return nil, err
	}
	l.remember()
	return l.finish(), nil
}

// readSamples reads the files, settles who the samples are, and codes all that
// is known of them but for the features.
func (l *loader) readSamples(ctx context.Context) (err error) {
	if err := l.checkFiles(); err != nil {
		return err
	}
	if l.rules, err = l.parseRules(); err != nil {
		return err
	}
	if l.purpose != toPredict {
		if err := l.checkRoles(); err != nil {
			return err
		}
	}
	l.images = l.HasImages()
	if l.files, err = l.read(ctx); err != nil {
		return err
	}
	for _, step := range []func() error{l.arrange, l.pairSamples, l.takeColumns, l.selectSamples, l.codeOutcome, l.codeCovariates} {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := step(); err != nil {
			return err
		}
	}
	if l.images {
		return l.readImages(ctx)
	}
	return nil
}

// finish returns a copy of the study, so that the tables can be freed.
func (l *loader) finish() *Study {
	s := l.study
	s.Loss = l.Loss
	return &s
}

// matchGraph returns the network on the features, or nil if there is none.
func (l *loader) matchGraph(ctx context.Context, f *features) (*graph.Graph, error) {
	switch {
	case l.network == nil && l.images && !l.AllPairs:
		return l.imageGraph(f.table.Names)
	case l.network == nil:
		return nil, nil
	}
	if l.NeedScores && !l.network.Scored() {
		return nil, fmt.Errorf("%s: the edges have no scores, which --tree score and --edge-weights score need; name their column with --score-column, or use --tree correlation", l.Graph)
	}
	// Nodes that go by position count the features that were left out too.
	matching, err := start(func() (*names.Matching, error) { return l.network.Match(f.all) }).wait(ctx)
	if err != nil {
		if l.unnamed > 0 {
			return nil, fmt.Errorf("%w\nThe table does not name its features; list them with --feature-names", err)
		}
		return nil, err
	}
	l.sayMatching(matching)
	if len(f.all) == f.table.Cols {
		l.study.Origin.Shape = l.network.Shape()
		return matching.Graph, nil
	}
	g, err := matching.Graph.Induced(f.table.Names)
	if err != nil {
		return nil, err
	}
	l.sayf("Without the features that were left out, the graph has %s", count(len(g.Edges()), "edge"))
	return g, nil
}

func (l *loader) sayMatching(matching *names.Matching) {
	l.sayf("Graph %s", matching.Summary[0])
	for _, line := range matching.Summary[1:] {
		l.sayf("%s", capital(line))
	}
	for _, line := range matching.Warnings {
		l.warnf("%s", line)
	}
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
	case m.Lasso && m.Penalty.Ridge > 0:
		penalty = "the elastic net"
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
