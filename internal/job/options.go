package job

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// settings holds the values of the options.
type settings struct {
	// model has those that package fused takes as they are.
	model                                            fused.Options
	gammas, fusions, ridges, times                   []float64
	loss, ties, tree, edgeWeights, inner, impute     string
	measure, prediction, absent, normalize, geneSets string
	folds, resamples, shuffles                       int
	seed                                             uint64
	denoising
	quick, nested bool
}

// The defaults that are not zero. Given only ridges, CrossValidate searches the
// library's values of γ, and Search searches searchedFusions.
func defaults(task Task) settings {
	s := settings{
		model: fused.Options{NLambda: 100, Tolerance: 1e-9},
		loss:  "squared", ties: "breslow", edgeWeights: "unit", inner: "newton", prediction: "response", seed: 1,
	}
	switch task {
	case Analyze:
		s.loss = "" // to be inferred
	case CrossValidate, Stability:
		s.folds, s.resamples = 10, 100
	case Evaluate:
		s.resamples = 1000
	}
	return s
}

var searchedFusions = []float64{0.5, 0.8}

// options returns each option under its key, with its check.
func (s *settings) options() map[string]Option {
	m := &s.model
	all := map[string]Option{
		"loss":              Choice(&s.loss, lossNames()...),
		"ties":              Choice(&s.ties, "breslow", "efron"),
		"tree":              Choice(&s.tree, "score", "correlation"),
		"edge-weights":      Choice(&s.edgeWeights, "unit", "score", "degree"),
		"largest-component": toggle(&m.LargestComponent),
		"keep-unmeasured":   toggle(&m.KeepUnmeasured),
		"normalize":         Choice(&s.normalize, string(study.Log2), string(study.LogCPM), string(study.CLR), string(study.AsGiven)),
		"gene-sets":         path(&s.geneSets),
		"nonnegative":       toggle(&m.Penalty.Nonnegative),
		"no-intercept":      toggle(&m.NoIntercept),
		"standardize":       toggle(&m.Standardize),
		"impute":            Choice(&s.impute, "mean"),
		"fusion":            numbers(&s.fusions, 1),
		"gamma":             numbers(&s.gammas, math.Inf(1)),
		"ridge":             numbers(&s.ridges, math.Inf(1)),
		"lambda":            numbers(&m.Lambdas, math.Inf(1)),
		"nlambda":           count(&m.NLambda, 1),
		"lambda-min-ratio":  share(&m.LambdaMinRatio),
		"tol":               share(&m.Tolerance),
		"inner":             Choice(&s.inner, "newton", "cd", "fista"),
		"threads":           count(&m.Threads, 0),

		"folds":     count(&s.folds, 2),
		"seed":      count(&s.seed, 0),
		"measure":   Choice(&s.measure, "mse", "mae", "deviance", "class", "auc", "concordance"),
		"quick":     toggle(&s.quick),
		"nested":    toggle(&s.nested),
		"shuffles":  count(&s.shuffles, 0),
		"resamples": count(&s.resamples, 1),

		"type":   Choice(&s.prediction, "response", "link", "class", "risk", "survival"),
		"times":  numbers(&s.times, math.Inf(1)),
		"absent": Choice(&s.absent, "mean"),
	}
	maps.Copy(all, s.denoising.options())
	return all
}

// Option returns the option with that key, if there is one.
func (r *Request) Option(key string) (Option, bool) {
	if r.byKey == nil {
		r.byKey = r.options()
	}
	o, known := r.byKey[key]
	set := o.Set
	o.Set = func(text string) error {
		r.given[key] = true
		return set(text)
	}
	return o, known
}

func (r *Request) anyGiven(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return r.given[key] })
}

// check refuses options that contradict each other, before large files are read.
func (r *Request) check() error {
	hasGraph := r.Data.HasGraph()
	switch {
	case r.given["lambda"] && r.anyGiven("nlambda", "lambda-min-ratio"):
		return wrongCall("{lambda} gives the values itself; leave out {nlambda} and {lambda-min-ratio}")
	case r.fusions != nil && r.gammas != nil:
		return wrongCall("{fusion} sets each feature's L1 weight itself, in place of {gamma}; give one of the two")
	case r.given["ties"] && r.loss != "cox" && (r.loss != "" || r.Data.Event == ""):
		return wrongCall("{ties} needs {loss cox}[[ and {event}]]")
	case !hasGraph && r.tree == "score":
		return wrongCall("{tree score} needs a {graph} with scores")
	case !hasGraph && r.tree == "" && (r.model.LargestComponent || r.edgeWeights != "unit"):
		return wrongCall("[[{largest-component} and {edge-weights} need||{edge-weights} needs]] {graph} or {tree}")
	case !hasGraph && r.model.KeepUnmeasured:
		return wrongCall("{keep-unmeasured} needs {graph}")
	case r.task == Stability && r.given["lambda"] && r.anyGiven("folds", "measure"):
		return wrongCall("with {lambda} nothing is cross-validated; leave out {folds} and {measure}")
	case r.task == Search && r.nested && !r.analyzes():
		return wrongCall("{nested} scores the search that chooses the penalty itself; leave out the lists of penalties, and {measure}")
	case r.shuffles > 0 && (!r.analyzes() || !hasGraph):
		return wrongCall("{shuffles} compares a {graph} with shuffled copies, in the search that chooses the penalty itself; give a graph, and no lists of penalties")
	case r.task == Fit || r.task == Denoise || r.task == Stability && r.given["lambda"]:
		return r.checkOnePenalty()
	}
	return nil
}

func (r *Request) checkOnePenalty() error {
	for k, values := range [][]float64{r.gammas, r.fusions, r.ridges} {
		if len(values) > 1 && slices.Min(values) < slices.Max(values) {
			return wrongCall("{%s} takes one value here; cross-validation searches a list", []string{"gamma", "fusion", "ridge"}[k])
		}
	}
	return nil
}

// analyzes reports whether the penalty is left to the short list of an analysis.
func (r *Request) analyzes() bool {
	return r.task == Analyze || r.task == Search && !r.anyGiven("gamma", "fusion", "ridge", "lambda", "measure")
}

// modelOptions returns those of package fused, but for the penalties that may be lists.
func (r *Request) modelOptions() fused.Options {
	o := r.model
	if o.Loss, _ = loss.ByName(r.loss); r.ties == "efron" {
		o.Loss = loss.Cox{Efron: true}
	}
	if o.Tree, o.Impute = fused.Tree(r.tree), r.impute != ""; r.edgeWeights != "unit" {
		o.EdgeWeights = fused.EdgeWeights(r.edgeWeights)
	}
	if r.inner != "newton" {
		o.Inner = fused.Inner(r.inner)
	}
	if !r.given["nlambda"] { // an analysis has a shorter grid of its own
		o.NLambda = 0
	}
	return o
}

// withOnePenalty returns the options of a fit that is not cross-validated.
func (r *Request) withOnePenalty(o fused.Options) fused.Options {
	o.Gamma, o.Penalty.Ridge = cmp.Or(r.gammas...), cmp.Or(r.ridges...)
	if r.fusions != nil {
		o.Penalty.Fusion = &r.fusions[0]
	}
	return o
}

func lossNames() (names []string) {
	for _, l := range loss.BuiltIn() {
		names = append(names, l.Name())
	}
	return names
}

// Threads returns the number of cores that the request may use, or 0 for all.
func (r *Request) Threads() int { return r.model.Threads }
