// Package geneset names the clusters of a model by the gene sets that they overlap.
// That is annotation and no test of the model: neighbours in a network share sets
// by construction.
package geneset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A Set is a named list of features.
type Set struct {
	Name    string
	Members []string
}

// Read reads a GMT file: a set on each line, as its name, a description and its
// members, with tabs between them.
func Read(path string) (sets []Set, err error) {
	in, err := textio.Open(path, textio.Limits{})
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if in.Kind != textio.PlainText {
		return nil, fmt.Errorf("%s is a workbook or an archive; save the gene sets as GMT, which is text with tabs", path)
	}
	seen := map[string]bool{}
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		if textio.IsBlank(line) || line[0] == '#' {
			continue
		}
		fields := strings.Split(string(line), "\t")
		for k, field := range fields {
			if fields[k] = strings.TrimSpace(field); len(fields[k]) > 1 && fields[k][0] == '"' && strings.HasSuffix(fields[k], `"`) {
				fields[k] = fields[k][1 : len(fields[k])-1] // as a spreadsheet writes it
			}
		}
		switch name := fields[0]; {
		case len(fields) < 2 || name == "":
			return nil, in.Errorf("a gene set needs a name, a description and its members, with tabs between them")
		case seen[name]:
			return nil, in.Errorf("a second set is named %q; give each a name of its own", name)
		default:
			seen[name], sets = true, append(sets, Set{name, fields[2:]})
		}
	}
	if in.Err() == nil && !slices.ContainsFunc(sets, func(s Set) bool { return len(s.Members) > 0 }) {
		return nil, fmt.Errorf("%s has no set with members; in a GMT file they follow a name and a description", path)
	}
	return sets, in.Err()
}

// membersOf lists the members of all sets, in order and each once.
func membersOf(sets []Set) (listed []string) {
	for _, s := range sets {
		listed = append(listed, s.Members...)
	}
	return slices.Compact(slices.Sorted(slices.Values(listed)))
}

// Check refuses sets that have none of the features. It lets no sets pass.
func Check(sets []Set, features []string) error {
	if listed := membersOf(sets); listed != nil && slices.Max(names.Find(listed, features)) < 0 {
		return fmt.Errorf("no member of {gene-sets} is a feature: %s", names.Diagnose("the table", features, "the gene sets", listed))
	}
	return nil
}

// The keys in a model's settings. countKey has the number of sets with any measured
// member. Under setKey and a name are the number of that set's measured members, and
// then those that some fit selects.
const countKey, setKey = "gene-sets", "gene-set:"

// Attach keeps in m's origin what [Of] needs of the sets, in place of any that it has.
// It returns how many features are in some set.
func Attach(m *fused.Model, sets []Set) (covered int) {
	listed := membersOf(sets)
	places, selected, inSome := names.Find(listed, m.Features), make([]bool, len(m.Features)), map[int]bool{}
	for i := range m.Path {
		for j, v := range m.Penalized(i) {
			selected[j] = selected[j] || v != 0
		}
	}
	settings, tested := map[string][]string{}, 0
	for key, values := range m.Origin.Settings {
		if !strings.HasPrefix(key, setKey) {
			settings[key] = values
		}
	}
	for _, s := range sets {
		var members []int
		for _, name := range s.Members {
			if at, _ := slices.BinarySearch(listed, name); places[at] >= 0 {
				members, inSome[places[at]] = append(members, places[at]), true
			}
		}
		members = slices.Compact(slices.Sorted(slices.Values(members)))
		size := len(members)
		if tested += min(size, 1); slices.ContainsFunc(members, func(j int) bool { return selected[j] }) {
			members = slices.DeleteFunc(members, func(j int) bool { return !selected[j] })
			settings[setKey+s.Name] = append([]string{strconv.Itoa(size)}, lists.Pick(m.Features, members)...)
		}
	}
	settings[countKey], m.Origin.Settings = []string{strconv.Itoa(tested)}, settings
	return len(inSome)
}

// An Overlap is a set that a cluster shares members with.
type Overlap struct {
	Name string
	// Shared counts the members of both, and Size the set's measured ones.
	Shared, Size int
	// PValue is the chance that as many random features share at least as many, after
	// Benjamini and Hochberg's adjustment for the number of sets.
	PValue float64
}

// Of returns, for each list of features, the attached sets that it overlaps, the most
// over-represented first. It is nil if m has no sets.
func Of(m *fused.Model, clusters [][]int) [][]Overlap {
	tested, err := strconv.Atoi(cmp.Or(m.Origin.Settings[countKey]...))
	if err != nil {
		return nil
	}
	setsOf := map[string][]Overlap{}
	for key, values := range m.Origin.Settings {
		if name, isSet := strings.CutPrefix(key, setKey); isSet && len(values) > 0 {
			size, _ := strconv.Atoi(values[0])
			for _, member := range values[1:] {
				setsOf[member] = append(setsOf[member], Overlap{Name: name, Size: size})
			}
		}
	}
	all := make([][]Overlap, len(clusters))
	for k, members := range clusters {
		shared := map[Overlap]int{}
		for _, j := range members {
			for _, set := range setsOf[m.Features[j]] {
				shared[set]++
			}
		}
		for o, count := range shared {
			o.Shared, o.PValue = count, upperTail(len(m.Features), o.Size, len(members), count)
			all[k] = append(all[k], o)
		}
		slices.SortFunc(all[k], func(a, b Overlap) int { return cmp.Or(cmp.Compare(a.PValue, b.PValue), cmp.Compare(a.Name, b.Name)) })
		least := 1.0
		for rank, o := range slices.Backward(all[k]) {
			least = min(least, o.PValue*float64(tested)/float64(rank+1))
			all[k][rank].PValue = least
		}
	}
	return all
}

// upperTail returns the chance of at least k marked items among those drawn.
func upperTail(all, marked, drawn, k int) (sum float64) {
	if marked > all { // in a damaged model
		return 1
	}
	choose := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	for k = max(k, drawn+marked-all); k <= min(marked, drawn); k++ {
		sum += math.Exp(choose(marked, k) + choose(all-marked, drawn-k) - choose(all, drawn))
	}
	return min(sum, 1)
}

// Describe writes the leading overlaps, as "NAME (5 of 200, p = 1.2e-06); ...".
func Describe(overlaps []Overlap) string {
	const leading = 3
	var parts []string
	for _, o := range overlaps[:min(len(overlaps), leading)] {
		parts = append(parts, fmt.Sprintf("%s (%d of %d, p = %.3g)", o.Name, o.Shared, o.Size, o.PValue))
	}
	return strings.Join(parts, "; ")
}
