package cuts

import (
	"cmp"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// A group is a set of nodes with one value. It need not be connected.
type group struct {
	members []int32 // not kept for the ground
	column  []float64
	// lean breaks the tie between a part that was just split off and the rest.
	lean int8

	// While link visits another group: whether it has met this one, and the
	// sign of the edges to it.
	visitor newton.ID
	side    float64
}

// A partition divides the nodes into the engine's groups and the ground.
type partition struct {
	engine *newton.Engine
	of     []newton.ID // by node
	groups []group     // by ID

	// pull is the sum of ±w over a node's edges to other groups, and outer the
	// sum of w. Both are zero but for the nodes in boundary.
	pull, outer []float64
	boundary    []int32

	spare   []group // buffers to use again
	met     []newton.ID
	addends [][]float64
	ones    []float64
}

func (p *partition) init(engine *newton.Engine, nodes int) {
	p.engine, p.of, p.groups = engine, make([]newton.ID, nodes), make([]group, 1)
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
	if cmp.Or(cmp.Compare(p.engine.Value(a), p.engine.Value(b)), int(p.groups[a].lean-p.groups[b].lean)) > 0 {
		return 1
	}
	return -1
}

// link derives the pulls, and the engine's slopes and pairs, from the groups.
func (s *Solver) link() {
	for _, u := range s.boundary {
		s.pull[u], s.outer[u] = 0, 0
	}
	s.boundary = s.boundary[:0]
	s.engine.ClearOrder()
	for _, a := range s.engine.IDs() {
		s.engine.SetSlope(a, s.linkGroup(a))
		for _, b := range s.met {
			s.groups[b].visitor = newton.Ground
		}
		s.met = s.met[:0]
	}
	for _, a := range s.engine.IDs() {
		s.groups[a].lean = 0
	}
}

func (s *Solver) linkGroup(a newton.ID) (slope float64) {
	grounding := 0.0
	if s.Gamma > 0 {
		grounding = s.Gamma * s.meet(a, newton.Ground)
	}
	for _, u := range s.groups[a].members {
		pull, outer := grounding, s.Gamma
		heads, weights := s.Graph.Arcs(u)
		for i, v := range heads {
			b := s.of[v]
			if b == a {
				continue
			}
			w, side := weights[i], s.groups[b].side
			if s.groups[b].visitor != a {
				side = s.meet(a, b)
			}
			pull, outer = pull+side*w, outer+w
			if b == newton.Ground {
				if s.outer[v] == 0 {
					s.boundary = append(s.boundary, v)
				}
				s.pull[v] -= side * w
				s.outer[v] += w
			}
		}
		s.pull[u], s.outer[u] = pull, outer
		slope += pull
	}
	s.boundary = append(s.boundary, s.groups[a].members...)
	return slope
}

// meet notes that group a borders b, orders the pair, and returns a's side.
func (s *Solver) meet(a, b newton.ID) float64 {
	side := s.side(a, b)
	s.groups[b].visitor, s.groups[b].side = a, side
	s.met = append(s.met, b)
	if side > 0 {
		s.engine.Order(a, b)
	} else if b == newton.Ground {
		s.engine.Order(b, a)
	}
	return side
}

// leaving marks a node between its old group and its new one.
const leaving newton.ID = -1

// split makes each part a group. What is left of a group gets a new column too,
// since subtracting would lose the digits of a small remainder.
func (s *Solver) split(parts []part) {
	var (
		fresh   []group
		values  []float64
		sources []newton.ID
	)
	for _, p := range parts {
		nodes := s.nodes[p.from:p.to]
		source := s.of[nodes[0]]
		for _, u := range nodes {
			s.of[u] = leaving
		}
		fresh, values = append(fresh, s.newGroup(nodes, p.sign)), append(values, s.engine.Value(source))
		if source != newton.Ground && !slices.Contains(sources, source) {
			sources = append(sources, source)
		}
	}
	for _, source := range sources {
		rest := slices.DeleteFunc(s.groups[source].members, func(u int32) bool { return s.of[u] == leaving })
		if len(rest) > 0 {
			fresh, values = append(fresh, s.newGroup(rest, 0)), append(values, s.engine.Value(source))
		}
		s.engine.Remove(source)
		s.release(source)
	}
	columns := make([][]float64, len(fresh))
	for k, g := range fresh {
		columns[k] = g.column
	}
	for k, id := range s.engine.Add(columns, values, nil) {
		for int(id) >= len(s.groups) {
			s.groups = append(s.groups, group{})
		}
		s.groups[id] = fresh[k]
		for _, u := range fresh[k].members {
			s.of[u] = id
		}
	}
}

func (s *Solver) newGroup(nodes []int32, lean int8) group {
	var g group
	if last := len(s.spare) - 1; last >= 0 {
		g, s.spare = s.spare[last], s.spare[:last]
	} else {
		g.column = make([]float64, s.Design.Rows)
	}
	g.members, g.lean = append(g.members, nodes...), lean
	s.sum(g)
	return g
}

// sum sets a group's column from its members'.
func (s *Solver) sum(g group) {
	s.addends = s.addends[:0]
	for _, u := range g.members {
		s.addends = append(s.addends, s.Design.Columns[u])
	}
	for len(s.ones) < len(s.addends) {
		s.ones = append(s.ones, 1)
	}
	clear(g.column)
	kernel.Combine(g.column, s.addends, s.ones)
}

// resum rebuilds the columns and the factor, without what rounding has done.
func (s *Solver) resum() {
	for _, id := range s.engine.IDs() {
		s.sum(s.groups[id])
	}
	s.engine.Refresh()
	s.engine.Point(s.lambda)
}
