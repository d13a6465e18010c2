package job

import (
	"fmt"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/geneset"
	"github.com/saifuse/saifuse/internal/message"
)

func (r *Request) readGeneSets() ([]geneset.Set, error) {
	if r.geneSets == "" {
		return r.GeneSets, nil
	}
	return geneset.Read(r.geneSets)
}

// Annotate gives a saved model the request's gene sets, if it names any.
func (r *Request) Annotate(m *fused.Model) error {
	sets, err := r.readGeneSets()
	if err != nil {
		return err
	}
	return r.attach(m, sets)
}

func (r *Request) attach(m *fused.Model, sets []geneset.Set) error {
	if err := geneset.Check(sets, m.Features); sets == nil || err != nil {
		return err
	}
	r.say(Summary, fmt.Sprintf("The clusters are annotated with %s, which hold %d of the %d features. That is no test of the model: neighbours in a network share sets by construction.",
		message.Count(len(sets), "gene set"), geneset.Attach(m, sets), len(m.Features)))
	return nil
}

// Inputs lists the files that the request reads.
func (r *Request) Inputs() []string { return append(r.Data.Inputs(), r.geneSets) }

// nameColumns are those that name sets of features: by their clades on a tree, and by
// the gene sets that their clusters overlap.
func nameColumns(m *fused.Model, sets, clusters [][]int) (t Table) {
	n := len(sets)
	if clades := m.Clades(sets); clades != nil {
		name := func(k int) string {
			if clades[k].Size == 0 {
				return ""
			}
			return m.Unmeasured[clades[k].Node]
		}
		t = Table{
			{Name: "clade", Texts: each(n, name)},
			{Name: "clade_size", Counts: each(n, func(k int) int { return clades[k].Size })},
			{Name: "in_clade", Counts: each(n, func(k int) int { return clades[k].Shared })},
		}
	}
	if overlaps := geneset.Of(m, clusters); overlaps != nil {
		t = append(t, Column{Name: "gene_sets", Texts: each(n, func(k int) string { return geneset.Describe(overlaps[k]) })})
	}
	return t
}
