package job

import (
	"cmp"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// Class returns the part of m that belongs to the class with that label. A model
// without classes is its own part, under the empty label.
func Class(m *fused.Model, label string) (*fused.Model, error) {
	switch k := slices.Index(m.Classes(), label); {
	case k >= 0:
		return m.Class(k), nil
	case m.Classes() != nil && label == "":
		return nil, wrongCall("this model has coefficients for each class; name one of %s in {class}", message.Some(m.Classes(), message.Choices))
	case m.Classes() != nil:
		return nil, wrongCall("{class} is %q, but the model's classes are %s", label, message.Some(m.Classes(), message.Choices))
	case label != "":
		return nil, wrongCall("{class} needs a multinomial model, but the loss of this one is %s", m.Loss.Name())
	}
	return m, nil
}

// ofClasses joins the tables of m's classes, with each row's class in a last column.
func ofClasses(m *fused.Model, table func(part *fused.Model) (Table, error)) (all Table, err error) {
	for _, part := range m.ByClass() {
		t, err := table(part)
		if err != nil {
			return nil, err
		}
		t = append(t, Column{Name: "class", Texts: each(t.Rows(), func(int) string { return part.ClassName() })})
		if all == nil {
			all = t
			continue
		}
		for j, c := range t {
			to := &all[j]
			to.Numbers, to.Counts, to.Texts, to.Lists = append(to.Numbers, c.Numbers...), append(to.Counts, c.Counts...), append(to.Texts, c.Texts...), append(to.Lists, c.Lists...)
		}
	}
	return all, nil
}

// byPValue returns the rows by ascending p-value.
func (t Table) byPValue() Table {
	rows, sorted := lists.Sequence[int](t.Rows()), slices.Clone(t)
	p := t[slices.IndexFunc(t, func(c Column) bool { return c.Name == "p_value" })].Numbers
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	for j, c := range t {
		to := &sorted[j]
		to.Numbers, to.Counts, to.Texts, to.Lists = lists.Pick(c.Numbers, rows), lists.Pick(c.Counts, rows), lists.Pick(c.Texts, rows), lists.Pick(c.Lists, rows)
	}
	return sorted
}

// OfClass returns the evaluation with the clusters of one part of the model alone.
func OfClass(e *fused.Evaluation, part *fused.Model) *fused.Evaluation {
	own, labels := *e, loss.ClassesOf(part.Loss)
	own.Clusters = slices.DeleteFunc(slices.Clone(e.Clusters), func(r fused.Replication) bool {
		return labels != nil && labels[r.Cluster.Class] != part.ClassName()
	})
	return &own
}

// predictClasses fills in a prediction from the predictors of several classes.
func (r *Request) predictClasses(p *Prediction, l loss.Multinomial, eta []float64) {
	switch n := len(eta) / len(l.Classes); r.prediction {
	case "class":
		likeliest := l.Likeliest(eta)
		p.Classes, p.Values = l.Classes, each(n, func(i int) []float64 { return []float64{float64(likeliest[i])} })
	case "link":
		p.Columns, p.Values = l.Classes, each(n, func(i int) []float64 { return problem.PickBlocks(eta, len(l.Classes), []int{i}) })
	default:
		p.Columns, p.Values = l.Classes, l.Probabilities(eta)
	}
}
