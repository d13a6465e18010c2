package resample

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// The kinds of evidence, which package fused exports.
const SignalFound, NoSignal, CannotTell = "signal", "none", "unclear"

// scored is what the finding of an analysis rests on: the nested scores, or
// without them those of the search itself.
type scored struct {
	nested  bool
	measure Measure
	folds   []fold
	// picks and nulls are the model's and the null model's fits without each fold.
	picks, nulls []pick
	// beatsNull is true if the model's loss is lower than the null model's beyond error.
	beatsNull bool
	// These are mean scores. The baseline has a name if there is a verdict.
	model, null, baseline float64
	baselineName, verdict string
}

// compare sets the verdict by a test of whether one model beats another.
func (s *scored) compare(model, baseline family, name string, beats func(a, b family) bool) {
	switch s.baseline, s.baselineName, s.verdict = baseline.best, name, Same; {
	case beats(model, baseline):
		s.verdict = Better
	case beats(baseline, model):
		s.verdict = Worse
	}
}

// scoreSearch returns the scores of the search on all samples.
func (a *analyzer) scoreSearch(t *tuning, chosen *entry) scored {
	s := scored{measure: t.scoring.measure, folds: t.folds, model: chosen.score(), null: t.best(a.list.null().equals).score()}
	for _, p := range chosen.paths {
		s.picks, s.nulls = append(s.picks, pick{p, chosen.curve.Min}), append(s.nulls, pick{a.path(a.list.null(), p.holdout), 0})
	}
	pooled := func(kind func(setting) bool) family {
		var scores [][]float64
		for _, e := range t.entries {
			if kind(e.setting) {
				scores = append(scores, e.scores...)
			}
		}
		return t.scoring.family(scores)
	}
	s.beatsNull = t.scoring.beats(pooled(setting.hasFeatures), pooled(a.list.null().equals))
	if baseline := t.best(setting.plain); baseline != nil && t.best(setting.fuses) != nil {
		s.compare(pooled(setting.fuses), pooled(setting.plain), BaselineName(baseline.curve.Rule), t.scoring.outclasses)
	}
	return s
}

// judge tests for a signal, and words the finding.
func (a *analyzer) judge(ctx context.Context, s scored, chosen setting) (Finding, error) {
	test, err := a.testSignal(ctx, s)
	if err != nil {
		return Finding{}, err
	}
	f := Finding{Evidence: test.evidence(s), Verdict: s.verdict}
	if f.Signal = f.Evidence == SignalFound; f.Verdict == Better && (!f.Signal || !chosen.fuses()) {
		f.Verdict = Same
	}
	measure, nothing := measureWords[s.measure], nullName(len(a.list.whole.Samples.Covariates) > 0)
	figures := fmt.Sprintf("%s %.4g against %.4g", measure, s.model, s.null)
	switch {
	case f.Signal && s.model < s.null:
		f.Sentence = fmt.Sprintf("The model predicts better than %s (%s).", nothing, figures)
	case f.Signal:
		f.Sentence = fmt.Sprintf("There is a signal: within the held-out folds the predictions follow the outcome. But their level or their size is off, so that they score no better than %s (%s).", nothing, figures)
	case f.Evidence == NoSignal:
		f.Sentence = fmt.Sprintf("No signal was found: the model predicts no better than %s beyond error (%s), and its predictions correlate less than %g with the outcome. A signal that takes more samples to learn may still be there.", nothing, figures, notableCorrelation)
	default:
		f.Sentence = fmt.Sprintf("These samples cannot tell whether there is a signal: any gain over %s is within error (%s), but so is a correlation of %g with the outcome.", nothing, figures, notableCorrelation)
	}
	if s.verdict == "" {
		return f, nil
	}
	model, means := "The network model", "The network"
	if a.list.whole.Penalty.Graph == nil {
		model, means = "The model that fuses correlated features", "Fusing correlated features"
	}
	figures = fmt.Sprintf("%s %.4g against %.4g", measure, s.model, s.baseline)
	switch {
	case !chosen.fuses():
		f.Sentence += fmt.Sprintf(" %s did not help: the model is %s, which the search preferred.", means, map[bool]string{true: plainLasso, false: elasticNet}[chosen.lasso()])
	case !f.Signal:
	case f.Verdict == Same:
		f.Sentence += fmt.Sprintf(" %s and %s predict the same within error (%s).", model, s.baselineName, figures)
	default:
		f.Sentence += fmt.Sprintf(" %s predicts %s than %s (%s).", model, f.Verdict, s.baselineName, figures)
	}
	return f, nil
}

// leastGain is the share of a score by which the graph must beat a shuffled one. Less would not show in the sentence.
const leastGain = 1e-3

// shuffledSentence compares the search's score with its scores on shuffled graphs.
// If the names on the graph did not matter, its rank among them would be uniform.
func shuffledSentence(m Measure, own float64, shuffled []float64, signal bool) string {
	if len(shuffled) == 0 {
		return ""
	}
	asGood := len(slices.DeleteFunc(slices.Clone(shuffled), func(score float64) bool { return score > own+leastGain*own }))
	p := float64(1+asGood) / float64(1+len(shuffled))
	var text strings.Builder
	fmt.Fprintf(&text, "With the graph's node names shuffled, the %s is %.4g to %.4g, against %.4g with the graph as given. ", measureWords[m], slices.Min(shuffled), slices.Max(shuffled), own)
	switch {
	case !signal:
		text.WriteString("Without a signal, that says nothing of the graph.")
	case p <= significance:
		fmt.Fprintf(&text, "So this graph matters: %d of %d shuffled ones did as well (p = %.2g).", asGood, len(shuffled), p)
	case asGood == 0:
		fmt.Fprintf(&text, "None of %d did as well, which suggests that this graph matters (p = %.2g); it takes %.0f shuffles to show that at %g.", len(shuffled), p, 1/significance-1, significance)
	default:
		fmt.Fprintf(&text, "Since %d of %d did as well (p = %.2g), nothing shows that this graph predicts better than any other of its form.", asGood, len(shuffled), p)
	}
	return text.String()
}
