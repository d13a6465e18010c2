package study

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// requireTrials leaves out the samples that had none.
func (s *samples) requireTrials() error {
	c := s.columns[s.roles.trials]
	if c == nil {
		return nil
	}
	successes := s.columns[s.roles.response]
	return s.leaveOut("with no trials", func(i int) bool { return c.numbers[i] == 0 && successes.numbers[i] == 0 })
}

// codeProportions returns each sample's share of successes, and its trials times any weight.
func (s *samples) codeProportions(successes *column) (shares, weights []float64, err error) {
	c := s.columns[s.roles.trials]
	if c == nil {
		return nil, nil, wrongCall("the model is of proportions, so {trials} must give the number of each sample's")
	}
	if err := c.notNumeric(); err != nil {
		return nil, nil, err
	}
	fractions := !slices.ContainsFunc(successes.numbers, func(v float64) bool { return v > 1 }) && slices.Max(c.numbers) > 1
	for i, trials := range c.numbers {
		switch count := successes.numbers[i]; {
		case !(0 <= count && count <= trials):
			return nil, nil, fmt.Errorf("%s: there are %v successes in %v trials; they must be from 0 up to the trials", s.locate(successes, i), count, trials)
		case fractions && count != math.Trunc(count) && trials == math.Trunc(trials):
			return nil, nil, fmt.Errorf("%s: %v seems to be a proportion, but with {trials} the outcome counts the successes; multiply it by the trials", s.locate(successes, i), count)
		}
	}
	shares, weights = floats.DivTo(make([]float64, len(c.numbers)), successes.numbers, c.numbers), slices.Clone(c.numbers)
	s.sayf("The outcome %q counts %.6g successes in the %.6g trials of %q", successes.name, floats.Sum(successes.numbers), floats.Sum(c.numbers), c.name)
	if own := s.weights(); own != nil {
		floats.Mul(weights, own)
	}
	return shares, weights, nil
}
