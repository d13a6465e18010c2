package fused

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/modelfile"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// mostHazards bounds the fits times the event times for which a model keeps the
// baseline hazard. Past it only the chosen fits keep theirs.
const mostHazards = 1 << 20

// addHazards gives the solutions of a survival path their baseline hazards.
func (m *Model) addHazards(p *problem.Problem, found *path.Path, solutions []Solution, chosen []int) {
	s := p.Samples
	if loss.Describe(p.Loss).Outcome != loss.Survival || s.Event == nil {
		return
	}
	strata, steps := riskSetsOf(s), 0
	m.eventTimes = &modelfile.EventTimes{Last: slices.Max(s.Y)}
	for _, sets := range strata {
		times := []float64{}
		for _, set := range slices.Backward(sets) {
			times = append(times, set.time)
		}
		m.eventTimes.ByStratum, steps = append(m.eventTimes.ByStratum, times), steps+len(times)
	}
	for l, eta := range found.Predict(p.Features, s) {
		h := &modelfile.Hazard{Center: problem.WeightedMean(eta, s.Weights)}
		if len(solutions) == 1 || steps*len(solutions) <= mostHazards || slices.Contains(chosen, l) {
			for _, sets := range strata {
				h.Cumulative = append(h.Cumulative, cumulativeHazard(sets, s, eta, h.Center, loss.Describe(p.Loss).Efron))
			}
		}
		solutions[l].hazard = h
	}
}

// A riskSet lists the samples with an event at one time, and the others that are
// at risk then but not at the next event. Those that are absent have yet to enter,
// and are listed at the latest such event.
type riskSet struct {
	time                   float64
	events, others, absent []int
}

// riskSetsOf returns those of each stratum, the latest first.
func riskSetsOf(s problem.Samples) [][]riskSet {
	order := lists.Sequence[int](s.Len())
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(s.Y[b], s.Y[a]), cmp.Compare(s.Event[a], s.Event[b])) })
	strata := make([][]riskSet, max(len(s.StratumNames), 1))
	waiting := make([][]int, len(strata))
	for _, i := range order {
		k := 0
		if s.Strata != nil {
			k = s.Strata[i]
		}
		switch last := len(strata[k]) - 1; {
		case s.Event[i] == 0:
			waiting[k] = append(waiting[k], i)
		case last >= 0 && strata[k][last].time == s.Y[i]:
			strata[k][last].events = append(strata[k][last].events, i)
		default:
			strata[k], waiting[k] = append(strata[k], riskSet{s.Y[i], []int{i}, waiting[k], nil}), nil
		}
	}
	for i, start := range s.Start {
		sets := strata[0]
		if s.Strata != nil {
			sets = strata[s.Strata[i]]
		}
		if k := sort.Search(len(sets), func(k int) bool { return sets[k].time <= start }); k < len(sets) {
			sets[k].absent = append(sets[k].absent, i)
		}
	}
	return strata
}

// cumulativeHazard is Breslow's estimate at the ascending event times, or with
// Efron's rule the one that lets tied events leave the risk set by degrees.
func cumulativeHazard(sets []riskSet, s problem.Samples, eta []float64, center float64, efron bool) []float64 {
	// The sum of those at risk keeps what it rounds away, since some are taken out again.
	var atRisk, rounded float64
	add := func(rows []int, sign float64) (risk, weight float64) {
		for _, i := range rows {
			own := s.Weights[i] * math.Exp(eta[i]-center)
			risk, weight = risk+own, weight+s.Weights[i]
			sum := atRisk + sign*own
			if part := sum - atRisk; !math.IsInf(sum, 0) {
				rounded += atRisk - (sum - part) + (sign*own - part)
			}
			atRisk = sum
		}
		return risk, weight
	}
	hazard := make([]float64, len(sets))
	for k, set := range sets {
		add(set.others, 1)
		add(set.absent, -1)
		later, terms := max(atRisk+rounded, 0), 1.0
		tied, weight := add(set.events, 1)
		if efron {
			terms = float64(len(set.events))
		}
		for left := terms; left > 0; left-- {
			hazard[k] += weight / terms / (later + tied*left/terms)
		}
	}
	slices.Reverse(hazard)
	total := 0.0
	for k, step := range hazard {
		total = min(total+step, math.MaxFloat64) // a file cannot hold +Inf
		hazard[k] = total
	}
	return hazard
}

// A baseline is what a Predictor knows of survival. Its lists never change.
type baseline struct {
	modelfile.Hazard
	times  *modelfile.EventTimes
	strata []string
}

func (m *Model) baselineOf(i int) *baseline {
	if h := m.Path[i].hazard; h != nil && m.eventTimes != nil {
		return &baseline{*h, m.eventTimes, slices.Clone(m.Strata)}
	}
	return nil
}

// Risk returns each sample's hazard relative to that of the mean training sample,
// for a Cox model.
func (p *Predictor) Risk(d Data) ([]float64, error) {
	if p.baseline == nil {
		return nil, problem.Errorf(ErrOptions, "the model has no baseline hazard: it is no Cox model, or was saved before they were kept and must be fitted again")
	}
	risk, err := p.Predict(d)
	for i, eta := range risk {
		risk[i] = math.Exp(eta - p.baseline.Center)
	}
	return risk, err
}

// Survival returns, for each sample and each time, the probability of no event up
// to that time. A model with strata needs d.Strata.
func (p *Predictor) Survival(d Data, times []float64) ([][]float64, error) {
	risk, err := p.Risk(d)
	switch b := p.baseline; {
	case err != nil:
		return nil, err
	case b.Cumulative == nil:
		return nil, problem.Errorf(ErrOptions, "with so many event times only the chosen fits of a path keep their baseline hazard; fit this lambda alone")
	case b.strata != nil && len(d.Strata) != len(risk):
		return nil, problem.Errorf(ErrData, "the model has a baseline hazard for each stratum, but there are %d strata for %d samples", len(d.Strata), len(risk))
	case slices.ContainsFunc(times, math.IsNaN):
		return nil, problem.Errorf(ErrOptions, "a time is NaN")
	}
	probabilities := make([][]float64, len(risk))
	for i := range risk {
		k := 0
		if strata := p.baseline.strata; strata != nil {
			if k = slices.Index(strata, d.Strata[i]); k < 0 {
				return nil, problem.Errorf(ErrData, "sample %d is in the stratum %q, whose baseline hazard the model does not know; it has %q", i+1, d.Strata[i], strata)
			}
		}
		for _, t := range times {
			probability := 1.0
			if passed, _ := slices.BinarySearch(p.baseline.times.ByStratum[k], math.Nextafter(t, math.Inf(1))); passed > 0 {
				probability = math.Exp(-p.baseline.Cumulative[k][passed-1] * risk[i])
			}
			probabilities[i] = append(probabilities[i], probability)
		}
	}
	return probabilities, nil
}

// FollowUp returns the last time at which a Cox model saw any sample, or else 0.
// Survival past it is not known, and is given as at that time.
func (p *Predictor) FollowUp() float64 {
	if p.baseline == nil {
		return 0
	}
	return p.baseline.times.Last
}
