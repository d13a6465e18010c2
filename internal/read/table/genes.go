package table

import (
	"slices"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// counters lists the totals that each program writes among its genes. The last
// are common words, and count only where the first of them is there.
var counters = [][]string{
	{"__no_feature", "__ambiguous", "__too_low_aQual", "__not_aligned", "__alignment_not_unique"}, // HTSeq
	{"N_noFeature", "N_ambiguous", "N_unmapped", "N_multimapping"},                                // STAR
	{"no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique"},           // HTSeq before 0.5.4
}

// featureCountsColumns say where a gene lies. They come before the samples.
var featureCountsColumns = []string{"Chr", "Start", "End", "Strand", "Length"}

// dropCounters leaves out what the programs that count reads write beside the
// counts of genes, whichever way the table runs.
func (t *Table) dropCounters(keep []string) {
	if n := len(featureCountsColumns); len(t.Names) > n && slices.Equal(t.Names[:n], featureCountsColumns) {
		t.omit("featureCounts' annotation", featureCountsColumns)
		t.Drop(countFrom(0, n)...)
	}
	if label, count := t.Index("label"), t.Index("numOtus"); 0 <= label && label < count && !slices.Contains(keep, "label") {
		t.omit("mothur's annotation", []string{"label", "numOtus"})
		t.Drop(label, count)
	}
	const what = "the counters of reads that belong to no gene"
	if rows := findCounters(t.IDs, keep); 0 < len(rows) && len(rows) < t.Rows {
		t.omit(what, lists.Pick(t.IDs, rows))
		t.dropRows(rows)
	}
	if columns := findCounters(t.Names, keep); 0 < len(columns) && len(columns) < t.Cols {
		t.omit(what, lists.Pick(t.Names, columns))
		t.Drop(columns...)
	}
}

func findCounters(names, keep []string) (places []int) {
	old := slices.Contains(names, counters[2][0])
	for k, name := range names {
		if (slices.Contains(counters[0], name) || slices.Contains(counters[1], name) || old && slices.Contains(counters[2], name)) && !slices.Contains(keep, name) {
			places = append(places, k)
		}
	}
	return places
}

func (t *Table) omit(what string, names []string) {
	t.Omitted = append(t.Omitted, names...)
	t.notef("skipped %s: %s", what, quoteAll(names))
}

// dropRows removes rows, which are in increasing order.
func (t *Table) dropRows(rows []int) {
	t.KeepRows(slices.DeleteFunc(countFrom(0, t.Rows), func(i int) bool {
		_, found := slices.BinarySearch(rows, i)
		return found
	}))
}

// geneHeading matches the headings of ids that are those of features.
var geneHeading = lazy.Regexp(`(?i)gene|symbol|hugo|hgnc|protein`)

// nameBlankGenes mends the rows of genes that have no symbol, which would
// otherwise be merged into one gene: an empty id, or a word for missing that
// several rows share. Such a row takes its id from spare, which may be nil, or
// else is left out. A lone "NA" is a name.
func (t *Table) nameBlankGenes(spare []string) {
	blanks := map[string]int{}
	for _, id := range t.IDs {
		if textio.IsMissingAmongNumbers(id) {
			blanks[id]++
		}
	}
	var nameless []int
	renamed := 0
	for i := 0; i < t.Rows && len(blanks) > 0; i++ {
		switch id := t.IDs[i]; {
		case id != "" && blanks[id] < 2:
		case spare != nil && spare[i] != "0" && !textio.IsMissingAmongNumbers(spare[i]):
			t.Omitted = append(t.Omitted, id)
			t.IDs[i], renamed = spare[i], renamed+1
		default:
			nameless = append(nameless, i)
		}
	}
	if renamed > 0 {
		t.notef("named %s without a symbol by the next column of ids", message.Count(renamed, "row"))
	}
	if 0 < len(nameless) && len(nameless) < t.Rows {
		t.notef("skipped %s without a symbol, from line %d", message.Count(len(nameless), "row"), t.lines[nameless[0]])
		t.Omitted = append(t.Omitted, lists.Pick(t.IDs, nameless)...)
		t.dropRows(nameless)
	}
	t.Omitted = slices.Compact(t.Omitted)
}
