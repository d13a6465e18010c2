package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

var (
	// nodeHeading matches the headings of a column that says which node a row is.
	nodeHeading = lazy.Regexp(`^(?i:(node|vertex|vertice)s?([ ._-]?(id|no|nr|num|number|index|name|label))?)$`)
	// orderHeading matches those of a column that says where a row lies along a chain.
	orderHeading = lazy.Regexp(`^(?i:t|time|year|day|index|order|pos|position|start|maploc)$`)
)

// responses returns the names in a list with commas.
func responses(list string) (all []string) {
	for name := range strings.SplitSeq(list, ",") {
		all = append(all, strings.TrimSpace(name))
	}
	return all
}

func (f *files) tableSignal() (s *Signal, source string, err error) {
	t := f.y[0]
	p := &pairing{layout: &layout{files: f, turned: map[*table.Table]bool{}}}
	p.arrangeOutcomes(t)
	s = &Signal{Nodes: f.nodeIDs(t)}
	f.sayf("Read %s from %s", message.Count(t.Rows, "node"), t.Source)
	f.sayNotes(t)
	wanted := []string{f.Response}
	if f.Response == "" {
		if wanted[0], err = p.findResponse(); err != nil {
			return nil, "", err
		}
	} else if strings.Contains(f.Response, ",") && names.Find(wanted, t.Names)[0] < 0 {
		wanted = responses(f.Response)
	}
	columns, err := f.signalColumns(t, wanted)
	if err != nil {
		return nil, "", err
	}
	for _, name := range wanted {
		values, err := t.Numbers(columns[name])
		if err != nil {
			return nil, "", err
		}
		s.Series = append(s.Series, Series{name, values})
	}
	for _, c := range []struct {
		name, noun string
		sizes      *[]float64
	}{{f.Weights, "weight", &s.Weights}, {f.ExposureColumn, "exposure", &s.Exposures}, {f.TrialsColumn, "number of trials", &s.Trials}} {
		if c.name == "" {
			continue
		}
		if *c.sizes, err = s.nodeSizes(t, columns[c.name], c.noun); err != nil {
			return nil, "", err
		}
	}
	if err := f.checkCounts(s, func(k, i int) string { return t.Locate(i, columns[wanted[k]]) }); err != nil {
		return nil, "", err
	}
	if f.Graph == "chain" {
		err = f.tableChain(s, t, columns)
	}
	if err == nil && !p.turned[t] {
		f.keepBlankRows(s, t)
		f.checkRowOrder(s, t, wanted)
	}
	return s, t.Source, err
}

// signalColumns finds the column of each name. No two may share one.
func (f *files) signalColumns(t *table.Table, wanted []string) (map[string]int, error) {
	all := slices.Concat(wanted, given(append(f.names(), f.Weights)))
	columns, taken := map[string]int{}, map[int]bool{}
	for k, name := range all {
		j := names.Find([]string{name}, t.Names)[0]
		switch {
		case j < 0:
			return nil, f.absentColumn(name)
		case slices.Contains(t.Names[j+1:], t.Names[j]):
			return nil, fmt.Errorf("%s has two columns named %q; rename one", t.Source, t.Names[j])
		case taken[j] && k < len(wanted):
			return nil, wrongCall("{response} names %q twice", name)
		}
		columns[name], taken[j] = j, true
	}
	return columns, nil
}

// nodeSizes reads weights, exposures or trials. A node without any value needs none.
func (s *Signal) nodeSizes(t *table.Table, j int, noun string) ([]float64, error) {
	sizes, err := t.Numbers(j)
	for i, size := range sizes {
		if !slices.ContainsFunc(s.Series, func(c Series) bool { return !math.IsNaN(c.Values[i]) }) {
			sizes[i] = 0
		} else if !(size >= 0) {
			return nil, fmt.Errorf("%s: the %s is missing or negative; it must be 0 or more", t.Locate(i, j), noun)
		}
	}
	return sizes, err
}

func (f *files) tableChain(s *Signal, t *table.Table, columns map[string]int) (err error) {
	if j := columns[f.PositionColumn]; f.PositionColumn != "" {
		if s.Positions, err = t.Numbers(j); err != nil {
			return err
		}
		if s.PositionName = t.Names[j]; slices.ContainsFunc(s.Positions, math.IsNaN) {
			return fmt.Errorf("%s: the position is missing; fill it in, or remove the row", t.Locate(slices.IndexFunc(s.Positions, math.IsNaN), j))
		}
	}
	j := columns[f.BreakColumn]
	if f.BreakColumn == "" {
		return f.layOutChain(s, nil, nil)
	}
	s.PartName = t.Names[j]
	if err := f.layOutChain(s, t.Strings(j), func(i int) string { return t.Locate(i, j) }); err != nil {
		return err
	}
	f.sayf("The chain breaks into %s by %q", message.Count(len(s.Parts), "part"), f.BreakColumn)
	return nil
}

