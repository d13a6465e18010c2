package report

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/network"
	"github.com/saifuse/saifuse/internal/report/tree"
	"github.com/saifuse/saifuse/internal/report/view"
)

// A stop is one position of the slider.
type stop struct {
	Index   int      `json:"index"`
	Lambda  string   `json:"lambda"`
	Rules   []string `json:"rules,omitempty"`
	Title   string   `json:"title"`
	Readout string   `json:"readout"`
	Scale   []string `json:"scale"`
	Runs    []int    `json:"runs"`

	// The columns of the table, with an entry for each module.
	Coefficients []json.Number `json:"coefficients"`
	Shades       []int         `json:"shades"`
	Hubs         []int         `json:"hubs,omitempty"`
	Since        []string      `json:"since"`
	Effects      []json.Number `json:"effects,omitempty"`
	Stability    []int         `json:"stability,omitempty"`
	// Clusters holds the number of a module's cluster if that is confirmed, and else 0.
	// PValues has an entry for each confirmed cluster.
	Clusters []int         `json:"clusters,omitempty"`
	PValues  []json.Number `json:"pValues,omitempty"`
	// Places and Cuts are those of [class.place].
	Places []string     `json:"places,omitempty"`
	Cuts   []*brain.Cut `json:"cuts,omitempty"`

	// Wide and Narrow are each a *scene or a *tree.Scene.
	Wide    any         `json:"wide,omitempty"`
	Narrow  any         `json:"narrow,omitempty"`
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

// mostPlaced bounds the modules of one λ that have a place, over all classes.
const mostPlaced = 10_000

// A stopMaker makes the stops of one page.
type stopMaker struct {
	page    page
	network *network.Drawer
	tree    *tree.Drawer
	// shown marks the features that some stop selects or draws.
	shown []bool
}

func newStopMaker(p page) *stopMaker {
	maker := &stopMaker{page: p, shown: make([]bool, len(p.Model.Features))}
	switch p.Layout {
	case view.Network:
		maker.network = network.NewDrawer(p.Model)
	case view.Tree:
		maker.tree = tree.NewDrawer(p.Model)
	}
	return maker
}

// encode returns the stop of the class's fit i.
func (maker *stopMaker) encode(c class, i int, order *runOrder) (encoded json.RawMessage, err error) {
	f := view.At(c.Model, i)
	s := newStop(f, maker.page, order)
	sets := f.Members()
	if s.Places, s.Cuts, err = c.place(sets[:min(len(sets), mostPlaced/max(len(maker.page.Model.Classes()), 1))]); err != nil {
		return nil, err
	}
	for j, module := range f.Module {
		maker.shown[j] = maker.shown[j] || module > 0
	}
	switch {
	case len(f.Modules) == 0:
	case maker.page.Layout == view.Profile:
		s.Profile = view.ProfileChart(f)
	case maker.network != nil:
		s.Wide, s.Narrow = maker.scene(f, network.Wide), maker.scene(f, network.Narrow)
	case maker.tree != nil:
		s.Wide, s.Narrow = maker.tree.Draw(f, network.Wide), maker.tree.Draw(f, network.Narrow)
	}
	return json.Marshal(s)
}

// newStop fills in all but the places and the pictures.
func newStop(f *view.Fit, p page, order *runOrder) stop {
	m := f.Model
	s := stop{
		Index:   f.Index,
		Lambda:  view.Lambda(m.Path[f.Index].Lambda),
		Title:   f.Title(),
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
	if f.Stability != nil && f.Index != p.Chosen && s.Rules == nil && len(m.Stability.At) < len(m.Path) {
		s.Rules = append(s.Rules, "stability")
	}
	for _, module := range f.Modules {
		s.Coefficients = append(s.Coefficients, rounded(module.Coefficient))
		s.Shades = append(s.Shades, f.Shade(module.Coefficient))
		s.Since = append(s.Since, view.Lambda(module.FirstLambda))
		if p.Hubs {
			s.Hubs = append(s.Hubs, module.Hub)
		}
		if p.Ranked {
			s.Effects = append(s.Effects, rounded(m.Effect(module)))
		}
		if f.Stability != nil && p.Summary.Doubt == "" {
			s.Stability = append(s.Stability, int(math.Round(100*f.Stability.Agreement(module))))
		}
	}
	if confirmed := f.Confirmed(); len(confirmed) > 0 {
		s.Clusters = f.ConfirmedOf()
		for _, c := range confirmed {
			s.PValues = append(s.PValues, rounded(c.PValue))
		}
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

func (maker *stopMaker) scene(f *view.Fit, width int) *scene {
	drawn := maker.network.Draw(f, width)
	s := &scene{Width: drawn.Width, Height: drawn.Height, Names: map[int]string{}, Links: drawn.Links, Note: drawn.Note}
	for k, n := range drawn.Nodes {
		s.Nodes = append(s.Nodes, [6]int{n.X, n.Y, n.Width, n.Height, n.Feature, n.Size})
		maker.shown[n.Feature] = true
		if name := maker.network.Name(n); name != f.Model.Features[n.Feature] {
			s.Names[k] = name
		}
	}
	return s
}
