package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/loss"
)

// lambdaDigits is the precision of λ in the page, enough to pass it to --lambda.
const lambdaDigits = 6

// A summary is the top of the page: key figures, then the same in words.
type summary struct {
	Title, Subtitle string
	Tiles           []tile
	Data, Notes     []string
	Model           string
	Prediction      string
	Certificate     string
}

type tile struct{ Value, Label string }

func summarize(m *fused.Model, chosen int) summary {
	s := summary{
		Title:       "Model of " + outcomeName(m),
		Subtitle:    view.Capital(methodName(m)) + ", " + loss.Describe(m.Loss).Method,
		Tiles:       tiles(m, chosen),
		Data:        m.Origin.Summary,
		Model:       describeChoice(m, chosen),
		Prediction:  describePrediction(m, chosen),
		Certificate: describeGap(m),
	}
	if len(s.Data) == 0 {
		s.Data = []string{fmt.Sprintf("%s, %s and %s.",
			view.Count(m.Samples, "sample"), view.Count(len(m.Features), "feature"), view.Count(len(m.Edges), "edge"))}
	}
	if m.CV != nil {
		s.Notes = m.CV.Notes
	}
	if m.Stability != nil {
		s.Notes = slices.Concat(s.Notes, m.Stability.Notes)
	}
	return s
}

func tiles(m *fused.Model, chosen int) []tile {
	fit := m.Path[chosen]
	size := tile{view.Count(fit.Groups, "module"), "holding " + view.Count(fit.Nonzero, "feature")}
	if fit.Nonzero == 0 {
		size = tile{"No features", "have a nonzero coefficient"}
	} else if m.Lasso {
		size = tile{view.Count(fit.Nonzero, "feature"), "with a nonzero coefficient"}
	}
	quality := tile{percent(fit.DevianceExplained), "of the training deviance explained"}
	if m.CV != nil {
		quality = tile{meanAndError(m.CV.Curve, chosen), "cross-validated " + view.MeasureName(m)}
	}
	return []tile{
		{view.Count(m.Samples, "sample"), "and " + view.Count(len(m.Features), "feature")},
		size,
		quality,
		{view.Number(largestGap(m), 2), "largest duality gap"},
	}
}

func describeChoice(m *fused.Model, chosen int) string {
	at := describeLambda(m, chosen)
	var choice string
	switch {
	case len(m.Path) == 1:
		choice = "The model was fitted at " + at + "."
	case m.CV != nil && chosen == m.CV.Curve.OneSE:
		choice = "Cross-validation chose " + at + ": the simplest model within one standard error of the best."
	case m.CV != nil && chosen == m.CV.Curve.Min:
		choice = "Cross-validation found " + at + " to predict best."
	case m.CV != nil:
		choice = "The report opens at " + at + ", which is not the choice of cross-validation."
	default:
		choice = fmt.Sprintf("None of the %d values of λ was chosen by cross-validation; the report opens at %s.", len(m.Path), at)
	}
	choice += " " + describeFit(m, m.Path[chosen])
	if m.CV != nil && m.Path[chosen].Nonzero == 0 && m.Path[m.CV.Curve.Min].Nonzero > 0 {
		choice += " The fit at λ\u00a0min keeps " + view.Count(m.Path[m.CV.Curve.Min].Nonzero, "feature") + "."
	}
	return choice
}

func describeFit(m *fused.Model, fit fused.Solution) string {
	if fit.Nonzero == 0 {
		return "Every feature's coefficient is zero there."
	}
	kept := fmt.Sprintf("It keeps %s of %s", view.Integer(fit.Nonzero), view.Count(len(m.Features), "feature"))
	if !m.Lasso {
		kept += ", in " + view.Count(fit.Groups, "module") + ","
	}
	return kept + " and explains " + percent(fit.DevianceExplained) + " of the deviance in the samples it was fitted to."
}

func describePrediction(m *fused.Model, chosen int) string {
	cv := m.CV
	if cv == nil {
		return "Not measured. Run saifuse cv to learn how well the model predicts new samples."
	}
	text := fmt.Sprintf("Over %d folds, the held-out %s is %s (mean ± standard error; %s).",
		cv.Folds, view.MeasureName(m), meanAndError(cv.Curve, chosen), view.Direction(m))
	if chosen != cv.Curve.Min {
		text += " At the best λ it is " + meanAndError(cv.Curve, cv.Curve.Min) + "."
	}
	return view.Sentences(text, cv.Sentence)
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

// meanAndError writes a point of the curve, to the decimal place of the error's
// second digit.
func meanAndError(c fused.Curve, i int) string {
	if se := c.SE[i]; se >= 1e-5 && c.Mean[i] < 1e7 {
		decimals := max(0, 1-int(math.Floor(math.Log10(se))))
		return fmt.Sprintf("%.*f\u00a0±\u00a0%.*f", decimals, c.Mean[i], decimals, se)
	}
	return view.Number(c.Mean[i], 3) + "\u00a0±\u00a0" + view.Number(c.SE[i], 2)
}

// describeLambda names a fit by its λ and γ, neither of which breaks at a line's end.
func describeLambda(m *fused.Model, i int) string {
	text := "λ\u00a0=\u00a0" + view.Number(m.Path[i].Lambda, lambdaDigits)
	if m.Lasso {
		return text
	}
	return text + " and γ\u00a0=\u00a0" + view.Number(m.Gamma, lambdaDigits)
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*max(share, 0)) }

var plainWord = regexp.MustCompile(`^[\pL\pN_@%+=:,./-]+$`)

// shellWords quotes a command's words so that a POSIX shell reads them back.
func shellWords(words []string) []string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if !plainWord.MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		quoted[i] = word
	}
	return quoted
}
