package resample

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// Nested holds the scores of a search that was repeated inside each outer fold.
// fused.Nested documents it.
type Nested struct {
	Folds                   int
	Model, Lasso, Null      Score
	ElasticNet, Concordance *Score
	Fold                    []int
	HeldOut                 []float64
}

// A Score converts to fused.Score.
type Score struct{ Mean, SE float64 }

// What each outer fold scores.
const (
	theModel = iota
	theLasso
	theElasticNet
	theNull
	contenders
)

// mostOwnFolds is the number of groups up to which each is an outer fold.
const mostOwnFolds = 12

func (a analyzer) outerSplit(samples int) Split {
	s := a.split(samples, a.plan.Groups)
	if groups := len(groupsOf(s.Groups)); a.plan.Folds == 0 && 0 < groups && groups <= mostOwnFolds {
		s.Folds = groups
	}
	return s
}

// nest repeats the search without each outer fold, and scores on that fold what
// it chooses.
func (a analyzer) nest(ctx context.Context, whole *problem.Problem) (*Nested, Finding, error) {
	outer, err := newSearch(whole, a.outerSplit(whole.Samples.Len()), "", a.batch)
	if err != nil {
		return nil, Finding{}, err
	}
	all := outer.scoring.all
	parts, partsOf := all.divide(outer.folds, a.plan.Groups)
	fine, _, err := newScoring(all, outer.scoring.measure, parts)
	if err != nil {
		return nil, Finding{}, err
	}
	n := &Nested{Folds: len(outer.folds), Fold: foldOf(outer.folds, len(all.rows)), HeldOut: make([]float64, len(all.rows))}
	byFold, byPart, ranks, hasRidge := newLedger(outer.scoring), newLedger(fine), newLedger(all.ranking(outer.folds)), false
	for k, f := range outer.folds {
		t, err := all.train(ctx, whole, f.rows, a.batch.options.Threads)
		var eta [][]float64
		if err == nil {
			eta, hasRidge, err = a.contend(ctx, t)
		}
		if err == nil {
			err = cmp.Or(byFold.enter([]int{k}, t.predicted, eta), byPart.enter(partsOf[k], t.predicted, eta), ranks.enter([]int{k}, t.predicted, eta))
		}
		if err != nil {
			return nil, Finding{}, fmt.Errorf("without %s: %w", f.name, err)
		}
		for place, value := range t.ofHeldOut(eta[theModel]) {
			n.HeldOut[f.rows[place]] = value
		}
	}

	var families [contenders]family
	for k := range families {
		families[k].best, families[k].se = outer.scoring.summarize(byFold.scores[k])
		families[k].unbiased = byPart.scores[k]
	}
	score := func(k int) Score { return Score{families[k].best, families[k].se} }
	if n.Model, n.Lasso, n.Null = score(theModel), score(theLasso), score(theNull); hasRidge {
		n.ElasticNet = new(score(theElasticNet))
	}
	if len(ranks.scoring.units) > 0 {
		n.Concordance = new(Score)
		n.Concordance.Mean, n.Concordance.SE = ranks.scoring.summarize(ranks.scores[theModel])
	}
	c := contest{model: families[theModel], null: families[theNull], covariates: len(whole.Samples.Covariates) > 0}
	if a.list.entries[0].fusion > 0 {
		c.baseline, c.baselineName = &families[theLasso], plainLasso
		if hasRidge && n.ElasticNet.Mean < n.Lasso.Mean {
			c.baseline, c.baselineName = &families[theElasticNet], elasticNet
		}
	}
	return n, c.finding(fine.measure, fine.beatsOnParts(significance/2), fine.beatsOnParts(significance)), nil
}

