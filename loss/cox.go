package loss

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Cox is the negative log partial likelihood of right-censored times. With
// Breslow's treatment of ties it is
//
//	Σ_t d_t log Σ_{i: y_i ≥ t} ω_i e^{η_i}  −  Σ_{events} ω_i η_i,
//
// where d_t is the weight of the events at time t. With Outcome.Strata it is the
// sum of that over the strata. With Outcome.Start only those with start_i < t are at risk.
type Cox struct {
	// Efron treats ties by Efron's rule, as R's coxph does by default: m tied
	// events give m terms of weight d_t/m, and in the k-th of them, from 0, the
	// tied samples count for 1 − k/m in the risk set.
	Efron bool
}

// Name returns "cox".
func (Cox) Name() string { return "cox" }

// Describe says that the outcomes are survival times.
func (c Cox) Describe() Description {
	if c.Efron {
		return Description{Outcome: Survival, Method: "Cox regression (with Efron's rule for ties)", Efron: true}
	}
	return Description{Outcome: Survival, Method: "Cox regression"}
}

// Response returns the relative hazard e^η.
func (Cox) Response(eta float64) float64 { return math.Exp(eta) }

// Bind requires an event flag of 0 or 1 for each time. The result is
// [ShiftInvariant] and [Stratified].
func (c Cox) Bind(o Outcome) (Function, error) {
	weights, err := o.checkedWeights()
	if err != nil {
		return nil, err
	}
	if len(o.Event) != len(o.Y) {
		return nil, fmt.Errorf("%w: there are %d event flags for %d times; the cox loss needs one for each", ErrOutcome, len(o.Event), len(o.Y))
	}
	if o.Strata != nil && (len(o.Strata) != len(o.Y) || slices.Min(o.Strata) < 0) {
		return nil, fmt.Errorf("%w: there are %d strata for %d times; give each a number from 0 up", ErrOutcome, len(o.Strata), len(o.Y))
	}
	var order []int
	for i, event := range o.Event {
		if event != 0 && event != 1 {
			return nil, fmt.Errorf("%w: sample %d has the event flag %v; use 1 for an event and 0 for censored", ErrOutcome, i+1, event)
		}
		if weights[i] > 0 {
			order = append(order, i)
		}
	}
	f := &cox{weights: weights, event: o.Event, strata: o.Strata}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(f.stratum(a), f.stratum(b)), cmp.Compare(o.Y[b], o.Y[a]))
	})
	late := &delayed{cox: &cox{}, samples: len(o.Y), strata: o.Strata}
	if o.Start != nil {
		if err := checkStarts(o); err != nil {
			return nil, err
		}
	}
	for start, end := 0, 0; start < len(order); start = end {
		for end < len(order) && f.stratum(order[end]) == f.stratum(order[start]) {
			end++
		}
		if o.Start != nil {
			late.addStratum(order[start:end], o, weights, c.Efron)
		} else {
			f.addStratum(order[start:end], o.Y, c.Efron)
		}
	}
	if o.Start != nil {
		late.scratch, late.eta, late.residual = late.newShares(), make([]float64, len(late.owners)), make([]float64, len(late.owners))
		return late, nil
	}
	f.scratch = f.newShares()
	return f, nil
}

type cox struct {
	weights, event []float64
	strata         []int
	times          []eventTime // in each stratum latest first, so that the risk set only grows
	scratch        shares
}

type eventTime struct {
	joining []int   // the samples at risk now but at no later event
	deaths  float64 // the weight of the events
	terms   int     // the number of events under Efron's rule, and else 1
	within  int     // the earlier entry whose risk set this one adds to, or −1
}

func (f *cox) stratum(i int) int {
	if f.strata == nil {
		return 0
	}
	return f.strata[i]
}

// addStratum adds the event times of these samples, which come latest first.
func (f *cox) addStratum(order []int, y []float64, efron bool) {
	deaths, events, start := 0.0, 0, 0
	for at, i := range order {
		deaths, events = deaths+f.weights[i]*f.event[i], events+int(f.event[i])
		if lastOfTie := at+1 == len(order) || y[order[at+1]] != y[i]; lastOfTie && deaths > 0 {
			if !efron {
				events = 1
			}
			within := len(f.times) - 1
			if start == 0 {
				within = -1
			}
			f.times = append(f.times, eventTime{order[start : at+1], deaths, events, within})
			deaths, events, start = 0, 0, at+1
		}
	}
}

