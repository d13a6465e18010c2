package view

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/fused"
)

// A chain gives its features positions.
type chain struct {
	names []string
	// at holds the numbers in the names, such as wavelengths, or else 1, 2, 3 and so on.
	at []float64
	// named is true if they come from the names.
	named       bool
	label, unit string
}

// quantities lists what a unit in the features' names says that they measure.
var quantities = map[string]struct{ name, unit string }{
	"nm": {"Wavelength", "nm"}, "um": {"Wavelength", "µm"}, "µm": {"Wavelength", "µm"},
	"cm-1": {"Wavenumber", "1/cm"}, "1/cm": {"Wavenumber", "1/cm"},
	"ppm": {"Chemical shift", "ppm"}, "hz": {"Frequency", "Hz"},
}

// chainOf takes the positions from the names if those differ only in one number,
// which rises or falls all along the chain: nm1100, nm1102 and so on.
func chainOf(m *fused.Model) chain {
	c := chain{names: m.Features, label: "Position in the chain", at: make([]float64, len(m.Features))}
	prefix, _, suffix := splitAtNumber(m.Features[0])
	for j, name := range m.Features {
		before, number, after := splitAtNumber(name)
		c.at[j] = number
		if before != prefix || after != suffix || math.IsNaN(number) || j > 0 && (number-c.at[j-1])*(c.at[1]-c.at[0]) <= 0 {
			c.named = false
			break
		}
		c.named = c.named || j > 0 && number != float64(j+1)
	}
	if !c.named {
		for j := range c.at {
			c.at[j] = float64(j + 1)
		}
		return c
	}
	c.label = "Position, as in the features' names"
	if q, known := quantities[strings.ToLower(strings.Trim(prefix+suffix, " _."))]; known {
		c.label, c.unit = q.name+" ("+q.unit+")", "\u00a0"+q.unit
	}
	return c
}

// splitAtNumber cuts a name around its first number, which is NaN if there is none.
func splitAtNumber(name string) (before string, number float64, after string) {
	start := strings.IndexAny(name, "0123456789")
	if start < 0 {
		return name, math.NaN(), ""
	}
	if name[:start] == "-" {
		start = 0
	}
	after = strings.TrimLeft(name[start+1:], "0123456789.")
	number, err := strconv.ParseFloat(name[start:len(name)-len(after)], 64)
	if err != nil {
		number = math.NaN()
	}
	return name[:start], number, after
}

// span names the stretch from one feature to another.
func (c chain) span(first, last int) string {
	name := func(j int) string {
		if c.unit != "" {
			return Number(c.at[j], 12)
		}
		return Label(c.names[j], longestName)
	}
	if first == last {
		return name(first) + c.unit
	}
	return name(first) + " to " + name(last) + c.unit
}

// border returns the position halfway between features j − 1 and j, or as far beyond an end.
func (c chain) border(j int) float64 {
	switch last := len(c.at) - 1; {
	case last == 0:
		return float64(j) + 0.5
	case j == 0:
		return c.at[0] - (c.at[1]-c.at[0])/2
	case j > last:
		return c.at[last] + (c.at[last]-c.at[last-1])/2
	}
	return (c.at[j-1] + c.at[j]) / 2
}

func (c chain) axis() Axis {
	a, least := Axis{Label: c.label, from: c.border(0), to: c.border(len(c.at)), long: true}, 1.0
	if c.named {
		least = 0
	}
	if a.roundTicks(min(a.from, a.to), max(a.from, a.to), least); a.from > a.to {
		slices.Reverse(a.Ticks)
	}
	return a
}

// ChainPlaces returns the place of each feature on the axis of [ProfileChart].
func ChainPlaces(m *fused.Model) []int {
	along := chainOf(m)
	return new(along.axis()).places(along.at)
}

// ProfileChart draws the coefficients along a chain of features, each level
// across its own position.
func ProfileChart(f *Fit) *Chart {
	m := f.Model
	along, values := chainOf(m), m.Penalized(f.Index)
	for j, module := range f.Module {
		if module == 0 { // as in a partial fit
			values[j] = 0
		}
	}
	var x, y []float64
	for j, v := range values {
		if j > 0 && v == values[j-1] {
			x[len(x)-1] = along.border(j + 1)
		} else {
			x, y = append(x, along.border(j), along.border(j+1)), append(y, v, v)
		}
	}
	c := &Chart{
		Name: "profile", Title: f.Title(), X: along.axis(), Y: linearAxis(CoefficientName(m), append(y, 0)...),
		Footnote: "With the other features held fixed, higher values where the line is above zero " + Does(m, 1) + ".",
	}
	if m.ClassName() != "" {
		c.Footnote += " " + CompareClasses
	}
	if !along.named {
		c.Caption = "From " + Label(m.Features[0], longestName) + " on the left to " + Label(m.Features[len(values)-1], longestName) + " on the right."
	}
	c.addLine("", Dashed, Mist, []float64{c.X.from, c.X.to}, []float64{0, 0})
	c.addLine("", Line, Blue, x, y)
	return c
}
