package resample

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/problem"
)

// A race fits one setting for the tunings that want it. All its folds go down
// the grid together, a stretch at a time, so that each tuning can stop where its
// held-out loss has turned. Where a tuning stops depends on its own scores alone,
// and never on which fit finished first.

// racesAtOnce keeps the cores busy while one race waits for its slowest fold.
const racesAtOnce = 2

// tune takes the tunings through these stages of the shortlist. It calls done
// after each.
func (f *fits) tune(ctx context.Context, tunings []*tuning, stages []stage, done func()) error {
	for _, nominate := range stages {
		var races [][]*entry
		for _, t := range tunings {
			for _, s := range nominate(t) {
				if slices.ContainsFunc(t.entries, func(e *entry) bool { return e.setting == s }) {
					continue
				}
				k := slices.IndexFunc(races, func(race []*entry) bool { return race[0].setting == s })
				if k < 0 {
					k, races = len(races), append(races, nil)
				}
				races[k] = append(races[k], f.enter(t, s))
			}
		}
		failures := make([]error, len(races))
		parallel.For(min(racesAtOnce, f.options.Threads), len(races), func(k int) { failures[k] = f.race(ctx, races[k]) })
		if err := cmp.Or(ctx.Err(), cmp.Or(failures...)); err != nil {
			return err
		}
		done()
	}
	return nil
}

// leastPilotParts is the number of parts from which two folds can show that an
// entry is behind.
const leastPilotParts = 6

// enter adds a setting to a tuning. If that has a complete entry of the kind, the
// new one starts on two folds alone.
func (f *fits) enter(t *tuning, s setting) *entry {
	e := &entry{
		setting: s, tuning: t, inPlay: lists.Sequence[int](len(t.folds)), wanted: min(1+f.grid.steps(patience), f.grid.size),
		losses: make([][]float64, len(t.parts)), scorers: make([]func([]float64) float64, len(t.parts)),
	}
	for _, h := range t.holdouts {
		e.paths = append(e.paths, f.path(s, h))
	}
	if pilots := []int{0, len(t.folds) - 1}; len(t.partsIn(pilots)) >= leastPilotParts && !f.list.exhaustive {
		if e.rival = t.best(s.sameKind); e.rival != nil {
			e.inPlay = pilots
		}
	}
	t.entries = append(t.entries, e)
	return e
}

// race decides entries of one setting. It returns only errors that end the analysis.
func (f *fits) race(ctx context.Context, entries []*entry) error {
	var everyPath []*heldOutPath
	for _, e := range entries {
		for _, p := range e.paths {
			if !slices.Contains(everyPath, p) {
				everyPath = append(everyPath, p)
			}
		}
	}
	canWait := f.canWait(len(everyPath))
	defer func() {
		for _, p := range everyPath {
			p.walker = nil
		}
	}()
	for {
		wanted := make(map[*heldOutPath]int)
		for _, e := range entries {
			for _, p := range lists.Pick(e.paths, e.inPlay) {
				wanted[p] = max(wanted[p], e.wanted)
			}
		}
		paths := slices.DeleteFunc(slices.Clone(everyPath), func(p *heldOutPath) bool { return wanted[p] == 0 })
		if len(paths) == 0 {
			return nil
		}
		parallel.For(f.options.Threads, len(paths), func(k int) {
			if f.extend(ctx, paths[k], wanted[paths[k]], max(1, f.options.Threads/len(everyPath)), false); !canWait {
				paths[k].walker = nil
			}
		})
		failures := make([]error, len(entries))
		parallel.For(f.options.Threads, len(entries), func(k int) {
			if entries[k].wanted > 0 {
				failures[k] = f.review(entries[k])
			}
		})
		if err := cmp.Or(ctx.Err(), cmp.Or(failures...)); err != nil {
			return err
		}
	}
}

