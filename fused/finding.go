package fused

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/cluster"
	"github.com/saifuse/saifuse/internal/message"
)

// Finding says in a few sentences which clusters of fit i are confirmed, and what
// their p-values do and do not show; or why none is.
func (m *Model) Finding(i int) string {
	clusters := m.Clusters(i)
	confirmed := clusters[:countConfirmed(clusters)]
	all := message.Count(len(clusters), "cluster")
	switch {
	case len(clusters) == 0:
		return "The model keeps no feature, so there is no cluster to test."
	case math.IsNaN(clusters[0].PValue):
		return fmt.Sprintf("The model has %s. No test on half-samples was made, and without one any cluster may be chance.", all)
	case len(confirmed) > 0:
		verb, subject := "are", "Each"
		if len(confirmed) == 1 {
			verb, subject = "is", "It"
		}
		return fmt.Sprintf("Of the model's %s, %d %s confirmed at p ≤ %g: %s. %s predicts the outcome beyond the rest of the model, on samples that were not used to find it, "+
			"and the p-value allows for the number of clusters. It does not show a cause, or that every member matters: a correlated feature can stand in for the true one.",
			all, len(confirmed), verb, cluster.Level, m.listClusters(confirmed), subject)
	}
	none := fmt.Sprintf("The model has %s, and none is confirmed at p ≤ %g.", all, cluster.Level)
	switch {
	case m.CV == nil:
		return none + " If it predicts, the signal is spread over many features, or correlated clusters stand in for each other, or the samples are too few to locate it."
	case m.CV.Signal:
		return none + " Yet it predicts, so the signal is spread over many features, or correlated clusters stand in for each other, or the samples are too few to locate it."
	case m.CV.Evidence == CannotTell:
		return none + " The samples may be too few to confirm one."
	}
	return none + " They may all be chance."
}

// countConfirmed counts those that lead a list by ascending p-value.
func countConfirmed(clusters []Cluster) int {
	if k := slices.IndexFunc(clusters, func(c Cluster) bool { return !c.Confirmed() }); k >= 0 {
		return k
	}
	return len(clusters)
}

// listClusters names the first few by their clades, or else by their peaks.
func (m *Model) listClusters(clusters []Cluster) string {
	const mostNamed = 3
	var names []string
	named := clusters[:min(len(clusters), mostNamed)]
	members := make([][]int, len(named))
	for k, c := range named {
		members[k] = c.Members
	}
	clades := m.Clades(members)
	for k, c := range named {
		name := m.Features[c.Peak]
		if others := len(c.Members) - 1; others > 0 && clades != nil && clades[k].Shared == len(c.Members) && 2*clades[k].Shared > clades[k].Size {
			name = fmt.Sprintf("%d of the %d features of %s", clades[k].Shared, clades[k].Size, m.Unmeasured[clades[k].Node])
		} else if others == 1 {
			name += " with " + m.Features[c.Members[0]+c.Members[1]-c.Peak]
		} else if others > 1 {
			name += " with " + message.Count(others, "other feature")
		}
		if m.Classes() != nil {
			name += fmt.Sprintf(" for %q", m.Classes()[c.Class])
		}
		names = append(names, fmt.Sprintf("%s (p = %.2g)", name, c.PValue))
	}
	if more := len(clusters) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return names[0]
}
