package loss

import (
	"fmt"
	"math"
	"slices"
)

// Multinomial is the loss Σ ω(log Σ_k e^η_k − η_y) for the classes y = 0, …, K − 1.
// Each sample has a predictor for each class. A list of them holds class after
// class: of n samples, the predictor of class k for sample i is at k·n + i.
type Multinomial struct {
	// Classes holds the K labels. If it is nil, a fit takes K from the largest
	// outcome, and labels the classes by their numbers.
	Classes []string
}

// Name returns "multinomial".
func (Multinomial) Name() string { return "multinomial" }

// Describe says that the outcomes are several classes.
func (m Multinomial) Describe() Description {
	return Description{Outcome: SeveralClasses, Method: "multinomial logistic regression"}
}

func (m Multinomial) classLabels() []string { return m.Classes }

// ClassesOf returns the labels of a loss that is or embeds a [Multinomial], and otherwise nil.
func ClassesOf(l Loss) []string {
	if several, is := l.(interface{ classLabels() []string }); is {
		return several.classLabels()
	}
	return nil
}

// Response returns e^η, to which the probability of the class is proportional.
// [Multinomial.Probabilities] gives the probabilities themselves.
func (Multinomial) Response(eta float64) float64 { return math.Exp(eta) }

// Probabilities returns a row for each sample, with the probability of each class.
func (m Multinomial) Probabilities(eta []float64) [][]float64 {
	rows := make([][]float64, len(eta)/len(m.Classes))
	for i := range rows {
		rows[i] = make([]float64, len(m.Classes))
		_, others := relativeOdds(rows[i], eta[i:], len(rows))
		for k := range rows[i] {
			rows[i][k] /= 1 + others
		}
	}
	return rows
}

// Likeliest returns each sample's most probable class, and among equals the first.
func (m Multinomial) Likeliest(eta []float64) []int {
	classes, odds := make([]int, len(eta)/len(m.Classes)), make([]float64, len(m.Classes))
	for i := range classes {
		classes[i], _ = relativeOdds(odds, eta[i:], len(classes))
	}
	return classes
}

// relativeOdds sets odds[k] to e^(η_k − η_top), where η_k is eta[k·stride] and top is
// the likeliest class, so that nothing overflows. It also returns the sum of the
// others' odds, which keeps its digits where they are tiny beside 1.
func relativeOdds(odds, eta []float64, stride int) (top int, others float64) {
	for k := range odds {
		if eta[k*stride] > eta[top*stride] {
			top = k
		}
	}
	for k := range odds {
		if odds[k] = 1; k != top {
			odds[k] = math.Exp(eta[k*stride] - eta[top*stride])
			others += odds[k]
		}
	}
	return top, others
}

// Bind requires every y to be the number of a class. The function takes K predictors
// for each sample. A set that lacks a class is valid to score a model on, though not
// to fit one.
func (m Multinomial) Bind(o Outcome) (Function, error) {
	weights, err := o.checkedWeights()
	if err != nil {
		return nil, err
	}
	if len(m.Classes) < 2 {
		return nil, fmt.Errorf("%w: the multinomial loss needs at least 2 classes, and has %d", ErrOutcome, len(m.Classes))
	}
	f := &multinomial{m.Classes, make([]int, len(o.Y)), weights, make([]float64, len(m.Classes))}
	for i, y := range o.Y {
		if y < 0 || y >= float64(len(m.Classes)) || y != math.Trunc(y) {
			return nil, fmt.Errorf("%w: sample %d has the class %v; number the classes from 0 to %d", ErrOutcome, i+1, y, len(m.Classes)-1)
		}
		f.classOf[i] = int(y)
	}
	return f, nil
}

type multinomial struct {
	labels  []string
	classOf []int
	weights []float64
	odds    []float64 // scratch
}

func (f *multinomial) Eval(residual, eta []float64) float64 {
	n, sum := len(f.classOf), 0.0
	for i, y := range f.classOf {
		top, others := relativeOdds(f.odds, eta[i:], n)
		share, wrong := f.weights[i]/(1+others), 0.0
		for k, odds := range f.odds {
			if k != y {
				residual[k*n+i], wrong = -share*odds, wrong+odds
			}
		}
		residual[y*n+i] = share * wrong
		sum += f.weights[i] * (math.Log1p(others) + (eta[top*n+i] - eta[y*n+i]))
	}
	return sum
}

// Hessian multiplies each sample's part by ω(diag p − ppᵀ), which gives ωp_k(v_k − pᵀv).
// It first takes the likeliest class's v from all, so that nothing cancels where p is near 1.
func (f *multinomial) Hessian(eta []float64) func(dst, v []float64) {
	n := len(f.classOf)
	p, tops, base, mean := make([]float64, len(eta)), make([]int, n), make([]float64, n), make([]float64, n)
	for i := range tops {
		top, others := relativeOdds(f.odds, eta[i:], n)
		for k, odds := range f.odds {
			p[k*n+i] = odds / (1 + others)
		}
		tops[i] = top*n + i
	}
	return func(dst, v []float64) {
		base, mean, weights := base[:len(tops)], mean[:len(tops)], f.weights[:len(tops)]
		for i, top := range tops {
			base[i], mean[i] = v[top], 0
		}
		for first := 0; first < len(p); first += n {
			p, v := p[first:][:len(base)], v[first:][:len(base)]
			for i, b := range base {
				mean[i] += p[i] * (v[i] - b)
			}
		}
		for first := 0; first < len(p); first += n {
			p, v, dst := p[first:][:len(base)], v[first:][:len(base)], dst[first:][:len(base)]
			for i, b := range base {
				dst[i] = weights[i] * p[i] * (v[i] - b - mean[i])
			}
		}
	}
}

// Degenerate returns an error if a class has no weight, since its intercept would be −∞.
func (f *multinomial) Degenerate() error {
	seen := make([]bool, len(f.labels))
	for i, y := range f.classOf {
		seen[y] = seen[y] || f.weights[i] > 0
	}
	if k := slices.Index(seen, false); k >= 0 {
		return fmt.Errorf("%w: no sample is of the class %q; the multinomial loss needs each of its classes", ErrOutcome, f.labels[k])
	}
	return nil
}

func (f *multinomial) Len() int            { return len(f.labels) * len(f.classOf) }
func (f *multinomial) Floor() float64      { return 0 }
func (f *multinomial) Smoothness() float64 { return slices.Max(f.weights) / 2 }
