package view

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/fused"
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
	c := &Chart{
		Title:   "Held-out survival by risk group",
		Caption: "Kaplan–Meier curves for quantiles of the predicted hazard; crosses are censored times.",
		X:       linearAxis("Time", min(0, slices.Min(held.Y)), slices.Max(held.Y)),
		Y:       linearAxis("Share without the event", 0, 1),
	}
	if m.Origin.Response != "" {
		c.X.Label += " (" + Label(m.Origin.Response, 24) + ")"
	}
	groups := riskGroups(held, eta)
	if len(groups) == 1 {
		c.Caption = "The predicted hazards do not divide the samples, so there is one Kaplan–Meier curve; crosses are censored times."
	}
	for _, g := range groups {
		steps, censored := kaplanMeier(g.times, g.events, g.starts...)
		c.addLine(fmt.Sprintf("%s (%s)", g.name, Integer(len(g.times))), Line, g.color, thin(steps.x), thin(steps.y))
		c.add("", Crosses, g.color, thin(censored.x), thin(censored.y))
	}
	return c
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
	steps.add(min(0, times[order[0]]), surviving)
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
