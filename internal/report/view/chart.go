package view

import "math"

// Span is the length of a chart's axis. Positions are whole numbers from 0 to
// Span, so whoever draws a chart needs to know nothing of its scales.
const Span = 10000

// A Chart is a plot with its data already placed on the axes.
type Chart struct {
	// Name identifies the chart in the page and in file names.
	Name    string   `json:"name"`
	Title   string   `json:"title"`
	Caption string   `json:"caption"`
	X       Axis     `json:"x"`
	Y       Axis     `json:"y"`
	Series  []Series `json:"series"`
	// Footnote follows the caption, and goes with the chart into a file of its own.
	Footnote string `json:"footnote,omitempty"`
	// AtRisk holds the rows of numbers under a chart of survival.
	AtRisk []Counts `json:"atRisk,omitempty"`
	// Marks are labelled vertical lines, from left to right.
	Marks []Tick `json:"marks,omitempty"`
	// Lambdas holds, if X is λ, the place of each positive λ of the path.
	Lambdas []int `json:"lambdas,omitempty"`
}

// Counts are the numbers of the series of that colour, along X.
type Counts struct {
	Color Color  `json:"color"`
	Cells []Tick `json:"cells"`
}

// A Series is a line through points, or the points alone.
type Series struct {
	// Name, if any, appears in the legend.
	Name  string `json:"name,omitempty"`
	Style Style  `json:"style"`
	Color Color  `json:"color"`
	X     []int  `json:"x"`
	Y     []int  `json:"y"`
	// Error, if any, is the half-length of each point's error bar.
	Error []int `json:"error,omitempty"`
	// Dashes, if any, holds the lengths of a line's strokes and gaps, in its widths.
	Dashes []int `json:"dashes,omitempty"`
}

// A Style says how a series is drawn.
type Style string

// The styles. A cloud is many translucent dots, and crosses are upright.
const (
	Line     Style = "line"
	Hairline Style = "hairline"
	Dashed   Style = "dashed"
	Dots     Style = "dots"
	BigDots  Style = "big-dots"
	Cloud    Style = "cloud"
	Crosses  Style = "crosses"
)

func (c *Chart) add(name string, style Style, color Color, x, y []float64) *Series {
	c.Series = append(c.Series, Series{Name: name, Style: style, Color: color, X: c.X.places(x), Y: c.Y.places(y)})
	return &c.Series[len(c.Series)-1]
}

func (c *Chart) addWithErrors(name string, style Style, color Color, x, y, errors []float64) {
	s := c.add(name, style, color, x, y)
	for i, e := range errors {
		half := 0
		if !math.IsNaN(e) {
			half = c.Y.place(y[i]+e) - s.Y[i]
		}
		s.Error = append(s.Error, half)
	}
}

// addLine adds a line without the points that would not show: those that
// repeat, or lie inside a level or upright stretch.
func (c *Chart) addLine(name string, style Style, color Color, x, y []float64) {
	s := c.add(name, style, color, x, y)
	between := func(a, b, c int) bool { return min(a, c) <= b && b <= max(a, c) }
	n := 0
	for i := range s.X {
		for n >= 2 && between(s.X[n-2], s.X[n-1], s.X[i]) && between(s.Y[n-2], s.Y[n-1], s.Y[i]) &&
			(s.X[n-2] == s.X[i] || s.Y[n-2] == s.Y[i]) {
			n--
		}
		s.X[n], s.Y[n] = s.X[i], s.Y[i]
		n++
	}
	s.X, s.Y = s.X[:n], s.Y[:n]
}
