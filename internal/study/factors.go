package study

import (
	"cmp"
	"fmt"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
)

// readFactors returns the penalty factors by feature, or nil if there are none.
// A row may name a feature as the model does, or as its table did.
func (f *files) readFactors(x *features) (map[string]float64, error) {
	if f.PenaltyFactors == "" && (f.Arrays == nil || f.Arrays.Factors.absent()) {
		return nil, nil
	}
	find := func(list []string) []int {
		places := names.Find(list, x.all)
		for k, renamed := range names.Find(f.aliases.Rename(list), x.all) {
			if places[k] < 0 {
				places[k] = renamed
			}
		}
		return places
	}
	var rows []names.Factor
	var err error
	if f.Arrays != nil {
		rows, err = f.Arrays.factors(x.all)
	} else {
		rows, err = names.ReadFactors(f.PenaltyFactors, f.Limits, func(name string) bool { return find([]string{name})[0] >= 0 })
	}
	if err != nil {
		return nil, err
	}
	list := make([]string, len(rows))
	for k, row := range rows {
		list[k] = row.Name
	}
	factors, earlier := map[string]float64{}, map[int]names.Factor{}
	for k, j := range find(list) {
		row := rows[k]
		if j < 0 {
			return nil, fmt.Errorf("%s: %q is no feature of %s, whose names are like %s; correct the row or delete it", row.Place, row.Name, f.sources(), message.Some(x.all[:min(message.Examples, len(x.all))], message.Examples))
		}
		if other, seen := earlier[j]; seen {
			return nil, fmt.Errorf("%s: the feature %q has a penalty factor already, from %s; keep one row for it", row.Place, x.all[j], other.Place)
		}
		earlier[j], factors[x.all[j]] = row, row.Value
	}
	// Some may have been left out for their missing values.
	kept := map[string]float64{}
	for _, name := range x.table.Names {
		if factor, listed := factors[name]; listed {
			kept[name] = factor
		}
	}
	f.sayf("Read penalty factors for %d of %s from %s; the others have 1", len(kept), message.Count(x.table.Cols, "feature"), cmp.Or(f.PenaltyFactors, "{penalty-factors}"))
	return kept, nil
}
