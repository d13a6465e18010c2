package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// leastForThirds is the number of samples from which there are three risk
// groups and not two.
const leastForThirds = 90

// A riskGroup holds the samples with a similar predicted hazard.
type riskGroup struct {
	name                  string
	color                 Color
	times, events, starts []float64
}

func survivalChart(m *fused.Model, held fused.HeldOut, eta []float64) *Chart {
	origin, noun := min(0, slices.Min(held.Y)), "sample"
	if held.Start != nil {
		origin, noun = slices.Min(held.Start), "row"
	}
	c := &Chart{
		Title:    "Held-out survival by risk group",
		Caption:  "Kaplan–Meier curves for quantiles of the predicted hazard.",
		Footnote: "Hazard ratios (HR) are against the first group, with 95% intervals, and without weights or strata.",
		X:        linearAxis("Time", origin, slices.Max(held.Y)),
		Y:        linearAxis("Share without the event", 0, 1),
	}
	if m.Origin.Response != "" {
		c.X.Label += " (" + Label(m.Origin.Response, 24) + ")"
	}
	groups := riskGroups(held, eta)
	if len(groups) == 1 {
		c.Caption, c.Footnote = "The predicted hazards do not divide the samples, so there is one Kaplan–Meier curve.", ""
	}
	for k, g := range groups {
		name := fmt.Sprintf("%s: %s in %s", g.name, Count(int(floats.Sum(g.events)), "event"), Count(len(g.times), noun))
		if k > 0 {
			name += "; " + describeRatio(logHazardRatio(groups[0], g))
		}
		steps, censored := kaplanMeier(g.times, g.events, g.starts...)
		c.addLine(name, Line, g.color, thin(steps.x), thin(steps.y))
		// A row with a start time may end only because the patient's next row begins.
		if held.Start == nil {
			c.add("", Crosses, g.color, thin(censored.x), thin(censored.y))
		}
		counts := Counts{Color: g.color}
		for _, tick := range c.X.Ticks {
			counts.Cells = append(counts.Cells, Tick{At: tick.At, Label: Integer(g.atRisk(tick.value, origin))})
		}
		c.AtRisk = append(c.AtRisk, counts)
	}
	if held.Start == nil {
		c.Caption += " Crosses are censored times."
	} else {
		c.Caption += " A row is at risk only after its start time, so a curve falls steeply where few have entered."
	}
	return c
}

// atRisk counts those with start < t ≤ time, and at the origin those who start there.
func (g riskGroup) atRisk(t, origin float64) (count int) {
	for i, time := range g.times {
		if t <= time && (g.starts == nil || g.starts[i] < t || g.starts[i] == t && t == origin) {
			count++
		}
	}
	return count
}

// logHazardRatio fits Cox's model, with Breslow's rule for ties, to the indicator of
// the second group, by Newton's method. Both results are NaN if there is no finite estimate.
func logHazardRatio(first, second riskGroup) (estimate, se float64) {
	// An infinite estimate takes steps of about 1 for ever, and a finite one a handful in all.
	const mostSteps, settled = 25, 1e-9
	f, err := loss.Cox{}.Bind(loss.Outcome{
		Y: slices.Concat(first.times, second.times), Event: slices.Concat(first.events, second.events), Start: slices.Concat(first.starts, second.starts),
	})
	if err != nil {
		return math.NaN(), math.NaN()
	}
	z := slices.Concat(make([]float64, len(first.times)), slices.Repeat([]float64{1}, len(second.times)))
	eta, residual, curved := make([]float64, len(z)), make([]float64, len(z)), make([]float64, len(z))
	for range mostSteps {
		f.Eval(residual, floats.ScaleTo(eta, estimate, z))
		f.Hessian(eta)(curved, z)
		information := floats.Dot(z, curved)
		if information < settled {
			break
		}
		step := floats.Dot(z, residual) / information
		if estimate += min(max(step, -1), 1); math.Abs(step) < settled {
			return estimate, 1 / math.Sqrt(information)
		}
	}
	return math.NaN(), math.NaN()
}

func describeRatio(estimate, se float64) string {
	const quantile = 1.959964 // of the normal distribution, at 97.5%
	if math.IsNaN(estimate) {
		return "HR not estimable"
	}
	return fmt.Sprintf("HR %.2f (%.2f to %.2f)", math.Exp(estimate), math.Exp(estimate-quantile*se), math.Exp(estimate+quantile*se))
}

// riskGroups cuts the samples at quantiles of eta. Ties stay together, so a
// model that predicts a constant has one group.
func riskGroups(held fused.HeldOut, eta []float64) []riskGroup {
	groups := []riskGroup{{name: "Low risk", color: Blue}, {name: "High risk", color: Red}}
	if len(eta) >= leastForThirds {
		groups = slices.Insert(groups, 1, riskGroup{name: "Middle", color: distinct[4]})
	}
	order, k := ascending(eta), 0
	for rank, i := range order {
		if rank > 0 && eta[i] != eta[order[rank-1]] {
			k = rank * len(groups) / len(order)
		}
		groups[k].times, groups[k].events = append(groups[k].times, held.Y[i]), append(groups[k].events, held.Event[i])
		if held.Start != nil {
			groups[k].starts = append(groups[k].starts, held.Start[i])
		}
	}
	groups = slices.DeleteFunc(groups, func(g riskGroup) bool { return len(g.times) == 0 })
	if len(groups) == 1 {
		groups[0].name = "All samples"
	}
	return groups
}

type points struct{ x, y []float64 }

func (p *points) add(x, y float64) { p.x, p.y = append(p.x, x), append(p.y, y) }

// kaplanMeier returns the corners of the product-limit estimate, and the points
// on it where a sample was censored. At a tied time, events come first. With start
// times a sample is at risk only after its own.
func kaplanMeier(times, events []float64, starts ...float64) (steps, censored points) {
	starts = slices.Sorted(slices.Values(starts))
	order := ascending(times)
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(times[a], times[b]), cmp.Compare(events[b], events[a]))
	})
	surviving := 1.0
	if len(starts) > 0 {
		steps.add(starts[0], surviving)
	} else {
		steps.add(min(0, times[order[0]]), surviving)
	}
	for k, i := range order {
		if events[i] == 0 {
			censored.add(times[i], surviving)
			continue
		}
		steps.add(times[i], surviving)
		entered, _ := slices.BinarySearch(starts, times[i])
		surviving *= 1 - 1/float64(len(order)-k-(len(starts)-entered))
		steps.add(times[i], surviving)
	}
	steps.add(times[order[len(order)-1]], surviving)
	return steps, censored
}
