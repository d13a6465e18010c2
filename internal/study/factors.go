package study

import (
	"fmt"

	"github.com/saifuse/saifuse/internal/read/names"
)

// readFactors returns the penalty factors by feature, or nil without a file of
// them. A row may name a feature as the model does, or as its table did.
func (l *loader) readFactors(f *features) (map[string]float64, error) {
	if l.PenaltyFactors == "" {
		return nil, nil
	}
	find := func(list []string) []int {
		places := names.Find(list, f.all)
		for k, renamed := range names.Find(l.aliases.Rename(list), f.all) {
			if places[k] < 0 {
				places[k] = renamed
			}
		}
		return places
	}
	rows, err := names.ReadFactors(l.PenaltyFactors, l.Limits, func(name string) bool { return find([]string{name})[0] >= 0 })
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
			return nil, fmt.Errorf("%s: %q is no feature of %s, whose names are like %s; correct the row or delete it", row.Place, row.Name, l.sources(), some(f.all[:min(examples, len(f.all))], examples))
		}
		if other, seen := earlier[j]; seen {
			return nil, fmt.Errorf("%s: the feature %q has a penalty factor already, from %s; keep one row for it", row.Place, f.all[j], other.Place)
		}
		earlier[j], factors[f.all[j]] = row, row.Value
	}
	// Some may have been left out for their missing values.
	kept := map[string]float64{}
	for _, name := range f.table.Names {
		if factor, listed := factors[name]; listed {
			kept[name] = factor
		}
	}
	l.sayf("Read penalty factors for %d of %s from %s; the others have 1", len(kept), count(f.table.Cols, "feature"), l.PenaltyFactors)
	return kept, nil
}
