package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/loss"
)

// methods returns a paragraph that describes the analysis for a paper.
func methods(f *view.Fit) string {
	m, chosen := f.Model, f.Index
	sentences := []string{
		fmt.Sprintf("We modelled %s on %s in %s by %s with the %s penalty, using %s.",
			outcomeName(m), view.Count(len(m.Features), "feature"), view.Count(m.Samples, "sample"),
			loss.Describe(m.Loss).Method, methodName(m), strings.TrimSpace("saifuse "+m.Origin.Version)),
		describePenalty(m),
	}
	if m.Penalty.Ridge > 0 {
		sentences = append(sentences, "A ridge added μ/2 times the sum of the squared coefficients.")
	}
	if factors := len(m.Penalty.Factors); factors > 0 {
		sentences = append(sentences, "For "+view.Count(factors, "feature")+" the absolute coefficient was multiplied by a given penalty factor.")
	}
	if m.Penalty.Nonnegative {
		sentences = append(sentences, "No coefficient was allowed below zero.")
	}
	if len(m.Covariates) > 0 {
		sentences = append(sentences, "The model was adjusted, without penalty, for "+strings.Join(m.Covariates, ", ")+".")
	}
	if m.Offset {
		sentences = append(sentences, "A known offset was added to each sample's linear predictor.")
	}
	if m.Strata != nil {
		sentences = append(sentences, fmt.Sprintf("Each of %d strata had a baseline hazard of its own.", len(m.Strata)))
	}
	if m.Means != nil {
		sentences = append(sentences, "Missing values were replaced by their feature's mean.")
	}
	if m.Scales != nil {
		sentences = append(sentences, "Features were scaled to unit standard deviation.")
	} else if f.Analyzed() {
		sentences = append(sentences, "Features were left in their own units.")
	}
	sentences = append(sentences, describeTuning(m, chosen))
	if f.Tested() {
		sentences = append(sentences, describeTest(f))
	} else if m.Stability != nil {
		sentences = append(sentences, "To describe how stable the selection is, we refitted on "+view.Count(m.Stability.Resamples, "random half-sample")+".")
	}
	sentences = append(sentences, "Each fit was solved to a duality gap of at most "+view.Number(m.Tolerance, 2)+" relative to the null model's loss.")
	return strings.Join(sentences, " ")
}

func outcomeName(m *fused.Model) string {
	if loss.Describe(m.Loss).Outcome == loss.Survival && m.Origin.Response != "" {
		return "time to event (" + m.Origin.Response + ")"
	}
	return cmp.Or(m.Origin.Response, "the outcome")
}

func methodName(m *fused.Model) string {
	switch {
	case m.Lasso && m.Penalty.Ridge > 0:
		return "elastic net"
	case m.Lasso:
		return "lasso"
	case m.Penalty.Fusion != nil:
		return "balanced graph fused lasso"
	case m.Gamma > 0:
		return "sparse graph fused lasso"
	}
	return "graph fused lasso"
}

func describePenalty(m *fused.Model) string {
	if m.Lasso {
		return "The penalty, added to the loss summed over samples, was λ times the sum of the absolute coefficients."
	}
	text := "The penalty, added to the loss summed over samples, was λ times the sum of absolute differences between coefficients across the " +
		view.Count(len(m.Edges), "edge") + " of " + graphName(m)
	switch m.EdgeWeights {
	case fused.ScoreWeights:
		text += ", each weighted by its score"
	case fused.DegreeWeights:
		text += ", each divided by the geometric mean of its ends' degrees"
	}
	if m.Penalty.Fusion != nil {
		text += ", plus λ times a weighted sum of the absolute coefficients. Each edge's weight was multiplied by the fusion over the larger of its ends' degrees, " +
			"and each feature's own weight was 1 less that of its edges, so that every feature paid the same to enter"
	} else if m.Gamma > 0 {
		text += ", plus λγ times the sum of the absolute coefficients"
	}
	return text + ". A module is a connected set of features that share a nonzero coefficient."
}

func graphName(m *fused.Model) string {
	switch shape := m.Origin.Shape; {
	case m.Tree == fused.CorrelationTree && m.NoGraph:
		return "the maximum spanning tree of all features by their Pearson correlation"
	case m.Tree == fused.CorrelationTree:
		return "the graph's maximum spanning forest by the features' Pearson correlation"
	case m.Tree == fused.ScoreTree:
		return "the network's maximum spanning forest by edge score"
	case m.Origin.Settings["image-graph"] != nil:
		return "the graph of neighbouring " + m.Origin.Settings["image-graph"][0] + " (the anisotropic total variation)"
	case len(shape) == 1:
		return "the chain of features"
	case len(shape) == 2:
		return fmt.Sprintf("the %d × %d grid", shape[0], shape[1])
	}
	return "the whole network"
}

func describeTuning(m *fused.Model, chosen int) string {
	cv, values := m.CV, describeLambda(m, chosen)
	if cv == nil {
		return "We report the fit at " + values + "."
	}
	grid := view.Count(len(m.Path), "value") + " of λ"
	if len(cv.Gammas) > 1 && slices.ContainsFunc(cv.Gammas, func(c fused.Curve) bool { return c.Name != "" }) {
		grid = fmt.Sprintf("a path of λ for each of %d penalties", len(cv.Gammas))
	} else if len(cv.Gammas) > 1 {
		var gammas []float64
		for _, c := range cv.Gammas {
			gammas = append(gammas, c.Gamma)
		}
		grid = fmt.Sprintf("a path of λ for each of %d values of γ from %s to %s",
			len(gammas), view.Number(slices.Min(gammas), 4), view.Number(slices.Max(gammas), 4))
	}
	folds := fmt.Sprintf("random folds, seed %d", cv.Seed)
	if cv.OwnFolds {
		folds = "predefined folds"
	} else if cv.Grouped {
		folds += ", with each group of samples kept whole"
	}
	text := fmt.Sprintf("We estimated the %s by %d-fold cross-validation (%s) over %s, and report the fit at %s",
		view.MeasureName(m), cv.Folds, folds, grid, values)
	switch {
	case chosen == cv.Curve.OneSE && (!cv.Analyzed || chosen != cv.Curve.Min):
		text += " (the largest λ within one standard error of the best)"
	case chosen == cv.Curve.Min:
		text += " (the best)"
	}
	if cv.Baseline != nil {
		text += ". The " + baselineName(*cv.Baseline) + " was cross-validated on the same folds for comparison"
	}
	if cv.Nested != nil {
		text += fmt.Sprintf(". To estimate how well it predicts, the whole search was repeated inside each of %d outer folds", cv.Nested.Folds)
	}
	if len(cv.Shuffled) > 0 {
		text += fmt.Sprintf(". To tell whether this graph matters, the search was also scored on %s of it with the node names shuffled", view.Count(len(cv.Shuffled), "version"))
	}
	return text + "."
}

func baselineName(c fused.Curve) string {
	if c.Penalty.Ridge > 0 {
		return "elastic net"
	}
	return "plain lasso"
}
