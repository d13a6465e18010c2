// Package network lays out a fit's modules on their network, small enough to
// read however many features there are.
//
// Every node is a box with a name in it. A budget of area decides what is
// drawn: modules get one box each, the weightiest first; then the small ones
// open into a box for each member; then features at zero that join modules
// fill some of what is left. Each connected part is laid out to minimise
// stress, its boxes are moved apart, and the parts are packed into a column of
// the given width. The one seed is fixed, so a model has one picture.
package network

import (
	"fmt"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/report/view"
)

// FontSize is the size of the names, in the scene's units.
const FontSize = 12

// Wide is the width of a scene in a figure and on a large screen, and Narrow on a phone.
const Wide, Narrow = 920, 330

// A Scene is a finished picture. Its y axis points down.
type Scene struct {
	Width, Height int
	Nodes         []Node
	// Links join indices of Nodes. One inside a module is a fused edge.
	Links [][2]int
	// Note says what was left out, if anything.
	Note string
}

// A Node is one feature, or a whole module under the name of its hub.
type Node struct {
	// X and Y are the centre of its box.
	X, Y, Width, Height int
	Feature             int
	// Module is numbered from 1. It is 0 for a feature at zero.
	Module int
	// Size counts the features that the node stands for.
	Size int
}

// A Drawer lays out the fits of one model. It is safe for concurrent use.
type Drawer struct {
	names []string
	// The neighbours of feature j are neighbours[starts[j]:starts[j+1]].
	starts, neighbours []int32
}

// NewDrawer indexes the model's graph, with the edges that it does not penalise.
func NewDrawer(m *fused.Model) *Drawer {
	both := [][]graph.Edge{m.Edges, m.Context}
	d := &Drawer{names: m.Features, starts: make([]int32, len(m.Features)+1), neighbours: make([]int32, 2*(len(m.Edges)+len(m.Context)))}
	for _, edges := range both {
		for _, e := range edges {
			d.starts[e.U]++
			d.starts[e.V]++
		}
	}
	for j := range m.Features {
		d.starts[j+1] += d.starts[j]
	}
	for _, edges := range both {
		for _, e := range edges {
			d.starts[e.U]--
			d.starts[e.V]--
			d.neighbours[d.starts[e.U]], d.neighbours[d.starts[e.V]] = int32(e.V), int32(e.U)
		}
	}
	return d
}

func (d *Drawer) around(j int) []int32 { return d.neighbours[d.starts[j]:d.starts[j+1]] }

// Draw returns the fit's picture in a column of that width, 300 or more.
func (d *Drawer) Draw(f *view.Fit, width int) *Scene {
	s := &sketch{Drawer: d, fit: f, scene: &Scene{Width: width}, room: budget(width)}
	drawn := s.chooseModules()
	s.linkModules()
	if !f.Partial { // whose other features need not be zero
		s.addConnectors()
	}
	s.addSpareLinks()
	s.scene.arrange()
	if drawn < len(f.Modules) {
		form := "Drawn are the %d of %s with the largest size × |coefficient|."
		if f.Analyzed() || f.Partial {
			form = "Drawn are the first %d of %s."
		}
		s.scene.Note = fmt.Sprintf(form, drawn, view.Count(len(f.Modules), "module"))
	}
	if s.droppedLinks {
		s.scene.Note = view.Sentences(s.scene.Note, "Where edges are dense, only some are drawn.")
	}
	return s.scene
}

// Name returns the first line of text in a node's box.
func (d *Drawer) Name(n Node) string {
	for limit := maxName; ; limit-- {
		// No character is wider than two squares.
		name := view.Label(d.names[n.Feature], limit)
		if 2*FontSize*len(name) <= maxNameWidth || view.TextWidth(name, FontSize) <= maxNameWidth {
			return name
		}
	}
}

// Detail returns the second line, which only a whole module has.
func (n Node) Detail() string {
	if n.Size == 1 {
		return ""
	}
	return view.Count(n.Size, "feature")
}
