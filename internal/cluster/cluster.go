// Package cluster finds the clusters of a fit, and tests them on samples that the
// fit never saw. docs/clusters.md has the method and its measured level.
//
// A fit to half of the samples proposes clusters, and the other half tests the
// leading ones in one regression ([TestHalf]). Each cluster of the fit to all
// samples then takes twice the median of its p-values over the halves ([Combine]),
// which is the rule of Meinshausen, Meier and Bühlmann (2009).
package cluster

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
)

// A Cluster is a connected set of features whose values have one sign and a like size.
type Cluster struct {
	// Members is ascending, and Values holds the penalised value of each.
	Members []int
	Values  []float64
	// Peak is the first of the members with the largest absolute value.
	Peak int
}

// Sign returns 1 or −1.
func (c Cluster) Sign() int { return int(math.Copysign(1, c.Values[0])) }

// leastHeight is the least value that joins a cluster, relative to the cluster's
// peak. Without such a bound the thousands of small values of a fit with a ridge
// would join into one cluster of each sign.
const leastHeight = 0.25

// Find returns the clusters of the features with these penalised values, by
// descending peak. The largest value that has no cluster yet starts one, which
// spreads along the edges. Each nonzero feature is in exactly one, and so is each module.
// The nodes after the measured ones link others, but are no members.
func Find(values []float64, edges []graph.Edge, measured int) (clusters []Cluster) {
	var nonzero []int
	for j, v := range values[:measured] {
		if v != 0 {
			nonzero = append(nonzero, j)
		}
	}
	slices.SortStableFunc(nonzero, func(u, v int) int { return cmp.Compare(math.Abs(values[v]), math.Abs(values[u])) })
	var alike []graph.Edge
	for _, e := range edges {
		if u, v := values[e.U], values[e.V]; u > 0 && v > 0 || u < 0 && v < 0 {
			alike = append(alike, graph.Edge{U: e.U, V: e.V, Score: 1})
		}
	}
	neighbours, taken := adjacency.New(len(values), alike, nil), make([]bool, len(values))
	for _, peak := range nonzero {
		if taken[peak] {
			continue
		}
		taken[peak] = true
		c, least := Cluster{Members: []int{peak}, Peak: peak}, leastHeight*math.Abs(values[peak])
		for next := 0; next < len(c.Members); next++ {
			u := c.Members[next]
			for _, v := range neighbours.Head[neighbours.Start[u]:neighbours.Start[u+1]] {
				if !taken[v] && math.Abs(values[v]) >= least {
					taken[v], c.Members = true, append(c.Members, int(v))
				}
			}
		}
		c.Members = slices.DeleteFunc(c.Members, func(j int) bool { return j >= measured })
		slices.Sort(c.Members)
		c.Values = lists.Pick(values, c.Members)
		clusters = append(clusters, c)
	}
	return clusters
}
