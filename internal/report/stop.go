package report

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/network"
	"github.com/saifuse/saifuse/internal/report/view"
)

// The widths, in pixels, for which the network is laid out.
const (
	wideScene   = 920
	narrowScene = 330
)

// A stop is one position of the slider.
type stop struct {
	Index   int      `json:"index"`
	Lambda  string   `json:"lambda"`
	Rules   []string `json:"rules,omitempty"`
	Readout string   `json:"readout"`
	Scale   []string `json:"scale"`
	Runs    []int    `json:"runs"`

	// The columns of the table, with an entry for each module.
	Coefficients []json.Number `json:"coefficients"`
	Shades       []int         `json:"shades"`
	Hubs         []int         `json:"hubs"`
	Since        []json.Number `json:"since"`
	Effects      []json.Number `json:"effects,omitempty"`
	Stability    []int         `json:"stability,omitempty"`
	// Clusters holds the number of a module's cluster if that is confirmed, and else 0.
	// PValues has an entry for each confirmed cluster.
	Clusters []int         `json:"clusters,omitempty"`
	PValues  []json.Number `json:"pValues,omitempty"`

	Wide    *scene      `json:"wide,omitempty"`
	Narrow  *scene      `json:"narrow,omitempty"`
	Profile *view.Chart `json:"profile,omitempty"`
}

// A scene is a [network.Scene] in few bytes.
type scene struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Nodes holds x, y, width, height, feature and size.
	Nodes [][6]int `json:"nodes"`
	// Names holds the labels that are not simply the feature's name, by node.
	Names map[int]string `json:"names,omitempty"`
	Links [][2]int       `json:"links,omitempty"`
	Note  string         `json:"note,omitempty"`
}

func newStop(f *view.Fit, layout view.Layout, drawer *network.Drawer, order *runOrder, ranked bool) stop {
	m := f.Model
	s := stop{
		Index:   f.Index,
		Lambda:  view.Number(m.Path[f.Index].Lambda, lambdaDigits),
		Readout: readout(m, f.Index),
		Scale:   f.ScaleLabels(),
		Runs:    order.encode(f.Module),
	}
	if m.CV != nil && f.Index == m.CV.Curve.OneSE {
		s.Rules = append(s.Rules, "λ 1se")
	}
	if m.CV != nil && f.Index == m.CV.Curve.Min {
		s.Rules = append(s.Rules, "λ min")
	}
	if f.Stability != nil && s.Rules == nil && len(m.Stability.At) < len(m.Path) {
		s.Rules = append(s.Rules, "stability")
	}
	for _, module := range f.Modules {
		s.Coefficients = append(s.Coefficients, rounded(module.Coefficient))
		s.Shades = append(s.Shades, f.Shade(module.Coefficient))
		s.Hubs = append(s.Hubs, module.Hub)
		s.Since = append(s.Since, rounded(module.FirstLambda))
		if ranked {
			s.Effects = append(s.Effects, rounded(m.Effect(module)))
		}
		if f.Stability != nil {
			s.Stability = append(s.Stability, int(math.Round(100*f.Stability.Agreement(module))))
		}
	}
	if confirmed := f.Confirmed(); len(confirmed) > 0 {
		s.Clusters = make([]int, len(f.Modules))
		for k, c := range confirmed {
			s.PValues = append(s.PValues, rounded(c.PValue))
			for _, module := range c.Modules {
				s.Clusters[module] = k + 1
			}
		}
	}
	switch {
	case layout == view.Profile:
		s.Profile = view.ProfileChart(f)
	case layout == view.Network && len(f.Modules) > 0:
		s.Wide, s.Narrow = newScene(f, drawer, wideScene), newScene(f, drawer, narrowScene)
	}
	return s
}

func rounded(x float64) json.Number { return json.Number(strconv.FormatFloat(x, 'g', 4, 64)) }

func readout(m *fused.Model, i int) string {
	fit := m.Path[i]
	text := view.Count(fit.Nonzero, "feature")
	if !m.Lasso {
		text += " in " + view.Count(fit.Groups, "module")
	}
	if m.CV != nil {
		return text + " · " + view.MeasureName(m) + " " + view.MeanAndError(m.CV.Curve.Mean[i], m.CV.Curve.SE[i])
	}
	return text + " · " + percent(fit.DevianceExplained) + " of the deviance explained"
}

func newScene(f *view.Fit, drawer *network.Drawer, width int) *scene {
	drawn := drawer.Draw(f, width)
	s := &scene{Width: drawn.Width, Height: drawn.Height, Names: map[int]string{}, Links: drawn.Links, Note: drawn.Note}
	for k, n := range drawn.Nodes {
		s.Nodes = append(s.Nodes, [6]int{n.X, n.Y, n.Width, n.Height, n.Feature, n.Size})
		if name := drawer.Name(n); name != f.Model.Features[n.Feature] {
			s.Names[k] = name
		}
	}
	return s
}