// review scores an entry's new fits, and decides what it wants next.
func (f *fits) review(e *entry) error {
	t, length, failure := e.tuning, e.wanted, error(nil)
	ended := length == f.grid.size
	for _, p := range lists.Pick(e.paths, e.inPlay) {
		if p.end > 0 && p.end <= length {
			length, ended, failure = p.end, true, nil
		} else if len(p.eta) < length {
			if length, ended, failure = len(p.eta), true, p.err; !problem.Unfittable(failure) {
				return failure
			}
		}
	}
	if length == 0 {
		e.wanted, e.err = 0, failure
		return nil
	}
	if err := e.scoreParts(length); err != nil {
		e.wanted, e.err = 0, err
		return nil
	}
	parts := t.partsIn(e.inPlay)
	least := e.leastAt(parts, length)
	if e.rival != nil {
		if behind, se := t.excess(parts, e, least, e.rival, e.rival.leastAt(parts, len(e.rival.scores))); behind <= se {
			e.rival, e.inPlay = nil, lists.Sequence[int](len(t.folds))
			return nil
		}
	}
	switch turned := f.hasTurned(e, parts, least, length); {
	case !ended && !turned:
		e.wanted = min(max(length, least+f.grid.steps(patience))+1, f.grid.size)
	case e.rival != nil:
		e.wanted, e.dropped = 0, true
	default:
		e.wanted, e.cut, e.atEnd = 0, failure, !turned && length == f.grid.size && least == length-1 && least > 0
		e.err = e.finish(f.grid, length)
	}
	return nil
}

// These are in decades of λ.
const (
	// patience is how far a path goes on past its best λ, if its loss is then higher
	// by a standard error, and longPatience how far it goes on otherwise.
	patience, longPatience = 0.25, 0.75
	// usualPath is the length past which a path also ends when it has levelled off.
	usualPath = 2
)

const (
	// levelGain is the gain over the last decade, relative to the null model's
	// loss, below which a path has levelled off.
	levelGain = 1e-3
	// fewNonzeros is the size up to which a fit costs too little to be spared. Among
	// collinear features, as in spectra, the first few may gain nothing.
	fewNonzeros = 10
)

// hasTurned reports whether a smaller λ is not worth fitting.
func (f *fits) hasTurned(e *entry, parts []int, least, length int) bool {
	last, past := length-1, length-1-least
	if last < f.grid.steps(usualPath) {
		if f.list.exhaustive || e.paths[e.inPlay[0]].nonzero[last] <= fewNonzeros {
			return false
		}
	} else if gain := e.total(parts, max(0, last-f.grid.steps(1))) - e.total(parts, least); gain < levelGain*math.Abs(e.total(parts, 0)) {
		return true
	}
	rise, se := e.tuning.excess(parts, e, last, e, least)
	return past >= f.grid.steps(longPatience) || past >= f.grid.steps(patience) && rise > se
}

// scoreParts brings the losses of the folds in play up to that length.
func (e *entry) scoreParts(length int) (err error) {
	t := e.tuning
	for _, k := range e.inPlay {
		scored := min(len(e.losses[t.partsOf[k][0]]), length)
		eta := t.predictors(k, e.paths[k].eta[scored:length])
		for _, part := range t.partsOf[k] {
			if e.scorers[part] == nil {
				if e.scorers[part], err = t.scoring.scorer(t.parts[part].rows, t.predicted(k), 1); err != nil {
					return err
				}
			}
			for _, at := range eta {
				value := e.scorers[part](at)
				if math.IsNaN(value) || math.IsInf(value, 0) {
					value = math.MaxFloat32 // worse than any other, and yet a number to compare
				}
				e.losses[part] = append(e.losses[part], value)
			}
		}
	}
	return nil
}

// finish draws the curve of the first values of λ. Those are the folds' mean.
func (e *entry) finish(g grid, length int) error {
	t, scores, lambdas, lambdaMax := e.tuning, make([][]float64, length), make([]float64, length), 0.0
	for l := range scores {
		scores[l] = make([]float64, len(t.scoring.units))
	}
	for k, p := range e.paths {
		byUnit, err := t.scoring.scoreFold(k, t.predicted(k), t.predictors(k, p.eta[:length]))
		if err != nil {
			return fmt.Errorf("without %s: %w", p.holdout.name, err)
		}
		for unit, byLambda := range byUnit {
			for l, score := range byLambda {
				scores[l][unit] += score
			}
		}
		lambdaMax += p.lambdaMax / float64(len(e.paths))
	}
	for l := range lambdas {
		lambdas[l] = g.lambda(lambdaMax, l)
	}
	e.scores, e.scorers, e.curve = scores, nil, t.scoring.curve(problem.Rule{}, lambdas, scores)
	return nil
}