// shares describes the risk sets by ratios in [0, 1], which cannot overflow
// however far apart the predictors lie.
type shares struct {
	sample   []float64 // a sample's share of the first risk set that it joins
	kept     []float64 // the share of each risk set that the one before it holds
	hazard   []float64 // Σ over this and earlier times of their own hazard × this set's share
	ties     []tieSums
	top, sum []float64 // each risk set's total is sum·e^top
}

// tieSums are sums over the terms of one time, with a = k/m, the share q of the
// tied events in the risk set, and u = 1/(1 − aq). Each term has the weight d/m.
type tieSums struct{ u, au, uu, auu, aauu float64 }

func (f *cox) newShares() shares {
	times := len(f.times)
	return shares{make([]float64, len(f.weights)), make([]float64, times), make([]float64, times), make([]tieSums, times), make([]float64, times), make([]float64, times)}
}

// share fills s at η and returns the loss.
func (f *cox) share(s shares, eta []float64) float64 {
	value := 0.0
	for t, time := range f.times {
		top, sum := math.Inf(-1), 0.0
		if time.within >= 0 {
			top, sum = s.top[time.within], s.sum[time.within]
		}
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
		s.kept[t], s.top[t], s.sum[t], s.hazard[t] = before/sum, top, sum, 0
		value += time.deaths * math.Log(sum)
		if s.ties[t] = (tieSums{u: time.deaths, uu: time.deaths}); time.terms > 1 {
			value += f.efron(&s.ties[t], time, s.sample)
		}
	}
	for t := len(f.times) - 1; t >= 0; t-- {
		if s.hazard[t] += s.ties[t].u; f.times[t].within >= 0 {
			s.hazard[f.times[t].within] += s.hazard[t] * s.kept[t]
		}
	}
	return value
}

// efron sets the sums of one time, and returns what Efron's rule adds to Breslow's loss.
func (f *cox) efron(sums *tieSums, time eventTime, sample []float64) (added float64) {
	tied, weight := 0.0, time.deaths/float64(time.terms)
	for _, i := range time.joining {
		tied += f.event[i] * sample[i]
	}
	*sums = tieSums{}
	for k := range time.terms {
		a := float64(k) / float64(time.terms)
		u := 1 / (1 - a*tied)
		added += weight * math.Log1p(-a*tied)
		sums.u += weight * u
		sums.au += weight * a * u
		sums.uu += weight * u * u
		sums.auu += weight * a * u * u
		sums.aauu += weight * a * a * u * u
	}
	return added
}

func (f *cox) Eval(residual, eta []float64) float64 {
	s := f.scratch
	value := f.share(s, eta)
	clear(residual)
	for t, time := range f.times {
		for _, i := range time.joining {
			residual[i] = f.weights[i]*f.event[i] - s.sample[i]*(s.hazard[t]-f.event[i]*s.ties[t].au)
		}
	}
	return value
}

// Hessian applies the weighted sum of diag(π) − ππᵀ over the terms, where π
// holds the shares of a term's risk set, in two sweeps over the times.
func (f *cox) Hessian(eta []float64) func(dst, v []float64) {
	s := f.newShares()
	f.share(s, eta)
	means, tiedMeans, carries := make([]float64, len(f.times)), make([]float64, len(f.times)), make([]float64, len(f.times))
	return func(dst, v []float64) {
		for t, time := range f.times {
			mean, tied := 0.0, 0.0
			if time.within >= 0 {
				mean = means[time.within] * s.kept[t]
			}
			for _, i := range time.joining {
				mean += s.sample[i] * v[i]
				tied += f.event[i] * s.sample[i] * v[i]
			}
			means[t], tiedMeans[t], carries[t] = mean, tied, 0
		}
		clear(dst)
		for t := len(f.times) - 1; t >= 0; t-- {
			ties := s.ties[t]
			carried := carries[t] + (ties.uu*means[t] - ties.auu*tiedMeans[t])
			spared := ties.auu*means[t] - ties.aauu*tiedMeans[t]
			for _, i := range f.times[t].joining {
				dst[i] = s.sample[i] * (s.hazard[t]*v[i] - carried - f.event[i]*(ties.au*v[i]-spared))
			}
			if within := f.times[t].within; within >= 0 {
				carries[within] += carried * s.kept[t]
			}
		}
	}
}

// Floor is the saturated loss, Σ d_t log d_t under Breslow's rule, which is
// approached when the events at each time outweigh everyone else at risk.
func (f *cox) Floor() float64 {
	floor := 0.0
	for _, time := range f.times {
		if time.deaths > 0 {
			floor += time.deaths * math.Log(time.deaths)
		}
		for k, m := 1.0, float64(time.terms); k < m; k++ {
			floor += time.deaths / m * math.Log1p(-k/m)
		}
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
func (f *cox) Strata() []int   { return f.strata }
