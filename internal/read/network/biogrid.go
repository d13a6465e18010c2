package network

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

var bioGRIDSymbols = [2]string{"Official Symbol Interactor A", "Official Symbol Interactor B"}

// readBioGRID reads BioGRID's tab2 and tab3. Nodes are official symbols, or
// systematic names where there is none. The Score column holds each
// publication's own measure, so it is read only on request.
func (r *reader) readBioGRID() error {
	s := r.sample
	if len(s.rows) == 0 || s.column(bioGRIDSymbols[0]) < 0 || s.column(bioGRIDSymbols[1]) < 0 {
		return r.errorf("a BioGRID file needs a header with %q and %q", bioGRIDSymbols[0], bioGRIDSymbols[1])
	}
	l := &layout{header: s.rows[0], body: s.rows[1:], width: len(s.rows[0]), score: -1}
	if err := r.chooseEnds(l); err != nil {
		return err
	}
	if r.wantsScore() {
		if err := r.chooseScore(l); err != nil {
			return err
		}
		r.source.Score = l.title(l.score)
	}
	r.offerColumns(l)
	var systematic, taxon [2]int
	for i, side := range []string{"A", "B"} {
		systematic[i] = s.column("Systematic Name Interactor " + side)
		taxon[i] = max(s.column("Organism ID Interactor "+side), s.column("Organism Interactor "+side))
	}
	kind, numbers := s.column("Experimental System Type"), s.notation(max(l.score, 0), l.score)
	organisms := organisms{want: r.options.Organism}
	genetic, nameless := 0, 0
	r.start(true)
	for row, ok := r.row(); ok; row, ok = r.row() {
		if len(row) != l.width {
			return r.in.Errorf("the row has %d fields, but the header has %d; download the file again", len(row), l.width)
		}
		if !organisms.keep(at(row, taxon[0]), at(row, taxon[1])) {
			continue
		}
		var ends [2][]byte
		for i, j := range l.ends {
			if ends[i] = row[j]; isDash(ends[i]) && len(r.options.EdgeColumns) == 0 {
				ends[i] = at(row, systematic[i])
			}
		}
		if isDash(ends[0]) || isDash(ends[1]) {
			nameless++
			continue
		}
		if string(at(row, kind)) == "genetic" {
			genetic++
		}
		score, err := numbers.parse(at(row, l.score))
		if err != nil {
			return r.in.Errorf("%s: %w", r.source.Score, err)
		}
		r.edge(r.field(ends[0]), r.field(ends[1]), score)
	}
	if genetic > 0 {
		r.notef("genetic interactions, read along with the physical ones: %d", genetic)
	}
	if nameless > 0 {
		r.notef("rows passed over for want of a name: %d", nameless)
	}
	return organisms.report(r)
}

// isDash reports whether a field is empty, as interaction databases mark it.
func isDash(field []byte) bool { return len(field) == 0 || string(field) == "-" }

// organisms filters and counts the rows of a database by taxon. Species share
// many symbols, so a file that mixes them would join unrelated genes.
type organisms struct {
	want   string
	ends   map[string]int
	others int
}

func (o *organisms) keep(a, b []byte) bool {
	if o.ends == nil {
		o.ends = map[string]int{}
	}
	for _, taxon := range [][]byte{a, b} {
		if !isDash(taxon) {
			o.ends[string(taxon)]++
		}
	}
	if o.want != "" && (string(a) != o.want || string(b) != o.want) {
		o.others++
		return false
	}
	return true
}

func (o *organisms) report(r *reader) error {
	taxa := slices.SortedFunc(maps.Keys(o.ends), func(a, b string) int {
		return cmp.Or(o.ends[b]-o.ends[a], cmp.Compare(a, b))
	})
	commonest := strings.Join(taxa[:min(len(taxa), 3)], ", ")
	switch {
	case o.others > 0 && len(r.source.Nodes) == 0:
		return r.errorf("no row has both ends in organism %s; {organism} takes an NCBI taxon id, such as this file's %s", o.want, commonest)
	case o.others > 0:
		r.notef("rows of other organisms passed over: %d", o.others)
	case len(taxa) > 1:
		r.notef("the file mixes %d organisms (most often taxa %s), which may share symbols; [[{organism} keeps one||keep the rows of one]]", len(taxa), commonest)
	}
	return nil
}
