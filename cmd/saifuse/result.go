package main

import (
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A result is what --json prints. Scripts rely on its names.
type result struct {
	N            int       `json:"n"`
	P            int       `json:"p"`
	Edges        int       `json:"edges"`
	Unmeasured   int       `json:"unmeasured,omitempty"`
	Gamma        float64   `json:"gamma"`
	Fusion       *float64  `json:"fusion,omitempty"`
	Ridge        float64   `json:"ridge,omitempty"`
	LambdaMax    float64   `json:"lambda_max"`
	NullLoss     float64   `json:"null_loss"`
	SolveSeconds float64   `json:"solve_seconds"`
	Path         []pathRow `json:"path"`
	*cvResult
	Stability *stabilityResult `json:"stability,omitempty"`
	Notes     []string         `json:"notes,omitempty"`
	Classes   []string         `json:"classes,omitempty"`
}

type pathRow struct {
	Lambda            float64   `json:"lambda"`
	Objective         float64   `json:"objective"`
	Gap               float64   `json:"gap"`
	Groups            int       `json:"groups"`
	Nonzero           int       `json:"nonzero"`
	Intercept         float64   `json:"intercept"`
	DevianceExplained number    `json:"deviance_explained"`
	AIC               number    `json:"aic"`
	BIC               number    `json:"bic"`
	Intercepts        []float64 `json:"intercepts,omitempty"`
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
	Ridge     float64 `json:"ridge,omitempty"`
	LambdaMin float64 `json:"lambda_min"`
	Lambda1SE float64 `json:"lambda_1se"`
}

type gammaBest struct {
	Gamma  float64  `json:"gamma"`
	Fusion *float64 `json:"fusion,omitempty"`
	cvBest
}

type stabilityResult struct {
	Resamples int         `json:"resamples"`
	At        []stableFit `json:"at"`
}

func newResult(m *fused.Model) result {
	r := result{
		N: m.Samples, P: len(m.Features), Edges: len(m.Edges) + len(m.Links), Unmeasured: len(m.Unmeasured), Gamma: m.Gamma, Fusion: m.Penalty.Fusion, Ridge: m.Penalty.Ridge, Notes: m.Notes,
		LambdaMax: m.LambdaMax, NullLoss: m.NullLoss, SolveSeconds: m.SolveTime.Seconds(), Classes: m.Classes(),
	}
	for _, s := range m.Path {
		r.Path = append(r.Path, pathRow{
			s.Lambda, s.Objective, s.Gap, s.Groups, s.Nonzero, s.Intercept,
			number(s.DevianceExplained), number(s.AIC), number(s.BIC), s.Intercepts,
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
		r.Gammas = append(r.Gammas, gammaBest{c.Gamma, c.Penalty.Fusion, bestOf(c)})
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
	return cvBest{pointOf(c, c.Min), c.Penalty.Ridge, c.Lambda[c.Min], c.Lambda[c.OneSE]}
}

// An analysisResult is what analyze prints with --json.
type analysisResult struct {
	N          int            `json:"n"`
	P          int            `json:"p"`
	Edges      int            `json:"edges"`
	Unmeasured int            `json:"unmeasured,omitempty"`
	Loss       string         `json:"loss"`
	Measure    fused.Measure  `json:"measure"`
	Chosen     candidate      `json:"chosen"`
	Candidates []candidate    `json:"candidates"`
	Nested     *nestedResult  `json:"nested,omitempty"`
	Verdict    fused.Verdict  `json:"verdict,omitempty"`
	Signal     bool           `json:"signal"`
	Sentence   string         `json:"sentence"`
	Notes      []string       `json:"notes,omitempty"`
	Files      []string       `json:"files"`
	Clusters   records        `json:"clusters"`
	Finding    string         `json:"finding"`
	Evidence   fused.Evidence `json:"evidence"`
	Shuffled   []float64      `json:"shuffled,omitempty"`
	// ShuffledSentence says what those show, and SearchNotes which graph and scaling won.
	ShuffledSentence string   `json:"shuffled_sentence,omitempty"`
	SearchNotes      []string `json:"search_notes,omitempty"`
	Classes          []string `json:"classes,omitempty"`
}

type candidate struct {
	Family string `json:"family"`
	// Fusion is null where gamma sets the L1 weights of a network model.
	Fusion *float64 `json:"fusion"`
	// Gamma is null where the fusion sets the L1 weights.
	Gamma *float64 `json:"gamma"`
	Ridge float64  `json:"ridge"`
	cvPoint
	Args         []string   `json:"args"`
	Standardized bool       `json:"standardized"`
	Tree         fused.Tree `json:"tree,omitempty"`
}

// A nestedResult has the means of the other models beside the procedure's own.
type nestedResult struct {
	Measure fused.Measure `json:"measure"`
	Folds   int           `json:"folds"`
	fused.Score
	Baseline    float64      `json:"baseline"`
	ElasticNet  *float64     `json:"elastic_net,omitempty"`
	Null        float64      `json:"null"`
	Concordance *fused.Score `json:"concordance,omitempty"`
}

func newAnalysisResult(m *fused.Model, clusters job.Table, files []string) analysisResult {
	cv := m.CV
	r := analysisResult{
		N: m.Samples, P: len(m.Features), Edges: len(m.Edges) + len(m.Links), Unmeasured: len(m.Unmeasured), Loss: m.Loss.Name(), Measure: cv.Measure, Chosen: newCandidate(m, cv.Curve),
		Verdict: cv.Verdict, Signal: cv.Signal, Sentence: cv.Sentence, Notes: m.Notes, Files: files,
		Clusters: records(clusters), Finding: m.Finding(cv.Curve.Min),
		Evidence: cv.Evidence, Shuffled: cv.Shuffled, ShuffledSentence: cv.ShuffledSentence, SearchNotes: cv.Notes, Classes: m.Classes(),
	}
	for _, c := range cv.Gammas {
		r.Candidates = append(r.Candidates, newCandidate(m, c))
	}
	if n := cv.Nested; n != nil {
		r.Nested = &nestedResult{Measure: cv.Measure, Folds: n.Folds, Score: n.Model, Baseline: n.Lasso.Mean, Null: n.Null.Mean, Concordance: n.Concordance}
		if n.ElasticNet != nil {
			r.Nested.ElasticNet = &n.ElasticNet.Mean
		}
	}
	return r
}

func newCandidate(m *fused.Model, c fused.Curve) candidate {
	k := candidate{Family: "lasso", Fusion: new(0.0), Ridge: c.Penalty.Ridge, cvPoint: pointOf(c, c.Min), Args: refitFlags(m, c), Standardized: c.Standardized, Tree: c.Tree}
	switch {
	case !c.Lasso && c.Penalty.Fusion == nil:
		k.Family, k.Fusion, k.Gamma = "network", nil, &c.Gamma
	case !c.Lasso:
		k.Family, k.Fusion = "network", c.Penalty.Fusion
	case k.Ridge > 0:
		k.Family = "elastic-net"
		fallthrough
	default:
		k.Gamma = &c.Gamma
	}
	return k
}

// refitFlags returns the flags of fit that, beside those of the data, give the
// curve's best fit.
func refitFlags(m *fused.Model, c fused.Curve) (args []string) {
	like := *m
	like.Lasso, like.Gamma, like.Penalty.Fusion, like.Penalty.Ridge, like.Tree, like.EdgeWeights = c.Lasso, c.Gamma, c.Penalty.Fusion, c.Penalty.Ridge, c.Tree, c.EdgeWeights
	if c.Lasso {
		like.Penalty.Fusion = new(0.0)
	}
	if like.Scales = nil; c.Standardized {
		like.Scales = []float64{}
	}
	for _, s := range slices.Insert(job.Refit(&like), 3, job.Setting{Key: "lambda", Value: textio.FormatFloat(c.Lambda[c.Min])}) {
		if args = append(args, "--"+s.Key); s.Value != "" {
			args = append(args, s.Value)
		}
	}
	return args
}
