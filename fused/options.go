package fused

import (
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// Data is a study: samples, their outcomes, and the network over the features.
// No function of this package changes it.
type Data struct {
	// X has a row for each sample and a column for each feature. A *mat.Dense
	// or its transpose is read fastest, and one from [SparseColumns] or
	// [SparseRows] stays sparse. NaN marks a missing value, which is an
	// error without Options.Impute.
	X mat.Matrix
	// Features names the columns of X. Nil means the graph's nodes in order,
	// or without a graph x1, x2 and so on.
	Features []string
	// Y is the response: a number, a class (from 0 up), a proportion, or a time.
	Y []float64
	// Event is 1 for an event and 0 for a censored time, for the Cox loss.
	Event []float64
	// Start, if not nil, delays entry, for the Cox loss: a sample is at risk after this
	// time and up to Y. Give the rows of one patient one label in any Groups.
	Start []float64
	// Weights are the sample weights, used as given. Nil means 1 for each. A
	// sample of weight zero takes no part in the fit.
	Weights []float64
	// Offset, if not nil, is a known part of each sample's linear predictor,
	// such as the logarithm of an exposure.
	Offset []float64
	// Strata, if not nil, gives the samples of each label a baseline hazard of
	// their own, for the Cox loss.
	Strata []string
	// Covariates, if not nil, holds further columns that are not penalised.
	Covariates mat.Matrix
	// CovariateNames names them. Nil means z1, z2 and so on.
	CovariateNames []string
	// Categories says which covariates are the indicators of one category.
	Categories []Category
	// Graph is matched to the features by exact name; nodes that name no
	// feature are ignored, but for Options.KeepUnmeasured. With no graph and no tree the model is the lasso.
	Graph *graph.Graph
}

// A Category is a covariate, such as a site, that is coded by indicators. In
// cross-validation a level that a fold's training samples lack gets the mean of
// the others' effects.
type Category struct {
	Name string
	// Columns indexes Data.Covariates, and Levels names the level of each. A
	// sample with 0 in all of them has the reference level.
	Columns []int
	Levels  []string
}

// A Tree says how the graph is cut down before it is penalised.
type Tree string

const (
	// WholeGraph keeps every edge.
	WholeGraph Tree = ""
	// ScoreTree keeps the maximum spanning forest by the edges' scores.
	ScoreTree Tree = "score"
	// CorrelationTree keeps the maximum spanning forest by the features'
	// correlation over the fitted samples. Without a graph it spans all pairs.
	CorrelationTree Tree = "correlation"
)

// EdgeWeights says what weight w an edge has in the penalty.
type EdgeWeights string

const (
	// UnitWeights gives every edge the weight 1.
	UnitWeights EdgeWeights = ""
	// ScoreWeights uses the edge's score, which must not be negative. In a
	// correlation tree over all pairs the score is the correlation.
	ScoreWeights EdgeWeights = "score"
	// DegreeWeights uses 1/√(d_u d_v), with the degrees in the penalised graph.
	DegreeWeights EdgeWeights = "degree"
)

// Inner names the solver of SAIF's subproblems.
type Inner string

const (
	// Newton is the exact active-set Newton method.
	Newton Inner = ""
	// CoordinateDescent is the method of the SAIF paper.
	CoordinateDescent Inner = "cd"
	// FISTA is the accelerated proximal gradient method.
	FISTA Inner = "fista"
)

// Options choose the model and how it is fitted. The zero value fits a path of
// least-squares models with an intercept.
type Options struct {
	// Loss is loss.Squared if nil.
	Loss loss.Loss
	// Gamma is the weight of the L1 term relative to λ. The lasso ignores it.
	Gamma float64
	// Penalty widens the penalty. For a network, set its Fusion in place of Gamma.
	Penalty Penalty

	// Lambdas lists the values of λ to fit, in any order; the path has them in
	// descending order. Nil means a logarithmic grid down from λmax.
	Lambdas []float64
	// NLambda is the length of that grid. Zero means 100.
	NLambda int
	// LambdaMinRatio is the grid's last value over its first. Zero means 1e-3
	// for a forest with γ = 0 and 1e-2 otherwise, a tenth of that with more
	// samples than features, and ends the path once 99.9% of the deviance is
	// explained, or with a ridge at 500 groups and more than the samples.
	LambdaMinRatio float64

	// Tree and EdgeWeights turn Data.Graph into the penalised graph.
	Tree        Tree
	EdgeWeights EdgeWeights
	// LargestComponent keeps only the features of the largest component.
	LargestComponent bool
	// KeepUnmeasured keeps the nodes of Data.Graph that name no feature, such as the
	// inner nodes of a tree. Each has a coefficient, but no column and no L1 term.
	KeepUnmeasured bool

	// NoIntercept fixes the intercept at zero.
	NoIntercept bool
	// Standardize penalises the coefficients of features scaled to unit
	// standard deviation (weighted, dividing by the total weight).
	// Coefficients are still reported on the original scale.
	Standardize bool
	// Impute replaces each NaN in X by its feature's weighted mean.
	Impute bool

	// Tolerance is the largest duality gap accepted, as a share of the null
	// model's loss. Zero means 1e-9.
	Tolerance float64
	// Inner applies to the lasso and to forests with γ = 0.
	Inner Inner
	// Threads bounds the goroutines that compute. Zero means all cores. The
	// result does not depend on it.
	Threads int

	// Progress, if not nil, is told how much of the call is done. Calls never
	// overlap. A panic in it, as in a loss or in X, reaches the caller once all
	// goroutines of the call have ended.
	Progress func(done, total int)
	// Trace, if not nil, is called by Fit after each round of the solver.
	Trace func(Step)
}

// A Step is the solver's state after one round.
type Step struct {
	// Elapsed is the time since the path began.
	Elapsed time.Duration
	Lambda  float64
	// WorkingSet counts the columns or groups that the round worked on.
	WorkingSet int
	// Primal is the objective, and Dual a lower bound on the optimum over the
	// working set. In a λ's last round the bound holds for the whole problem.
	Primal, Dual float64
}
