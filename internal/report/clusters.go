package report

import (
	"fmt"
	"math"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
)

// The table of clusters names so many members of each, in so many rows.
const mostMembers, mostClusters = 12, 50

// A clusterTable leads the page: a finding in words, and the clusters that it rests on.
type clusterTable struct {
	Finding string
	// Headings name the columns between a cluster's number and its members.
	Headings []string
	Rows     []clusterRow
	Caption  string
}

type clusterRow struct {
	Cells     []string
	Members   string
	Confirmed bool
}

const effectCaption = "The effect per SD is the change in the linear predictor when each feature of the cluster rises by its standard deviation."

// leadingClusters returns nil unless the fit's clusters were tested, or are those
// of an analysis. located is nil unless the features are images.
func leadingClusters(f *view.Fit, located *brain.Fit) *clusterTable {
	if !f.Tested() && !f.Analyzed() {
		return nil
	}
	t := &clusterTable{Finding: f.Model.Finding(f.Index), Headings: []string{"Cluster", "Effect per SD", "Size", "Test"}}
	t.Caption = "A cluster is a connected set of features whose coefficients have one sign and a like size. " + effectCaption
	leading, members := f.Leading(), describeMembers(f, located)
	for k, c := range leading[:min(len(leading), mostClusters)] {
		t.Rows = append(t.Rows, clusterRow{[]string{view.Integer(k + 1), effectOf(c), view.Integer(len(c.Members)), view.PValue(c.PValue)}, members(k), c.Confirmed()})
	}
	switch confirmed := len(f.Confirmed()); {
	case confirmed == 0:
		t.Caption = "These lead the model, but none is a finding. " + t.Caption
	case confirmed > mostClusters:
		t.Caption = fmt.Sprintf("These are the first %d of the %s confirmed. %s", mostClusters, view.Integer(confirmed), t.Caption)
	}
	return t
}

// retestedClusters returns nil unless the cohort tested any.
func retestedClusters(f *view.Fit, located *brain.Fit, e *fused.Evaluation) *clusterTable {
	if len(e.Clusters) == 0 {
		return nil
	}
	t := &clusterTable{
		Finding: view.Replicated(e), Headings: []string{"Cluster", "Fitted effect", "Effect here (95% interval)", "Test here"},
		Caption: effectCaption + " The p-values allow for the number of clusters tested, and the intervals do not.",
	}
	members := describeMembers(f, located)
	for k, r := range e.Clusters {
		t.Rows = append(t.Rows, clusterRow{[]string{view.Integer(k + 1), effectOf(r.Cluster), view.Interval(r), view.PValue(r.PValue)}, members(k), r.Confirmed()})
	}
	return t
}

// effectOf gives the sign alone for a model that was saved without its deviations.
func effectOf(c fused.Cluster) string {
	if math.IsNaN(c.Effect) {
		return map[int]string{1: "positive", -1: "negative"}[c.Sign]
	}
	return view.Number(c.Effect, 2)
}

// describeMembers returns the function that names a cluster's members, or says where they lie.
func describeMembers(f *view.Fit, located *brain.Fit) func(k int) string {
	if located != nil && !located.Geometry.Regions {
		return located.WhereCluster
	}
	values := f.Model.Penalized(f.Index)
	return func(k int) string { return view.MemberNames(f.Model, f.Clusters()[k], values, mostMembers) }
}

// describeTest is the part of the methods that says how the clusters were tested.
func describeTest(f *view.Fit) string {
	along := "connected by penalised edges"
	switch m := f.Model; {
	case m.Lasso && m.NoGraph:
		return "Each selected feature was taken as a cluster. " + testOnHalves(m)
	case m.Lasso:
		along = "connected in the graph"
	}
	return "A cluster is a set of features, " + along + ", whose coefficients have one sign and are at least a quarter of the largest among them. " + testOnHalves(f.Model)
}

func testOnHalves(m *fused.Model) string {
	return "To test the clusters we refitted the model on " + view.Count(m.Stability.Resamples, "random half-sample") +
		". On each other half, the residual of the model without features was regressed on the leading clusters' parts of the linear predictor and on the rest of it, " +
		"with one-sided t-tests, robust standard errors and Bonferroni's correction. A cluster's p-value is twice its median over the halves " +
		"(Meinshausen, Meier and Bühlmann 2009), and we call it confirmed at p ≤ 0.05. The penalty was chosen on all samples, so that level is approximate."
}
