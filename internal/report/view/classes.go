package view

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// A Confusion counts the samples of each class by the class that was predicted for them.
type Confusion struct {
	Classes []string
	// Counts has a row for each true class and a column for each predicted one.
	Counts [][]int
	// Right holds the share of each true class that was predicted, in words.
	Right   []string
	Caption string
}

// HeldOutConfusion is that of the predictions that [Charts] draws. It is nil unless
// the model has several classes and was cross-validated.
func HeldOutConfusion(m *fused.Model, chosen int) *Confusion {
	if m.Classes() == nil || m.CV == nil || len(m.CV.HeldOut.Y) == 0 {
		return nil
	}
	eta, source := heldOut(m, chosen)
	c := NewConfusion(m, m.CV.HeldOut.Y, eta)
	c.Caption += " " + source
	return c
}

// NewConfusion takes each sample's likeliest class for the predicted one. It is nil
// unless the model has several classes.
func NewConfusion(m *fused.Model, y, eta []float64) *Confusion {
	several, is := m.Loss.(loss.Multinomial)
	if !is {
		return nil
	}
	c, right := &Confusion{Classes: several.Classes}, 0
	for range c.Classes {
		c.Counts = append(c.Counts, make([]int, len(c.Classes)))
	}
	for i, predicted := range several.Likeliest(eta) {
		if c.Counts[int(y[i])][predicted]++; int(y[i]) == predicted {
			right++
		}
	}
	for k, counts := range c.Counts {
		size, share := 0, "NA"
		for _, n := range counts {
			size += n
		}
		if size > 0 {
			share = fmt.Sprintf("%.0f%%", 100*float64(counts[k])/float64(size))
		}
		c.Right = append(c.Right, share)
	}
	c.Caption = fmt.Sprintf("The likeliest class is the true one for %s of %s (%.0f%%).", Integer(right), Count(len(y), "sample"), 100*float64(right)/float64(len(y)))
	return c
}

// classesChart has the ROC curve of each class against all others, by its probability.
func classesChart(several loss.Multinomial, y, eta []float64) *Chart {
	c := newROC("Held-out ROC curves", "Each class stands against all others. The diagonal is chance.")
	probabilities := several.Probabilities(eta)
	for k, name := range several.Classes {
		in, scores, size := make([]float64, len(y)), make([]float64, len(y)), 0
		for i := range y {
			if scores[i] = probabilities[i][k]; int(y[i]) == k {
				in[i], size = 1, size+1
			}
		}
		if size > 0 && size < len(y) {
			fpr, tpr, area := roc(in, scores)
			c.addLine(fmt.Sprintf("%s: AUC %.3f", Label(name, 36), area), Line, distinct[k%len(distinct)], thin(fpr), thin(tpr))
			c.Series[len(c.Series)-1].Dashes = dashes(k / len(distinct))
		}
	}
	return c
}

// dashes tells apart the rounds through the colours: a whole line, then dashes, and
// then dashes with one more dot for each round.
func dashes(round int) []int {
	if round == 0 {
		return nil
	}
	return append([]int{3, 1}, slices.Repeat([]int{1, 1}, round-1)...)
}

// ClassSuffix ends the names of the files of one of several classes, as in
// modules_Basal.svg, and is empty for any other model. If two labels would give one
// name, all are numbered.
func ClassSuffix(part *fused.Model) string {
	labels := loss.ClassesOf(part.Loss)
	k := slices.Index(labels, part.ClassName())
	if k < 0 {
		return ""
	}
	seen := map[string]bool{}
	for _, label := range labels {
		seen[strings.ToLower(fileTag(label))] = true
	}
	if len(seen) < len(labels) {
		return "_" + strconv.Itoa(k+1) + "_" + fileTag(labels[k])
	}
	return "_" + fileTag(labels[k])
}

func fileTag(label string) string {
	const longest = 40
	letters := []rune(label)
	for at, r := range letters {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-' && r != '+' {
			letters[at] = '_'
		}
	}
	return string(letters[:min(len(letters), longest)])
}
