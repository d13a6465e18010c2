package bench

import "fmt"

var (
	targetsTable = sheet{"targets", []string{"benchmark", "target", "measured", "verdict"}, ""}
	claimsTable  = sheet{"claims", []string{"the paper's claim", "data", "found here", "verdict"}, ""}
)

const (
	met         = "met"
	missed      = "missed"
	undecided   = "undecided"
	notMeasured = "not measured"
)

func verdict(ok bool) string {
	if ok {
		return met
	}
	return missed
}

// judge returns the ratio a/b and whether it is at least goal, or with atMost
// whether it is at most goal. A stopped run bounds the ratio on one side only.
func judge(a, b timing, goal float64, atMost bool) (measured, outcome string) {
	switch {
	case a.Absent == notCertified || b.Absent == notCertified:
		return notCertified, missed
	case a.Absent != "":
		return a.Absent, notMeasured
	case b.Absent != "":
		return b.Absent, notMeasured
	case a.Over && b.Over:
		return "both were stopped", undecided
	}
	ratio := a.Seconds / b.Seconds
	measured, outcome = figure(ratio)+" ×", verdict(ratio == goal || ratio < goal == atMost)
	if a.Over {
		measured = "over " + measured
	} else if b.Over {
		measured = "under " + measured
	}
	if a.Over && ratio < goal || b.Over && ratio > goal {
		outcome = undecided
	}
	return measured, outcome
}

// faster adds the target that ours is at least goal times as fast as a rival.
func (r *run) faster(benchmark string, goal float64, rival string, theirs, ours timing) {
	measured, outcome := judge(theirs, ours, goal, false)
	r.add(targetsTable, benchmark, fmt.Sprintf("%g × as fast as %s", goal, rival), measured, outcome)
}

// within adds the target that a takes at most goal times as long as b.
func (r *run) within(benchmark string, goal float64, of string, a, b timing) {
	measured, outcome := judge(a, b, goal, true)
	r.add(targetsTable, benchmark, fmt.Sprintf("at most %g × the time of %s", goal, of), measured, outcome)
}

// fits adds the target that a peak of memory is at most goal times a size. A
// peak of zero is unknown.
func (r *run) fits(benchmark string, goal float64, of string, peak, size int64) {
	measured, outcome := "unknown", notMeasured
	if ratio := float64(peak) / float64(size); peak > 0 && size > 0 {
		measured, outcome = figure(ratio)+" ×", verdict(ratio <= goal)
	}
	r.add(targetsTable, benchmark, fmt.Sprintf("peak memory at most %g × %s", goal, of), measured, outcome)
}

// claim adds a claim of the paper.
func (r *run) claim(text, data, found string, holds bool) {
	outcome := "does not hold"
	if holds {
		outcome = "holds"
	}
	r.add(claimsTable, text, data, found, outcome)
}

// claimFaster adds the claim that the paper's SAIF beats a rival in every
// setting. Settings in which neither finished are left out.
func (r *run) claimFaster(rival, data string, theirs, ours []timing) {
	won, decided := 0, 0
	for i := range ours {
		_, outcome := judge(theirs[i], ours[i], 1, false)
		if outcome == met {
			won++
		}
		if outcome == met || outcome == missed {
			decided++
		}
	}
	text := "SAIF with coordinate descent is faster than " + rival
	if decided == 0 {
		r.add(claimsTable, text, data, "nothing to compare", undecided)
		return
	}
	r.claim(text, data, fmt.Sprintf("in %d of %d settings", won, decided), won == decided)
}
