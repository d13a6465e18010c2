package network

import (
	"cmp"
	"image"
	"math"
	"slices"
	"sync"
)

const (
	// maxDensity bounds the share of a part's rectangle that boxes cover.
	maxDensity = 0.32
	// rounds counts the times that each node may move to clear a link.
	rounds = 3
	// tries bounds the free places that a node compares in one round.
	tries = 60
	// hiddenCost is the distance that a node will move so that one link fewer
	// passes behind a box, where it would look like two links to that box.
	hiddenCost = 70
)

// layOut places the part's nodes, none over another, within that width.
func (p *part) layOut(width int) {
	if len(p.nodes) == 1 {
		return
	}
	targets := p.targets(width)
	links := make([][]int, len(p.nodes))
	for _, l := range p.links {
		links[l[0]], links[l[1]] = append(links[l[0]], l[1]), append(links[l[1]], l[0])
	}
	order := make([]int, len(p.nodes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return len(links[b]) - len(links[a]) })

	b := board{part: p, width: width, neighbours: links, boxes: make([]image.Rectangle, len(p.nodes))}
	for _, i := range order {
		b.placeNear(i, targets[i])
	}
	for range rounds {
		for _, i := range slices.Backward(order) {
			b.clearLinks(i, targets[i])
		}
	}
}

// targets returns where the nodes would lie if boxes could overlap: their
// embedding, stretched to suit boxes that are wider than tall, squeezed into the
// width, and made tall enough to hold them.
func (p *part) targets(width int) []image.Point {
	var meanWidth, meanHeight, area float64
	for _, n := range p.nodes {
		meanWidth += float64(n.Width) / float64(len(p.nodes))
		meanHeight += float64(n.Height) / float64(len(p.nodes))
		area += float64(n.area())
	}
	points := p.embed()
	var low, high point
	for _, q := range points {
		low, high = point{min(low.x, q.x), min(low.y, q.y)}, point{max(high.x, q.x), max(high.y, q.y)}
	}
	extent, scale := point{high.x - low.x, high.y - low.y}, point{1.15*meanWidth + 36, meanHeight + 34}
	usable := max(float64(width)-meanWidth-gap, 1)
	if extent.x*scale.x > 1.6*usable || len(p.nodes) == 2 {
		for i, q := range points {
			points[i] = point{q.y, q.x}
		}
		low, extent = point{low.y, low.x}, point{extent.y, extent.x}
	}
	crowding := func() float64 {
		return max(1, area/maxDensity/((extent.x*scale.x+meanWidth+gap)*(extent.y*scale.y+meanHeight+gap)))
	}
	if extent.y > 1 {
		scale.x = min(scale.x*math.Sqrt(crowding()), usable/extent.x)
		scale.y *= crowding()
	} else {
		scale.x = min(scale.x, usable/extent.x)
	}
	targets := make([]image.Point, len(points))
	for i, q := range points {
		targets[i] = image.Pt(width/2+int(math.Round((q.x-low.x-extent.x/2)*scale.x)), int(math.Round(q.y*scale.y)))
	}
	return targets
}

// offsets lists moves on a lattice, the shortest first.
var offsets = sync.OnceValue(func() []image.Point {
	const step, reach = 8, 30
	var moves []image.Point
	for y := -reach; y <= reach; y++ {
		for x := -reach; x <= reach; x++ {
			moves = append(moves, image.Pt(x*step, y*step))
		}
	}
	slices.SortStableFunc(moves, func(a, b image.Point) int { return cmp.Compare(a.X*a.X+a.Y*a.Y, b.X*b.X+b.Y*b.Y) })
	return moves
})

// A board is a part whose nodes are being placed.
type board struct {
	*part
	width      int
	neighbours [][]int
	// boxes holds each node's rectangle, which is empty until it is placed.
	boxes []image.Rectangle
}

// put moves node i there, unless it would stick out or touch another.
func (b *board) put(i int, at image.Point) bool {
	moved := *b.nodes[i]
	moved.X, moved.Y = at.X, at.Y
	box := moved.box()
	if box.Min.X < 0 || box.Max.X > b.width {
		return false
	}
	around := box.Inset(-gap)
	for k, other := range b.boxes {
		if around.Overlaps(other) && k != i {
			return false
		}
	}
	*b.nodes[i], b.boxes[i] = moved, box
	return true
}

// placeNear puts node i in the free place nearest the target, or failing that
// further down, where there always is one.
func (b *board) placeNear(i int, target image.Point) {
	half := b.nodes[i].Width / 2
	target.X = min(max(target.X, half), b.width-half)
	for ; ; target.Y += 100 {
		for _, offset := range offsets() {
			if b.put(i, target.Add(offset)) {
				return
			}
		}
	}
}

// clearLinks moves node i if a place near its target hides fewer links.
func (b *board) clearLinks(i int, target image.Point) {
	cost := func() float64 {
		n := b.nodes[i]
		return hiddenCost*float64(b.hidden(i)) + math.Hypot(float64(n.X-target.X), float64(n.Y-target.Y))
	}
	if b.hidden(i) == 0 {
		return
	}
	best, least, tried := image.Pt(b.nodes[i].X, b.nodes[i].Y), cost(), 0
	for _, offset := range offsets() {
		offset = offset.Mul(3).Div(2)
		if tried == tries || math.Hypot(float64(offset.X), float64(offset.Y)) >= min(least, 2*hiddenCost) {
			break
		}
		if at := target.Add(offset); b.put(i, at) {
			tried++
			if c := cost(); c < least {
				best, least = at, c
			}
		}
	}
	b.put(i, best)
}

// hidden counts the links that pass behind node i, and the boxes that its own
// links pass behind.
func (b *board) hidden(i int) int {
	count := 0
	for _, l := range b.links {
		if l[0] != i && l[1] != i && crosses(b.nodes[l[0]], b.nodes[l[1]], b.nodes[i]) {
			count++
		}
	}
	for _, j := range b.neighbours[i] {
		for k, n := range b.nodes {
			if k != i && k != j && crosses(b.nodes[i], b.nodes[j], n) {
				count++
			}
		}
	}
	return count
}

// crosses reports whether the link from p to q meets n's box or grazes it.
func crosses(p, q, n *Node) bool {
	const graze = 2
	w, h := n.Width/2+graze, n.Height/2+graze
	if max(p.Y, q.Y) < n.Y-h || min(p.Y, q.Y) > n.Y+h || max(p.X, q.X) < n.X-w || min(p.X, q.X) > n.X+w {
		return false
	}
	dx, dy := q.X-p.X, q.Y-p.Y
	side := dx*(n.Y-p.Y) - dy*(n.X-p.X)
	return max(side, -side) <= w*max(dy, -dy)+h*max(dx, -dx)
}
