package view

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/saifuse/saifuse/fused"
)

// Number writes x with that many significant digits and a true minus sign.
// Only very large and very small values get an exponent.
func Number(x float64, digits int) string {
	if x == 0 {
		return "0"
	}
	text := strconv.FormatFloat(x, 'g', digits, 64)
	if size := math.Abs(x); size >= 1e-4 && size < 1e7 {
		rounded, _ := strconv.ParseFloat(text, 64)
		text = strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return tidyNumber.Replace(text)
}

var tidyNumber = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−")

// Lambda writes a λ so that the text, given back, names that fit of a path.
func Lambda(lambda float64) string {
	const digits = 6 // which fused.Model.Index compares
	return strings.ReplaceAll(Number(lambda, digits), "−", "-")
}

// AtLambda names fit i by its λ, in words that do not break at a line's end.
func AtLambda(m *fused.Model, i int) string { return "λ\u00a0=\u00a0" + Lambda(m.Path[i].Lambda) }

// Integer writes n ≥ 0 with commas between the thousands.
func Integer(n int) string {
	text := strconv.Itoa(n)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Count writes n and a noun whose plural ends in s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Integer(n) + " " + noun
}

// Label makes a name fit on one line of at most limit characters. A long name
// loses its middle, since names often differ only at one end.
func Label(name string, limit int) string {
	runes := []rune(name)
	for i, r := range runes {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			runes[i] = ' '
		}
	}
	if len(runes) <= limit {
		return string(runes)
	}
	tail := (limit - 1) / 2
	return string(runes[:limit-1-tail]) + "…" + string(runes[len(runes)-tail:])
}

// MeasureName returns the model's cross-validated measure in words.
func MeasureName(m *fused.Model) string {
	switch m.CV.Measure {
	case fused.MSE:
		return "mean squared error"
	case fused.MAE:
		return "mean absolute error"
	case fused.Misclassification:
		return "misclassification rate"
	case fused.AUC:
		return "AUC"
	}
	return string(m.CV.Measure)
}

// Direction says which way the model's cross-validated measure improves.
func Direction(m *fused.Model) string {
	if m.CV.Measure.HigherIsBetter() {
		return "higher is better"
	}
	return "lower is better"
}

// CoefficientName names the values that fused features share. For a
// standardized model they are not on the features' own scale.
func CoefficientName(m *fused.Model) string {
	if m.Scales != nil {
		return "Coefficient per SD"
	}
	return "Coefficient"
}

// Capital raises the first letter of one of our own phrases.
func Capital(phrase string) string {
	if phrase == "" || phrase[0] < 'a' || phrase[0] > 'z' {
		return phrase
	}
	return strings.ToUpper(phrase[:1]) + phrase[1:]
}

// Sentences joins those that are not empty.
func Sentences(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}
