package view

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lists"
)

// A Track is a signal with its fits, and the words to draw them by.
type Track struct {
	fused.Signal
	Fits *fused.Denoised
	Name string
	// Parts, if any, labels the pieces of a chain, and Positions places the nodes on them.
	Parts                  []string
	Positions              []float64
	PartName, PositionName string
}

// Observed returns the data on the scale of the fits: for counts, their rates.
func (t Track) Observed() []float64 {
	sizes := t.Exposures
	if sizes == nil {
		sizes = t.Trials
	}
	values := slices.Clone(t.Values)
	for u, size := range sizes {
		values[u] /= size
	}
	return values
}

// FitLabel names one of the fits in a legend.
func (t Track) FitLabel(l int) string {
	fit := t.Fits.Path[l]
	if t.Fits.Refitted {
		return Count(fit.Segments, "segment")
	}
	return "λ = " + Lambda(fit.Lambda) + ", " + Count(fit.Segments, "segment")
}

// chainAxis lays the pieces of a chain end to end, and returns each node's value on
// that axis. The pieces take the place of its ticks, with marks between them.
func (t Track) chainAxis() (axis Axis, x []float64, marks []Tick) {
	const (
		gapShare            = 0.002 // about the share of the axis between two pieces
		mostMarks           = 100
		axisWidth, textSize = 440, 9 // in points, about as in a figure
	)
	n, ends := len(t.Values), append(slices.Clone(t.Breaks), len(t.Values))
	axis, x = Axis{Label: "Position in the chain", from: 0.5, to: float64(n) + 0.5}, make([]float64, n)
	for u := range x {
		x[u] = float64(u + 1)
	}
	if t.Positions != nil {
		gap := cmp.Or(gapShare*(slices.Max(t.Positions)-slices.Min(t.Positions))*float64(len(ends)), 1)
		from := 0
		for _, to := range ends {
			shift := 0.0
			if from > 0 {
				shift = x[from-1] + gap - t.Positions[from]
			}
			for ; from < to; from++ {
				x[from] = t.Positions[from] + shift
			}
		}
		axis = Axis{Label: Label(t.PositionName, 40), from: x[0] - gap/2, to: x[n-1] + gap/2}
	}
	if len(t.Parts) < 2 || len(t.Parts) > mostMarks {
		least := 1.0
		if t.Positions != nil {
			least = 0
		}
		axis.roundTicks(axis.from, axis.to, least)
		return axis, x, nil
	}
	axis.Label = Label(t.PartName, 40)
	from, free := 0, math.Inf(-1)
	for k, to := range ends {
		if from > 0 {
			marks = append(marks, Tick{At: axis.place((x[from-1] + x[from]) / 2)})
		}
		tick := Tick{At: axis.place((x[from] + x[to-1]) / 2), Label: Label(t.Parts[k], 12)}
		half := (TextWidth(tick.Label, textSize) + 2) / 2 * Span / axisWidth
		if from = to; float64(tick.At)-half >= free { // labels that would touch are left out
			axis.Ticks, free = append(axis.Ticks, tick), float64(tick.At)+half
		}
	}
	return axis, x, marks
}

// Chart draws the values and their fits: along the chain, or on another graph in
// the order of the last fit.
func (t Track) Chart() *Chart {
	const mostDots = 20_000
	n, path, observed := len(t.Values), t.Fits.Path, t.Observed()
	c, order := &Chart{Name: "signal", Title: "The data and the fit"}, Spread(n, n)
	var place []float64
	c.X, place, c.Marks = t.chainAxis()
	if last := path[len(path)-1].Values; t.Graph != nil || len(t.Shape) > 1 {
		c.X.Label = "Nodes, by their fitted value"
		slices.SortStableFunc(order, func(u, v int) int { return cmp.Compare(last[u], last[v]) })
	}
	outliers := lists.Where(n, func(at int) bool { _, is := slices.BinarySearch(t.Fits.Outliers, order[at]); return is })
	dots := func(places []int) (x, y []float64) {
		for _, at := range places {
			if v := observed[order[at]]; !math.IsNaN(v) {
				x, y = append(x, place[at]), append(y, v)
			}
		}
		return x, y
	}
	x, y := dots(Spread(n, mostDots))
	outlierX, outlierY := dots(lists.Pick(outliers, Spread(len(outliers), mostDots)))
	span := slices.Concat(y, outlierY)
	for _, fit := range path {
		span = append(span, slices.Min(fit.Values), slices.Max(fit.Values))
	}
	c.Y = linearAxis(Label(t.Name, 40), span...)
	c.add("", Cloud, Mist, x, y)
	for k, l := range Spread(len(path), len(distinct)) {
		name := t.FitLabel(l)
		x, y = nil, nil
		for at, u := range order {
			left, right := c.X.from, c.X.to
			if at > 0 {
				left = (place[at-1] + place[at]) / 2
			}
			if at < n-1 {
				right = (place[at] + place[at+1]) / 2
			}
			if v := path[l].Values[u]; len(y) > 0 && v == y[len(y)-1] {
				x[len(x)-1] = right
			} else {
				x, y = append(x, left, right), append(y, v, v)
			}
			if _, broken := slices.BinarySearch(t.Breaks, at+1); broken && c.Marks != nil || at == n-1 {
				c.addLine(name, Line, distinct[k], x, y)
				name, x, y = "", nil, nil
			}
		}
	}
	if len(outliers) > 0 {
		c.add(Count(len(outliers), "outlier"), Crosses, Ink, outlierX, outlierY)
	}
	return c
}
