package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// methods returns a paragraph that describes the analysis for a paper.
func methods(f *view.Fit) string {
	m, recipe := f.Model, study.RecipeOf(f.Model)
	sentences := slices.Concat(
		[]string{fmt.Sprintf("We modelled %s on %s in %s by %s with the %s penalty, using %s.",
			outcomeName(m), view.Count(len(m.Features), "feature"), view.Count(m.Samples, "sample"),
			loss.Describe(m.Loss).Method, methodName(m), strings.TrimSpace("saifuse "+m.Origin.Version))},
		describeData(m, &recipe), describeNetwork(m, &recipe), describePenalty(m, &recipe),
		[]string{describeTuning(m, &recipe, f.Index)}, describeScore(m))
	if f.Tested() {
		sentences = append(append(sentences, describeTest(f)), m.Stability.Notes...)
		if classes := len(m.Classes()); classes > 0 {
			sentences = append(sentences, fmt.Sprintf("Each class was tested against the rest, and its p-values were multiplied by %d.", classes))
		}
	} else if m.Stability != nil {
		sentences = append(sentences, "To describe how stable the selection is, we refitted on "+view.Count(m.Stability.Resamples, "random half-sample")+".")
	}
	sentences = append(sentences, "Each fit was solved to a duality gap of at most "+view.Number(m.Tolerance, 2)+" relative to the null model's loss.")
	return strings.Join(sentences, " ")
}

// A sentence is said if it holds.
type sentence struct {
	holds bool
	text  string
}

func thoseThatHold(all ...sentence) (texts []string) {
	for _, s := range all {
		if s.holds {
			texts = append(texts, s.text)
		}
	}
	return texts
}

func describeData(m *fused.Model, r *study.Recipe) []string {
	transform := map[study.Normalization]string{
		study.Log2:   "Each value x was replaced by log₂(x + 1).",
		study.LogCPM: "Counts were transformed to log₂ counts per million.",
		study.CLR:    "Counts were transformed to centred log-ratios.",
	}[study.Normalization(r.Normalize)]
	kind, events := loss.Describe(m.Loss), 0
	if m.CV != nil {
		events = int(floats.Sum(m.CV.HeldOut.Event))
	}
	return thoseThatHold(
		sentence{r.Where != nil, "Only the samples with " + strings.Join(r.Where, " and ") + " were used."},
		sentence{events > 0, "There were " + view.Count(events, "event") + "."},
		sentence{kind.Outcome == loss.Survival && !kind.Efron, "Tied times were handled by Breslow's rule."},
		sentence{m.Classes() != nil, fmt.Sprintf("Each of the %d classes had its own coefficients, which were penalised separately, with no class as the reference.", len(m.Classes()))},
		sentence{transform != "", transform},
		sentence{m.Means != nil, "Missing values were replaced by their feature's mean."},
		sentence{m.Scales != nil, "Features were scaled to unit standard deviation."},
		sentence{m.Scales == nil, "Features were not scaled."},
		sentence{r.Weights != "", "Samples were weighted by " + r.Weights + "."},
		sentence{r.Trials != "", "Each proportion was weighted by its number of trials (" + r.Trials + ")."},
		sentence{m.Start, "Each row was at risk only between its start and its stop."},
		sentence{m.Strata != nil, fmt.Sprintf("Each of %d strata had a baseline hazard of its own.", len(m.Strata))},
		sentence{m.Offset, "A known offset was added to each sample's linear predictor."},
		sentence{len(m.Covariates) > 0, "The model was adjusted, without penalty, for " + strings.Join(m.Covariates, ", ") + "."},
	)
}

