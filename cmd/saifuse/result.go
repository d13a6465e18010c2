package main

import "github.com/saifuse/saifuse/fused"

// A result is what --json prints. Scripts rely on its names.
type result struct {
	N            int       `json:"n"`
	P            int       `json:"p"`
	Edges        int       `json:"edges"`
	Gamma        float64   `json:"gamma"`
	LambdaMax    float64   `json:"lambda_max"`
	NullLoss     float64   `json:"null_loss"`
	SolveSeconds float64   `json:"solve_seconds"`
	Path         []pathRow `json:"path"`
	*cvResult
	Stability *stabilityResult `json:"stability,omitempty"`
}

type pathRow struct {
	Lambda            float64 `json:"lambda"`
	Objective         float64 `json:"objective"`
	Gap               float64 `json:"gap"`
	Groups            int     `json:"groups"`
	Nonzero           int     `json:"nonzero"`
	Intercept         float64 `json:"intercept"`
	DevianceExplained number  `json:"deviance_explained"`
	AIC               number  `json:"aic"`
	BIC               number  `json:"bic"`
}

type cvResult struct {
	Measure   fused.Measure `json:"measure"`
	Folds     int           `json:"folds"`
	LambdaMin float64       `json:"lambda_min"`
	Lambda1SE float64       `json:"lambda_1se"`
	CV        []cvPoint     `json:"cv"`
	Gammas    []gammaBest   `json:"gammas"`
	Baseline  *cvBest       `json:"baseline"`
	Verdict   fused.Verdict `json:"verdict,omitempty"`
	Signal    bool          `json:"signal"`
	Sentence  string        `json:"sentence"`
}

type cvPoint struct {
	Lambda float64 `json:"lambda"`
	Mean   number  `json:"mean"`
	SE     number  `json:"se"`
}

// A cvBest is the best point of a curve, with both choices of λ.
type cvBest struct {
	cvPoint
	LambdaMin float64 `json:"lambda_min"`
	Lambda1SE float64 `json:"lambda_1se"`
}

type gammaBest struct {
	Gamma float64 `json:"gamma"`
	cvBest
}

type stabilityResult struct {
	Resamples int         `json:"resamples"`
	At        []stableFit `json:"at"`
}

func newResult(m *fused.Model) result {
	r := result{
		N: m.Samples, P: len(m.Features), Edges: len(m.Edges), Gamma: m.Gamma,
		LambdaMax: m.LambdaMax, NullLoss: m.NullLoss, SolveSeconds: m.SolveTime.Seconds(),
	}
	for _, s := range m.Path {
		r.Path = append(r.Path, pathRow{
			s.Lambda, s.Objective, s.Gap, s.Groups, s.Nonzero, s.Intercept,
			number(s.DevianceExplained), number(s.AIC), number(s.BIC),
		})
	}
	if m.CV != nil {
		r.cvResult = newCVResult(m.CV)
	}
	if m.Stability != nil {
		r.Stability = &stabilityResult{m.Stability.Resamples, stableFits(m)}
	}
	return r
}

func newCVResult(cv *fused.CrossValidation) *cvResult {
	best := bestOf(cv.Curve)
	r := &cvResult{
		Measure: cv.Measure, Folds: cv.Folds, LambdaMin: best.LambdaMin, Lambda1SE: best.Lambda1SE,
		Verdict: cv.Verdict, Signal: cv.Signal, Sentence: cv.Sentence,
	}
	for i := range cv.Curve.Lambda {
		r.CV = append(r.CV, pointOf(cv.Curve, i))
	}
	for _, c := range cv.Gammas {
		r.Gammas = append(r.Gammas, gammaBest{c.Gamma, bestOf(c)})
	}
	if cv.Baseline != nil {
		r.Baseline = new(bestOf(*cv.Baseline))
	}
	return r
}

func pointOf(c fused.Curve, i int) cvPoint {
	return cvPoint{c.Lambda[i], number(c.Mean[i]), number(c.SE[i])}
}

func bestOf(c fused.Curve) cvBest {
	return cvBest{pointOf(c, c.Min), c.Lambda[c.Min], c.Lambda[c.OneSE]}
}