// nodeIDs returns the ids of the rows, or nil. The reader takes a column of plain numbers
// for data, so this looks for one that names the graph's nodes, and takes it out.
func (f *files) nodeIDs(t *table.Table) (ids []string) {
	if hasIDs(t) {
		ids = t.IDs
	}
	if f.YTable.IDColumn != "" || f.network == nil || f.network.Nodes() == nil {
		return ids
	}
	nodes := f.network.Nodes()
	matches := func(ids []string) int {
		places := names.Find(nodes, ids)
		return len(lists.Where(len(nodes), func(u int) bool { return places[u] >= 0 }))
	}
	own, spare, roles := matches(ids), slices.Clone(t.OtherIDs), f.roles.all()
	for j, name := range t.Names {
		// Fractions name no node, and a wide table has too many columns to spell out.
		if first := t.At(0, j); t.Cols > 1 && names.Find([]string{name}, roles)[0] < 0 && (math.IsNaN(first) || first == math.Trunc(first)) {
			spare = append(spare, table.IDColumn{Name: name, IDs: t.Strings(j)})
		}
	}
	spare = slices.DeleteFunc(spare, func(c table.IDColumn) bool {
		count := matches(c.IDs)
		return 2*count <= min(t.Rows, len(nodes)) || count < own || slices.Equal(c.IDs, ids) || count == own && !nodeHeading().MatchString(c.Name)
	})
	if len(spare) == 0 {
		return ids
	}
	k := slices.IndexFunc(spare, func(c table.IDColumn) bool { return nodeHeading().MatchString(c.Name) })
	if k < 0 && len(spare) == 1 && lists.CountDistinct(spare[0].IDs) == t.Rows && (spare[0].Name == t.Names[0] || table.IsIDName(spare[0].Name) || !countsRows(spare[0].IDs)) {
		k = 0
	}
	if k < 0 {
		f.warnf("the values of %q in %s are also the graph's nodes, but the rows are not matched by them; if they name the nodes, say so with {y-id-column}", spare[0].Name, t.Source)
		return ids
	}
	if !nodeHeading().MatchString(spare[k].Name) && countsRows(spare[k].IDs) && !slices.IsSortedFunc(spare[k].IDs, byNumber) {
		f.warnf("the rows of %s are matched to the graph's nodes by the numbers in %q; if those are something else, such as ranks, set {y-id-column}", t.Source, spare[k].Name)
	}
	notef(t, "ids from column %q, whose values are the graph's nodes", spare[k].Name)
	if j := t.Index(spare[k].Name); j >= 0 {
		t.Drop(j)
	}
	return spare[k].IDs
}

// byNumber orders texts of digits.
func byNumber(a, b string) int {
	if len(a) != len(b) {
		return len(a) - len(b)
	}
	return strings.Compare(a, b)
}

// countsRows reports whether distinct ids are numbers up to their count, as ranks would be.
func countsRows(ids []string) bool {
	return allNumbers(ids) && byNumber(slices.MaxFunc(ids, byNumber), fmt.Sprint(len(ids))) <= 0
}

// keepBlankRows mends or reports the blank rows of a table whose rows are nodes by their
// order alone. In a single column such a row is a missing value.
func (f *files) keepBlankRows(s *Signal, t *table.Table) {
	blanks := t.BlankRows
	inside := slices.DeleteFunc(slices.Clone(blanks), func(before int) bool { return before == 0 || before == t.Rows })
	doubleSpaced := t.Rows > 2 && len(inside) == t.Rows-1 && len(slices.Compact(slices.Clone(inside))) == len(inside)
	if len(blanks) == 0 || s.Nodes != nil || s.Positions != nil || t.IDs != nil || doubleSpaced {
		return
	}
	keep := t.Cols == 1 && s.Parts == nil
	if shape := f.network.Shape(); len(shape) == 2 {
		if keep = t.Rows+len(blanks) == shape[0]*shape[1]; !keep {
			return // the count of the cells is checked later
		}
	}
	switch {
	case keep:
		s.insertEmpty(blanks)
		f.warnf("%s has %s, each taken as a node without a value; the first is node %d. Remove any that is no node", t.Source, message.Count(len(blanks), "empty row"), blanks[0]+1)
	case len(inside) > 0:
		f.warnf("skipped %s of %s, the first after node %d; if one is a node without a value, write NA in it, so that the later nodes keep their numbers",
			message.Count(len(inside), "empty row"), t.Source, inside[0])
	}
}

// checkRowOrder warns if the rows are nodes by their order, and a column contradicts that.
func (f *files) checkRowOrder(s *Signal, t *table.Table, wanted []string) {
	if s.Positions != nil || s.Len() != t.Rows || f.network.Shape() == nil {
		return
	}
	for j, name := range t.Names {
		if !nodeHeading().MatchString(name) && (f.Graph != "chain" || !orderHeading().MatchString(name)) || slices.Contains(wanted, name) {
			continue
		}
		places, _ := t.Numbers(j) // a column of text has no order
		rises, falls := false, false
		for i := 1; i < len(places); i++ {
			if _, broken := slices.BinarySearch(s.Breaks, i); !broken {
				rises, falls = rises || places[i] > places[i-1], falls || places[i] < places[i-1]
			}
		}
		if falls && f.Graph != "chain" {
			f.warnf("the rows of %s fill the grid in their order, but its column %q is not in order; sort the rows by it", t.Source, name)
		} else if rises && falls {
			f.warnf("the rows of %s are joined in their order, but its column %q is not in order; sort by it with {position}, and name any chromosomes with {break-column}", t.Source, name)
		}
	}
}
