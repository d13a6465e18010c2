package report

import (
	"encoding/json"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/network"
	"github.com/saifuse/saifuse/internal/report/view"
)

// maxData bounds the bytes of the page's data, which keeps it under 3 MB.
const maxData = 2_800_000

// pageData is what the scripts draw; assets/data.js describes it for them.
type pageData struct {
	Layout   view.Layout   `json:"layout"`
	Shape    []int         `json:"shape,omitempty"`
	Features []string      `json:"features"`
	Order    []int         `json:"order"`
	Paints   []view.Paint  `json:"paints"`
	Charts   []*view.Chart `json:"charts"`
	Chosen   int           `json:"chosen"`
	Ranked   bool          `json:"ranked"`
	Anatomy  *anatomy      `json:"anatomy,omitempty"`
	// Stops holds each stop, encoded.
	Stops []json.RawMessage `json:"stops"`
}

// encodeData returns the page's data as JSON, and how many fits of the path it
// had to leave off the slider.
func encodeData(p page, chosen int, located *brain.Fit) (text []byte, skipped int, err error) {
	m := p.Model
	data := pageData{
		Layout: p.Layout, Shape: m.Origin.Shape, Features: m.Features,
		Charts: p.Charts, Chosen: chosen, Ranked: p.Ranked,
	}
	for shade := -view.Shades; shade <= view.Shades; shade++ {
		data.Paints = append(data.Paints, view.PaintOf(shade))
	}
	required := requiredStops(m, chosen)
	indices := union(view.Spread(len(m.Path), view.MostFits(m)), required)
	var drawer *network.Drawer
	if p.Layout == view.Network {
		drawer = network.NewDrawer(m)
	}
	order := newRunOrder(len(m.Features))
	stops := map[int]json.RawMessage{}
	selected := make([]bool, len(m.Features))
	for _, i := range indices {
		fit := view.At(m, i)
		if stops[i], err = json.Marshal(newStop(fit, p.Layout, drawer, order, data.Ranked)); err != nil {
			return nil, 0, err
		}
		for j, module := range fit.Module {
			selected[j] = selected[j] || module > 0
		}
	}
	if data.Order = order.features; p.Layout == view.Brain {
		if err := data.addAnatomy(located, selected); err != nil {
			return nil, 0, err
		}
	}

	if text, err = json.Marshal(data); err != nil {
		return nil, 0, err
	}
	// The names alone may fill the page; the stops then keep a third of it.
	kept := thinStops(indices, required, stops, max(maxData-len(text), maxData/3))
	for _, i := range kept {
		data.Stops = append(data.Stops, stops[i])
	}
	text, err = json.Marshal(data)
	return text, len(m.Path) - len(kept), err
}

// ranked reports whether the table leads with the confirmed and the stable modules, and goes by
// effect: after an analysis, or where there are too many to read them all.
func ranked(m *fused.Model, chosen int) bool {
	const many = 100
	return m.Deviations != nil && (m.CV != nil && m.CV.Analyzed || m.Path[chosen].Nonzero >= many)
}

// requiredStops returns the fits that the slider must reach.
func requiredStops(m *fused.Model, chosen int) []int {
	required := []int{chosen}
	if m.CV != nil {
		required = append(required, m.CV.Curve.Min, m.CV.Curve.OneSE)
	}
	if m.Stability != nil {
		for _, k := range view.Spread(len(m.Stability.At), 5) {
			required = append(required, m.Stability.At[k].Index)
		}
	}
	return required
}

// thinStops returns the required stops, and as many of the others, evenly
// spaced, as fit in that many bytes.
func thinStops(indices, required []int, stops map[int]json.RawMessage, room int) []int {
	for count := len(indices); count >= 2; count-- {
		var kept []int
		for _, k := range view.Spread(len(indices), count) {
			kept = append(kept, indices[k])
		}
		kept = union(kept, required)
		size := 0
		for _, i := range kept {
			size += len(stops[i])
		}
		if size <= room {
			return kept
		}
	}
	return union(required, nil)
}

func union(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// A runOrder arranges the features so that the modules of every fit are a few
// runs, which spares the page a number for each feature at each λ.
//
// The features lie in blocks that have shared a module in all fits so far. The
// next fit sorts each block and splits it. Nothing leaves its block, so the runs
// of earlier fits hold for the final order too.
type runOrder struct {
	features []int
	// ends holds the end of each block.
	ends []int
}

func newRunOrder(p int) *runOrder { return &runOrder{features: view.Spread(p, p), ends: []int{p}} }

// encode returns the length of the first run, its module, the length of the
// second, and so on.
func (o *runOrder) encode(module []int) []int {
	var runs, ends []int
	start := 0
	for _, end := range o.ends {
		block := o.features[start:end]
		// Most of a large block is at zero, and already in order.
		zeros, others := block[:0], []int(nil)
		for _, j := range block {
			if module[j] == 0 {
				zeros = append(zeros, j)
			} else {
				others = append(others, j)
			}
		}
		slices.SortStableFunc(others, func(a, b int) int { return module[a] - module[b] })
		copy(block[len(zeros):], others)
		for k, j := range block {
			if n := len(runs); n > 0 && runs[n-1] == module[j] {
				runs[n-2]++
			} else {
				runs = append(runs, 1, module[j])
			}
			if k+1 == len(block) || module[block[k+1]] != module[j] {
				ends = append(ends, start+k+1)
			}
		}
		start = end
	}
	o.ends = ends
	return runs
}
