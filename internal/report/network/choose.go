package network

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/report/view"
)

const (
	// maxName and maxNameWidth bound a name in a box, in characters and in width.
	maxName, maxNameWidth = 32, 220
	// maxOpen bounds the members of a module that is drawn feature by feature.
	maxOpen = 40
	// lineHeight is the height of a box with one line of text.
	lineHeight = 20
	// padding is the room on each side of the text.
	padding = 7
	// gap is the least distance between boxes.
	gap = 10
	// reservedShare is the part of the budget that is kept for opening modules
	// when there are too many to draw.
	reservedShare = 0.25
)

// budget returns the area that the boxes and their gaps may cover, which keeps
// a wide picture about square and a narrow one within two screens.
func budget(width int) int { return max(230*width, 110_000) }

// A sketch is a scene whose nodes and links are being chosen.
type sketch struct {
	*Drawer
	fit   *view.Fit
	scene *Scene
	// room is what remains of the budget.
	room int
	// node holds the node that stands for each feature, or −1.
	node []int
	// parts tracks which nodes the links so far connect.
	parts disjoint.Sets
	// spare holds links that would close a cycle.
	spare        [][2]int
	droppedLinks bool
}

// newNode returns a node that fits its text. A module's box grows with its size.
func (s *sketch) newNode(feature, size int) Node {
	n := Node{Feature: feature, Module: s.fit.Module[feature], Size: size, Height: lineHeight}
	text := max(view.TextWidth(s.Name(n), FontSize), view.TextWidth(n.Detail(), FontSize))
	n.Width = int(math.Ceil(text)) + 2*padding
	if size > 1 {
		growth := 2 * int(3*math.Log10(float64(size)))
		n.Width, n.Height = n.Width+growth, 2*FontSize+8+growth
	}
	n.Width = max(n.Width+n.Width%2, lineHeight)
	return n
}

func (n Node) area() int { return (n.Width + gap) * (n.Height + gap) }

// add puts a node in the scene, standing for these features.
func (s *sketch) add(n Node, features ...int) {
	for _, j := range features {
		s.node[j] = len(s.scene.Nodes)
	}
	s.parts = append(s.parts, int32(len(s.scene.Nodes)))
	s.scene.Nodes = append(s.scene.Nodes, n)
}

// chooseModules adds the nodes of as many modules as fit, and returns how many.
func (s *sketch) chooseModules() int {
	s.node = slices.Repeat([]int{-1}, len(s.names))
	closed := s.closedModules()

	// Opening the smallest first keeps to a rule that a reader can see: a closed
	// module is no smaller than any open one.
	slices.SortStableFunc(closed, func(a, b Node) int { return cmp.Compare(a.Size, b.Size) })
	opening := true
	for _, n := range closed {
		members := s.fit.Modules[n.Module-1].Members
		if opening = opening && n.Size <= maxOpen && s.open(n, members); !opening {
			s.add(n, members...)
		}
	}
	return len(closed)
}

// closedModules takes room for one node a module, by falling size × |coefficient|
// or in the order of an analysis. Unless all of them fit, it leaves some room for opening them.
func (s *sketch) closedModules() []Node {
	weight := func(m fused.Module) float64 { return float64(len(m.Members)) * math.Abs(m.Coefficient) }
	modules := s.fit.Modules
	if !s.fit.Analyzed() && !s.fit.Partial {
		modules = slices.SortedStableFunc(slices.Values(modules), func(a, b fused.Module) int { return cmp.Compare(weight(b), weight(a)) })
	}
	reserve := int(reservedShare * float64(s.room))
	var closed []Node
	for _, module := range modules {
		if s.room < 0 {
			break
		}
		n := s.newNode(module.Hub, len(module.Members))
		s.room, closed = s.room-n.area(), append(closed, n)
	}
	if s.room < 0 {
		for last := len(closed) - 1; s.room < reserve; last-- {
			s.room, closed = s.room+closed[last].area(), closed[:last]
		}
	}
	return closed
}

// open adds a node for each member of a module, if there is room.
func (s *sketch) open(closed Node, members []int) bool {
	boxes, room := make([]Node, len(members)), s.room+closed.area()
	for k, j := range members {
		boxes[k] = s.newNode(j, 1)
		room -= boxes[k].area()
	}
	if room < 0 {
		return false
	}
	s.room = room
	for _, n := range boxes {
		s.add(n, n.Feature)
	}
	return true
}
