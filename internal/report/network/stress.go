package network

import (
	"math"
	"math/rand/v2"
)

const (
	// sweeps counts the passes over all pairs of nodes.
	sweeps = 30
	// lastStep is the step of the last sweep, for a pair at distance 1.
	lastStep = 0.03
	// fusedLength is the length of a link inside a module; others have length 1.
	fusedLength = 0.72
	// cohesion multiplies the stress within a module, which keeps it together.
	cohesion = 4
)

type point struct{ x, y float64 }

// fused reports whether two of the part's nodes are in one module.
func (p *part) fused(i, j int) bool {
	return p.nodes[i].Module > 0 && p.nodes[i].Module == p.nodes[j].Module
}

// distances returns the lengths of the shortest paths between the nodes.
func (p *part) distances() [][]float64 {
	n := len(p.nodes)
	type arc struct {
		to     int
		length float64
	}
	arcs := make([][]arc, n)
	for _, l := range p.links {
		length := 1.0
		if p.fused(l[0], l[1]) {
			length = fusedLength
		}
		arcs[l[0]], arcs[l[1]] = append(arcs[l[0]], arc{l[1], length}), append(arcs[l[1]], arc{l[0], length})
	}
	all := make([][]float64, n)
	var queue []int
	for source := range all {
		d := make([]float64, n)
		for i := range d {
			d[i] = math.Inf(1)
		}
		d[source], queue = 0, append(queue[:0], source)
		for head := 0; head < len(queue); head++ {
			from := queue[head]
			for _, a := range arcs[from] {
				if d[from]+a.length < d[a.to] {
					d[a.to], queue = d[from]+a.length, append(queue, a.to)
				}
			}
		}
		all[source] = d
	}
	return all
}

// embed returns points whose distances are near those in the graph, d, with
// their longest extent along x. It lowers the stress Σ (‖p_i − p_j‖ − d_ij)²/d_ij²
// one pair at a time, with steps that shrink from sweep to sweep, which shakes
// out most crossings (Zheng, Pawar and Goodman's stochastic gradient descent).
func (p *part) embed() []point {
	d := p.distances()
	random := rand.New(rand.NewPCG(1, 1))
	points := make([]point, len(d))
	type pair struct {
		i, j             int
		distance, weight float64
	}
	var pairs []pair
	longest := 1.0
	for i := range points {
		points[i] = point{random.Float64(), random.Float64()}
		for j, distance := range d[i][:i] {
			weight := 1 / (distance * distance)
			if p.fused(i, j) {
				weight *= cohesion
			}
			pairs, longest = append(pairs, pair{i, j, distance, weight}), max(longest, distance)
		}
	}
	random.Shuffle(len(pairs), func(a, b int) { pairs[a], pairs[b] = pairs[b], pairs[a] })
	step := longest * longest
	decay := math.Pow(lastStep/step, 1.0/(sweeps-1))
	for range sweeps {
		for _, pair := range pairs {
			a, b := &points[pair.i], &points[pair.j]
			dx, dy := a.x-b.x, a.y-b.y
			apart := math.Sqrt(dx*dx+dy*dy) + 1e-9
			move := min(1, step*pair.weight) * (apart - pair.distance) / (2 * apart)
			a.x, a.y, b.x, b.y = a.x-move*dx, a.y-move*dy, b.x+move*dx, b.y+move*dy
		}
		step *= decay
	}
	align(points)
	return points
}

// align centres the points and turns their principal axis to x.
func align(points []point) {
	var centre point
	for _, p := range points {
		centre.x += p.x / float64(len(points))
		centre.y += p.y / float64(len(points))
	}
	var xx, xy, yy float64
	for _, p := range points {
		x, y := p.x-centre.x, p.y-centre.y
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2)
	for i, p := range points {
		x, y := p.x-centre.x, p.y-centre.y
		points[i] = point{cos*x + sin*y, cos*y - sin*x}
	}
}