// describeNetwork says what was given, whether or not the penalty uses it.
func describeNetwork(m *fused.Model, r *study.Recipe) []string {
	if m.NoGraph {
		return []string{"No network was given."}
	}
	if r.NetworkEdges == 0 || r.ImageGraph != "" || m.Origin.Shape != nil {
		return nil
	}
	name, scored := strings.TrimSpace("The network "+r.Network), ""
	if r.MinScore != "" {
		scored = " with a score of at least " + r.MinScore
	}
	return thoseThatHold(
		sentence{true, fmt.Sprintf("%s joined %s of the features by %s%s.", name, view.Integer(r.NetworkFeatures), view.Count(r.NetworkEdges, "edge"), scored)},
		sentence{m.Unmeasured != nil, "It had " + view.Count(len(m.Unmeasured), "node") + " without measurements, whose coefficients entered the penalty alone."},
	)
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

func describePenalty(m *fused.Model, r *study.Recipe) []string {
	const opening = "The penalty, added to the loss summed over samples, was λ times the sum of "
	text := opening + "the absolute coefficients"
	if !m.Lasso {
		text = opening + "absolute differences between coefficients across the " + view.Count(len(m.Edges)+len(m.Links), "edge") + " of " + graphName(m, r) +
			map[fused.EdgeWeights]string{
				fused.ScoreWeights:  ", each weighted by its score",
				fused.DegreeWeights: ", each divided by the geometric mean of its ends' degrees",
			}[m.EdgeWeights]
		if m.Penalty.Fusion != nil {
			text += ", plus λ times a weighted sum of the absolute coefficients. Each edge's weight was multiplied by the fusion over the larger of its ends' degrees, " +
				"and each feature's own weight was 1 less that of its edges, so that every feature paid the same to enter"
		} else if m.Gamma > 0 {
			text += ", plus λγ times the sum of the absolute coefficients"
		}
	}
	return thoseThatHold(
		sentence{true, text + "."},
		sentence{m.Penalty.Ridge > 0, "A ridge added μ/2 times the sum of the squared coefficients."},
		sentence{len(m.Penalty.Factors) > 0, "For " + view.Count(len(m.Penalty.Factors), "feature") + " the absolute coefficient was multiplied by a given penalty factor."},
		sentence{m.Penalty.Nonnegative, "No coefficient was allowed below zero."},
		sentence{!m.Lasso, "A module is a connected set of features that share a nonzero coefficient."},
	)
}

func graphName(m *fused.Model, r *study.Recipe) string {
	switch shape := m.Origin.Shape; {
	case m.Tree == fused.CorrelationTree && m.NoGraph:
		return "the maximum spanning tree of all features by their Pearson correlation"
	case m.Tree == fused.CorrelationTree:
		return "the graph's maximum spanning forest by the features' Pearson correlation"
	case m.Tree == fused.ScoreTree:
		return "the network's maximum spanning forest by edge score"
	case r.ImageGraph != "":
		return "the graph of neighbouring " + r.ImageGraph + " (the anisotropic total variation)"
	case len(shape) == 1:
		return "the chain of features"
	case len(shape) == 2:
		return fmt.Sprintf("the %d × %d grid", shape[0], shape[1])
	}
	return "the whole network"
}

func describeTuning(m *fused.Model, r *study.Recipe, chosen int) string {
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
	text := fmt.Sprintf("We estimated the %s by %d-fold cross-validation (%s) over %s, and report the fit at %s",
		view.MeasureName(m), cv.Folds, describeFolds(m, r), grid, values)
	switch {
	case chosen == cv.Curve.OneSE && (!cv.Analyzed || chosen != cv.Curve.Min):
		text += " (the largest λ within one standard error of the best)"
	case chosen == cv.Curve.Min && cv.Analyzed && slices.ContainsFunc(cv.Gammas, func(c fused.Curve) bool { return c.Mean[c.Min] < cv.Curve.Mean[chosen] }):
		text += " (the best λ of this penalty). Another penalty scored better, but not by enough: the search prefers one with the graph to one without, " +
			"and a forest to the whole graph, while their difference is within error"
	case chosen == cv.Curve.Min:
		text += " (the best)"
	}
	if slices.ContainsFunc(cv.Gammas, func(c fused.Curve) bool { return c.Standardized != cv.Curve.Standardized }) {
		text += ". Whether to scale the features was part of that search"
	}
	if cv.Analyzed && m.Lasso && cv.Baseline != nil {
		text += ". Penalties that use the graph were among those tried, but were not chosen"
	}
	return text + "."
}

func describeFolds(m *fused.Model, r *study.Recipe) string {
	by := ""
	if r.FoldColumn != "" {
		by = " by " + r.FoldColumn
	}
	switch kind := loss.Describe(m.Loss).Outcome; {
	case m.CV.OwnFolds:
		return "predefined folds" + by
	case m.CV.Grouped:
		return fmt.Sprintf("folds of whole groups of samples%s, seed %d", by, m.CV.Seed)
	case kind == loss.Classes || kind == loss.SeveralClasses || kind == loss.Survival:
		return fmt.Sprintf("stratified random folds, seed %d", m.CV.Seed)
	}
	return fmt.Sprintf("random folds, seed %d", m.CV.Seed)
}

// describeScore says how the model was scored, and against what.
func describeScore(m *fused.Model) (sentences []string) {
	cv, null := m.CV, "the model without features"
	if len(m.Covariates) > 0 {
		null = "the model of the covariates alone"
	}
	switch {
	case cv == nil:
		return nil
	case cv.Nested != nil:
		baselines := "the plain lasso"
		if cv.Nested.ElasticNet != nil {
			baselines += ", the elastic net"
		}
		sentences = []string{fmt.Sprintf("To estimate how well it predicts, the whole search was repeated inside each of %d outer folds. "+
			"On the same folds we scored %s and %s.", cv.Nested.Folds, baselines, null)}
	case cv.Baseline != nil:
		sentences = []string{"The " + baselineName(*cv.Baseline) + " and " + null + " were cross-validated on the same folds for comparison."}
	}
	if len(cv.Shuffled) > 0 {
		sentences = append(sentences, "To tell whether this graph matters, the search was also scored on "+view.Count(len(cv.Shuffled), "version")+" of it with the node names shuffled.")
	}
	return sentences
}

func baselineName(c fused.Curve) string {
	if c.Penalty.Ridge > 0 {
		return "elastic net"
	}
	return "plain lasso"
}
