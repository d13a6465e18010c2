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
	members []int32   // not kept for the ground
	buffer  []float64 // that a dense column of the group was written to, or nil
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
	if cap(g.members) > len(g.buffer) {
		g.members = nil // or every buffer could grow to the size of the graph
	}
	p.spare = append(p.spare, group{members: g.members[:0], buffer: g.buffer})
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
	if words := len(p.groups)*len(p.groups)/64 + 1; len(p.groups) <= mostMapped && words > len(p.ordered) {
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

// mostMapped is the most groups for which a map of their pairs keeps each from being
// ordered twice. More groups than that are mostly small, and share few borders.
const mostMapped = 2048

func (p *partition) order(upper, lower newton.ID) {
	if len(p.groups) > mostMapped {
		p.engine.Order(upper, lower)
		return
	}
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

// newcomers are groups on their way to the engine.
type newcomers struct {
	groups  []group
	columns []design.Vector
	values  []float64
}

func (n *newcomers) append(g group, column design.Vector, value float64) {
	n.groups, n.columns, n.values = append(n.groups, g), append(n.columns, column), append(n.values, value)
}

// split makes each part a group, and what is left of its old one another.
func (p *partition) split(parts []part) {
	var (
		fresh   newcomers
		sources []newton.ID
	)
	g, taken := p.net.graph, map[newton.ID][]design.Vector{}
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
		own := p.newGroup(part.nodes, part.sign)
		column := p.sum(&own)
		if fresh.append(own, column, p.engine.Value(source)); source != newton.Ground {
			if taken[source] == nil {
				sources = append(sources, source)
			}
			taken[source] = append(taken[source], column)
		}
	}
	for _, source := range sources {
		if nodes := slices.DeleteFunc(p.groups[source].members, func(u int32) bool { return p.of[u] == leaving }); len(nodes) > 0 {
			rest := p.newGroup(nodes, 0)
			column := p.remainder(&rest, source, taken[source])
			fresh.append(rest, column, p.engine.Value(source))
		}
		p.engine.Remove(source)
		p.release(source)
	}
	p.add(fresh)
}

// remainder returns the column of the nodes that stay when these columns leave the
// source. It finds a large one by subtraction, unless that would cost it digits.
func (p *partition) remainder(rest *group, source newton.ID, taken []design.Vector) design.Vector {
	const large, mostWear = 16, 8
	if whole := p.engine.Column(source).Dense; whole != nil && len(rest.members) > large*len(taken) {
		rest.buffer = append(rest.buffer[:0], whole...)
		for _, column := range taken {
			p.design.AddVector(rest.buffer, -1, column)
		}
		if rest.worn = max(p.groups[source].worn, kernel.Norm(whole)); rest.worn <= mostWear*kernel.Norm(rest.buffer) {
			return design.Vector{Dense: rest.buffer}
		}
	}
	return p.sum(rest)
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
		fresh newcomers
		nodes []int32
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
		own := p.newGroup(nodes, 0)
		column := p.sum(&own)
		fresh.append(own, column, value)
	}
	p.add(fresh)
	p.engine.Restart()
}

// add hands new groups to the engine, and links all.
func (p *partition) add(fresh newcomers) {
	ridges := make([]float64, len(fresh.groups))
	for k, g := range fresh.groups {
		ridges[k] = p.ridge * float64(len(g.members))
	}
	for k, id := range p.engine.Add(fresh.columns, fresh.values, ridges, nil) {
		for int(id) >= len(p.groups) {
			p.groups = append(p.groups, group{})
		}
		p.groups[id] = fresh.groups[k]
		for _, u := range fresh.groups[k].members {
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
	}
	g.members, g.heading = append(g.members, nodes...), heading
	for _, u := range nodes {
		g.grounded += p.net.ground[u]
	}
	return g
}

// sum returns a group's column, from those of its members.
func (p *partition) sum(g *group) design.Vector {
	column := p.design.SumVector(g.members, g.buffer)
	if g.worn = 0; column.Dense != nil {
		g.buffer = column.Dense
	}
	return column
}

// resum rebuilds the columns and the factor, without what rounding has done.
func (p *partition) resum() {
	for _, id := range p.engine.IDs() {
		p.engine.SetColumn(id, p.sum(&p.groups[id]))
	}
	p.engine.Refresh()
	p.engine.Point(0)
}
