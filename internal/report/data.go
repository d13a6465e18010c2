package report

import (
	"encoding/json"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/report/view"
)

// The page's data aims at maxData bytes, which keeps it under 3 MB. Beyond maxNames
// bytes of names, it holds only those of the features that it shows. Beyond hardData
// bytes, which keeps it under 5 MB, it gives up the fits that cross-validation singles out.
const maxData, maxNames, hardData = 2_800_000, 1_500_000, 4_700_000

// pageData is what the scripts draw; assets/data.js describes it for them.
type pageData struct {
	Layout view.Layout `json:"layout"`
	Shape  []int       `json:"shape,omitempty"`
	Names  *nameRuns   `json:"names"`
	// Partial is true if the features that are always zero have no names.
	Partial bool `json:"partial"`
	// Positions holds each feature's place along a profile, as [runs].
	Positions []int         `json:"positions,omitempty"`
	Paints    []view.Paint  `json:"paints"`
	Charts    []*view.Chart `json:"charts"`
	Chosen    int           `json:"chosen"`
	Ranked    bool          `json:"ranked"`
	Anatomy   *anatomy      `json:"anatomy,omitempty"`
	Clusters  *clusterTable `json:"clusters"`
	Classes   []classData   `json:"classes"`
}

type classData struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
	Suffix  string `json:"suffix"`
	// Order holds the features of a [runOrder], as [runs].
	Order []int `json:"order"`
	// Paths takes the place of the first class's chart of that name.
	Paths *view.Chart `json:"paths,omitempty"`
	// Stops holds each stop, encoded.
	Stops []json.RawMessage `json:"stops"`
}

// encodeData returns the page's data as JSON, and how many fits of the path it
// had to leave off the slider.
func encodeData(p page, classes []class) (text []byte, skipped int, err error) {
	m, chosen := p.Model, classes[0].Index
	data := pageData{Layout: p.Layout, Shape: m.Origin.Shape, Charts: p.Charts, Chosen: chosen, Ranked: p.Ranked, Clusters: p.Summary.Clusters}
	for shade := -view.Shades; shade <= view.Shades; shade++ {
		data.Paints = append(data.Paints, view.PaintOf(shade))
	}
	required := requiredStops(m, chosen)
	indices := lists.Union(view.Spread(len(m.Path), max(view.MostFits(m)/len(classes), fewestStops)), required)
	maker, stops := newStopMaker(p), map[int][]json.RawMessage{}
	for k, c := range classes {
		order := newRunOrder(len(m.Features))
		for _, i := range indices {
			encoded, err := maker.encode(c, i, order)
			if err != nil {
				return nil, 0, err
			}
			stops[i] = append(stops[i], encoded)
		}
		own := classData{Name: c.Model.ClassName(), Meaning: view.Meaning(c.Model), Suffix: view.ClassSuffix(c.Model), Order: runs(order.features)}
		if k > 0 {
			own.Paths = view.PathChart(c.Model, chosen)
		}
		data.Classes = append(data.Classes, own)
	}
	data.Names, data.Partial = namesWithin(maxNames, m.Features, maker.shown)
	switch p.Layout {
	case view.Profile:
		data.Positions = runs(view.ChainPlaces(m))
	case view.Brain:
		if data.Anatomy, err = newAnatomy(classes[0].located, maker.shown); err != nil {
			return nil, 0, err
		}
	}

	if text, err = json.Marshal(data); err != nil {
		return nil, 0, err
	}
	// All else may fill the page; the stops then keep a third of it.
	kept := thinStops(indices, required, stops, max(maxData-len(text), maxData/3))
	if len(text)+sizeOf(kept, stops) > hardData {
		kept = []int{chosen}
	}
	for _, i := range kept {
		for k := range classes {
			data.Classes[k].Stops = append(data.Classes[k].Stops, stops[i][k])
		}
	}
	text, err = json.Marshal(data)
	return text, len(m.Path) - len(kept), err
}

// fewestStops is what the slider has however many classes share the work.
const fewestStops = 20

// namesWithin lists all names if they fit in so many bytes, and else those that are shown.
func namesWithin(room int, names []string, shown []bool) (listed *nameRuns, partial bool) {
	if listed = newNameRuns(names); listed.size() <= room {
		return listed, false
	}
	few := make([]string, len(names))
	for j, name := range names {
		if shown[j] {
			few[j] = name
		}
	}
	return newNameRuns(few), slices.Contains(shown, false)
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
func thinStops(indices, required []int, stops map[int][]json.RawMessage, room int) []int {
	for count := len(indices); count >= 2; count-- {
		var kept []int
		for _, k := range view.Spread(len(indices), count) {
			kept = append(kept, indices[k])
		}
		kept = lists.Union(kept, required)
		if sizeOf(kept, stops) <= room {
			return kept
		}
	}
	return lists.Union(required, nil)
}

func sizeOf(indices []int, stops map[int][]json.RawMessage) (bytes int) {
	for _, i := range indices {
		for _, encoded := range stops[i] {
			bytes += len(encoded)
		}
	}
	return bytes
}
