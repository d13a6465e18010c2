package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A cell's barcode tells it from the others of its run only: any two runs share a
// few by chance. Programs that merge runs add a tag, as in AAAC-1_2, AAAC-2 or
// donor_AAAC-1, each in its own way. So cells are paired in two steps. A run is
// paired with the tag that has its barcodes, and then a cell with its barcode there.

const (
	// sameRun is the share of the smaller of two sets of barcodes that they must have
	// in common to be of one run. Chance gives about a hundredth.
	sameRun = 0.5
	// fewestCells is the least that runs have on average. With fewer, a tag is
	// rather the name of a sample.
	fewestCells = 3
)

var (
	bases      = lazy.Regexp(`[ACGT]{5,}|[acgt]{8,}`)
	runHeading = lazy.Regexp(`(?i)^(run|sample|orig.ident|batch|library|lane|channel|gsm|donor|patient|subject)([._ -]?(id|name))?$`)
)

// checkRunsApart refuses 10x runs that were given one by one. Tables are joined side by
// side, which would pair the cells of different runs that share a barcode by chance.
func (f *files) checkRunsApart() error {
	var first *table.Table
	for _, t := range f.x {
		if t.Format != table.MatrixMarket || !t.Oriented || t.IDs == nil {
			continue
		} else if first == nil {
			first = t
			continue
		}
		if 2*common(first.Names, t.Names) <= min(first.Cols, t.Cols) {
			continue
		}
		// Two counts of the same cells, such as spliced and unspliced, may be merged.
		if f.Collapse == "" || float64(common(first.IDs, t.IDs)) < sameRun*float64(min(first.Rows, t.Rows)) {
			return fmt.Errorf("%s and %s are 10x runs with the same genes, and a second {x} adds features, not cells; to stack the runs, give {x} a folder that holds them all", first.Source, t.Source)
		}
	}
	return nil
}

// common counts the distinct texts that are in both lists.
func common(a, b []string) int {
	return lists.CountDistinct(a) + lists.CountDistinct(b) - lists.CountDistinct(slices.Concat(a, b))
}

// takeBarcodes names the samples of a matrix by the barcodes beside it.
func (f *files) takeBarcodes() {
	for _, t := range f.x {
		switch {
		case t.Barcodes == nil || t.IDs != nil:
		case len(t.Barcodes.IDs) == t.Rows:
			t.IDs = t.Barcodes.IDs
			notef(t, "its samples are those in %s", t.Barcodes.Name)
		default:
			f.warnf("%s lies beside %s, but does not list its %s, so it is not used[[; name them with {sample-names}]]", t.Barcodes.Name, t.Source, message.Count(t.Rows, "sample"))
		}
	}
}

// taggedCells is ids, each cut into a barcode and the rest.
type taggedCells struct {
	barcodes, tags []string
	// runs holds, by tag and barcode, the first row.
	runs map[string]map[string]int
}

// cutBarcodes returns nil unless the ids are those of cells. Labels, if not nil,
// are part of the tags.
func cutBarcodes(ids, labels []string) *taggedCells {
	c := &taggedCells{runs: map[string]map[string]int{}}
	others := 0
	for i, id := range ids {
		found := bases().FindAllString(id, -1)
		if found == nil { // as in a row of totals
			if found, others = []string{id}, others+1; 10*others > len(ids) {
				return nil
			}
		}
		barcode := slices.MaxFunc(found, func(a, b string) int { return len(a) - len(b) })
		tag := strings.Replace(id, barcode, "*", 1)
		if barcode = strings.ToUpper(barcode); labels != nil {
			tag = labels[i] + " " + tag
		}
		if c.runs[tag] == nil {
			c.runs[tag] = map[string]int{}
		}
		if _, repeated := c.runs[tag][barcode]; !repeated {
			c.runs[tag][barcode] = i
		}
		c.barcodes, c.tags = append(c.barcodes, barcode), append(c.tags, tag)
	}
	if fewestCells*len(c.runs) > len(ids) {
		return nil
	}
	return c
}

func tagWords(tag string) []string {
	return slices.DeleteFunc(strings.FieldsFunc(strings.ToLower(tag), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }),
		func(word string) bool { return !strings.ContainsFunc(word, unicode.IsLetter) })
}

// namesakes returns the tags of other that are a run's own, or else those that have
// a word which only this run has.
func (c *taggedCells) namesakes(run string, other *taggedCells) (tags []string) {
	if other.runs[run] != nil {
		return []string{run}
	}
	own := tagWords(run)
	for rival := range c.runs {
		if words := tagWords(rival); rival != run {
			own = slices.DeleteFunc(own, func(word string) bool { return slices.Contains(words, word) })
		}
	}
	for tag := range other.runs {
		if slices.ContainsFunc(tagWords(tag), func(word string) bool { return slices.Contains(own, word) }) {
			tags = append(tags, tag)
		}
	}
	return tags
}

