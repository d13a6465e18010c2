package resample

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
)

// A Split says how the samples become folds. fused.CVOptions documents it.
type Split struct {
	Folds int
	Seed  uint64
	// FoldOf and Groups label the samples of the problem, or are nil.
	FoldOf, Groups []string
}

// A fold is a set of samples that are held out together.
type fold struct {
	name string
	rows []int // ascending
}

const defaultFolds = 10

// folds splits the samples, and notes what the caller should know of the split.
func (all *outcomes) folds(s Split) (folds []fold, notes []string, err error) {
	if s.FoldOf != nil {
		folds, err = labelledFolds(s.FoldOf)
	} else {
		folds, err = all.randomFolds(s)
	}
	if err != nil {
		return nil, nil, err
	}
	if s.FoldOf == nil && s.Folds == 0 && len(folds) < defaultFolds {
		notes = append(notes, fmt.Sprintf("With only %d %s, each is a fold of its own.", len(folds), s.dealt()))
	}
	for _, c := range all.classes() {
		if !c.needed {
			continue
		}
		if len(c.rows) < 2 {
			return nil, nil, problem.Errorf(problem.ErrData, "cross-validation needs at least 2 samples that are %s, and has %d", c.name, len(c.rows))
		}
		for _, f := range folds {
			if !slices.ContainsFunc(c.rows, func(i int) bool { return !holds(f.rows, i) }) {
				return nil, nil, problem.Errorf(problem.ErrData, "%s holds all %d samples that are %s, which leaves none to train on; choose other folds", f.name, len(c.rows), c.name)
			}
		}
		if len(c.rows) < min(len(folds), defaultFolds) {
			notes = append(notes, fmt.Sprintf("Only %d samples are %s, fewer than the %d folds, so the estimates are rough.", len(c.rows), c.name, len(folds)))
		}
	}
	return folds, notes, nil
}

// dealt names what random folds are made of.
func (s Split) dealt() string {
	if s.Groups != nil {
		return "groups"
	}
	return "samples"
}

func (all *outcomes) randomFolds(s Split) ([]fold, error) {
	groups := groupsOf(s.Groups)
	n := cmp.Or(len(groups), len(all.rows))
	count := cmp.Or(s.Folds, min(defaultFolds, n))
	switch {
	case len(all.rows) < 3:
		return nil, problem.Errorf(problem.ErrData, "cross-validation needs at least 3 samples, and has %d", len(all.rows))
	case n < 2:
		return nil, problem.Errorf(problem.ErrData, "every sample is in the group %q; at least 2 groups are needed", s.Groups[0])
	case count < 2 || count > n:
		return nil, problem.Errorf(problem.ErrOptions, "%d %s cannot be split into %d folds; ask for 2 to %d", n, s.dealt(), count, n)
	}
	var dealt [][]int
	if random := rand.New(rand.NewPCG(s.Seed, 0)); groups == nil {
		dealt = all.deal(count, random)
	} else {
		dealt = all.dealGroups(groups, count, true, random)
	}
	folds := make([]fold, count)
	for k, rows := range dealt {
		folds[k] = fold{fmt.Sprintf("fold %d", k+1), rows}
	}
	return folds, nil
}

func labelledFolds(labels []string) (folds []fold, err error) {
	groups := groupsOf(labels)
	slices.SortFunc(groups, func(a, b []int) int { return cmp.Compare(labels[a[0]], labels[b[0]]) })
	for _, rows := range groups {
		folds = append(folds, fold{fmt.Sprintf("fold %q", labels[rows[0]]), rows})
	}
	if len(folds) < 2 {
		return nil, problem.Errorf(problem.ErrData, "every sample is in %s; at least 2 folds are needed", folds[0].name)
	}
	return folds, nil
}

// checkGroupsAreWhole refuses folds of the caller's that part a group.
func checkGroupsAreWhole(foldOf []int, labels []string) error {
	for _, rows := range groupsOf(labels) {
		if slices.ContainsFunc(rows, func(i int) bool { return foldOf[i] != foldOf[rows[0]] }) {
			return problem.Errorf(problem.ErrOptions, "the group %q lies in more than one of the given folds; keep each group in one, or give only the groups", labels[rows[0]])
		}
	}
	return nil
}

func foldOf(folds []fold, samples int) []int {
	numbers := make([]int, samples)
	for k, f := range folds {
		for _, i := range f.rows {
			numbers[i] = k + 1
		}
	}
	return numbers
}

// enoughParts give a paired test nearly the power of one on single samples.
const enoughParts = 30

// divide cuts each fold into parts, with its classes spread and its groups whole.
// partsOf lists the parts of each fold.
func (all *outcomes) divide(folds []fold, labels []string) (parts []fold, partsOf [][]int) {
	for _, f := range folds {
		var pieces [][]int
		for _, places := range groupsOf(lists.Pick(labels, f.rows)) {
			pieces = append(pieces, lists.Pick(f.rows, places))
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
