package loss

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Cox is the negative log partial likelihood of right-censored times, with
// Breslow's treatment of ties:
//
//	Σ_t d_t log Σ_{i: y_i ≥ t} ω_i e^{η_i}  −  Σ_{events} ω_i η_i,
//
// where d_t is the weight of the events at time t.
type Cox struct{}

// Name returns "cox".
func (Cox) Name() string { return "cox" }

// Response returns the relative hazard e^η.
func (Cox) Response(eta float64) float64 { return math.Exp(eta) }

// Bind requires an event flag of 0 or 1 for each time. The result is
// [ShiftInvariant].
func (Cox) Bind(o Outcome) (Function, error) {
	weights, err := o.checkedWeights()
	if err != nil {
		return nil, err
	}
	if len(o.Event) != len(o.Y) {
		return nil, fmt.Errorf("%w: there are %d event flags for %d times; the cox loss needs one for each", ErrOutcome, len(o.Event), len(o.Y))
	}
	f := &cox{weights: weights, event: o.Event}
	for i, event := range o.Event {
		if event != 0 && event != 1 {
			return nil, fmt.Errorf("%w: sample %d has the event flag %v; use 1 for an event and 0 for censored", ErrOutcome, i+1, event)
		}
		if weights[i] > 0 {
			f.order = append(f.order, i)
		}
	}
	slices.SortStableFunc(f.order, func(a, b int) int { return cmp.Compare(o.Y[b], o.Y[a]) })
	deaths, start := 0.0, 0
	for at, i := range f.order {
		deaths += weights[i] * o.Event[i]
		if lastOfTie := at+1 == len(f.order) || o.Y[f.order[at+1]] != o.Y[i]; lastOfTie && deaths > 0 {
			f.times = append(f.times, eventTime{f.order[start : at+1], deaths})
			deaths, start = 0, at+1
		}
	}
	f.scratch = f.newShares()
	return f, nil
}

type cox struct {
	weights, event []float64
	order          []int       // the samples of positive weight, latest first
	times          []eventTime // latest first, so that the risk set only grows
	scratch        shares
}

type eventTime struct {
	joining []int   // the samples at risk now but at no later event
	deaths  float64 // the weight of the events
}

// shares describes the risk sets by ratios in [0, 1], which cannot overflow
// however far apart the predictors lie.
type shares struct {
	sample []float64 // a sample's share of the first risk set that it joins
	kept   []float64 // the share of each risk set that the one before it holds
	hazard []float64 // Σ over this and earlier times of deaths × this set's share
}

func (f *cox) newShares() shares {
	return shares{make([]float64, len(f.weights)), make([]float64, len(f.times)), make([]float64, len(f.times))}
}

// share fills s at η and returns the loss.
func (f *cox) share(s shares, eta []float64) float64 {
	value := 0.0
	top, sum := math.Inf(-1), 0.0 // the risk set's total is sum·e^top
	for t, time := range f.times {
		newTop := top
		for _, i := range time.joining {
			newTop = max(newTop, eta[i])
		}
		if newTop > top {
			sum *= math.Exp(top - newTop)
			top = newTop
		}
		before := sum
		for _, i := range time.joining {
			s.sample[i] = f.weights[i] * math.Exp(eta[i]-top)
			sum += s.sample[i]
			value += f.weights[i] * f.event[i] * (top - eta[i])
		}
		for _, i := range time.joining {
			s.sample[i] /= sum
		}
		s.kept[t] = before / sum
		value += time.deaths * math.Log(sum)
	}
	carried := 0.0
	for t := len(f.times) - 1; t >= 0; t-- {
		s.hazard[t] = f.times[t].deaths + carried
		carried = s.hazard[t] * s.kept[t]
	}
	return value
}

func (f *cox) Eval(residual, eta []float64) float64 {
	value := f.share(f.scratch, eta)
	clear(residual)
	for t, time := range f.times {
		for _, i := range time.joining {
			residual[i] = f.weights[i]*f.event[i] - f.scratch.sample[i]*f.scratch.hazard[t]
		}
	}
	return value
}

// Hessian applies Σ_t d_t (diag(π_t) − π_t π_tᵀ), where π_t holds the shares
// of risk set t, in two sweeps over the times.
func (f *cox) Hessian(eta []float64) func(dst, v []float64) {
	s := f.newShares()
	f.share(s, eta)
	means := make([]float64, len(f.times))
	return func(dst, v []float64) {
		mean := 0.0
		for t, time := range f.times {
			mean *= s.kept[t]
			for _, i := range time.joining {
				mean += s.sample[i] * v[i]
			}
			means[t] = mean
		}
		clear(dst)
		carried := 0.0
		for t := len(f.times) - 1; t >= 0; t-- {
			carried += f.times[t].deaths * means[t]
			for _, i := range f.times[t].joining {
				dst[i] = s.sample[i] * (s.hazard[t]*v[i] - carried)
			}
			carried *= s.kept[t]
		}
	}
}

// Floor is the saturated loss Σ d_t log d_t, which is approached when the
// events at each time outweigh everyone else at risk.
func (f *cox) Floor() float64 {
	floor := 0.0
	for _, time := range f.times {
		floor += time.deaths * math.Log(time.deaths)
	}
	return floor
}

// Smoothness uses that diag(π) − ππᵀ has no eigenvalue above ½.
func (f *cox) Smoothness() float64 {
	total := 0.0
	for _, time := range f.times {
		total += time.deaths
	}
	return total / 2
}

// Degenerate returns an error if no event has any weight.
func (f *cox) Degenerate() error {
	if len(f.times) == 0 {
		return fmt.Errorf("%w: every time is censored; the cox loss needs events", ErrOutcome)
	}
	return nil
}

func (f *cox) Len() int        { return len(f.weights) }
func (f *cox) ShiftInvariant() {}
