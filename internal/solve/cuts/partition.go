package cuts

import (
	"cmp"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// A group is a set of nodes with one value. It need not be connected.
type group struct {
	members []int32 // not kept for the ground
	column  []float64
	// grounded is the weight of its edges to the ground.
	grounded float64
	// worn is the greatest length of a column from which this one was found by
	// subtraction, or 0. Its rounding error is in proportion.
	worn float64
	// heading is the sign of the move of a part that was just split off. It
	// breaks the tie with the rest of its group.
	heading int8
	slope   float64 // scratch for link
}

// A border is an edge between two groups. The engine keeps them in order, so its
// ends stay upper and lower until they merge.
type border struct {
	upper, lower int32
	weight       float64
}

// A partition divides the nodes into the engine's groups and the ground.
type partition struct {
	net     *network
	design  *design.Design
	ridge   float64
	engine  *newton.Engine
	of      []newton.ID // by node
	groups  []group     // by ID
	borders []border
	// severed, if not nil, is told of each new border: an arc from u, and the side
	// that u is on.
	severed func(u, arc int32, side float64)

	spare   []group  // buffers to use again
	ordered []uint64 // a bit for each pair of IDs
	pairs   []int    // the bits that are set
}

func newPartition(net *network, d *design.Design, ridge float64, engine *newton.Engine) *partition {
	p := &partition{net: net, design: d, ridge: ridge, engine: engine, of: make([]newton.ID, net.graph.Len()), groups: make([]group, 1)}
	engine.Merged = func(keep, gone newton.ID) {
		from := p.groups[gone]
		for _, u := range from.members {
			p.of[u] = keep
		}
		if to := &p.groups[keep]; keep != newton.Ground {
			to.members, to.grounded, to.worn = append(to.members, from.members...), to.grounded+from.grounded, max(to.worn, from.worn)
		}
		p.release(gone)
	}
	return p
}

func (p *partition) release(id newton.ID) {
	g := p.groups[id]
	if cap(g.members) > len(g.column) {
		g.members = nil // or every buffer could grow to the size of the graph
	}
	p.spare = append(p.spare, group{members: g.members[:0], column: g.column})
	p.groups[id] = group{}
}

// side returns +1 if group a lies above group b, and otherwise −1.
func (p *partition) side(a, b newton.ID) float64 {
	if cmp.Or(cmp.Compare(p.engine.Value(a), p.engine.Value(b)), int(p.groups[a].heading-p.groups[b].heading)) > 0 {
		return 1
	}
	return -1
}

// link drops the borders whose ends have merged, and derives the engine's slopes
// and pairs from the others.
func (p *partition) link() {
	p.engine.ClearOrder()
	if words := len(p.groups)*len(p.groups)/64 + 1; words > len(p.ordered) {
		p.ordered = make([]uint64, 2*words)
	}
	for _, a := range p.engine.IDs() {
		// A group with no edge to the ground and no bound crosses zero unhindered.
		g, side := &p.groups[a], p.side(a, newton.Ground)
		switch g.slope, g.heading = side*g.grounded, 0; {
		case g.grounded == 0 && !p.net.nonnegative:
		case side > 0:
			p.order(a, newton.Ground)
		default:
			p.order(newton.Ground, a)
		}
	}
	kept := p.borders[:0]
	for _, e := range p.borders {
		if a, b := p.of[e.upper], p.of[e.lower]; a != b {
			kept = append(kept, e)
			p.groups[a].slope += e.weight
			p.groups[b].slope -= e.weight
			p.order(a, b)
		}
	}
	for _, a := range p.engine.IDs() {
		p.engine.SetSlope(a, p.groups[a].slope)
	}
	for _, bit := range p.pairs {
		p.ordered[bit/64] = 0
	}
	p.borders, p.pairs = kept, p.pairs[:0]
}

func (p *partition) order(upper, lower newton.ID) {
	bit := int(upper)*len(p.groups) + int(lower)
	if word, mask := &p.ordered[uint(bit)/64], uint64(1)<<(uint(bit)%64); *word&mask == 0 {
		*word, p.pairs = *word|mask, append(p.pairs, bit)
		p.engine.Order(upper, lower)
	}
}

// sever makes an arc from u a border, with u on that side.
func (p *partition) sever(u, arc int32, side float64) {
	e := border{u, p.net.graph.Head[arc], p.net.graph.Weight[arc]}
	if side < 0 {
		e.upper, e.lower = e.lower, e.upper
	}
	if p.borders = append(p.borders, e); p.severed != nil {
		p.severed(u, arc, side)
	}
}

// leaving marks a node between its old group and its new one.
const leaving newton.ID = -1

// split makes each part a group, and what is left of its old one another.
func (p *partition) split(parts []part) {
	var (
		fresh   []group
		values  []float64
		sources []newton.ID
	)
	g, taken := p.net.graph, map[newton.ID][][]float64{}
	for _, part := range parts {
		source := p.of[part.nodes[0]]
		for _, u := range part.nodes {
			p.of[u] = leaving
		}
		for _, u := range part.nodes {
			for arc := g.Start[u]; arc < g.Start[u+1]; arc++ {
				if p.of[g.Head[arc]] == source {
					p.sever(u, arc, float64(part.sign))
				}
			}
		}
		fresh, values = append(fresh, p.newGroup(part.nodes, part.sign)), append(values, p.engine.Value(source))
		p.sum(&fresh[len(fresh)-1])
		if source != newton.Ground {
			if taken[source] == nil {
				sources = append(sources, source)
			}
			taken[source] = append(taken[source], fresh[len(fresh)-1].column)
		}
	}
	for _, source := range sources {
		if rest := slices.DeleteFunc(p.groups[source].members, func(u int32) bool { return p.of[u] == leaving }); len(rest) > 0 {
			fresh, values = append(fresh, p.remainder(p.groups[source], rest, taken[source])), append(values, p.engine.Value(source))
		}
		p.engine.Remove(source)
		p.release(source)
	}
	p.add(fresh, values)
}

// remainder returns the group of the nodes that stay when these columns leave. It
// finds a large one by subtraction, unless that would cost it digits.
func (p *partition) remainder(whole group, rest []int32, taken [][]float64) group {
	const large, mostWear = 16, 8
	g := p.newGroup(rest, 0)
	if len(rest) > large*len(taken) {
		copy(g.column, whole.column)
		for _, column := range taken {
			kernel.Axpy(-1, column, g.column)
		}
		if g.worn = max(whole.worn, kernel.Norm(whole.column)); g.worn <= mostWear*kernel.Norm(g.column) {
			return g
		}
	}
	p.sum(&g)
	return g
}

// regroup replaces the groups by the connected sets of equal, nonzero value.
func (p *partition) regroup(byNode []float64) {
	for _, id := range p.engine.IDs() {
		p.release(id)
	}
	p.engine.Clear()
	clear(p.of)
	p.borders = p.borders[:0]
	var (
		fresh  []group
		values []float64
		nodes  []int32
	)
	g := p.net.graph
	for first, value := range byNode {
		for arc := g.Start[first]; arc < g.Start[first+1]; arc++ {
			if value > byNode[g.Head[arc]] {
				p.sever(int32(first), arc, 1)
			}
		}
		if value == 0 || p.of[first] == leaving {
			continue
		}
		p.of[first], nodes = leaving, append(nodes[:0], int32(first))
		for k := 0; k < len(nodes); k++ {
			heads, _ := g.Arcs(nodes[k])
			for _, v := range heads {
				if byNode[v] == value && p.of[v] != leaving {
					p.of[v], nodes = leaving, append(nodes, v)
				}
			}
		}
		fresh, values = append(fresh, p.newGroup(nodes, 0)), append(values, value)
		p.sum(&fresh[len(fresh)-1])
	}
	p.add(fresh, values)
	p.engine.Restart()
}

// add hands new groups to the engine, and links all.
func (p *partition) add(fresh []group, values []float64) {
	columns, ridges := make([][]float64, len(fresh)), make([]float64, len(fresh))
	for k, g := range fresh {
		columns[k], ridges[k] = g.column, p.ridge*float64(len(g.members))
	}
	for k, id := range p.engine.Add(columns, values, ridges, nil) {
		for int(id) >= len(p.groups) {
			p.groups = append(p.groups, group{})
		}
		p.groups[id] = fresh[k]
		for _, u := range fresh[k].members {
			p.of[u] = id
		}
	}
	p.link()
}

// newGroup returns a group whose column has yet to be filled in.
func (p *partition) newGroup(nodes []int32, heading int8) group {
	var g group
	if last := len(p.spare) - 1; last >= 0 {
		g, p.spare = p.spare[last], p.spare[:last]
	} else {
		g.column = make([]float64, p.design.Rows)
	}
	g.members, g.heading = append(g.members, nodes...), heading
	for _, u := range nodes {
		g.grounded += p.net.ground[u]
	}
	return g
}

func (p *partition) sum(g *group) {
	p.design.Sum(g.column, g.members)
	g.worn = 0
}

// resum rebuilds the columns and the factor, without what rounding has done.
func (p *partition) resum() {
	for _, id := range p.engine.IDs() {
		p.sum(&p.groups[id])
	}
	p.engine.Refresh()
	p.engine.Point(0)
}
