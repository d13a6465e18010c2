package resample

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A candidate is one path under cross-validation, and what is known of it.
type candidate struct {
	name string
	rule problem.Rule
	null bool // only the first fit, at each training set's own λmax

	// grid holds the values of λ to fit next, those already scored first. It
	// is nil until the fit to the whole sample has made one.
	grid  []float64
	path  *path.Path
	curve Curve
	// scores[l][k] is the score of unit k at the l-th λ, and heldOut[l] holds
	// the out-of-fold predictors of all samples.
	scores, heldOut [][]float64

	firstEnd float64 // the last λ before the path was extended, or 0
	atEnd    bool    // the best λ is the last, and a smaller one may be better
	cut      error   // why the path is shorter than its grid
	err      error   // why there is no path at all
}

// collect adds to the candidate the values of λ at which the whole sample and
// every fold were fitted, so that no mean lacks a fold. It returns only errors
// that end the search.
func (s *search) collect(c *candidate, p *path.Path, failure error, folds []foldResult) error {
	before, added := len(c.scores), 0
	if p != nil {
		added = max(len(p.Fits)-before, 0)
	}
	for f, r := range folds {
		if r.err != nil && (len(r.eta) < added || !problem.Unfittable(r.err)) {
			added, failure = min(added, len(r.eta)), fmt.Errorf("without %s: %w", s.folds[f].name, r.err)
		}
		if failure != nil && !problem.Unfittable(failure) {
			return failure
		}
	}
	c.cut, c.atEnd = failure, false
	if added == 0 {
		if before == 0 {
			c.err = fmt.Errorf("%s: %w", c.name, failure)
		}
		return nil
	}
	for _, r := range folds {
		s.warnings = lists.Union(s.warnings, r.warnings)
	}
	for l := range added {
		scores, heldOut := make([]float64, len(s.scoring.units)), s.scoring.all.newPredictors()
		for f, r := range folds {
			for k, byLambda := range r.scores {
				scores[k] += byLambda[l]
			}
			s.scoring.all.place(heldOut, s.folds[f].rows, r.eta[l])
		}
		c.scores, c.heldOut = append(c.scores, scores), append(c.heldOut, heldOut)
	}
	p.Fits = p.Fits[:len(c.scores)]
	c.path, c.grid = p, p.Lambdas()
	c.curve = s.scoring.curve(c.rule, c.grid, c.scores)
	c.atEnd = c.stillImproving(before)
	return nil
}

const (
	// maxExtensions bounds how many decades of λ are added to a path.
	maxExtensions = 4
	// flatGain is the gain over a path's last decade, in standard errors, below
	// which it has levelled off and is not extended again.
	flatGain = 0.05
	// mostGroupsToExtend stops a path with a ridge, where the samples do not
	// bound the groups and a decade can bring in thousands.
	mostGroupsToExtend = 150
)

// extend lengthens the grid by a decade, at its own spacing, if the best λ is
// the last one and the curve has not levelled off. It reports whether it did.
func (c *candidate) extend() bool {
	last := len(c.grid) - 1
	if !c.atEnd || c.rule.Terms.Ridge > 0 && c.path.Fits[last].Groups > mostGroupsToExtend {
		return false
	}
	step := c.grid[last] / c.grid[last-1]
	if !(0 < step && step < 1) {
		return false
	}
	if c.firstEnd == 0 {
		c.firstEnd = c.grid[last]
	}
	count := min(math.Ceil(-1/math.Log10(step)), float64(len(c.grid)))
	c.grid = slices.Clone(c.grid)
	for range int(count) {
		c.grid = append(c.grid, c.grid[len(c.grid)-1]*step)
	}
	return true
}

// stillImproving reports whether a smaller λ than any tried may be better.
// before is the length of the curve before its latest extension, or zero.
func (c *candidate) stillImproving(before int) bool {
	last := len(c.curve.Lambda) - 1
	if c.cut != nil || last < 1 || c.curve.Min != last || c.curve.Lambda[last] == 0 {
		return false
	}
	return before == 0 || math.Abs(c.curve.Mean[last]-c.curve.Mean[before-1]) > flatGain*c.curve.SE[last]
}

func (c *candidate) notes() []string {
	if c.err != nil {
		return []string{fmt.Sprintf("Skipped %v.", c.err)}
	}
	var did []string
	end := c.curve.Lambda[len(c.curve.Lambda)-1]
	if end < c.firstEnd {
		did = append(did, fmt.Sprintf("was extended from lambda %s down to %s, since its best lambda was its last", PrintedLambda(c.firstEnd), PrintedLambda(end)))
	}
	if c.atEnd {
		did = append(did, "is best at its end, so a smaller lambda may predict better")
	}
	if c.cut != nil {
		did = append(did, fmt.Sprintf("ends at lambda %s (%v)", PrintedLambda(end), c.cut))
	}
	if len(did) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The path of %s %s.", c.name, strings.Join(did, ", and "))}
}