// pairRuns returns, for each run of c, the tags of other that could be its own. The
// barcodes decide, and the names only where those leave none or several.
func (c *taggedCells) pairRuns(other *taggedCells) map[string][]string {
	holders := map[string][]string{}
	for tag, barcodes := range other.runs {
		for barcode := range barcodes {
			holders[barcode] = append(holders[barcode], tag)
		}
	}
	partners := map[string][]string{}
	for run, barcodes := range c.runs {
		common := map[string]int{}
		for barcode := range barcodes {
			for _, tag := range holders[barcode] {
				common[tag]++
			}
		}
		var tags []string
		for _, tag := range slices.Sorted(maps.Keys(common)) {
			if n := common[tag]; n > 1 && float64(n) >= sameRun*float64(min(len(barcodes), len(other.runs[tag]))) {
				tags = append(tags, tag)
			}
		}
		if named := c.namesakes(run, other); len(named) == 1 && (len(tags) == 0 || slices.Contains(tags, named[0])) {
			tags = named
		}
		partners[run] = tags
	}
	return partners
}

// oneToOne reports whether no run has two tags, and no tag two runs.
func oneToOne(partners map[string][]string) bool {
	var all []string
	for _, tags := range partners {
		if all = append(all, tags...); len(tags) > 1 {
			return false
		}
	}
	return len(all) > 0 && lists.CountDistinct(all) == len(all)
}

// cellLink joins a table to the samples if both have cells' barcodes, or returns nil.
// A column of the table may hold the tag.
func (p *pairing) cellLink(t *table.Table) (*link, error) {
	if len(p.sampleKeys) == 0 || !p.sampleKeys[0].own || p.idPattern != nil {
		return nil, nil
	}
	from := p.sampleKeys[0]
	cells := cutBarcodes(from.ids, nil)
	if cells == nil {
		return nil, nil
	}
	keys := p.keys(t)
	at := slices.IndexFunc(keys, func(k key) bool { return (k.own || p.YTable.IDColumn == "") && cutBarcodes(k.ids, nil) != nil })
	if at < 0 {
		return nil, nil
	}
	to := keys[at]
	listed := cutBarcodes(to.ids, nil)
	partners := cells.pairRuns(listed)
	for _, k := range keys {
		// A column with no more values than there are tags adds nothing to them.
		if !runHeading().MatchString(k.name) || k.distinct <= len(listed.runs) {
			continue
		}
		if labelled := cutBarcodes(to.ids, k.ids); labelled != nil {
			if found := cells.pairRuns(labelled); oneToOne(found) {
				listed, partners = labelled, found
				break
			}
		}
	}
	for _, run := range slices.Sorted(maps.Keys(partners)) {
		if tags := partners[run]; len(tags) > 1 {
			return nil, fmt.Errorf("the cells %q of %s could be those written %q or %q in %s, where * is the barcode; keep the rows of one run, or if both are of one, take the barcode with {id-pattern}",
				run, from.table.Source, tags[0], tags[1], t.Source)
		}
	}
	return p.pairCells(link{from: from, to: to, strength: byOwnIDs}, cells, listed, partners), nil
}

// pairCells completes a link, given the tag of each run. It returns nil if no cell has a row.
func (p *pairing) pairCells(k link, cells, listed *taggedCells, partners map[string][]string) *link {
	k.Places = slices.Repeat([]int{-1}, len(cells.tags))
	claimant := map[int]string{}
	const several = "\n"
	for i, run := range cells.tags {
		for _, tag := range partners[run] {
			if row, found := listed.runs[tag][cells.barcodes[i]]; found {
				if k.Places[i] = row; claimant[row] != "" && claimant[row] != run {
					run = several
				}
				claimant[row] = run
			}
		}
	}
	var doubtful, strays []string
	anywhere, paired, example := map[string]bool{}, map[string]bool{}, ""
	for row, barcode := range listed.barcodes {
		anywhere[barcode] = anywhere[barcode] || claimant[row] == ""
	}
	for i, row := range k.Places {
		switch id := k.from.ids[i]; {
		case row < 0 && anywhere[cells.barcodes[i]]:
			strays = append(strays, id)
		case row < 0:
		case claimant[row] == several:
			k.Places[i], doubtful = -1, append(doubtful, id)
		default:
			if paired[id] = true; id != k.to.ids[row] && example == "" {
				example = fmt.Sprintf("%q with %q", id, k.to.ids[row])
			}
		}
	}
	if k.Matched = len(paired); k.Matched == 0 {
		return nil
	}
	if example != "" {
		k.Notes = []string{fmt.Sprintf("%d matched by their barcodes, run by run, as %s", k.Matched, example)}
	}
	source := k.to.table.Source
	if doubtful != nil {
		p.warnf("%s does not say which run a row is of, so %s whose barcodes several runs have are left out: %s. Give it a column %q", source, message.Count(len(doubtful), "cell"), message.Some(doubtful, message.Examples), table.RunColumn)
	}
	if strays != nil {
		p.warnf("%s of %s are left out, whose barcodes %s has only with another run's name or suffix: %s", message.Count(len(strays), "cell"), k.from.table.Source, source, message.Some(strays, message.Examples))
	}
	// Rows of one barcode repeat each other only within a run.
	ids := slices.Clone(k.to.ids)
	for row, tag := range listed.tags {
		ids[row] = strings.Replace(tag, "*", listed.barcodes[row], 1)
	}
	k.to = k.to.with(ids)
	return &k
}
