package view

import (
	"math"
	"slices"
)

// margin is the room left at each end of an axis, as a share of the data's range.
const margin = 0.04

// An Axis maps values to positions.
type Axis struct {
	Label string `json:"label"`
	Ticks []Tick `json:"ticks"`

	// from and to are the values, or their logarithms, at 0 and at Span.
	from, to  float64
	log, long bool
}

// A Tick is a labelled position on an axis.
type Tick struct {
	At    int    `json:"at"`
	Label string `json:"label"`

	value float64
}

// linearAxis covers the finite values, with ticks at round numbers.
func linearAxis(label string, values ...float64) Axis {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			low, high = min(low, v), max(high, v)
		}
	}
	if low > high {
		low, high = 0, 0
	}
	if size := max(-low, high); size == 0 {
		low, high = -1, 1
	} else if high-low < 1e-9*size {
		low, high = low-size/2, high+size/2
	}
	room := margin * (high - low)
	a := Axis{Label: label, from: low - room, to: high + room}
	a.roundTicks(a.from, a.to, 0)
	return a
}

// roundTicks puts at most six ticks from low to high, or twelve on a long axis, at multiples
// of 1, 2 or 5 times a power of ten, and no closer than least.
func (a *Axis) roundTicks(low, high, least float64) {
	most := 6
	if a.long {
		most = 12
	}
	power := math.Pow(10, math.Floor(math.Log10((high-low)/float64(most))))
	step := 10 * power
	for _, factor := range []float64{5, 2, 1} {
		if (high-low)/(factor*power) < float64(most) {
			step = factor * power
		}
	}
	step = max(step, least)
	a.Ticks = nil
	for k := math.Ceil(low / step); k*step <= high && len(a.Ticks) < most; k++ {
		a.tick(k * step)
	}
}

// lambdaAxis runs from the largest λ on the left to the smallest, on a log
// scale. The values must be positive and descending.
func lambdaAxis(lambdas []float64) Axis {
	high, low := math.Log10(lambdas[0]), math.Log10(lambdas[len(lambdas)-1])
	room := margin * (high - low)
	if room < 1e-9 {
		room = 0.5
	}
	a := Axis{Label: "λ (log scale)", from: high + room, to: low - room, log: true}
	decades := a.from - a.to
	if decades < 1 {
		a.roundTicks(math.Pow(10, a.to), math.Pow(10, a.from), 0)
		slices.Reverse(a.Ticks)
		return a
	}
	factors := []float64{1}
	if decades < 2 {
		factors = []float64{5, 2, 1}
	} else if decades < 3 {
		factors = []float64{3, 1}
	}
	for power := math.Floor(a.from); power >= math.Floor(a.to); power -= math.Ceil(decades / 6) {
		for _, factor := range factors {
			if at := power + math.Log10(factor); a.to <= at && at <= a.from {
				a.tick(factor * math.Pow(10, power))
			}
		}
	}
	return a
}

// categoryAxis has a tick for each name, at the values 0, 1, 2 and so on.
func categoryAxis(label string, names []string) Axis {
	a := Axis{Label: label, from: -0.5, to: float64(len(names)) - 0.5}
	for k, name := range names {
		a.Ticks = append(a.Ticks, Tick{At: a.place(float64(k)), Label: name})
	}
	return a
}

func (a *Axis) tick(v float64) { a.Ticks = append(a.Ticks, Tick{a.place(v), Number(v, 12), v}) }

// place returns the position of v, or the nearer end if v is off the axis.
func (a *Axis) place(v float64) int {
	if a.log {
		v = math.Log10(v)
	}
	share := (v - a.from) / (a.to - a.from)
	if math.IsNaN(share) {
		return Span
	}
	return int(math.Round(Span * min(max(share, 0), 1)))
}

func (a *Axis) places(values []float64) []int {
	places := make([]int, len(values))
	for i, v := range values {
		places[i] = a.place(v)
	}
	return places
}
