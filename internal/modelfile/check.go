package modelfile

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/saifuse/saifuse/internal/problem"
)

// Check reports the first way in which the parts do not fit together. Every
// index in a core that passes is in range.
func (c *Core) Check() error {
	return cmp.Or(c.checkSettings(), c.checkColumns(), c.Edges.check(len(c.Features)), c.Context.check(len(c.Features)), c.Links.check(c.nodes()), c.checkPath())
}

func (c *Core) nodes() int { return len(c.Features) + len(c.Unmeasured) }

// Blocks returns the number of coefficients that a fit has for each feature.
func (c *Core) Blocks() int { return max(c.Classes, 1) }

func (c *Core) checkSettings() error {
	if !(c.Gamma >= 0 && c.Tolerance >= 0) || c.Samples < 0 || c.FreeLevels < 0 || c.Classes < 0 {
		return errors.New("gamma, the tolerance or a count is negative")
	}
	if c.Lasso && len(c.Edges.From)+len(c.Links.From) > 0 {
		return errors.New("a plain lasso has edges")
	}
	rule := problem.Rule{Lasso: c.Lasso, Tree: c.Tree, EdgeWeights: c.EdgeWeights, Gamma: c.Gamma, Terms: problem.Terms(c.Penalty)}
	if err := rule.Validate(c.Features); err != nil {
		return errors.New(err.Error()) // a fault of the file, and not of the caller's options
	}
	return nil
}

func (c *Core) checkColumns() error {
	p := len(c.Features)
	wrongLength := func(list []float64) bool { return list != nil && len(list) != p }
	switch {
	case p == 0:
		return errors.New("it has no features")
	case wrongLength(c.Means), wrongLength(c.Centers), wrongLength(c.Deviations), wrongLength(c.Scales), len(c.Order) != c.nodes():
		return fmt.Errorf("the means, centers, deviations, scales and order must each have one entry for each of the %d features", p)
	case slices.ContainsFunc(c.Scales, func(scale float64) bool { return !(scale > 0) }):
		return errors.New("a scale is not positive")
	}
	nodes := c.Features
	if c.Unmeasured != nil {
		nodes = slices.Concat(c.Features, c.Unmeasured)
	}
	for _, names := range [][]string{nodes, c.Covariates, c.Strata} {
		if err := checkNames(names); err != nil {
			return err
		}
	}
	listed := make([]bool, c.nodes())
	for _, j := range c.Order {
		if j < 0 || int(j) >= len(listed) || listed[j] {
			return errors.New("the order does not list each feature once")
		}
		listed[j] = true
	}
	return nil
}

// checkNames looks for repeats in a table of places, since a map of millions of
// names would take most of the time to load a model.
func checkNames(names []string) error {
	seed, table := maphash.MakeSeed(), make([]int32, 2*len(names)) // of places from 1
	for j, name := range names {
		if !utf8.ValidString(name) {
			return fmt.Errorf("the name %.40q is not UTF-8", name)
		}
		slot := int(maphash.String(seed, name) % uint64(len(table)))
		for ; table[slot] > 0; slot = (slot + 1) % len(table) {
			if names[table[slot]-1] == name {
				return fmt.Errorf("two columns are named %.40q", name)
			}
		}
		table[slot] = int32(j + 1)
	}
	return nil
}

func (e Edges) check(p int) error {
	if len(e.To) != len(e.From) || e.Weight != nil && len(e.Weight) != len(e.From) {
		return errors.New("the lists of the edges' ends and weights differ in length")
	}
	for k, u := range e.From {
		if v := e.To[k]; min(u, v) < 0 || int(max(u, v)) >= p || u == v || e.Weight != nil && !(e.Weight[k] > 0) {
			return fmt.Errorf("edge %d does not join two of the %d features with a positive weight", k+1, p)
		}
	}
	return nil
}

func (c *Core) checkPath() error {
	if len(c.Path) == 0 {
		return errors.New("its path is empty")
	}
	if c.Blocks() > math.MaxInt32/c.nodes() {
		return fmt.Errorf("%d classes of %d features are too many to number", c.Classes, c.nodes())
	}
	p, above := c.Blocks()*len(c.Features), math.MaxFloat64
	for i, s := range c.Path {
		switch {
		case !(0 <= s.Lambda && s.Lambda <= above):
			return fmt.Errorf("fit %d has lambda %v, which is negative or out of order", i+1, s.Lambda)
		case len(s.Intercepts) != c.Classes || c.Classes == 0 && s.Intercepts != nil:
			return fmt.Errorf("fit %d has %d intercepts for %d classes", i+1, len(s.Intercepts), c.Classes)
		case len(s.Effects) != c.Blocks()*len(c.Covariates):
			return fmt.Errorf("fit %d has %d effects for %d covariates", i+1, len(s.Effects), len(c.Covariates))
		case s.Groups < 0 || s.Groups > s.Nonzero || s.Nonzero > p:
			return fmt.Errorf("fit %d counts %d groups of %d features among %d", i+1, s.Groups, s.Nonzero, p)
		case len(s.Values) != len(s.Starts) || !startsRuns(s.Starts, c.Blocks()*c.nodes()):
			return fmt.Errorf("the runs of fit %d do not cover the %d features in order", i+1, p)
		case s.Hazard != nil && s.Hazard.Cumulative != nil && !c.fitsEventTimes(s.Hazard.Cumulative):
			return fmt.Errorf("the hazard of fit %d does not match the event times", i+1)
		}
		above = s.Lambda
	}
	return nil
}

// startsRuns reports whether starts cuts 0…p−1 into runs, none of them empty.
func startsRuns(starts []int32, p int) bool {
	for k := 1; k < len(starts); k++ {
		if starts[k] <= starts[k-1] {
			return false
		}
	}
	return len(starts) > 0 && starts[0] == 0 && int(starts[len(starts)-1]) < p
}

func (c *Core) fitsEventTimes(cumulative [][]float64) bool {
	return c.EventTimes != nil && len(cumulative) == max(len(c.Strata), 1) &&
		slices.EqualFunc(cumulative, c.EventTimes.ByStratum, func(hazards, times []float64) bool { return len(hazards) == len(times) })
}
