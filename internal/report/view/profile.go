package view

// ProfileChart draws the coefficients along a chain of features, each level
// across its own position.
func ProfileChart(f *Fit) *Chart {
	m := f.Model
	values := m.Penalized(f.Index)
	for j, module := range f.Module {
		if module == 0 { // as in a partial fit
			values[j] = 0
		}
	}
	var x, y []float64
	for j, v := range values {
		if j > 0 && v == values[j-1] {
			x[len(x)-1]++
		} else {
			x, y = append(x, float64(j)+0.5, float64(j)+1.5), append(y, v, v)
		}
	}
	end := float64(len(values)) + 0.5
	c := &Chart{
		Name:    "profile",
		Title:   f.Title(),
		Caption: "From " + Label(m.Features[0], 40) + " on the left to " + Label(m.Features[len(values)-1], 40) + " on the right.",
		X:       Axis{Label: "Position in the chain", from: 0.5, to: end},
		Y:       linearAxis(CoefficientName(m), append(y, 0)...),
	}
	c.X.roundTicks(0.5, end, 1)
	c.addLine("", Dashed, Mist, []float64{0.5, end}, []float64{0, 0})
	c.addLine("", Line, Blue, x, y)
	return c
}
