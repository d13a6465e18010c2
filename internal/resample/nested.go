package resample

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/problem"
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

// A nesting is the outer folds, and the search inside each.
type nesting struct {
	*Nested
	outer  *tuning // which has no entries
	inner  []*tuning
	scored scored
}

// mostOwnFolds is the number of groups up to which each is an outer fold.
const mostOwnFolds = 12

// nest repeats the search without each outer fold, and scores on that fold what
// it chooses. The outer folds are the search's own, unless each group is one. So
// the fit without folds i and j serves the searches inside both.
func (a *analyzer) nest(ctx context.Context, searchFolds []fold) (n *nesting, err error) {
	folds, split := searchFolds, a.split()
	if groups := len(groupsOf(split.Groups)); a.plan.Folds == 0 && split.FoldOf == nil && len(folds) < groups && groups <= mostOwnFolds {
		split.Folds = groups
		if folds, _, err = a.all.folds(split); err != nil {
			return nil, err
		}
	}
	n = &nesting{}
	if n.outer, err = a.newTuning(ctx, nil, folds, a.plan.Groups); err != nil {
		return nil, err
	}
	for _, h := range n.outer.holdouts {
		inside, err := a.innerFolds(h.rows, searchFolds)
		if err != nil {
			return nil, err
		}
		t, err := a.newTuning(ctx, h, inside, a.plan.Groups)
		if err != nil {
			return nil, err
		}
		n.inner = append(n.inner, t)
	}
	if err := a.search(ctx, n.inner); err != nil {
		return nil, err
	}
	picks, err := a.pickEach(ctx, n.outer, n.inner)
	if err != nil {
		return nil, err
	}
	return n, a.scoreNesting(n, picks)
}

// leastInnerFolds keeps an inner training set from being under half of all samples.
const leastInnerFolds = 3

// innerFolds returns the folds of the search without some samples: the rest of
// the whole search's, or new ones if those are too few or too many. They start
// after the first of these samples' fold, so that neighbouring searches share
// their first and last.
func (a *analyzer) innerFolds(outside []int, searchFolds []fold) ([]fold, error) {
	var folds []fold
	own := slices.IndexFunc(searchFolds, func(f fold) bool { return holds(f.rows, outside[0]) })
	for _, f := range slices.Concat(searchFolds[own+1:], searchFolds[:own+1]) {
		f.rows = slices.DeleteFunc(slices.Clone(f.rows), func(i int) bool { return holds(outside, i) })
		if len(f.rows) > 0 && a.all.canTrainWithout(outside, f.rows) {
			folds = append(folds, f)
		}
	}
	if leastInnerFolds <= len(folds) && len(folds) <= mostOwnFolds {
		return folds, nil
	}
	rows := a.all.without(outside)
	inside, err := newOutcomes(a.all.samples.Pick(rows), a.all.loss)
	if err != nil {
		return nil, err
	}
	split := Split{Seed: a.plan.Seed, Groups: lists.Pick(a.plan.Groups, rows)}
	if len(groupsOf(split.Groups)) < 2 {
		split.Groups = nil
	}
	split.Folds = min(analysisFolds, cmp.Or(len(groupsOf(split.Groups)), len(rows)))
	if folds, err = inside.randomFolds(split); err != nil {
		return nil, err
	}
	for k, f := range folds {
		folds[k] = fold{"its " + f.name, lists.Pick(rows, f.rows)}
	}
	return slices.DeleteFunc(folds, func(f fold) bool { return !a.all.canTrainWithout(outside, f.rows) }), nil
}

// canTrainWithout reports whether the samples outside both ascending lists have
// every class that a fit needs.
func (all *outcomes) canTrainWithout(some, others []int) bool {
	return !slices.ContainsFunc(all.classes(), func(c class) bool {
		return c.needed && !slices.ContainsFunc(c.rows, func(i int) bool { return !holds(some, i) && !holds(others, i) })
	})
}

// A pick is one fit of a path.
type pick struct {
	path *heldOutPath
	at   int
}

func (p pick) eta() []float64 { return p.path.eta[p.at] }

