package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/table"
)

// gatherRepeats returns each sample's row in a table, and by that row the others
// of the same id. Of several, only those count that meet Options.Where, if any does.
func (l *layout) gatherRepeats(t *table.Table, k link) (rows []int, repeats map[int][]int) {
	if k.to.unique {
		return k.Places, nil
	}
	meets, byID := l.meetsConditions(t), map[string][]int{}
	for row, id := range k.to.ids {
		if meets[row] {
			byID[id] = append(byID[id], row)
		}
	}
	rows, repeats = slices.Clone(k.Places), map[int][]int{}
	for i, row := range rows {
		if row < 0 {
			continue
		}
		if same := byID[k.to.ids[row]]; same != nil {
			if rows[i] = same[0]; len(same) > 1 {
				repeats[same[0]] = same
			}
		}
	}
	return rows, repeats
}

// repeatCure says how the rows of one id can be told apart: by a second column
// of ids if both tables have one, and else by choosing among them.
func (l *layout) repeatCure(j *join) string {
	t := j.to.table
	cure := "keep one row for each, or name another column of ids with {id-column} or {y-id-column}"
	for _, second := range slices.Backward(l.keys(t)) {
		both := make([]string, t.Rows)
		for i := range both {
			both[i] = j.to.ids[i] + "\n" + second.ids[i]
		}
		if second.own || lists.CountDistinct(both) < t.Rows {
			continue
		}
		if j.from.table.Index(second.name) >= 0 && j.from.name != "" && j.to.name != "" {
			if slices.Contains(l.x, t) {
				return fmt.Sprintf("join by %q too, with {id-column} %s,%s", second.name, j.to.name, second.name)
			}
			return fmt.Sprintf("join by %q too, with {id-column} %s,%s {y-id-column} %s,%[1]s", second.name, j.from.name, second.name, j.to.name)
		}
		if !second.unique {
			cure = fmt.Sprintf("keep one row for each, as with {where} '%s=%s'", second.name, second.ids[0])
		}
	}
	return cure
}

func (j *join) conflict(row int, what string) error {
	return fmt.Errorf("%s has the sample id %q more than once, with %s; %s", j.to.table.Source, j.to.ids[row], what, j.cure)
}

// settleRepeats deals with ids that are repeated among the selected samples. A
// copy counts once. Otherwise an id that joins tables must mean one sample,
// unless it is plainly that of a subject with several.
func (s *samples) settleRepeats() error {
	for _, t := range s.x[1:] {
		for i := range s.ids {
			if rows := s.rowsOf(t, i); slices.ContainsFunc(rows, func(row int) bool { return !sameRows(t, row, rows[0]) }) {
				return s.joins[t].conflict(rows[0], "different features")
			}
		}
	}
	first := s.x[0]
	if !hasIDs(first) || s.images || s.purpose == toPredict || !slices.ContainsFunc(slices.Concat(s.x, s.y), func(t *table.Table) bool {
		return s.joins[t] != nil && s.joins[t].from.own && s.joins[t].from.table == first
	}) {
		return nil
	}
	rows, earliest := s.rows[first], map[string]int{}
	copies, repeated := make([]bool, len(rows)), []string(nil)
	for i, row := range rows {
		id := first.IDs[row]
		if other, seen := earliest[id]; !seen {
			earliest[id] = row
		} else if copies[i] = sameRows(first, row, other); !copies[i] {
			repeated = append(repeated, id)
		}
	}
	n := lists.CountDistinct(repeated)
	if grouped := s.roles.groups != "" || s.GroupPattern != ""; n > 0 && s.purpose == toFit && !grouped && (n == 1 || 4*n < len(earliest)) {
		return fmt.Errorf("%s has the sample id %q more than once, with different features; give each sample an id of its own, or add the column that tells them apart, as in {id-column} subject,visit", first.Source, repeated[0])
	}
	return s.leaveOut("that only repeat a row of "+first.Source, func(i int) bool { return copies[i] })
}

func sameRows(t *table.Table, a, b int) bool {
	for j := 0; a != b && j < t.Cols; j++ {
		if u, v := t.At(a, j), t.At(b, j); u != v && !(math.IsNaN(u) && math.IsNaN(v)) {
			return false
		}
	}
	return true
}

// warnOfSharedOutcomes warns if samples have their outcome from one row, as a
// tumour and the normal tissue beside it have their patient's.
func (s *samples) warnOfSharedOutcomes() {
	for _, t := range s.y {
		if s.joins[t] == nil || t.Source != s.columns[s.roles.response].source {
			continue
		}
		earliest, extra, example := map[int]int{}, 0, ""
		for i, row := range s.rows[t] {
			if other, seen := earliest[row]; !seen || row < 0 {
				earliest[row] = i
			} else if extra++; example == "" {
				example = fmt.Sprintf("%q and %q have that of %q", s.ids[other], s.ids[i], s.joins[t].to.ids[row])
			}
		}
		if extra > 0 {
			s.warnf("%d samples have only %d rows of %s between them, as %s. All are fitted; {where} or {drop} leaves some out", len(s.rows[t]), len(s.rows[t])-extra, t.Source, example)
		}
	}
}
