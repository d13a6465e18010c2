package fused

import (
	"cmp"
	"fmt"

	"github.com/saifuse/saifuse/internal/resample"
)

// A Measure scores predictions for held-out samples.
type Measure string

const (
	// MSE is the mean squared error on the scale of the response. For classes
	// it is summed over them, as in glmnet: for two, twice the Brier score.
	MSE Measure = "mse"
	// MAE is the mean absolute error, for classes again summed over them.
	MAE Measure = "mae"
	// Deviance is twice the loss above its floor, for each unit of weight. For
	// the Cox loss it is the whole sample's less the training set's.
	Deviance Measure = "deviance"
	// Misclassification is the share of samples put in the wrong class.
	Misclassification Measure = "class"
	// AUC is the area under the ROC curve.
	AUC Measure = "auc"
	// Concordance is Harrell's C for survival times.
	Concordance Measure = "concordance"
)

// HigherIsBetter is true of [AUC] and [Concordance].
func (m Measure) HigherIsBetter() bool { return resample.Measure(m).HigherIsBetter() }

// CrossValidation is the outcome of [CrossValidate]. The model that holds it
// is the path of the chosen candidate, fitted to all samples.
type CrossValidation struct {
	Measure Measure `json:"measure"`
	Folds   int     `json:"folds"`
	Seed    uint64  `json:"seed"`
	// OwnFolds is true if the caller gave the folds, so that Seed was not used.
	OwnFolds bool `json:"own_folds,omitempty"`
	// Grouped is true if the random folds kept groups of samples together.
	Grouped bool `json:"grouped,omitempty"`
	// Curve belongs to the chosen candidate. Its points match Model.Path.
	Curve Curve `json:"curve"`
	// Gammas holds the curve of every candidate that was fitted on every fold.
	// [Analyze] fits only the chosen one to all samples, and gives the others the
	// mean of the folds' values of λ.
	Gammas []Curve `json:"gammas"`
	// Baseline is the best curve, on the same folds, of the candidates without
	// their graph: the plain lasso, or with a ridge the elastic net. It is nil
	// if no candidate has a graph.
	Baseline *Curve `json:"baseline,omitempty"`
	// Verdict compares the model with the baseline.
	Verdict Verdict `json:"verdict,omitempty"`
	// Signal is true if the features predict the outcome, beyond error and beyond
	// the intercept and covariates.
	Signal bool `json:"signal"`
	// Evidence is set by [Analyze]. Where Signal is false, it says whether the
	// samples were enough to tell.
	Evidence Evidence `json:"evidence,omitempty"`
	// Sentence says these in words.
	Sentence string `json:"sentence"`
	// Shuffled holds the search's mean score on each of AnalyzeOptions.Shuffles
	// copies of the graph with shuffled node names. It compares with
	// Nested.Model, or without that with the best of Curve. ShuffledSentence says
	// what the comparison shows.
	Shuffled         []float64 `json:"shuffled,omitempty"`
	ShuffledSentence string    `json:"shuffled_sentence,omitempty"`
	// Notes lists what was skipped or changed, and why.
	Notes []string `json:"notes,omitempty"`
	// HeldOut holds each sample's prediction by the fold that left it out.
	HeldOut HeldOut `json:"held_out"`
	// Analyzed marks the search of [Analyze], whose chosen fit is Curve.Min.
	Analyzed bool `json:"analyzed,omitempty"`
	// Nested, if not nil, scores the whole search on samples that it never saw.
	// Verdict, Signal and Sentence then rest on it.
	Nested *Nested `json:"nested,omitempty"`
}

// Nested is the outcome of repeating a whole search inside each outer fold.
type Nested struct {
	Folds int `json:"folds"`
	// Model scores what the search returns. The others score the best plain
	// lasso, the best elastic net, and the intercept and covariates alone.
	// ElasticNet is nil if no candidate has a ridge.
	Model      Score  `json:"model"`
	Lasso      Score  `json:"lasso"`
	ElasticNet *Score `json:"elastic_net,omitempty"`
	Null       Score  `json:"null"`
	// Concordance is the model's AUC for classes and its C for survival, and
	// otherwise nil.
	Concordance *Score `json:"concordance,omitempty"`
	// Fold holds each sample's outer fold, counted from 1, and HeldOut its linear
	// predictor there. The samples are those of CrossValidation.HeldOut.
	Fold    []int     `json:"fold"`
	HeldOut []float64 `json:"held_out"`
}

// A Score is the mean of a measure over folds, with its standard error.
type Score struct {
	Mean float64 `json:"mean"`
	SE   float64 `json:"se"`
}

// A Verdict says how the network model predicts beside its baseline. It is
// empty without one.
type Verdict string

// The verdicts. Same means that the difference is within error.
const (
	Better Verdict = "better"
	Same   Verdict = "same"
	Worse  Verdict = "worse"
)

// Evidence says whether the features predict the outcome.
type Evidence string

const (
	// SignalFound means that the held-out predictions follow the outcome.
	SignalFound Evidence = "signal"
	// NoSignal means that they do not, on enough samples to bound their
	// correlation with it below 0.3.
	NoSignal Evidence = "none"
	// CannotTell means that the samples show neither.
	CannotTell Evidence = "unclear"
)

// A Curve is the cross-validated measure along one path.
type Curve struct {
	Gamma float64 `json:"gamma"`
	// Penalty holds the candidate's other terms, without its Factors.
	Penalty Penalty `json:"penalty,omitzero"`
	// Lasso is true if the candidate leaves the graph out.
	Lasso bool `json:"lasso,omitempty"`
	// Tree and EdgeWeights say how it uses the graph otherwise.
	Tree        Tree        `json:"tree,omitempty"`
	EdgeWeights EdgeWeights `json:"edge_weights,omitempty"`
	// Standardized is true if the penalty applies to standardised features.
	Standardized bool `json:"standardized,omitempty"`
	// Name sets the candidate apart in a few words. It is empty where Gamma
	// does that alone; see [Curve.Label].
	Name   string    `json:"name,omitempty"`
	Lambda []float64 `json:"lambda"`
	// Mean is the folds' weighted mean at each λ, and SE its standard error.
	Mean []float64 `json:"mean"`
	SE   []float64 `json:"se"`
	// Min indexes the best mean, and OneSE the largest λ within one standard
	// error of it.
	Min   int `json:"min"`
	OneSE int `json:"one_se"`
}

// Label returns words for the curve's candidate, such as "fusion 0.5 with ridge 3".
func (c Curve) Label() string { return cmp.Or(c.Name, fmt.Sprintf("gamma %g", c.Gamma)) }

// HeldOut holds outcomes beside out-of-fold linear predictors, for the samples
// of positive weight. With several classes the predictors hold class after class.
type HeldOut struct {
	Y     []float64 `json:"y"`
	Event []float64 `json:"event,omitempty"`
	Start []float64 `json:"start,omitempty"`
	// Min and OneSE are the predictors at the two chosen values of λ. With the
	// Cox loss each fold's are centred on its training samples, so that the
	// folds can be pooled.
	Min   []float64 `json:"min"`
	OneSE []float64 `json:"one_se"`
	// Fold holds each sample's fold, counted from 1. Older files lack it.
	Fold []int `json:"fold,omitempty"`
}
