// Package study turns the files or arrays of a study into the data that package
// fused fits: it finds which way the tables run, matches samples by id and
// features by name, codes classes and categories, and says what it did.
//
// It works in stages, each of which returns what it makes:
//
//	request → files → layout → pairing → samples → outcome, covariates, features, graph
//
// Arrays are laid out and paired already, and join in at the samples. What the
// stages decide is kept with the model as a [Recipe], so that [Reload],
// [LoadCohort] and [LoadNew] read data again in the same way.
package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/loss"
)

// A Study is data that is ready to be fitted. Its texts name options by their keys.
type Study struct {
	Data fused.Data
	// Loss is Options.Loss, or the one that was inferred.
	Loss loss.Loss
	// Samples names the rows of Data: by id, or else by number from 1.
	Samples []string
	// Folds holds the caller's label of each sample's group, or is nil.
	Folds []string
	// FoldOf holds the caller's own folds, which only arrays have, or is nil.
	FoldOf []string
	// Groups is nil unless Folds is and some samples seem to be of one patient,
	// subject or family. It then holds that for each sample, and GroupsName says
	// where it was found, as in `the column "patient"`.
	Groups     []string
	GroupsName string
	groupsCure string // the option that would make Groups the Folds
	// Unmeasured says that the graph has nodes beside the features, which are to be kept.
	Unmeasured bool
	// Factors holds the penalty factors by feature, or is nil.
	Factors map[string]float64
	// Origin has the summary of what was read; see also [Study.OriginOf].
	Origin   fused.Origin
	Warnings []string
	// Geometry is nil unless the features came from images.
	Geometry *anatomy.Geometry

	// These are set in a study that is to be fitted, and but for the recipe in a cohort.
	table  *table.Table // behind Data.X
	recipe Recipe
	unused []key
}

// Load reads a study. Options that contradict each other give an error that
// wraps fused.ErrOptions.
func Load(ctx context.Context, o Options) (*Study, error) {
	r, err := newRequest(o, toFit, nil)
	if err != nil {
		return nil, err
	}
	s, err := r.samples(ctx)
	if err != nil {
		return nil, err
	}
	study, err := s.code(ctx)
	if err != nil {
		return nil, err
	}
	if study.Folds == nil {
		study.Groups, study.GroupsName, study.groupsCure = s.findGroups()
	}
	s.warnOfUnusedStarts(study.Data)
	study.unused = s.unusedColumns()
	f, err := s.buildFeatures()
	if err != nil {
		return nil, err
	}
	d := &study.Data
	d.X, d.Features, study.table = f.table.Matrix(), f.table.Names, f.table
	network, err := s.matchGraph(ctx, f, study.Geometry)
	if err != nil {
		return nil, err
	}
	d.Graph, study.Origin.Shape, study.Unmeasured = network.graph, network.shape, network.unmeasured > 0
	s.warnOfComposition(study, f, network)
	if study.Factors, err = s.readFactors(f); err != nil {
		return nil, err
	}
	if err := study.recipe.record(s, f, network, study.Geometry); err != nil {
		return nil, err
	}
	study.Origin.Summary, study.Warnings = r.summary, r.warnings
	return study, nil
}

// Reload reads the study that m was fitted to, as it was read then, except
// where o says otherwise. The columns of the data are m's features. It has no
// graph.
func Reload(ctx context.Context, m *fused.Model, o Options) (*Study, error) {
	return loadFor(ctx, m, -1, o, toVerify)
}

// LoadCohort reads other samples with their outcomes, to score fit i of m. The
// classes are coded as in the fit, but the fit's Options.Where does not apply.
// The columns of the data are the features that the fit uses, and some others of m.
func LoadCohort(ctx context.Context, m *fused.Model, i int, o Options) (*Study, error) {
	return loadFor(ctx, m, i, o, toEvaluate)
}

// LoadNew is LoadCohort for samples that are to be predicted. It has no outcomes:
// Options.Y is read for the covariates, the offset and the strata.
func LoadNew(ctx context.Context, m *fused.Model, i int, o Options) (*Study, error) {
	return loadFor(ctx, m, i, o, toPredict)
}

