package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lists"
)

// Clusters returns those of the fit, which are found when first asked for.
func (f *Fit) Clusters() []fused.Cluster {
	if f.clusters == nil {
		f.clusters = f.Model.Clusters(f.Index)
	}
	return f.clusters
}

// ClusterOf returns each feature's cluster, numbered from 1, or 0 for none.
func (f *Fit) ClusterOf() []int {
	numbers := make([]int, len(f.Module))
	for k, c := range f.Clusters() {
		for _, j := range c.Members {
			numbers[j] = k + 1
		}
	}
	return numbers
}

// Tested reports whether the clusters have p-values.
func (f *Fit) Tested() bool { return f.Stability != nil && f.Stability.PValues != nil }

// Confirmed returns the confirmed clusters, which lead the others.
func (f *Fit) Confirmed() []fused.Cluster {
	if !f.Tested() {
		return nil
	}
	clusters := f.Clusters()
	return clusters[:len(lists.Where(len(clusters), func(k int) bool { return clusters[k].Confirmed() }))]
}

// ConfirmedOf returns the confirmed cluster of each module, numbered from 1, or 0 for none.
func (f *Fit) ConfirmedOf() []int {
	numbers := make([]int, len(f.Modules))
	for k, c := range f.Confirmed() {
		for _, j := range c.Members {
			numbers[f.Module[j]-1] = k + 1
		}
	}
	return numbers
}

// Leading returns the clusters to list: the confirmed ones, or without any the first few.
func (f *Fit) Leading() []fused.Cluster {
	const few = 5
	if confirmed := f.Confirmed(); len(confirmed) > 0 {
		return confirmed
	}
	return f.Clusters()[:min(len(f.Clusters()), few)]
}

// OnlyConfirmed returns the fit without the modules of other clusters, for a
// picture, or nil if none is confirmed.
func (f *Fit) OnlyConfirmed() *Fit {
	only := &Fit{Model: f.Model, Index: f.Index, Module: make([]int, len(f.Module)), Stability: f.Stability, Partial: true, clusters: f.Confirmed()}
	for _, c := range only.clusters {
		only.add(lists.Pick(f.Modules, c.Modules))
	}
	if len(only.Modules) == 0 {
		return nil
	}
	return only
}

// PValue writes one to two digits, or says that there is none.
func PValue(p float64) string {
	// Below this the digits say more of the test's assumptions than of the data.
	const least = 1e-15
	switch {
	case math.IsNaN(p):
		return "not tested"
	case p < least:
		return "p\u00a0<\u00a0" + Number(least, 1)
	}
	return "p\u00a0=\u00a0" + Number(p, 2)
}

// MemberNames returns the names of at most so many of a cluster's members, those
// with the largest coefficients first. The values are those of [fused.Model.Penalized].
func MemberNames(m *fused.Model, c fused.Cluster, values []float64, most int) string {
	members := slices.SortedStableFunc(slices.Values(c.Members), func(u, v int) int { return cmp.Compare(math.Abs(values[v]), math.Abs(values[u])) })
	var names []string
	for _, j := range members[:min(len(members), most)] {
		names = append(names, Label(m.Features[j], longestName))
	}
	text := strings.Join(names, ", ")
	if more := len(members) - len(names); more > 0 {
		text += " and " + Integer(more) + " more"
	}
	return text
}

// NameCluster names cluster k, from 0, by its clade or its range, or else by its
// first few members.
func (f *Fit) NameCluster(k int) string {
	const named = 4
	if names := NameSets(f.Model, [][]int{f.Clusters()[k].Members}); names != nil {
		return names[0]
	}
	return MemberNames(f.Model, f.Clusters()[k], f.Model.Penalized(f.Index), named)
}

// ClusterStrength gives the effect and the p-value of cluster k, to follow its name or place.
func (f *Fit) ClusterStrength(k int) string {
	c := f.Clusters()[k]
	text := PValue(c.PValue)
	if f.Tested() && !c.Confirmed() {
		text += ", not confirmed"
	}
	return " (effect per SD " + Number(c.Effect, 2) + "; " + text + ")"
}

// Replicated says what the cohort's tests of the leading clusters show. It is empty
// if there were none.
func Replicated(e *fused.Evaluation) string {
	if len(e.Clusters) == 0 {
		return ""
	}
	confirmed := len(lists.Where(len(e.Clusters), func(k int) bool { return e.Clusters[k].Confirmed() }))
	text := fmt.Sprintf("This cohort confirms %d of the model's %s at p ≤ 0.05.", confirmed, Count(len(e.Clusters), "leading cluster"))
	if confirmed == 0 {
		return text + " The intervals show how large an effect it leaves possible."
	}
	return text + " A confirmed cluster predicts here with the same sign, beyond the rest of the model; that does not show a cause."
}

// Interval writes a replication's effect with its interval.
func Interval(r fused.Replication) string {
	if math.IsNaN(r.Effect) {
		return "not known"
	}
	return fmt.Sprintf("%s (%s to %s)", Number(r.Effect, 2), Number(r.Low, 2), Number(r.High, 2))
}
