package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// maxPaths bounds the lines of the coefficient paths, over all classes.
const maxPaths = 150

// MostFits bounds the fits of a path that are drawn, beside the chosen ones. Each
// takes a pass over the features and edges, so a model with millions gets fewer.
func MostFits(m *fused.Model) int {
	const fewest, most, work = 20, 200, 2e8
	return min(max(work/(len(m.Features)+len(m.Edges)), fewest), most)
}

// PathChart draws the coefficients over λ, with the first modules of fit i in colour.
// It is nil if there is one λ, or no feature at any.
func PathChart(m *fused.Model, i int) *Chart {
	chosen := At(m, withFeatures(m, i))
	lambdas := positiveLambdas(m)
	if len(lambdas) < 2 {
		return nil
	}
	steps := Spread(len(lambdas), MostFits(m))
	features, total := distinctPaths(chosen, steps)
	if total == 0 {
		return nil
	}
	leading := chosen.Modules[:min(len(chosen.Modules), len(distinct))]
	for _, module := range leading {
		features = append(features, module.Hub)
	}

	x, paths := make([]float64, len(steps)), make([][]float64, len(features))
	for s, i := range steps {
		x[s] = lambdas[i]
		values := m.Penalized(i)
		for k, j := range features {
			paths[k] = append(paths[k], values[j])
		}
	}
	c := &Chart{
		Name:    "paths",
		Title:   "Coefficient paths",
		Caption: "Features that are fused share a line, which forks where they part.",
		Y:       linearAxis(CoefficientName(m), append(slices.Concat(paths...), 0)...),
	}
	if m.Lasso {
		c.Caption = "Each line is a feature."
	}
	if m.ClassName() != "" {
		c.Title += " of " + Label(m.ClassName(), longestName)
	}
	background := len(features) - len(leading)
	if total > background {
		c.Caption += fmt.Sprintf(" The %d largest of %s are drawn.", background, Count(total, "line"))
	}
	c.overLambda(m, lambdas)
	for _, path := range paths[:background] {
		c.addLine("", Hairline, Mist, x, path)
	}
	hubs, which := HasHubs(m), "a member of each"
	for k, module := range leading {
		name := fmt.Sprint("Module ", k+1)
		if hubs {
			name, which = Label(m.Features[module.Hub], 32), "the hubs"
		}
		c.addLine(name, Line, distinct[k], x, paths[background+k])
	}
	if len(leading) > 0 && (!m.Lasso || !hubs) {
		c.Footnote = "In colour: " + which + " of the first modules at " + AtLambda(m, chosen.Index) + "."
	}
	return c
}

// distinctPaths returns one feature for each of the largest distinct paths that
// leave zero, and the number of all such paths.
func distinctPaths(chosen *Fit, steps []int) (features []int, total int) {
	p := len(chosen.Module)
	hashes, peaks := make([]uint64, p), make([]float64, p)
	for _, i := range steps {
		for j, v := range chosen.Model.Penalized(i) {
			// A collision would only hide one grey line.
			h := (hashes[j] ^ math.Float64bits(v)) * 0x9e3779b97f4a7c15
			hashes[j], peaks[j] = h^h>>29, max(peaks[j], math.Abs(v))
		}
	}
	seen := map[uint64]bool{}
	for j, h := range hashes {
		if peaks[j] > 0 && !seen[h] {
			seen[h] = true
			features = append(features, j)
		}
	}
	slices.SortStableFunc(features, func(a, b int) int { return cmp.Compare(peaks[b], peaks[a]) })
	classes := max(len(loss.ClassesOf(chosen.Model.Loss)), 1)
	return features[:min(len(features), maxPaths/classes)], len(features)
}

// Spread returns at most limit ≥ 2 evenly spaced indices below n, the first and
// the last among them.
func Spread(n, limit int) []int {
	indices := make([]int, min(n, limit))
	for k := 1; k < len(indices); k++ {
		indices[k] = k * (n - 1) / (len(indices) - 1)
	}
	return indices
}
