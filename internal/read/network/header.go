package network

import (
	"slices"
	"strings"
	"unicode"

	"github.com/saifuse/saifuse/internal/lazy"
)

// endHeaders lists the pairs of headers that always mean an edge's ends, best
// first, as key spells them.
var endHeaders = [][2]string{
	{"preferrednamea", "preferrednameb"},
	{"officialsymbolinteractora", "officialsymbolinteractorb"},
	{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"source", "destination"},
	{"fromnode", "tonode"}, {"fromnodeid", "tonodeid"}, {"sourcenode", "targetnode"},
	{"tf", "target"}, {"regulator", "target"}, {"bait", "prey"}, {"parent", "child"},
}

// endMarks tell apart the two headers of a pair.
var endMarks = [][2]string{{"1", "2"}, {"a", "b"}}

// endStems lists the words that, with 1 and 2 or with A and B, head an edge's ends.
var endStems = []string{
	"node", "protein", "gene", "interactor", "participant", "symbol", "genesymbol", "name", "id",
	"region", "roi", "feature", "vertex", "item", "var", "v", "x",
}

// scoreHeaders lists the names of scores, best first.
var scoreHeaders = []string{"combinedscore", "score", "stringdbscore", "weight", "confidence", "correlation", "cor", "value"}

// idHeader matches the names of numeric columns that are no scores.
var idHeader = lazy.Regexp(`(^|[^a-zA-Z])(?i:(gene|tax|pm|s?u|edge)?ids?|index|year)($|[^a-z])|[a-z]I[dD]|(?i:entrez|pubmed|taxon|organism)`)

// key reduces a header to its letters and digits, in lower case.
func key(header string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, header)
}

func keys(headers []string) []string {
	out := make([]string, len(headers))
	for j, h := range headers {
		out[j] = key(h)
	}
	return out
}

// pairStem returns what two headers share if they are one word with 1 and 2, or
// with A and B, at its end.
func pairStem(first, second string) (stem string, ok bool) {
	first, second = key(first), key(second)
	for _, ends := range endMarks {
		if stem, ok := strings.CutSuffix(first, ends[0]); ok && second == stem+ends[1] {
			return stem, true
		}
	}
	return "", false
}

// maxListColumns bounds the columns that are searched for an edge's ends.
const maxListColumns = 64

// namedEnds returns the columns of a row that read like the headers of an edge's ends.
func namedEnds(row []string) (ends [2]int, ok bool) {
	k := keys(row[:min(len(row), maxListColumns)])
	for _, pair := range endHeaders {
		if a, b := slices.Index(k, pair[0]), slices.Index(k, pair[1]); a >= 0 && b >= 0 {
			return [2]int{a, b}, true
		}
	}
	for a, first := range k {
		for b := range k {
			stem, ok := pairStem(first, k[b])
			if !ok || !slices.Contains(endStems, stem) {
				continue
			}
			// With node3 beside them, node1 and node2 are names; but R may call a score V3.
			third := slices.Contains(k, stem+"3") || slices.Contains(k, stem+"c")
			if !third || len(stem) == 1 && len(k) <= 4 {
				return [2]int{a, b}, true
			}
		}
	}
	return ends, false
}

// namesEnds reports whether the first row is a header that names an edge's
// ends. Such a pair as gene1 and gene2 is data if the rows below are like it.
func (s *sample) namesEnds() bool {
	ends, ok := namedEnds(s.rows[0])
	if !ok {
		return false
	}
	stem, paired := pairStem(s.rows[0][ends[0]], s.rows[0][ends[1]])
	if !paired || s.commented {
		return true
	}
	if s.labelsMatch() {
		return false
	}
	return s.textOverNumbers() || !slices.ContainsFunc(s.rows[0], isNumber) && !slices.ContainsFunc(s.rows[1:], func(row []string) bool {
		return slices.ContainsFunc(ends[:], func(j int) bool {
			rest, ok := strings.CutPrefix(key(at(row, j)), stem)
			return ok && (len(rest) == 1 || isIndex(rest))
		})
	})
}

// textOverNumbers reports whether the first row has text above a numeric column.
func (s *sample) textOverNumbers() bool {
	for j, h := range s.rows[0] {
		if !isMissing(h) && !isNumber(h) && numeric(s.rows[1:], j) {
			return true
		}
	}
	return false
}

// hasHeader reports whether the first row of an edge list is a header.
func (s *sample) hasHeader() bool {
	top := s.rows[0]
	if s.commented || top[0] == "" && len(top) > 2 || s.namesEnds() {
		return true
	}
	// A row whose names come again below is an edge, even if its score is faulty.
	return s.textOverNumbers() && !slices.ContainsFunc(s.rows[1:], func(row []string) bool {
		return !slices.Equal(row, top) && (slices.Contains(row, top[0]) || slices.Contains(row, at(top, 1)))
	})
}
