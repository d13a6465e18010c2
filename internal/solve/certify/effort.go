package certify

import "math"

const (
	// A solver that has made no headway for so many rounds first rebuilds its
	// factor and adds one column at a time, and in the end gives up.
	cautiousAfter = 3
	giveUpAfter   = 30
	// mostRounds ends even a crawl that still makes some.
	mostRounds = 5000
	// headway is the least fall that counts, relative to the objective. It grows
	// with the rounds, so that a cycle which gains only rounding comes to an end.
	headway = 1e-14
	// Slack is the overload beyond 1 that is not worth another column.
	Slack = 1e-10
)

// Effort steers a solver's rounds at one λ: how accurately to descend, and
// when to stop trying. Its accuracy carries over to the next λ.
type Effort struct {
	accuracy        float64
	objective, gap  float64 // the best so far
	stalled, rounds int
}

// Begin starts a new λ, to be solved to maxGap, from a point of that loss.
func (f *Effort) Begin(maxGap, loss float64) {
	// The gap grows with the gradient, which is the decrement's root.
	natural := 1e-2 * maxGap * maxGap / max(math.Abs(loss), math.SmallestNonzeroFloat64)
	if f.accuracy == 0 {
		f.accuracy = natural
	}
	f.accuracy = min(max(f.accuracy, 1e-6*natural), natural)
	f.objective, f.gap, f.stalled, f.rounds = math.Inf(1), math.Inf(1), 0, 0
}

// Accuracy returns the squared Newton decrement at which to end a descent.
func (f *Effort) Accuracy() float64 { return f.accuracy }

// Note records a round's result. The gap may be +Inf if it is not known.
func (f *Effort) Note(objective, gap float64) {
	f.stalled++
	f.rounds++
	if objective+float64(f.rounds)*headway*math.Abs(objective) < f.objective || gap < 0.9*f.gap {
		f.stalled = 0
	}
	f.objective, f.gap = min(f.objective, objective), min(f.gap, gap)
}

// Cautious reports whether the last few rounds have brought nothing.
func (f *Effort) Cautious() bool { return f.stalled >= cautiousAfter }

func (f *Effort) exhausted() bool { return f.stalled >= giveUpAfter || f.rounds >= mostRounds }