// contend searches one training set, and returns each contender's predictors.
// Without an elastic net the lasso takes its place.
func (a analyzer) contend(ctx context.Context, t *training) (eta [][]float64, hasRidge bool, err error) {
	groups := problem.Pick(a.plan.Groups, t.rows)
	if len(groupsOf(groups)) < 2 {
		groups = nil
	}
	split := a.split(len(t.rows), groups)
	split.Folds = min(split.Folds, cmp.Or(len(groupsOf(groups)), len(t.rows)))
	s, f, err := a.search(ctx, t.problem, split)
	if err != nil {
		return nil, false, err
	}
	lasso := s.bestOf(f, func(r problem.Rule) bool { return r.Lasso && r.Terms.Ridge == 0 })
	net := s.bestOf(f, func(r problem.Rule) bool { return r.Lasso && r.Terms.Ridge > 0 })
	if lasso == nil {
		return nil, false, problem.Errorf(problem.ErrData, "the lasso, against which the model is judged, cannot be fitted")
	}
	for _, c := range [contenders]*candidate{theModel: s.choose(f), theLasso: lasso, theElasticNet: cmp.Or(net, lasso), theNull: f.null} {
		eta = append(eta, t.predict(&path.Path{Order: c.path.Order, Fits: c.path.Fits[c.curve.Min:][:1]})[0])
	}
	return eta, net != nil, nil
}

// ranking scores how well the folds' classes or times are ordered. Where that
// does not apply it has no units.
func (all *outcomes) ranking(folds []fold) *scoring {
	for _, m := range []Measure{AUC, Concordance} {
		if s, _, err := newScoring(all, m, folds); err == nil {
			return s
		}
	}
	return &scoring{}
}

// A ledger holds scores[c][k], the score of contender c on unit k.
type ledger struct {
	scoring *scoring
	scores  [contenders][]float64
}

func newLedger(s *scoring) ledger {
	l := ledger{scoring: s}
	for c := range l.scores {
		l.scores[c] = make([]float64, len(s.units))
	}
	return l
}

func (l ledger) enter(folds, predicted []int, eta [][]float64) error {
	for _, f := range folds {
		scores, err := l.scoring.scoreFold(f, predicted, eta)
		if err != nil {
			return err
		}
		for unit, byContender := range scores {
			for c, score := range byContender {
				l.scores[c][unit] += score
			}
		}
	}
	return nil
}

// enoughParts gives the test below nearly the power of one on single samples.
const enoughParts = 30

// divide cuts each fold into parts, with its classes spread and its groups whole.
// partsOf lists the parts of each fold.
func (all *outcomes) divide(folds []fold, labels []string) (parts []fold, partsOf [][]int) {
	for _, f := range folds {
		var pieces [][]int
		for _, places := range groupsOf(problem.Pick(labels, f.rows)) {
			pieces = append(pieces, problem.Pick(f.rows, places))
		}
		for _, c := range all.classes() {
			for _, i := range c.rows {
				if labels == nil && holds(f.rows, i) {
					pieces = append(pieces, []int{i})
				}
			}
		}
		dealt := make([][]int, max(1, min((enoughParts+len(folds)-1)/len(folds), len(pieces), len(f.rows)/leastFoldSize)))
		for k, rows := range pieces {
			dealt[k%len(dealt)] = append(dealt[k%len(dealt)], rows...)
		}
		partsOf = append(partsOf, nil)
		for _, rows := range dealt {
			slices.Sort(rows)
			partsOf[len(partsOf)-1], parts = append(partsOf[len(partsOf)-1], len(parts)), append(parts, fold{f.name, rows})
		}
	}
	return parts, partsOf
}

// beatsOnParts returns the test of whether a predicts better than b: a one-sided,
// paired t-test at that level, on the parts of the outer folds. No score took part
// in a choice, and five folds alone would leave the test little power. A network
// that is false does worse than its baseline, not as well, so it needs no stricter
// level than the one that is promised.
func (s *scoring) beatsOnParts(level float64) func(a, b family) bool {
	return func(a, b family) bool {
		gain, se := s.gain(a, b)
		margin := distuv.StudentsT{Sigma: se, Nu: float64(len(s.units) - 1)}.Quantile(1 - level)
		return gain > margin && s.cost(b.best-a.best) > solverNoise*math.Abs(b.best)
	}
}
