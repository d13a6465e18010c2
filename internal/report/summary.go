package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/loss"
)

// A summary is the words around the figures: the finding, key figures and
// warnings at the top of the page, and the rest at its end.
type summary struct {
	Title, Subtitle  string
	Verdict, Finding string
	// Doubt warns that the modules may be chance, and TilesOf names the fit of the tiles.
	Doubt, TilesOf string
	// FigureDoubt stands for Doubt in a figure that is saved.
	FigureDoubt          string
	Clusters             *clusterTable
	Tiles                []tile
	Notes, Remarks, Data []string
	Model, Certificate   string
}

type tile struct{ Value, Label string }

func summarize(m *fused.Model, classes []class) (summary, error) {
	chosen := classes[0].Index
	clusters, err := leadingClusters(m, classes)
	shorten := fileNames(m.Origin.Command)
	s := summary{
		Title:       "Model of " + outcomeName(m),
		Subtitle:    subtitle(m),
		Finding:     view.Prediction(m, chosen),
		Clusters:    clusters,
		Tiles:       tiles(m, classes),
		Notes:       shorten(m.Notes),
		Data:        shorten(m.Origin.Summary),
		Model:       describeChoice(m, chosen),
		Certificate: describeGap(m),
	}
	if len(s.Data) == 0 {
		s.Data = []string{fmt.Sprintf("%s, %s and %s.",
			view.Count(m.Samples, "sample"), view.Count(len(m.Features), "feature"), view.Count(len(m.Edges), "edge"))}
	}
	if m.CV != nil {
		s.Verdict, s.Finding, s.Remarks = headline(m), view.Sentences(s.Finding, m.CV.Sentence, m.CV.ShuffledSentence), m.CV.Notes
	}
	if !slices.ContainsFunc(classes, func(c class) bool { return !c.Doubtful() }) {
		s.FigureDoubt = view.Doubt
		s.Doubt = "No signal was shown, so the modules below may all be chance. Do not report them as findings."
		if m.Stability != nil {
			s.Doubt += " Their stability is left out, since noise can be stable too."
		}
	}
	if len(m.Path) > 1 {
		s.TilesOf = "These figures and words describe the chosen fit, at " + view.AtLambda(m, chosen) + ", wherever the slider is."
	}
	if m.Stability != nil {
		s.Remarks = slices.Concat(s.Remarks, m.Stability.Notes)
	}
	return s, err
}

// subtitle names the method, the graph that it fuses along, and the scaling.
func subtitle(m *fused.Model) string {
	text := view.Capital(methodName(m))
	switch {
	case m.Lasso:
	case m.Tree == fused.WholeGraph:
		text += " on the whole graph"
	case m.NoGraph:
		text += " on the correlation tree"
	default:
		text += " on the graph's " + string(m.Tree) + " forest"
	}
	scaling := "in their own units"
	if m.Scales != nil {
		scaling = "standardised"
	}
	return text + ", " + loss.Describe(m.Loss).Method + ", features " + scaling
}

// headline is the finding without its figures.
func headline(m *fused.Model) string {
	if m.CV.Evidence == fused.CannotTell {
		return "These samples cannot tell whether there is a signal."
	} else if !m.CV.Signal {
		return "No signal was found."
	}
	text := "The features predict " + outcomeName(m)
	switch {
	case m.NoGraph:
	case m.CV.Verdict == fused.Better:
		return text + ", and the network helps."
	case m.CV.Verdict == fused.Same && !m.Lasso:
		return text + ", about as well with the network as without."
	case m.CV.Verdict != "":
		return text + ", but the network does not help."
	}
	return text + "."
}

func tiles(m *fused.Model, classes []class) []tile {
	chosen := classes[0].Index
	fit := m.Path[chosen]
	size := tile{view.Count(fit.Groups, "module"), "holding " + countNonzero(m, fit)}
	if fit.Nonzero == 0 {
		size = tile{"No features", "have a nonzero coefficient"}
	} else if classes[0].Tested() {
		all := 0
		for _, c := range classes {
			all += len(c.Clusters())
		}
		size = tile{view.Count(countConfirmed(classes), "cluster"), "confirmed, of " + view.Integer(all) + " that hold " + countNonzero(m, fit)}
	} else if m.Lasso {
		size = tile{countNonzero(m, fit), "away from zero"}
	}
	quality := tile{percent(fit.DevianceExplained), "of the training deviance explained"}
	if m.CV != nil {
		quality = tile{view.MeanAndError(m.CV.Curve.Mean[chosen], m.CV.Curve.SE[chosen]), "cross-validated " + view.MeasureName(m)}
		if n := m.CV.Nested; n != nil && chosen == m.CV.Curve.Min {
			score, name := n.Model, view.MeasureName(m)
			if n.Concordance != nil {
				score, name = *n.Concordance, view.RankingName(m)
			}
			quality = tile{view.MeanAndError(score.Mean, score.SE), name + " on unseen samples"}
		}
	}
	return []tile{size, quality, {view.Count(m.Samples, "sample"), "and " + view.Count(len(m.Features), "feature")}}
}

