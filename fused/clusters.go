package fused

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/cluster"
)

// A Cluster is the touching modules of one effect: a connected set of features whose
// coefficients have one sign, and are at least a quarter of the largest among them.
// It is connected by the penalised edges, or in a lasso or an elastic net by those
// of the graph. With no graph, each feature that those select is a cluster.
type Cluster struct {
	// Members indexes Model.Features, in ascending order.
	Members []int
	// Peak indexes Model.Features too. It is the first member with the largest
	// absolute value in [Model.Penalized].
	Peak int
	// Modules indexes what [Model.Modules] returns, in ascending order.
	Modules []int
	// Sign is 1 or −1.
	Sign int
	// Effect is the sum of [Model.Effect] over the modules.
	Effect float64
	// PValue tests, on samples that a fit never saw, whether the cluster predicts
	// the outcome beyond the covariates and the rest of the model. It allows for the
	// number of clusters. It does not show a cause, nor that every member matters.
	// It is NaN unless Model.Stability has tested this fit.
	PValue float64
	// Class indexes [Model.Classes], if there are any. The outcome that is tested is then
	// that class against the rest, the p-value allows for the number of classes too,
	// and Modules indexes the modules of [Model.Class].
	Class int
}

// Confirmed reports whether the p-value is at most 0.05.
func (c Cluster) Confirmed() bool { return c.PValue <= cluster.Level }

// Clusters returns the clusters of fit i by ascending p-value, and among equals by
// descending size of effect. Cluster number k, wherever saifuse prints one, is element
// k−1. Each nonzero feature is in exactly one. Several classes each number their own.
func (m *Model) Clusters(i int) []Cluster {
	if m.Classes() != nil {
		return sortedClusters(ofClasses(m, func(part *Model) []Cluster { return part.Clusters(i) }))
	}
	found, shares := m.findClusters(i), m.StabilityAt(i)
	clusters, clusterOf := make([]Cluster, len(found)), make([]int32, len(m.Features))
	for k, c := range found {
		clusters[k] = Cluster{Members: c.Members, Peak: c.Peak, Sign: c.Sign(), PValue: shares.pValue(c.Peak), Class: m.classNumber()}
		for _, j := range c.Members {
			clusterOf[j] = int32(k)
		}
	}
	for k, module := range m.Modules(i) {
		c := &clusters[clusterOf[module.Hub]]
		c.Modules, c.Effect = append(c.Modules, k), c.Effect+m.Effect(module)
	}
	return sortedClusters(clusters)
}

func sortedClusters(clusters []Cluster) []Cluster {
	slices.SortStableFunc(clusters, func(a, b Cluster) int {
		return cmp.Or(cmp.Compare(a.PValue, b.PValue), cmp.Compare(math.Abs(b.Effect), math.Abs(a.Effect)))
	})
	return clusters
}

func (m *Model) findClusters(i int) []cluster.Cluster {
	if m.Classes() != nil {
		return m.stackedClusters(i)
	}
	if m.Lasso {
		return cluster.Find(m.Penalized(i), m.Context, len(m.Features))
	}
	return cluster.Find(m.nodeValues(i), m.nodeEdges(), len(m.Features))
}

// pValues returns Frequencies.PValues for fit i.
func (m *Model) pValues(i int, halves [][]cluster.Tested) map[int]float64 {
	clusters, byPeak := m.findClusters(i), make(map[int]float64)
	for k, p := range cluster.Combine(clusters, m.blocks()*len(m.Features), halves) {
		if p < 1 {
			byPeak[clusters[k].Peak] = p
		}
	}
	return byPeak
}

// pValue returns that of the cluster with this peak. f may be nil.
func (f *Frequencies) pValue(peak int) float64 {
	if f == nil || f.PValues == nil {
		return math.NaN()
	}
	if p, below := f.PValues[peak]; below {
		return p
	}
	return 1
}
