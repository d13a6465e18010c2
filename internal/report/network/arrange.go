package network

import (
	"cmp"
	"image"
	"slices"

	"github.com/saifuse/saifuse/internal/disjoint"
)

// border is the room around the whole picture, for outlines.
const border = 4

// A part is a connected piece of a scene, with links between its own indices.
type part struct {
	nodes []*Node
	links [][2]int
}

// arrange gives every node its place, and the scene its height.
func (s *Scene) arrange() {
	parts := s.split()
	width := s.Width - 2*border
	for _, p := range parts {
		p.layOut(width)
	}
	slices.SortStableFunc(parts, func(a, b *part) int {
		return cmp.Or(len(b.nodes)-len(a.nodes), b.nodes[0].Height-a.nodes[0].Height, a.nodes[0].Module-b.nodes[0].Module)
	})
	used := pack(parts, width)
	for _, p := range parts {
		p.move(image.Pt((s.Width-used.X)/2, border))
	}
	s.Height = used.Y + 2*border
}

// split returns the scene's connected parts.
func (s *Scene) split() []*part {
	roots := disjoint.New(len(s.Nodes))
	for _, l := range s.Links {
		roots.Join(l[0], l[1])
	}
	var parts []*part
	byRoot, local := make([]*part, len(s.Nodes)), make([]int, len(s.Nodes))
	for i := range s.Nodes {
		root := roots.Find(i)
		if byRoot[root] == nil {
			byRoot[root] = &part{}
			parts = append(parts, byRoot[root])
		}
		p := byRoot[root]
		local[i], p.nodes = len(p.nodes), append(p.nodes, &s.Nodes[i])
	}
	for _, l := range s.Links {
		p := byRoot[roots.Find(l[0])]
		p.links = append(p.links, [2]int{local[l[0]], local[l[1]]})
	}
	return parts
}

// box returns the node's rectangle.
func (n Node) box() image.Rectangle {
	return image.Rect(n.X-n.Width/2, n.Y-n.Height/2, n.X+n.Width/2, n.Y+n.Height/2)
}

func (p *part) bounds() image.Rectangle {
	var bounds image.Rectangle
	for _, n := range p.nodes {
		bounds = bounds.Union(n.box())
	}
	return bounds
}

func (p *part) move(by image.Point) {
	for _, n := range p.nodes {
		n.X, n.Y = n.X+by.X, n.Y+by.Y
	}
}
