package bench

import (
	"slices"
	"strconv"
	"strings"
)

// keepRecorded takes over the row of a sheet that the last run of this part has for a
// peer, with its dot, if the run is to keep such rows. The peer's name is in that
// column.
func (r *run) keepRecorded(s sheet, column int, peer string) (row []string, kept bool) {
	rows := r.earlier.Rows[s.name]
	k := slices.IndexFunc(rows, func(row []string) bool { return len(row) == len(s.header) && row[column] == peer })
	if !r.KeepPeers || k < 0 {
		return nil, false
	}
	r.add(s, rows[k]...)
	for _, d := range r.earlier.Dots {
		if d.Sheet == s.name && d.Solver == peer {
			r.Dots = append(r.Dots, d)
		}
	}
	for _, software := range r.earlier.Software {
		r.noteSoftware(software)
	}
	return rows[k], true
}

// keepPeer is keepRecorded for the table of problems. It returns the peer's name as
// the summary is to give it, with its time and its excess.
func (r *run) keepPeer(peer program) (name string, t timing, excess string, kept bool) {
	row, kept := r.keepRecorded(problemsTable, 2, peer.name)
	if !kept {
		return "", t, "", false
	}
	return peer.name + " (earlier run)", parseTiming(row[3]), row[5], true
}

func (r *run) noteSoftware(software string) {
	if software != "" && !slices.Contains(r.Software, software) {
		r.Software = append(r.Software, software)
	}
}

// parseTiming reads what [timing.String] wrote.
func parseTiming(text string) timing {
	number, over := strings.CutPrefix(strings.TrimSuffix(text, " s"), "over ")
	seconds, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return timing{Absent: text}
	}
	return timing{Seconds: seconds, Over: over}
}
