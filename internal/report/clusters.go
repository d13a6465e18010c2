package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/geneset"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
)

// The table of clusters names so many members of each. It has at most mostClusters rows,
// of which mostOpen show unasked, and mostWorded have a sentence at the top of the page.
const mostMembers, mostClusters, mostOpen, mostWorded = 12, 500, 20, 3

// A clusterTable leads the page: a finding in words, and the clusters that it rests on.
// The templates show it, and the scripts save it.
type clusterTable struct {
	// Opening says what the first confirmed clusters predict.
	Opening []string `json:"-"`
	Finding string   `json:"-"`
	// Headings name the Cells, and Columns the Values.
	Headings []string     `json:"-"`
	Columns  []string     `json:"columns"`
	Rows     []clusterRow `json:"rows"`
	Caption  string       `json:"-"`
	// Folded counts the rows that show only when asked for.
	Folded int `json:"-"`
	// Retested is true in an evaluation.
	Retested bool `json:"-"`
}

type clusterRow struct {
	Cells  []string `json:"-"`
	Values []string `json:"values"`
	// Class counts from 0, and Number from 1 within the class.
	Class  int `json:"class"`
	Number int `json:"number"`
	// Place and Cut are those of [class.place].
	Place string     `json:"place"`
	Cut   *brain.Cut `json:"cut,omitempty"`
	// Listed names the first members, unless the place says more.
	Listed   string `json:"-"`
	GeneSets string `json:"geneSets,omitempty"`
	// Modules gives all members, or Names does on a page without modules.
	Modules   []int     `json:"modules,omitempty"`
	Names     *nameRuns `json:"names,omitempty"`
	Confirmed bool      `json:"confirmed"`
	Folded    bool      `json:"-"`
}

const (
	effectCaption = "The effect per SD is the change in the linear predictor when each feature of the cluster rises by its standard deviation."
	setsCaption   = " Gene sets are annotation, and no test of the model: neighbours in a network share sets by construction."
	// confirmedCaveat stands in for [fused.Model.Finding] where the names in that mean little.
	confirmedCaveat = "A confirmed cluster has p ≤ 0.05: it predicts the outcome beyond the rest of the model, on samples that were not used to find it, " +
		"and the p-value allows for the number of clusters. It does not show a cause, or that every member matters."
)

// clusterRows fills in what both kinds of table say of a class's first clusters.
func clusterRows(c class, clusters []fused.Cluster) ([]clusterRow, error) {
	sets := make([][]int, len(clusters))
	for k, cluster := range clusters {
		sets[k] = cluster.Members
	}
	places, cuts, err := c.place(sets)
	if err != nil {
		return nil, err
	}
	rows, values, overlaps := make([]clusterRow, len(clusters)), c.Model.Penalized(c.Index), geneset.Of(c.Model, sets)
	for k, cluster := range clusters {
		row := &rows[k]
		row.Class, row.Number = cluster.Class, k+1
		row.Cells, row.Values = []string{view.Integer(k + 1)}, []string{strconv.Itoa(k + 1)}
		if name := c.Model.ClassName(); name != "" {
			row.Cells[0], row.Values = view.Label(name, 40)+", cluster "+row.Cells[0], []string{name, row.Values[0]}
		}
		if places != nil {
			row.Place = places[k]
		}
		if cuts != nil {
			row.Cut = cuts[k]
		}
		if overlaps != nil {
			row.GeneSets = geneset.Describe(overlaps[k])
		}
		if c.listsMembers() {
			row.Listed = view.MemberNames(c.Model, cluster, values, mostMembers)
		}
	}
	return rows, nil
}

// finish adds what depends on the kind of model.
func (t *clusterTable) finish(m *fused.Model) *clusterTable {
	if m.Classes() != nil {
		t.Columns = slices.Insert(t.Columns, 0, "class")
		t.Caption += " An effect raises or lowers the linear predictor of its own class. " + view.CompareClasses
	}
	if slices.ContainsFunc(t.Rows, func(row clusterRow) bool { return row.GeneSets != "" }) {
		t.Caption += setsCaption
	}
	return t
}

