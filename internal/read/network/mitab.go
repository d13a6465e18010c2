package network

import (
	"bytes"
	"iter"
	"math"
	"slices"
	"strings"
)

// The columns of PSI-MITAB, from 0. Those of interactor B follow those of A.
const (
	mitabID         = 0
	mitabAltID      = 2
	mitabAlias      = 4
	mitabTaxon      = 9
	mitabConfidence = 14
	mitabColumns    = 15 // in version 2.5; later ones add to them
	mitabNegative   = 35
)

// isMITAB reports whether the rows have taxa where PSI-MITAB has them.
func (s *sample) isMITAB() bool {
	return slices.ContainsFunc(s.rows, func(row []string) bool {
		return len(row) >= mitabColumns && strings.Contains(row[mitabID], ":") &&
			(strings.HasPrefix(row[mitabTaxon], "taxid:") || strings.HasPrefix(row[mitabTaxon-3], "psi-mi:"))
	})
}

// A term is one entry of a PSI-MITAB field: database:value(description).
type term struct {
	database, value, description []byte
}

// terms yields the entries of a field, which bars separate. Each part of an
// entry should be in quotes if it holds a bar, a colon or a bracket. BioGRID leaves
// symbols such as su(Hw) and l(2)gl bare, so only brackets at the end describe.
func terms(field []byte) iter.Seq[term] {
	return func(yield func(term) bool) {
		start, colon, open, depth, quoted := 0, -1, -1, 0, false
		for i := 0; i <= len(field); i++ {
			switch {
			case i == len(field) || field[i] == '|' && !quoted:
				if t := newTerm(field[start:i], colon-start, open-start); !isDash(t.database) && !yield(t) {
					return
				}
				start, colon, open, depth = i+1, -1, -1, 0
			case field[i] == '"' && (i == 0 || field[i-1] != '\\'):
				quoted = !quoted
			case quoted:
			case field[i] == ':' && colon < 0:
				colon = i
			case field[i] == '(' && colon >= 0:
				if depth++; depth == 1 {
					open = i
				}
			case field[i] == ')':
				depth = max(depth-1, 0)
			}
		}
	}
}

const entrezGene = "entrez gene/locuslink"

// newTerm cuts an entry at its colon and its last bracket, which are negative if
// it has none. A gene's descriptions are phrases, so a single word is part of its symbol.
func newTerm(entry []byte, colon, open int) term {
	trim := func(part []byte) []byte { return bytes.Trim(part, `" `) }
	if colon < 0 {
		return term{database: trim(entry)}
	}
	t, end := term{database: trim(entry[:colon]), value: trim(entry[colon+1:])}, len(bytes.TrimRight(entry, " "))-1
	if open >= 0 && entry[end] == ')' && (string(t.database) != entrezGene || bytes.ContainsAny(entry[open:end], " _") || isIndex(string(entry[colon+1:open]))) {
		t.value, t.description = trim(entry[colon+1:open]), trim(entry[open+1:end])
	}
	return t
}

// firstValue returns the value of the first entry, or all of it if it names no database.
func firstValue(field []byte) []byte {
	for t := range terms(field) {
		if len(t.value) == 0 {
			return t.database
		}
		return t.value
	}
	return nil
}

// mitabName returns the gene name of interactor A (side 0) or B, or else its id.
func mitabName(row [][]byte, side int) []byte {
	for _, j := range []int{mitabAlias, mitabAltID} {
		for t := range terms(row[j+side]) {
			if string(t.description) == "gene name" && len(t.value) > 0 {
				return t.value
			}
		}
	}
	// BioGRID gives the symbol as the first alternative id from Entrez Gene.
	for t := range terms(row[mitabAltID+side]) {
		if string(t.database) == entrezGene && len(t.value) > 0 && !isIndex(string(t.value)) {
			return t.value
		}
	}
	return firstValue(row[mitabID+side])
}

// readMITAB reads PSI-MITAB. Rows marked negative say that two molecules do not
// interact, and are passed over.
func (r *reader) readMITAB() error {
	s := r.sample
	if len(s.rows) == 0 {
		return nil
	}
	l := &layout{width: mitabColumns}
	if s.commented || !strings.Contains(s.rows[0][mitabID]+at(s.rows[0], mitabID+1), ":") {
		l.header, l.width = s.rows[0], len(s.rows[0])
	}
	if len(r.options.EdgeColumns) > 0 {
		if err := r.chooseEnds(l); err != nil {
			return err
		}
	}
	l.body = s.rows[min(len(l.header), 1):]
	for _, j := range []int{mitabID, mitabAltID} {
		r.offerPair(l, [2]int{j, j + 1}, func(field string) string { return string(firstValue([]byte(field))) })
	}
	if r.wantsScore() {
		r.source.Score = r.options.ScoreColumn
	}
	organisms, negative := organisms{want: r.options.Organism}, 0
	r.start(l.header != nil)
	for row, ok := r.row(); ok; row, ok = r.row() {
		if len(row) < mitabColumns {
			return r.in.Errorf("the row has %d fields, but PSI-MITAB has at least %d; download the file again", len(row), mitabColumns)
		}
		if bytes.EqualFold(at(row, mitabNegative), []byte("true")) {
			negative++
			continue
		}
		if !organisms.keep(firstValue(row[mitabTaxon]), firstValue(row[mitabTaxon+1])) {
			continue
		}
		a, b := mitabName(row, 0), mitabName(row, 1)
		if len(r.options.EdgeColumns) > 0 {
			a, b = firstValue(at(row, l.ends[0])), firstValue(at(row, l.ends[1]))
		}
		switch { // a molecule that acts on itself is given once
		case len(a) == 0 && len(b) == 0:
			return r.in.Errorf("neither interactor has a name; [[choose other columns with {edge-columns}||correct or delete the row]]")
		case len(a) == 0:
			a = b
		case len(b) == 0:
			b = a
		}
		score, err := r.confidence(row[mitabConfidence])
		if err != nil {
			return r.in.Errorf("%s: %w[[ ({score-column} chooses another type of confidence, or none)||; correct it]]", r.source.Score, err)
		}
		r.edge(r.field(a), r.field(b), score)
	}
	if negative > 0 {
		r.notef("rows marked negative passed over: %d", negative)
	}
	if r.wantsScore() && r.scored == 0 {
		return r.errorf("no row has a confidence of type %q; {score-column} takes the word before the colon, such as intact-miscore", r.options.ScoreColumn)
	}
	return organisms.report(r)
}

// confidence returns a row's score, or NaN. By default that is the MI score,
// the one type that is comparable between publications.
func (r *reader) confidence(field []byte) (float64, error) {
	for t := range terms(field) {
		if r.source.Score == "" && !r.ignoresScores() && strings.HasSuffix(key(string(t.database)), "miscore") {
			r.source.Score = string(t.database)
		}
		if string(t.database) == r.source.Score {
			return notation{}.parse(t.value)
		}
	}
	return math.NaN(), nil
}