// countNonzero counts features, or coefficients where each feature has one for each class.
func countNonzero(m *fused.Model, fit fused.Solution) string {
	if m.Classes() != nil {
		return view.Count(fit.Nonzero, "coefficient")
	}
	return view.Count(fit.Nonzero, "feature")
}

func describeChoice(m *fused.Model, chosen int) string {
	at := describeLambda(m, chosen)
	var choice string
	switch {
	case len(m.Path) == 1:
		choice = "The model was fitted at " + at + "."
	case m.CV != nil && chosen == m.CV.Curve.OneSE && !m.CV.Analyzed:
		choice = "Cross-validation chose " + at + ": the simplest model within one standard error of the best."
	case m.CV != nil && chosen == m.CV.Curve.Min && outscored(m.CV):
		choice = "Cross-validation chose " + at + ", though another penalty had a better mean score."
	case m.CV != nil && chosen == m.CV.Curve.Min:
		choice = "Cross-validation found " + at + " to predict best."
	case m.CV != nil:
		choice = "The report opens at " + at + ", which is not the choice of cross-validation."
	default:
		choice = fmt.Sprintf("None of the %d values of λ was chosen by cross-validation; the report opens at %s.", len(m.Path), at)
	}
	choice += " " + describeFit(m, m.Path[chosen])
	if m.CV != nil && m.Path[chosen].Nonzero == 0 && m.Path[m.CV.Curve.Min].Nonzero > 0 {
		choice += " The fit at λ\u00a0min keeps " + countNonzero(m, m.Path[m.CV.Curve.Min]) + "."
	}
	return choice
}

// outscored reports whether a penalty that was tried has a better mean than the chosen one.
func outscored(cv *fused.CrossValidation) bool {
	better := func(c fused.Curve) bool {
		lead := cv.Curve.Mean[cv.Curve.Min] - c.Mean[c.Min]
		if cv.Measure.HigherIsBetter() {
			return lead < 0
		}
		return lead > 0
	}
	return slices.ContainsFunc(cv.Gammas, better) || cv.Baseline != nil && better(*cv.Baseline)
}

func describeFit(m *fused.Model, fit fused.Solution) string {
	if fit.Nonzero == 0 {
		return "Every feature's coefficient is zero there."
	}
	kept := fmt.Sprintf("It keeps %s of %s", view.Integer(fit.Nonzero), view.Count(len(m.Features), "feature"))
	if m.Classes() != nil {
		kept = fmt.Sprintf("It keeps %s over the %d classes", countNonzero(m, fit), len(m.Classes()))
	}
	if !m.Lasso {
		kept += ", in " + view.Count(fit.Groups, "module") + ","
	}
	return kept + " and explains " + percent(fit.DevianceExplained) + " of the deviance in the samples it was fitted to."
}

func describeGap(m *fused.Model) string {
	gap := largestGap(m)
	text := "The largest duality gap is " + view.Number(gap, 2)
	if gap > 0 && m.NullLoss > 0 {
		text += ", or " + view.Number(gap/m.NullLoss, 2) + " of the null model's loss"
	}
	return text + ". No fit's objective is further than that from the optimum."
}

func largestGap(m *fused.Model) float64 {
	var gap float64
	for _, fit := range m.Path {
		gap = max(gap, fit.Gap)
	}
	return gap
}

// describeLambda names a fit by its λ and the other terms, none of which breaks at
// a line's end.
func describeLambda(m *fused.Model, i int) string {
	term := func(name string, v float64) string { return name + "\u00a0=\u00a0" + view.Lambda(v) }
	terms := []string{term("λ", m.Path[i].Lambda)}
	if m.Penalty.Ridge > 0 {
		terms = append(terms, term("μ", m.Penalty.Ridge))
	}
	switch {
	case m.Lasso:
	case m.Penalty.Fusion != nil:
		terms = append(terms, term("fusion", *m.Penalty.Fusion))
	default:
		terms = append(terms, term("γ", m.Gamma))
	}
	if last := len(terms) - 1; last > 0 {
		return strings.Join(terms[:last], ", ") + " and " + terms[last]
	}
	return terms[0]
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*max(share, 0)) }
