package fused

import (
	"context"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/resample"
)

// AnalyzeOptions say how [Analyze] splits the samples. The zero value is the
// whole analysis on five folds.
type AnalyzeOptions struct {
	// Folds is the number of folds, both of the search and of the nested score.
	// Zero means 5, but up to 12 Groups are then each an outer fold.
	Folds int
	// Seed determines the folds and the half-samples.
	Seed uint64
	// Groups, if not nil, labels the samples that every split must keep together,
	// such as those of one patient or one site.
	Groups []string
	// FoldOf, if not nil, gives the folds of the search and of the nested score:
	// samples with the same label are held out together. Folds must then be 0.
	// Unlike Groups, it does not say that those samples are alike.
	FoldOf []string
	// Quick leaves out the nested score and the stability, which take most of
	// the time. The model is the same.
	Quick bool
	// Unscaled keeps the features in their own units, as Options.Standardize has
	// them standardised. With neither, the search tries both.
	Unscaled bool
	// Shuffles is the number of copies of the graph, with shuffled node names, on
	// which the search is scored too, for Model.CV.Shuffled.
	Shuffles int
}

// mostShuffles is far more than a test at any usual level needs.
const mostShuffles = 10_000

// Analyze chooses a model with no more said than the data and the loss. It
// cross-validates the lasso and the elastic net on both scalings, and then
// penalties that suit the graph. It returns the path of the best one that uses
// the graph, unless one without it is clearly better. The chosen fit is the one
// that [Model.Index] gives for "".
//
// Unless a.Quick is set it then repeats the search inside each outer fold, for
// Model.CV.Nested and the verdict, and refits half-samples at the chosen λ, for
// Model.Stability.
//
// A network is tried as its correlation forest and, unless it is very large, as
// a whole. With no graph the correlation tree of all features stands in. Chains,
// trees, grids and meshes are penalised as they are. o.Tree overrides that.
// o.Gamma, o.Lambdas and the Fusion and Ridge of o.Penalty must be left unset; to
// choose them yourself, use [CrossValidate].
func Analyze(ctx context.Context, d Data, o Options, a AnalyzeOptions) (*Model, error) {
	if o.Gamma != 0 || o.Penalty.Fusion != nil || o.Penalty.Ridge != 0 || o.Lambdas != nil {
		return nil, problem.Errorf(ErrOptions, "an analysis chooses gamma, the fusion, the ridge and lambda itself; leave them unset, or cross-validate your own")
	}
	switch {
	case a.Unscaled && o.Standardize:
		return nil, problem.Errorf(ErrOptions, "the features cannot be both standardised and unscaled; ask for one, or for neither to have both tried")
	case a.FoldOf != nil && a.Folds != 0:
		return nil, problem.Errorf(ErrOptions, "the folds themselves are given, so their number cannot be given too")
	case a.Shuffles < 0 || a.Shuffles > mostShuffles:
		return nil, problem.Errorf(ErrOptions, "the number of shuffles is %d; it must be from 0 to %d", a.Shuffles, mostShuffles)
	case a.Shuffles > 0 && d.Graph == nil:
		return nil, problem.Errorf(ErrOptions, "there is no graph whose node names could be shuffled; give one, or ask for no shuffles")
	}
	p, err := newProblem(ctx, d, o)
	if err != nil {
		return nil, err
	}
	plan := resample.Plan{Folds: a.Folds, Resamples: defaultResamples, Seed: a.Seed, Quick: a.Quick, Unscaled: a.Unscaled, Shuffles: a.Shuffles}
	if plan.Groups, err = labelsOf(p, d, a.Groups, "group"); err != nil {
		return nil, err
	}
	if plan.FoldOf, err = labelsOf(p, d, a.FoldOf, "fold"); err != nil {
		return nil, err
	}
	found, err := resample.Analyze(ctx, p, plan, o.path())
	if err != nil {
		return nil, err
	}
	m, err := validatedModel(ctx, d, found.Result, resample.Split{Seed: a.Seed, Groups: plan.Groups, FoldOf: plan.FoldOf})
	if err != nil {
		return nil, err
	}
	m.CV.Analyzed, m.CV.Shuffled, m.CV.ShuffledSentence = true, found.Shuffled, found.ShuffledSentence
	if n := found.Nested; n != nil {
		m.CV.Nested = &Nested{n.Folds, Score(n.Model), Score(n.Lasso), (*Score)(n.ElasticNet), Score(n.Null), (*Score)(n.Concordance), n.Fold, n.HeldOut}
	}
	if found.Selection != nil {
		m.Stability = m.newSelection(found.Selection, []int{m.CV.Curve.Min}, a.Seed)
	}
	return m, nil
}
