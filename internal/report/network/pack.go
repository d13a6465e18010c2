package network

import (
	"image"
	"slices"
)

const (
	// partGap is the least distance between connected parts that lie side by side.
	partGap = 24
	// reach is the number of bands kept clear above and below a part.
	reach = 2
	// band is the height of the strips in which parts are compared.
	band = 8
)

// An interval runs from left up to right.
type interval struct{ left, right int }

// silhouette moves the part to the origin, and returns what its boxes and links
// span in each band, from the top.
func (p *part) silhouette() []interval {
	p.move(p.bounds().Min.Mul(-1))
	size := p.bounds().Size()
	spans := slices.Repeat([]interval{{size.X, 0}}, (size.Y+band-1)/band)
	cover := func(r image.Rectangle) {
		for k := r.Min.Y / band; k*band < r.Max.Y; k++ {
			spans[k] = interval{min(spans[k].left, r.Min.X), max(spans[k].right, r.Max.X)}
		}
	}
	for _, n := range p.nodes {
		cover(n.box())
	}
	for _, l := range p.links {
		from, to := p.nodes[l[0]], p.nodes[l[1]]
		steps := 1 + max(from.Y-to.Y, to.Y-from.Y)/2
		for k := range steps {
			x, y := from.X+(to.X-from.X)*k/steps, from.Y+(to.Y-from.Y)*k/steps
			cover(image.Rect(x, y, x+1, y+1))
		}
	}
	return spans
}

// mirror flips the part left to right, or top to bottom.
func (p *part) mirror(sideways bool) {
	for _, n := range p.nodes {
		if sideways {
			n.X = -n.X
		} else {
			n.Y = -n.Y
		}
	}
}

// A sheet holds, for each band, the intervals that parts and their gaps take.
type sheet [][]interval

// pack moves each part in turn to the highest, then leftmost, free place, in
// the mirror image that gets highest. It returns the size of the whole.
func pack(parts []*part, width int) image.Point {
	var taken sheet
	var used image.Rectangle
	for _, p := range parts {
		// Four alternating flips visit every mirror image and return to the first.
		best, flips := taken.firstFree(p.silhouette(), width-p.bounds().Dx()), 0
		if len(p.nodes) > 2 {
			for k := 1; k < 4; k++ {
				p.mirror(k%2 == 1)
				if at := taken.firstFree(p.silhouette(), width-p.bounds().Dx()); at.Y < best.Y {
					best, flips = at, k
				}
			}
			for k := range flips + 1 {
				p.mirror(k%2 == 1)
			}
		}
		taken.add(p.silhouette(), best)
		p.move(best)
		used = used.Union(p.bounds())
	}
	return used.Max
}

// firstFree returns where a silhouette fits, at most slack from the left.
func (s sheet) firstFree(spans []interval, slack int) image.Point {
	for top := 0; ; top++ {
		for x := 0; x <= slack; {
			shift := s.overlap(spans, x, top)
			if shift == 0 {
				return image.Pt(x, top*band)
			}
			x += shift
		}
	}
}

// overlap returns how far right a silhouette must move to clear the first thing
// that it meets, or 0 if it meets nothing.
func (s sheet) overlap(spans []interval, x, top int) int {
	for k, span := range spans[:min(len(spans), max(len(s)-top, 0))] {
		for _, other := range s[top+k] {
			if x+span.left < other.right && other.left < x+span.right {
				return other.right - x - span.left
			}
		}
	}
	return 0
}

func (s *sheet) add(spans []interval, at image.Point) {
	for k := max(-reach, -at.Y/band); k < len(spans)+reach; k++ {
		near := spans[max(k-reach, 0):min(k+reach+1, len(spans))]
		span := near[0]
		for _, other := range near {
			span = interval{min(span.left, other.left), max(span.right, other.right)}
		}
		row := at.Y/band + k
		for len(*s) <= row {
			*s = append(*s, nil)
		}
		(*s)[row] = append((*s)[row], interval{at.X + span.left - partGap, at.X + span.right + partGap})
	}
}
