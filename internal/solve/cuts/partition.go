package cuts

import (
	"cmp"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// A group is a set of nodes with one value. It need not be connected.
type group struct {
	members []int32 // not kept for the ground
	column  []float64
	// heading is the sign of the move of a part that was just split off. It
	// breaks the tie with the rest of its group.
	heading int8

	// While link visits another group: whether it has met this one, and the
	// sign of the edges to it.
	visitor newton.ID
	side    float64
}

// A partition divides the nodes into the engine's groups and the ground.
type partition struct {
	net    *network
	design *design.Design
	ridge  float64
	engine *newton.Engine
	of     []newton.ID // by node
	groups []group     // by ID

	// pull is the sum of ±w over a node's edges to other groups, and outer the
	// sum of w. Both are zero but for the nodes in boundary.
	pull, outer []float64
	boundary    []int32

	spare []group // buffers to use again
	met   []newton.ID
}

func newPartition(net *network, d *design.Design, ridge float64, engine *newton.Engine) *partition {
	nodes := net.graph.Len()
	p := &partition{net: net, design: d, ridge: ridge, engine: engine, of: make([]newton.ID, nodes), groups: make([]group, 1)}
	p.pull, p.outer = make([]float64, nodes), make([]float64, nodes)
	engine.Merged = func(keep, gone newton.ID) {
		for _, u := range p.groups[gone].members {
			p.of[u] = keep
		}
		if keep != newton.Ground {
			p.groups[keep].members = append(p.groups[keep].members, p.groups[gone].members...)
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

// link derives the pulls, and the engine's slopes and pairs, from the groups.
func (p *partition) link() {
	for _, u := range p.boundary {
		p.pull[u], p.outer[u] = 0, 0
	}
	p.boundary = p.boundary[:0]
	p.engine.ClearOrder()
	for _, a := range p.engine.IDs() {
		p.engine.SetSlope(a, p.linkGroup(a))
		for _, b := range p.met {
			p.groups[b].visitor = newton.Ground
		}
		p.met = p.met[:0]
	}
	for _, a := range p.engine.IDs() {
		p.groups[a].heading = 0
	}
}

func (p *partition) linkGroup(a newton.ID) (slope float64) {
	// A group with no edge to the ground and no bound crosses zero unhindered.
	ground, sign := p.net.ground, 0.0
	if p.net.nonnegative || slices.ContainsFunc(p.groups[a].members, func(u int32) bool { return ground[u] > 0 }) {
		sign = p.meet(a, newton.Ground)
	}
	for _, u := range p.groups[a].members {
		pull, outer := sign*ground[u], ground[u]
		heads, weights := p.net.graph.Arcs(u)
		for i, v := range heads {
			b := p.of[v]
			if b == a {
				continue
			}
			w, side := weights[i], p.groups[b].side
			if p.groups[b].visitor != a {
				side = p.meet(a, b)
			}
			pull, outer = pull+side*w, outer+w
			if b == newton.Ground {
				if p.outer[v] == 0 {
					p.boundary = append(p.boundary, v)
				}
				p.pull[v] -= side * w
				p.outer[v] += w
			}
		}
		p.pull[u], p.outer[u] = pull, outer
		slope += pull
	}
	p.boundary = append(p.boundary, p.groups[a].members...)
	return slope
}

// meet notes that group a borders b, orders the pair, and returns a's side.
func (p *partition) meet(a, b newton.ID) float64 {
	side := p.side(a, b)
	p.groups[b].visitor, p.groups[b].side = a, side
	p.met = append(p.met, b)
	if side > 0 {
		p.engine.Order(a, b)
	} else if b == newton.Ground {
		p.engine.Order(b, a)
	}
	return side
}

// leaving marks a node between its old group and its new one.
const leaving newton.ID = -1

// split makes each part a group. What is left of a group gets a new column too,
// since subtracting would lose the digits of a small remainder.
func (p *partition) split(parts []part) {
	var (
		fresh   []group
		values  []float64
		sources []newton.ID
	)
	for _, part := range parts {
		nodes := part.nodes
		source := p.of[nodes[0]]
		for _, u := range nodes {
			p.of[u] = leaving
		}
		fresh, values = append(fresh, p.newGroup(nodes, part.sign)), append(values, p.engine.Value(source))
		if source != newton.Ground && !slices.Contains(sources, source) {
			sources = append(sources, source)
		}
	}
	for _, source := range sources {
		rest := slices.DeleteFunc(p.groups[source].members, func(u int32) bool { return p.of[u] == leaving })
		if len(rest) > 0 {
			fresh, values = append(fresh, p.newGroup(rest, 0)), append(values, p.engine.Value(source))
		}
		p.engine.Remove(source)
		p.release(source)
	}
	p.add(fresh, values)
}

// regroup replaces the groups by the connected sets of equal, nonzero value.
func (p *partition) regroup(byNode []float64) {
	for _, id := range p.engine.IDs() {
		p.release(id)
	}
	p.engine.Clear()
	clear(p.of)
	var (
		fresh  []group
		values []float64
		nodes  []int32
	)
	for first, value := range byNode {
		if value == 0 || p.of[first] == leaving {
			continue
		}
		p.of[first], nodes = leaving, append(nodes[:0], int32(first))
		for k := 0; k < len(nodes); k++ {
			heads, _ := p.net.graph.Arcs(nodes[k])
			for _, v := range heads {
				if byNode[v] == value && p.of[v] != leaving {
					p.of[v], nodes = leaving, append(nodes, v)
				}
			}
		}
		fresh, values = append(fresh, p.newGroup(nodes, 0)), append(values, value)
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

func (p *partition) newGroup(nodes []int32, heading int8) group {
	var g group
	if last := len(p.spare) - 1; last >= 0 {
		g, p.spare = p.spare[last], p.spare[:last]
	} else {
		g.column = make([]float64, p.design.Rows)
	}
	g.members, g.heading = append(g.members, nodes...), heading
	p.design.Sum(g.column, g.members)
	return g
}

// resum rebuilds the columns and the factor, without what rounding has done.
func (p *partition) resum() {
	for _, id := range p.engine.IDs() {
		p.design.Sum(p.groups[id].column, p.groups[id].members)
	}
	p.engine.Refresh()
	p.engine.Point(0)
}
