// Package certify is the loop that every solver runs at one λ: minimise over
// the columns in play, check the whole problem, and bring in what is missing.
// It ends only on the duality gap, so no choice of columns can make an answer
// wrong.
package certify

import (
	"context"
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/solve/design"
)

// A Round is the result of minimising over the columns in play.
type Round struct {
	Point design.Point
	// Gap holds for the whole problem, and InnerGap for the columns in play,
	// of which there are Size. Either is +Inf where the round found none.
	Gap, InnerGap float64
	Size          int
	// Violated says that a column that is not in play would lower the objective.
	Violated bool
}

// Steps are what a solver supplies for one λ.
type Steps struct {
	// Minimize runs a round.
	Minimize func() (Round, error)
	// Extend changes the columns in play after a round that did not suffice.
	Extend func(Round)
	// Inexact accepts a violation that the gap forgives. Otherwise the loop
	// goes on while there is one, which makes the support exact.
	Inexact bool
}

// A Loop certifies the fits of one problem.
type Loop struct {
	Design *design.Design
	// MaxGap is the largest gap of a final answer.
	MaxGap float64
	// Trace, if not nil, is called after each round.
	Trace  func(lambda float64, size int, primal, dual float64)
	Effort Effort
}

// Run repeats the steps, from a point of that loss, until the gap is at most
// maxGap. If they make no more headway, the error wraps [design.ErrNotCertified].
func (l *Loop) Run(ctx context.Context, lambda, maxGap, loss float64, steps Steps) (Round, error) {
	effort := &l.Effort
	for effort.Begin(l.MaxGap, loss); ; {
		round, err := steps.Minimize()
		if err == nil {
			err = ctx.Err()
		}
		if err == nil {
			err = l.Design.CheckFloor(round.Point.Loss)
		}
		if err != nil {
			return round, err
		}
		round.Gap = min(round.Gap, max(round.Point.Objective()-l.Design.Floor, 0)) // the dual point 0
		effort.Note(round.Point.Objective(), round.Gap)
		complete := !round.Violated || effort.Cautious()
		if round.Gap <= maxGap && (complete || steps.Inexact) {
			l.trace(lambda, round, round.Gap)
			return round, nil
		}
		l.trace(lambda, round, round.InnerGap)
		if effort.exhausted() {
			return round, fmt.Errorf("%w: at lambda %g it is %.3g, not %.3g", design.ErrNotCertified, lambda, round.Gap, maxGap)
		}
		if complete { // nothing but the descent's accuracy explains the gap
			effort.accuracy *= 1e-2
		}
		steps.Extend(round)
	}
}

func (l *Loop) trace(lambda float64, round Round, gap float64) {
	if l.Trace != nil {
		primal := round.Point.Objective()
		l.Trace(lambda, round.Size, primal, primal-gap)
	}
}

// Stages returns values of λ that lie between a solved one and the wanted one.
// Several short moves add and drop fewer columns than one long jump.
func Stages(from, to float64) []float64 {
	const ratio, most = 0.6, 40
	count := min(most, math.Ceil(math.Log(to/from)/math.Log(ratio)))
	var stages []float64
	for i := 1.0; i < count; i++ {
		stages = append(stages, from*math.Pow(to/from, i/count))
	}
	return stages
}
