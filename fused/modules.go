package fused

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/cluster"
	"github.com/saifuse/saifuse/internal/disjoint"
)

// A Module is a connected set of features that share a nonzero value.
type Module struct {
	// Coefficient is the shared value, as in [Model.Penalized].
	Coefficient float64
	// Members indexes Model.Features, in ascending order.
	Members []int
	// Hub indexes Model.Features too. It is the member with the most edges
	// inside the module; among equals, with the most edges in all.
	Hub int
	// FirstLambda is the largest λ of the path at which exactly these members
	// formed a module.
	FirstLambda float64
	// Class indexes [Model.Classes], if there are any.
	Class int
}

// Modules returns the modules of fit i by descending size of coefficient, and
// among equals by their first member. After [Analyze] those of confirmed clusters
// come first, by p-value; among equals the stable ones do, and each kind goes by
// the size of its [Model.Effect]. Module number k, wherever saifuse prints
// one, is element k−1. In the plain lasso each selected feature is a module.
// Several classes follow one another, and each numbers its own modules.
func (m *Model) Modules(i int) []Module {
	if m.Classes() != nil {
		return ofClasses(m, func(part *Model) []Module { return part.Modules(i) })
	}
	s := m.supportOf(i)
	modules, moduleOf := s.modules()
	outlines := make([]outline, len(modules)+len(s.nodes)-s.measured)
	position := make([]int32, len(m.order))
	for at, j := range m.order {
		if position[j] = int32(at); s.place[j] >= 0 {
			k := moduleOf[s.place[j]]
			outlines[k].inside = append(outlines[k].inside, int32(at))
		}
	}
	inner, degree := make([]int32, len(s.values)), make([]int32, len(s.values))
	for _, e := range s.edges {
		for _, ends := range [2][2]int32{e, {e[1], e[0]}} {
			u, v := s.place[ends[0]], s.place[ends[1]]
			if u < 0 {
				continue
			}
			if degree[u]++; v >= 0 && moduleOf[u] == moduleOf[v] {
				inner[u]++
			} else {
				outlines[moduleOf[u]].around = append(outlines[moduleOf[u]].around, position[ends[1]])
			}
		}
	}
	for k := range modules {
		modules[k].Hub = slices.MaxFunc(modules[k].Members, func(a, b int) int {
			u, v := s.place[a], s.place[b]
			return cmp.Or(cmp.Compare(inner[u], inner[v]), cmp.Compare(degree[u], degree[v]))
		})
		first := 0
		for first < i && !outlines[k].isModuleOf(&m.Path[first]) {
			first++
		}
		modules[k].FirstLambda, modules[k].Class = m.Path[first].Lambda, m.classNumber()
	}
	slices.SortStableFunc(modules, func(a, b Module) int {
		return cmp.Compare(math.Abs(b.Coefficient), math.Abs(a.Coefficient))
	})
	if m.CV != nil && m.CV.Analyzed {
		m.rank(modules, i)
	}
	return modules
}

// stableShare is the agreement from which a module is stable.
const stableShare = 0.5

func (m *Model) rank(modules []Module, i int) {
	type standing struct{ pValue, stable, effect float64 }
	shares, standings := m.StabilityAt(i), make(map[int]standing, len(modules))
	confirmed := make(map[int]float64) // the p-value of each member's cluster
	if shares != nil && len(shares.PValues) > 0 {
		for _, c := range m.findClusters(i) {
			for k, p := 0, shares.pValue(c.Peak); p <= cluster.Level && k < len(c.Members); k++ {
				confirmed[c.Members[k]] = p
			}
		}
	}
	for _, module := range modules {
		s := standing{1, 0, math.Abs(m.Effect(module))}
		if p, is := confirmed[module.Hub]; is {
			s.pValue = p
		}
		if shares != nil && shares.Agreement(module) >= stableShare {
			s.stable = 1
		}
		standings[module.Hub] = s
	}
	slices.SortStableFunc(modules, func(a, b Module) int {
		first, second := standings[a.Hub], standings[b.Hub]
		return cmp.Or(cmp.Compare(first.pValue, second.pValue), cmp.Compare(second.stable, first.stable), cmp.Compare(second.effect, first.effect))
	})
}

// Effect returns the change in the linear predictor when each member of the module
// rises by its standard deviation. It is NaN if the model has no Deviations.
func (m *Model) Effect(module Module) (effect float64) {
	if m.Deviations == nil {
		return math.NaN()
	}
	for _, j := range module.Members {
		deviation := m.Deviations[j]
		if m.Scales != nil {
			deviation /= m.Scales[j]
		}
		effect += module.Coefficient * deviation
	}
	return effect
}

// A support is the nonzero nodes of a fit, with the edges that touch them. In a
// large model that is a small part, and all that its modules depend on.
type support struct {
	nodes    []int // ascending, so that the first measured of them are features
	measured int
	values   []float64
	// place holds each of the model's nodes' place in those lists, or −1.
	place []int32
	edges [][2]int32
}

func (m *Model) supportOf(i int) support {
	s, entries := support{place: slices.Repeat([]int32{-1}, len(m.order))}, m.Path[i].runs().Entries(m.order)
	for j := range entries {
		s.place[j] = 0
	}
	for j, place := range s.place {
		if place == 0 {
			s.place[j], s.nodes = int32(len(s.nodes)), append(s.nodes, j)
		}
	}
	s.measured, _ = slices.BinarySearch(s.nodes, len(m.Features))
	s.values = make([]float64, len(s.nodes))
	for j, value := range entries {
		s.values[s.place[j]] = value
	}
	for _, e := range m.nodeEdges() {
		if max(s.place[e.U], s.place[e.V]) >= 0 {
			s.edges = append(s.edges, [2]int32{int32(e.U), int32(e.V)})
		}
	}
	return s
}

// modules returns the connected sets of equal value in the order of their first
// members, and for each of the support's nodes its set. Unmeasured nodes link the members,
// and are none themselves; sets of them alone are numbered after the modules.
func (s support) modules() (modules []Module, moduleOf []int) {
	sets := disjoint.New(len(s.values))
	for _, e := range s.edges {
		if u, v := s.place[e[0]], s.place[e[1]]; min(u, v) >= 0 && s.values[u] == s.values[v] {
			sets.Join(int(u), int(v))
		}
	}
	moduleOf, _ = sets.Labels()
	for at, k := range moduleOf[:s.measured] {
		if k == len(modules) {
			modules = append(modules, Module{Coefficient: s.values[at]})
		}
		modules[k].Members = append(modules[k].Members, s.nodes[at])
	}
	return modules, moduleOf
}

// An outline is a connected set of features and its neighbours, as positions
// in Model.order, so that it can be looked for in a fit's runs without
// spelling the fit out.
type outline struct {
	inside []int32 // ascending
	around []int32
}

func (o outline) isModuleOf(s *Solution) bool {
	value, _ := s.runAt(o.inside[0])
	if value == 0 {
		return false
	}
	for rest := o.inside; len(rest) > 0; {
		v, end := s.runAt(rest[0])
		if v != value {
			return false
		}
		covered, _ := slices.BinarySearch(rest, end)
		rest = rest[covered:]
	}
	return !slices.ContainsFunc(o.around, func(at int32) bool {
		v, _ := s.runAt(at)
		return v == value
	})
}

// runAt returns the value at a position in Model.order, and where the next run
// starts.
func (s *Solution) runAt(position int32) (value float64, end int32) {
	next, _ := slices.BinarySearch(s.starts, position+1)
	if next == len(s.starts) {
		return s.values[next-1], math.MaxInt32
	}
	return s.values[next-1], s.starts[next]
}
