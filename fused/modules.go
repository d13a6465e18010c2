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
}

// Modules returns the modules of fit i by descending size of coefficient, and
// among equals by their first member. After [Analyze] those of confirmed clusters
// come first, by p-value; among equals the stable ones do, and each kind goes by
// the size of its [Model.Effect]. Module number k, wherever saifuse prints
// one, is element k−1. In the plain lasso each selected feature is a module.
func (m *Model) Modules(i int) []Module {
	modules, moduleOf := m.connectEqual(m.nodeValues(i))
	position := make([]int32, len(m.order))
	outlines := make([]outline, len(modules))
	for at, j := range m.order {
		position[j] = int32(at)
		if k := moduleOf[j]; k >= 0 {
			outlines[k].inside = append(outlines[k].inside, int32(at))
		}
	}
	inner, degree := make([]int32, len(m.order)), make([]int32, len(m.order))
	for _, e := range m.nodeEdges() {
		for _, ends := range [2][2]int{{e.U, e.V}, {e.V, e.U}} {
			u, v := ends[0], ends[1]
			degree[u]++
			if k := moduleOf[u]; k == moduleOf[v] {
				inner[u]++
			} else if k >= 0 {
				outlines[k].around = append(outlines[k].around, position[v])
			}
		}
	}
	for k := range modules {
		modules[k].Hub = slices.MaxFunc(modules[k].Members, func(u, v int) int {
			return cmp.Or(cmp.Compare(inner[u], inner[v]), cmp.Compare(degree[u], degree[v]))
		})
		first := 0
		for first < i && !outlines[k].isModuleOf(&m.Path[first]) {
			first++
		}
		modules[k].FirstLambda = m.Path[first].Lambda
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
	pValues := slices.Repeat([]float64{1}, len(m.Features))
	if shares != nil && len(shares.PValues) > 0 {
		for _, c := range m.findClusters(i) {
			for k, p := 0, shares.pValue(c.Peak); p <= cluster.Level && k < len(c.Members); k++ {
				pValues[c.Members[k]] = p
			}
		}
	}
	for _, module := range modules {
		s := standing{pValues[module.Hub], 0, math.Abs(m.Effect(module))}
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

// connectEqual returns the connected sets of equal, nonzero value in the order
// of their first members, and each node's place among them, or −1. Unmeasured nodes
// link the members, and are none themselves.
func (m *Model) connectEqual(values []float64) (modules []Module, moduleOf []int) {
	sets := disjoint.New(len(values))
	for _, e := range m.nodeEdges() {
		if values[e.U] != 0 && values[e.U] == values[e.V] {
			sets.Join(e.U, e.V)
		}
	}
	moduleOf = make([]int, len(values))
	for j, value := range values {
		switch {
		case value == 0 || sets.Find(j) >= len(m.Features):
			moduleOf[j] = -1
		case sets.Find(j) == j:
			moduleOf[j] = len(modules)
			modules = append(modules, Module{Coefficient: value, Members: []int{j}})
		default:
			k := moduleOf[sets.Find(j)]
			if moduleOf[j] = k; j < len(m.Features) {
				modules[k].Members = append(modules[k].Members, j)
			}
		}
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
