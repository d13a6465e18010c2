package view

import (
	"fmt"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// A Confusion counts the samples of each class by the class that was predicted for them.
type Confusion struct {
	Classes []string
	// Counts has a row for each true class and a column for each predicted one.
	Counts  [][]int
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
	c.Caption = fmt.Sprintf("The likeliest class is the true one for %s of %s (%.0f%%).", Integer(right), Count(len(y), "sample"), 100*float64(right)/float64(len(y)))
	return c
}

// classesChart has the ROC curve of each class against all others, by its probability.
func classesChart(several loss.Multinomial, y, eta []float64) *Chart {
	c := newROC("Held-out ROC curves", "Each class stands against all others. The dashed line is chance.")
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
			c.addLine(fmt.Sprintf("%s: AUC %.3f", Label(name, 24), area), Line, distinct[k%len(distinct)], thin(fpr), thin(tpr))
		}
	}
	return c
}