// leadingClusters returns nil unless the fit's clusters were tested, or are those
// of an analysis.
func leadingClusters(m *fused.Model, classes []class) (*clusterTable, error) {
	if !classes[0].Tested() && !classes[0].Analyzed() {
		return nil, nil
	}
	t := &clusterTable{
		Finding: m.Finding(classes[0].Index), Headings: []string{"Cluster", "Effect per SD", "Size", "Test"},
		Columns: []string{"cluster", "effect_per_sd", "size", "p_value", "confirmed"},
		Caption: "A cluster is a connected set of features whose coefficients have one sign and a like size. " + effectCaption,
	}
	confirmed, all := countConfirmed(classes), 0
	for _, c := range classes {
		clusters := c.Clusters()[:min(len(c.Clusters()), max(mostClusters/len(classes), 1))]
		rows, err := clusterRows(c, clusters)
		if err != nil {
			return nil, err
		}
		open := min(len(c.Leading()), max(mostOpen/len(classes), 1))
		for k, cluster := range clusters {
			row := &rows[k]
			row.Modules, row.Confirmed = cluster.Modules, cluster.Confirmed()
			row.Cells = append(row.Cells, effectOf(cluster), view.Integer(len(cluster.Members)), view.PValue(cluster.PValue))
			row.Values = append(row.Values, saved(cluster.Effect), strconv.Itoa(len(cluster.Members)), saved(cluster.PValue), strconv.FormatBool(row.Confirmed))
			if row.Folded = k >= open || confirmed > 0 && !row.Confirmed; row.Folded {
				t.Folded++
			}
			if row.Confirmed && k < max(mostWorded/len(classes), 1) {
				t.Opening = append(t.Opening, describeCluster(c, k, row.Place))
			}
		}
		t.Rows, all = append(t.Rows, rows...), all+len(c.Clusters())
	}
	if more := confirmed - len(t.Opening); more > 0 {
		t.Opening = append(t.Opening, "The table below has "+view.Count(more, "more confirmed cluster")+".")
	}
	if confirmed == 0 {
		t.Caption = "These lead the model, but none is a finding. " + t.Caption
	} else if !classes[0].listsMembers() {
		t.Finding = fmt.Sprintf("The test confirms %s of the model's %s. %s", view.Integer(confirmed), view.Count(all, "cluster"), confirmedCaveat)
	}
	if all > len(t.Rows) {
		t.Caption += fmt.Sprintf(" The table holds the first %d of %s; clusters.tsv has all.", len(t.Rows), view.Integer(all))
	}
	return t.finish(m), nil
}

// describeCluster says in a sentence what the confirmed cluster k predicts.
func describeCluster(c class, k int, place string) string {
	cluster, subject := c.Clusters()[k], "of "+c.NameCluster(k)
	switch {
	case c.listsMembers():
	case c.located != nil:
		subject = "in " + place + ","
	default:
		subject = "at " + place
	}
	return fmt.Sprintf("Higher values %s %s (%s).", subject, view.Does(c.Model, cluster.Sign), view.PValue(cluster.PValue))
}

// retestedClusters returns nil unless the cohort tested any.
func retestedClusters(m *fused.Model, classes []class, e *fused.Evaluation) (*clusterTable, error) {
	if len(e.Clusters) == 0 {
		return nil, nil
	}
	t := &clusterTable{
		Retested: true, Finding: view.Replicated(e), Headings: []string{"Cluster", "Fitted effect", "Effect here (95% interval)", "Test here"},
		Columns: []string{"cluster", "fitted_effect", "effect", "low", "high", "size", "p_value", "confirmed"},
		Caption: effectCaption + " The p-values allow for the number of clusters tested, and the intervals do not.",
	}
	for number, c := range classes {
		own := slices.DeleteFunc(slices.Clone(e.Clusters), func(r fused.Replication) bool { return r.Cluster.Class != number })
		rows, err := clusterRows(c, c.Clusters()[:len(own)])
		if err != nil {
			return nil, err
		}
		for k, r := range own {
			row, members := &rows[k], r.Cluster.Members
			row.Names, row.Confirmed = newNameRuns(lists.Pick(m.Features, members)), r.Confirmed()
			row.Cells = append(row.Cells, effectOf(r.Cluster), view.Interval(r), view.PValue(r.PValue))
			row.Values = append(row.Values, saved(r.Cluster.Effect), saved(r.Effect), saved(r.Low), saved(r.High), strconv.Itoa(len(members)), saved(r.PValue), strconv.FormatBool(row.Confirmed))
		}
		t.Rows = append(t.Rows, rows...)
	}
	return t.finish(m), nil
}

// saved writes a number for a table that a program reads.
func saved(x float64) string {
	if math.IsNaN(x) {
		return textio.FormatFloat(x)
	}
	return string(rounded(x))
}

// effectOf gives the sign alone for a model that was saved without its deviations.
func effectOf(c fused.Cluster) string {
	if math.IsNaN(c.Effect) {
		return map[int]string{1: "positive", -1: "negative"}[c.Sign]
	}
	return view.Number(c.Effect, 2)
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
