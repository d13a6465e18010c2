package network

import (
	"cmp"
	"image"
	"math"
	"slices"
	"sync"
)

const (
	// hiddenCost is the distance that a node will move so that one link fewer
	// passes behind a box, where it would look like two links to that box.
	hiddenCost = 70
	// maxMove bounds how far from its target a node goes for that.
	maxMove = 100
)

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

// clearLinks moves node i, and says so, if a place near its target hides fewer
// links.
func (b *board) clearLinks(i int, target image.Point) bool {
	n := b.nodes[i]
	start := image.Pt(n.X, n.Y)
	hidden := b.hidden(i, math.MaxInt)
	if hidden == 0 {
		return false
	}
	best, least := start, hiddenCost*hidden+length(start.Sub(target))
	for _, offset := range offsets() {
		offset = offset.Mul(2)
		distance := length(offset)
		if distance >= min(least, maxMove) {
			break
		}
		if at := target.Add(offset); b.put(i, at) {
			if cost := hiddenCost*b.hidden(i, (least-distance)/hiddenCost) + distance; cost < least {
				best, least = at, cost
			}
		}
	}
	b.put(i, best)
	return best != start
}

func length(p image.Point) int { return int(math.Sqrt(float64(p.X*p.X + p.Y*p.Y))) }

// hidden counts the links that pass behind node i, and the boxes that its own
// links pass behind. It may stop once the count is past the limit.
func (b *board) hidden(i, limit int) int {
	count := 0
	for _, l := range b.links {
		if l[0] != i && l[1] != i && crosses(b.nodes[l[0]], b.nodes[l[1]], b.nodes[i]) {
			count++
		}
	}
	for _, j := range b.neighbours[i] {
		if count > limit {
			break
		}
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
