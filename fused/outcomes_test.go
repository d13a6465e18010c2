package fused

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/saifuse/saifuse/loss"
)

// verifies fits the trial's data as it is now, and has the judge check the path. Data
// that the solver refuses for what it is has nothing to check.
func verifies(c trial) error {
	o := c.options
	o.NLambda = 6
	m, err := c.fitWith(o, false)
	switch {
	case errors.Is(err, ErrSeparated), errors.Is(err, ErrSaturated), errors.Is(err, loss.ErrOutcome):
		return errNothingToCheck
	case err != nil:
		return err
	}
	if _, err = Verify(background, m, c.data); err != nil {
		return fmt.Errorf("verify: %w", err)
	}
	return nil
}

func withLoss(name string) *rapid.Generator[recipe] {
	return rapid.Map(recipes(anyKinds, anyGammas, 24), func(r recipe) recipe {
		r.Loss, r.Site = name, r.Site && name == "cox"
		return r
	})
}

func TestFitIsOptimalWithDelayedEntry(t *testing.T) {
	forTrials(t, 200, withLoss("cox"), func(c trial) error {
		random, first := rand.New(rand.NewPCG(c.Seed, 23)), floats.Min(c.data.Y)-1
		for _, stop := range c.data.Y { // at another sample's time, which makes ties, or before all
			start := c.data.Y[random.IntN(c.N)]
			if start >= stop {
				start = first
			}
			c.data.Start = append(c.data.Start, start)
		}
		return verifies(c)
	})
}

func TestFitIsOptimalWithProportions(t *testing.T) {
	forTrials(t, 200, withLoss("logistic"), func(c trial) error {
		random := rand.New(rand.NewPCG(c.Seed, 23))
		c.data.Y, c.options.Loss = slices.Clone(c.data.Y), loss.Logistic{Proportions: true}
		for i, class := range c.data.Y {
			c.data.Y[i] = (3*class + float64(random.IntN(3))) / 5
		}
		return verifies(c)
	})
}
