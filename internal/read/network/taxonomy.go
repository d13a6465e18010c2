package network

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/textio"
)

var (
	rankHeading = lazy.Regexp(`(?i)^(tax\.)?(domain|(super)?kingdom|phylum|class|order|family|genus|species|taxon|taxonomy|lineage|clade_name|(rank|level|ta|V)[ _]?\d+)$`)
	// blankRank matches a rank that is not known, with or without a prefix such as g__.
	blankRank      = lazy.Regexp(`(?i)^([a-z]?__|D_\d+__)?(|na|n/a|nan|none|null|-|unknown|unclassified|unassigned|unidentified)$`)
	otherSeparator = lazy.Regexp(`\|[a-z]__|,[a-z]:`)
	// confidence matches what mothur puts after each rank.
	confidence = lazy.Regexp(`\([\d.]+\)$`)
)

func (r *reader) readTaxonomy() error {
	// Semicolons may be those of the lineages, so they divide the columns only if nothing else does.
	lines := r.in.Peek(sampleLines)
	delimiter := textio.Sniff(lines)
	for _, other := range []textio.Delimiter{textio.Comma, textio.Tab} {
		if !slices.ContainsFunc(lines, func(line []byte) bool {
			return !textio.IsBlank(line) && line[0] != '#' && bytes.IndexByte(line, byte(other)) < 0
		}) {
			delimiter = other
		}
	}
	var rows [][]string
	for line, ok := r.in.Next(); ok; line, ok = r.in.Next() {
		if _, declared := textio.Declared(line); declared || textio.IsBlank(line) || line[0] == '#' {
			continue
		}
		fields, ok := r.in.Fields(line, delimiter)
		if !ok {
			return r.in.Err()
		}
		row := make([]string, len(fields))
		for j, field := range fields {
			row[j] = textio.Text(field)
		}
		rows = append(rows, row)
	}
	// Whatever stands above the headings is a title.
	top := rows[:min(len(rows), sampleLines)]
	rows = rows[slices.IndexFunc(top, func(row []string) bool { return slices.ContainsFunc(row[1:], rankHeading().MatchString) })+1:]
	t, err := TaxonomyTree(rows)
	if err == nil {
		err = r.collectTree(t)
	}
	if err != nil {
		return r.errorf("%w", err)
	}
	return nil
}

// TaxonomyTree returns the tree of rows that each hold a feature and its ranks, in
// columns or as one text with semicolons. A node is a name under one parent at one rank.
func TaxonomyTree(rows [][]string) (*Tree, error) {
	features, lineages, err := lineagesOf(rows)
	if err != nil {
		return nil, err
	}
	type taxon struct {
		parent, rank int
		name         string
	}
	t, nodes, leaves, tops := &Tree{}, map[taxon]int{}, map[string]int{}, 0
	add := func(parent int, label string) int {
		if parent == 0 {
			tops++
		}
		return t.add(parent, label)
	}
	t.add(-1, "root")
	for i, lineage := range lineages {
		parent := 0
		for rank, name := range lineage {
			if name = confidence().ReplaceAllString(strings.TrimSpace(name), ""); blankRank().MatchString(name) {
				continue
			}
			at := taxon{parent, rank, name}
			if nodes[at] == 0 {
				nodes[at] = add(parent, name)
			}
			parent = nodes[at]
		}
		switch leaf := leaves[features[i]]; {
		case features[i] == "":
			return nil, fmt.Errorf("row %d has ranks but no feature; name it in the first column", i+1)
		case leaf == 0:
			leaves[features[i]] = add(parent, features[i])
		case t.Parents[leaf] != parent:
			return nil, fmt.Errorf("the feature %q is listed twice, with different ranks; put the features in the first column, with one row for each", features[i])
		}
	}
	if tops == 1 { // one kingdom is its own root
		t.Parents, t.Labels = t.Parents[1:], t.Labels[1:]
		for u := range t.Parents {
			t.Parents[u]--
		}
	}
	return t, nil
}

// lineagesOf finds the features and their ranks, from the widest to the narrowest.
func lineagesOf(rows [][]string) (features []string, lineages [][]string, err error) {
	var columns [][]string
	for i, row := range rows {
		for j, cell := range row {
			if j == len(columns) {
				columns = append(columns, make([]string, len(rows)))
			}
			columns[j][i] = strings.TrimSpace(cell)
		}
	}
	most := func(column []string, is func(string) bool) bool {
		return 2*len(lists.Where(len(column), func(i int) bool { return is(column[i]) })) > len(column)
	}
	unique := func(column []string) bool { return lists.CountDistinct(column) == len(column) }
	if len(columns) > 2 && countsRows(columns[0]) && unique(columns[1]) && !most(columns[1], isLineage) {
		columns = columns[1:]
	}
	if len(columns) > 0 {
		features, columns = columns[0], slices.DeleteFunc(columns[1:], func(column []string) bool {
			return most(column, func(cell string) bool {
				_, err := strconv.ParseFloat(cell, 64)
				return err == nil && cell != "NaN" && cell != "nan"
			})
		})
	}
	if len(columns) == 0 {
		return nil, nil, errors.New("a taxonomy needs a feature and then its ranks on each row, in columns or as one text with semicolons")
	}
	lineages = make([][]string, len(rows))
	// SINTAX gives all its guesses, and then the ranks that it is sure of.
	for _, column := range slices.Backward(columns) {
		if most(column, isLineage) {
			for i, text := range column {
				lineages[i] = splitLineage(text)
			}
			return features, lineages, nil
		}
	}
	// A column that tells every feature apart before a wider rank is a sequence or a second id.
	for len(columns) > 2 && unique(columns[0]) && !unique(columns[1]) {
		columns = columns[1:]
	}
	// The ranks are in reverse if the first determines the last, and not the last the first.
	if first, last := columns[0], columns[len(columns)-1]; determines(first, last) && !determines(last, first) && !slices.ContainsFunc(last, blankRank().MatchString) {
		slices.Reverse(columns)
	}
	for i := range lineages {
		for _, column := range columns {
			lineages[i] = append(lineages[i], column[i])
		}
	}
	return features, lineages, nil
}

func isLineage(text string) bool { return len(splitLineage(text)) > 1 }

// splitLineage cuts at semicolons, or else at the bars of MetaPhlAn or the commas of SINTAX.
func splitLineage(text string) []string {
	if mark := otherSeparator().FindString(text); mark != "" && !strings.Contains(text, ";") {
		return strings.Split(text, mark[:1])
	}
	return strings.Split(text, ";")
}

// countsRows reports whether the cells count up from 0 or 1, as R and pandas number rows.
func countsRows(cells []string) bool {
	first, err := strconv.Atoi(cells[0])
	return err == nil && first <= 1 && len(lists.Where(len(cells), func(i int) bool { return cells[i] != strconv.Itoa(first+i) })) == 0
}

// determines reports whether nearly every name in a goes with one name in b.
func determines(a, b []string) bool {
	pairs := make([]string, len(a))
	names := make([]string, len(a))
	for i, name := range a {
		if !blankRank().MatchString(name) {
			names[i], pairs[i] = name, name+"\n"+b[i]
		}
	}
	return 10*lists.CountDistinct(pairs) <= 11*lists.CountDistinct(names)
}