// loadFor reads the samples, and the features that fit i needs; -1 stands for all.
func loadFor(ctx context.Context, m *fused.Model, i int, o Options, p purpose) (*Study, error) {
	r, err := newRequest(o, p, m)
	if err != nil {
		return nil, err
	}
	s, err := r.samples(ctx)
	if err != nil {
		return nil, err
	}
	study, err := s.code(ctx)
	if err != nil {
		return nil, err
	}
	if names := study.Data.CovariateNames; len(names) != len(m.Covariates) {
		return nil, fmt.Errorf("%w: its covariates are %s, but its settings code %s", fused.ErrModelFile, message.Some(m.Covariates, message.Choices), message.Some(names, message.Choices))
	}
	if p == toEvaluate && study.Folds == nil {
		study.Groups, study.GroupsName, study.groupsCure = s.findGroups()
	}
	x, err := s.gatherFeatures(i)
	if err != nil {
		return nil, err
	}
	if p == toEvaluate {
		study.table, study.unused = x, s.unusedColumns()
	}
	study.Data.X, study.Data.Features, study.Origin.Summary, study.Warnings = x.Matrix(), x.Names, r.summary, r.warnings
	return study, nil
}

// samples settles who the samples are.
func (r *request) samples(ctx context.Context) (*samples, error) {
	f, err := r.read(ctx)
	if err != nil {
		return nil, err
	}
	var s *samples
	if r.Arrays != nil {
		s, err = f.takeArrays()
	} else {
		s, err = f.takeTables(ctx)
	}
	if err != nil {
		return nil, err
	}
	return s, s.leaveOutUnfit()
}

func (f *files) takeTables(ctx context.Context) (*samples, error) {
	l, err := f.arrange()
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	p, err := l.pairSamples()
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	return p.takeColumns()
}

// code returns all that is known of the samples but for the features. It reads
// any images.
func (s *samples) code(ctx context.Context) (study *Study, err error) {
	study = &Study{Samples: s.ids, Loss: s.Loss, FoldOf: s.labels(s.roles.foldOf)}
	d := &study.Data
	if d.Offset, err = s.offset(); err != nil {
		return nil, err
	}
	if study.Folds, err = s.folds(); err != nil {
		return nil, err
	}
	d.Weights, d.Strata = s.weights(), s.labels(s.roles.strata)
	s.warnOfColumns(study.Folds != nil)
	var y outcome
	if s.purpose != toPredict {
		if y, err = s.codeOutcome(); err != nil {
			return nil, err
		}
		study.Loss, d.Y, d.Event, study.Origin.Response, study.Origin.Classes = y.loss, y.values, y.events, y.name, y.classes
		if d.Start = y.starts; y.weights != nil {
			d.Weights = y.weights
		}
	}
	study.recipe.Negative, study.recipe.categories = y.negative, s.fitted.categories
	if s.model == nil {
		study.recipe.categories = s.learnCategories(y)
	}
	if d.Covariates, d.CovariateNames, d.Categories, err = s.codeCovariates(study.recipe.categories); err != nil {
		return nil, err
	}
	if s.images {
		study.Geometry, err = s.readImages(ctx)
	}
	return study, cmp.Or(ctx.Err(), err)
}

// OriginOf returns the origin of a model fitted to s: s.Origin, with the recipe
// and a last sentence that says what the model kept and penalised.
func (s *Study) OriginOf(m *fused.Model) fused.Origin {
	features := message.Count(len(m.Features), "feature")
	if all := len(s.Data.Features); len(m.Features) < all {
		features = fmt.Sprintf("the %s of the largest component (%d left out)", features, all-len(m.Features))
	}
	edges := message.Count(len(m.Edges)+len(m.Links), "edge")
	if m.Links != nil {
		edges += " and " + message.Count(len(m.Unmeasured), "unmeasured node")
	}
	penalty := "a graph of " + edges
	switch {
	case m.Lasso && m.Penalty.Ridge > 0:
		penalty = "the elastic net"
	case m.Lasso:
		penalty = "the plain lasso"
	case m.Tree != fused.WholeGraph:
		penalty = fmt.Sprintf("a spanning forest by %s of %s", m.Tree, edges)
	}
	origin, recipe := s.Origin, s.recipe
	if recipe.Normalize == string(CLR) && len(m.Features) < len(s.Data.Features) {
		recipe.Centred = s.Data.Features
	}
	recipe.recordGraph(m, s.Data.Graph)
	origin.Settings = recipe.settings()
	origin.Summary = append(slices.Clip(origin.Summary), fmt.Sprintf("Fitted %s and %s, with %s.", message.Count(m.Samples, "sample"), features, penalty))
	return origin
}