// pickEach returns, for each outer fold, the fits without it at what its inner
// search chose for each contender. A kind that could not be fitted has the model
// in its place.
func (a *analyzer) pickEach(ctx context.Context, outer *tuning, inner []*tuning) ([][contenders]pick, error) {
	picks, lengths := make([][contenders]pick, len(inner)), make(map[*heldOutPath]int)
	var paths []*heldOutPath
	for k, t := range inner {
		for c, e := range [contenders]*entry{theModel: t.choose(), theLasso: t.best(setting.lasso), theElasticNet: t.best(setting.elasticNet), theNull: t.best(a.list.null().equals)} {
			e = cmp.Or(e, t.choose())
			p := a.path(e.setting, outer.holdouts[k])
			if lengths[p] == 0 {
				paths = append(paths, p)
			}
			picks[k][c], lengths[p] = pick{p, e.curve.Min}, e.curve.Min+1
		}
	}
	parallel.For(a.options.Threads, len(paths), func(k int) {
		a.extend(ctx, paths[k], lengths[paths[k]], 1, true)
		paths[k].walker = nil
	})
	for k := range picks {
		for c, p := range picks[k] {
			if fitted := len(p.path.eta); fitted == 0 || fitted <= p.at && !problem.Unfittable(p.path.err) {
				return nil, p.path.err
			}
			picks[k][c].at = min(p.at, len(p.path.eta)-1)
		}
	}
	return picks, nil
}

// scoreNesting fills in the scores of the picks.
func (a *analyzer) scoreNesting(n *nesting, picks [][contenders]pick) error {
	outer := n.outer
	fine, _, err := newScoring(a.all, outer.scoring.measure, outer.parts)
	if err != nil {
		return err
	}
	n.Nested = &Nested{Folds: len(outer.folds), Fold: foldOf(outer.folds, len(outer.rows)), HeldOut: a.all.newPredictors()}
	n.scored = scored{folds: outer.folds, nested: true}
	byFold, byPart, ranks := newLedger(outer.scoring), newLedger(fine), newLedger(a.all.ranking(outer.folds))
	for k, h := range outer.holdouts {
		var eta [][]float64
		for _, p := range picks[k] {
			eta = append(eta, p.eta())
		}
		if err := cmp.Or(byFold.enter([]int{k}, h.predicted, eta), byPart.enter(outer.partsOf[k], h.predicted, eta), ranks.enter([]int{k}, h.predicted, eta)); err != nil {
			return err
		}
		a.fillHeldOut(n.HeldOut, h, eta[theModel])
		n.scored.picks, n.scored.nulls = append(n.scored.picks, picks[k][theModel]), append(n.scored.nulls, picks[k][theNull])
	}
	var families [contenders]family
	for k := range families {
		families[k].best, families[k].se = outer.scoring.summarize(byFold.scores[k])
		families[k].unbiased = byPart.scores[k]
	}
	score := func(k int) Score { return Score{families[k].best, families[k].se} }
	n.Model, n.Lasso, n.ElasticNet, n.Null = score(theModel), score(theLasso), new(score(theElasticNet)), score(theNull)
	if len(ranks.scoring.units) > 0 {
		n.Concordance = new(Score)
		n.Concordance.Mean, n.Concordance.SE = ranks.scoring.summarize(ranks.scores[theModel])
	}
	baseline, name := families[theLasso], plainLasso
	if n.ElasticNet.Mean < n.Lasso.Mean {
		baseline, name = families[theElasticNet], elasticNet
	}
	s := &n.scored
	s.measure, s.model, s.null = fine.measure, n.Model.Mean, n.Null.Mean
	s.beatsNull = fine.beatsOnParts(signalLevel)(families[theModel], families[theNull])
	if a.list.fuses {
		s.compare(families[theModel], baseline, name, fine.beatsOnParts(significance))
	}
	return nil
}

// nestShuffled returns the nested score on that copy of the graph.
func (a *analyzer) nestShuffled(ctx context.Context, n *nesting, shuffle int) (float64, error) {
	inner, err := a.searchShuffled(ctx, n.inner, shuffle)
	if err != nil {
		return 0, err
	}
	picks, err := a.pickEach(ctx, n.outer, inner)
	if err != nil {
		return 0, err
	}
	again := &nesting{outer: n.outer}
	if err := a.scoreNesting(again, picks); err != nil {
		return 0, err
	}
	return again.Model.Mean, nil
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

// signalLevel is that of the nested score's own test for a signal, which stands
// beside the test of the predictions.
const signalLevel = 0.005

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
