package network

import (
	"image"
	"math"
	"slices"
)

const (
	// maxDensity bounds the share of a part's rectangle that boxes cover.
	maxDensity = 0.32
	// rounds bounds the times that each node may move to clear a link.
	rounds = 3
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
	for round, moved := 0, true; round < rounds && moved; round++ {
		moved = false
		for _, i := range slices.Backward(order) {
			moved = b.clearLinks(i, targets[i]) || moved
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
