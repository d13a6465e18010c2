package fused

// A Measure scores predictions for held-out samples: "mse", "mae", "deviance",
// "class", "auc" or "concordance".
type Measure string

// CrossValidation is the outcome of [CrossValidate]. The model that holds it
// is the path of the chosen γ, fitted to all samples.
type CrossValidation struct {
	Measure Measure
	Folds   int
	Seed    uint64
	// Curve belongs to the chosen γ. Its points match Model.Path.
	Curve Curve
	// Gammas holds the curve of every γ that could be fitted.
	Gammas []Curve
	// Baseline is the plain lasso's curve on the same folds. It is nil if the
	// model is the plain lasso.
	Baseline *Curve
	// Verdict compares the model with the baseline; Sentence says it in words.
	Verdict  Verdict
	Sentence string
	// Notes lists what was skipped or changed, and why.
	Notes []string
	// HeldOut holds each sample's prediction by the fold that left it out.
	HeldOut HeldOut
}

// A Verdict says how the network model predicts beside the plain lasso:
// "better", "worse", "same" (within error), or "" without a baseline.
type Verdict string

// A Curve is the cross-validated measure along one path.
type Curve struct {
	Gamma            float64
	Lambda, Mean, SE []float64
	// Min indexes the best mean, and OneSE the largest λ within one standard
	// error of it.
	Min, OneSE int
}

// HeldOut holds outcomes beside out-of-fold linear predictors, for the samples
// of positive weight.
type HeldOut struct {
	Y, Event []float64
	// Min and OneSE are the predictors at the two chosen values of λ.
	Min, OneSE []float64
}

// Selection is the outcome of [Stability].
type Selection struct {
	Resamples int
	Seed      uint64
	// At has an entry for each λ that was refitted.
	At []Frequencies
}

// Frequencies holds shares of the resamples at one λ.
type Frequencies struct {
	// Index is the place of that λ in Model.Path.
	Index int
	// Positive and Negative say how often each feature had that sign.
	Positive, Negative []float64
	// Fused says how often the two ends of each of Model.Edges were equal and
	// not zero.
	Fused []float64
}

// A Module is a connected set of features that share a nonzero value.
type Module struct {
	// Coefficient is the shared value, as in [Model.Penalized].
	Coefficient float64
	// Members indexes Model.Features.
	Members []int
	// Hub is the member with the most edges inside the module.
	Hub int
	// FirstLambda is the λ at which the module first appeared on the path.
	FirstLambda float64
}
