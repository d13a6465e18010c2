package job

import (
	"math"
	"strconv"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
)

// A Table is a result in columns, which the command prints and the packages make
// a data frame of.
type Table []Column

// A Column has one of Numbers, Counts, Texts and Lists. NaN, a count of -1 and ""
// are missing values.
type Column struct {
	Name    string
	Numbers []float64
	Counts  []int
	Texts   []string
	Lists   [][]string
	// Format is the verb that prints one of the Numbers; "" prints it exactly.
	Format string
}

// Rows returns the number of rows.
func (t Table) Rows() int { return len(t[0].Numbers) + len(t[0].Counts) + len(t[0].Texts) }

// The formats of a λ, which then still names its fit, and of a share.
const lambdaFormat, shareFormat = "%.6g", "%.4g"

// each returns a value for each of n rows, and never nil.
func each[T any](n int, value func(k int) T) []T {
	values := make([]T, n)
	for k := range values {
		values[k] = value(k)
	}
	return values
}

// Modules returns the table of the modules of fit i. It has their effects after an
// analysis, or if they are asked for.
func Modules(m *fused.Model, i int, effects bool) (Table, error) {
	if m.Classes() != nil {
		return ofClasses(m, func(part *fused.Model) (Table, error) { return Modules(part, i, effects) })
	}
	fit := view.At(m, i)
	located, err := brain.Locate(fit)
	if err != nil {
		return nil, err
	}
	all, n := fit.Modules, len(fit.Modules)
	t := Table{
		{Name: "module", Counts: each(n, func(k int) int { return k + 1 })},
		{Name: "coefficient", Numbers: each(n, func(k int) float64 { return all[k].Coefficient })},
		{Name: "size", Counts: each(n, func(k int) int { return len(all[k].Members) })},
		{Name: "hub", Texts: each(n, func(k int) string { return m.Features[all[k].Hub] })},
		{Name: "first_lambda", Format: lambdaFormat, Numbers: each(n, func(k int) float64 { return all[k].FirstLambda })},
		{Name: "members", Lists: each(n, func(k int) []string { return lists.Pick(m.Features, all[k].Members) })},
	}
	if fit.Stability != nil {
		t = append(t, Column{Name: "stability", Format: shareFormat, Numbers: each(n, func(k int) float64 { return fit.Stability.Agreement(all[k]) })})
	}
	if effects || fit.Analyzed() {
		t = append(t, Column{Name: "effect_per_sd", Format: shareFormat, Numbers: each(n, func(k int) float64 { return m.Effect(all[k]) })})
	}
	if located != nil {
		t = append(t, placeColumns(located.Geometry, located.Places, "")...)
	}
	if fit.Stability != nil || fit.Analyzed() {
		clusterOf, pValues := make([]int, n), make([]float64, n)
		for k, c := range m.Clusters(i) {
			for _, module := range c.Modules {
				clusterOf[module], pValues[module] = k+1, c.PValue
			}
		}
		t = append(t, Column{Name: "cluster", Counts: clusterOf}, Column{Name: "p_value", Format: shareFormat, Numbers: pValues})
	}
	clusters, ofCluster := m.Clusters(i), make([][]int, n)
	for _, c := range clusters {
		for _, module := range c.Modules {
			ofCluster[module] = c.Members
		}
	}
	return append(t, nameColumns(m, each(n, func(k int) []int { return all[k].Members }), ofCluster)...), nil
}

// Clusters returns the table of the clusters of fit i, by ascending p-value.
func Clusters(m *fused.Model, i int) (Table, error) {
	if m.Classes() != nil {
		t, err := ofClasses(m, func(part *fused.Model) (Table, error) { return Clusters(part, i) })
		if err != nil {
			return nil, err
		}
		return t.byPValue(), nil
	}
	all := m.Clusters(i)
	n := len(all)
	t := Table{
		{Name: "cluster", Counts: each(n, func(k int) int { return k + 1 })},
		{Name: "sign", Numbers: each(n, func(k int) float64 { return float64(all[k].Sign) })},
		{Name: "size", Counts: each(n, func(k int) int { return len(all[k].Members) })},
		{Name: "effect", Format: shareFormat, Numbers: each(n, func(k int) float64 { return all[k].Effect })},
		{Name: "p_value", Format: shareFormat, Numbers: each(n, func(k int) float64 { return all[k].PValue })},
		{Name: "peak", Texts: each(n, func(k int) string { return m.Features[all[k].Peak] })},
		{Name: "modules", Lists: each(n, func(k int) []string {
			return each(len(all[k].Modules), func(at int) string { return strconv.Itoa(all[k].Modules[at] + 1) })
		})},
		{Name: "members", Lists: each(n, func(k int) []string { return lists.Pick(m.Features, all[k].Members) })},
	}
	members := each(n, func(k int) []int { return all[k].Members })
	t = append(t, nameColumns(m, members, members)...)
	g, err := anatomy.Recall(m.Origin.Settings)
	if g == nil {
		return t, err
	}
	return withClusterPlaces(t, g, m, i, all)
}

// Replications returns the table of the clusters that an evaluation tested again.
func Replications(m *fused.Model, e *fused.Evaluation) Table {
	if m.Classes() != nil {
		t, _ := ofClasses(m, func(part *fused.Model) (Table, error) { return Replications(part, OfClass(e, part)), nil })
		return t
	}
	all, n := e.Clusters, len(e.Clusters)
	return Table{
		{Name: "cluster", Counts: each(n, func(k int) int { return k + 1 })},
		{Name: "sign", Numbers: each(n, func(k int) float64 { return float64(all[k].Cluster.Sign) })},
		{Name: "effect", Numbers: each(n, func(k int) float64 { return all[k].Effect })},
		{Name: "low", Numbers: each(n, func(k int) float64 { return all[k].Low })},
		{Name: "high", Numbers: each(n, func(k int) float64 { return all[k].High })},
		{Name: "p_value", Numbers: each(n, func(k int) float64 { return all[k].PValue })},
		{Name: "members", Lists: each(n, func(k int) []string { return lists.Pick(m.Features, all[k].Cluster.Members) })},
	}
}

func valueIf(known bool, v float64) float64 {
	if known {
		return v
	}
	return math.NaN()
}
