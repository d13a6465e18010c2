package names

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// A side is one of two lists of names, with what the user calls it.
type side struct {
	title string
	names []string
}

// Diagnose explains why two lists of features or nodes have little in common:
// it shows some of each that found no partner, and the likely causes. The titles
// name the lists, as in "the graph".
func Diagnose(titleA string, a []string, titleB string, b []string) string {
	x, y := unmatched(side{titleA, a}, side{titleB, b}, Find(a, b))
	parts, causes := strangers(x, y), misspellings(damages, x, y)
	if len(causes) == 0 {
		causes = misspellings(additions, x, y)
		causes = causes[:min(len(causes), 1)]
	}
	if len(causes) == 0 && len(parts) == 2 {
		causes = []string{idSystems(x, y)}
	}
	return strings.Join(append(parts, causes...), "; ")
}

// DiagnoseIDs is Diagnose for the ids of samples. The cure is the caller's to add.
func DiagnoseIDs(titleA string, a []string, titleB string, b []string) string {
	p := FindIDs(a, b)
	parts := strangers(unmatched(side{titleA, a}, side{titleB, b}, p.Places))
	if p.Doubt != "" {
		parts = append(parts, p.Doubt)
	}
	return strings.Join(parts, "; ")
}

func strangers(x, y side) (parts []string) {
	for _, s := range []side{x, y} {
		if len(s.names) > 0 {
			parts = append(parts, fmt.Sprintf("only %s has %s", s.title, quoted(s.names, 4)))
		}
	}
	return parts
}

// unmatched returns the names of each side that have no partner on the other,
// given the place in b of each of a.
func unmatched(a, b side, places []int) (x, y side) {
	x, y = side{title: a.title}, side{title: b.title}
	taken := make(map[string]bool, len(b.names))
	for i, j := range places {
		if j < 0 {
			x.names = append(x.names, a.names[i])
		} else {
			taken[b.names[j]] = true
		}
	}
	for _, name := range b.names {
		if !taken[name] {
			y.names = append(y.names, name)
		}
	}
	return x, y
}

// quoted lists the first few names.
func quoted(names []string, shown int) string {
	first := make([]string, min(len(names), shown))
	for i := range first {
		first[i] = fmt.Sprintf("%.40q", names[i])
	}
	list := strings.Join(first, ", ")
	if len(names) > shown {
		list += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return list
}

const stringIDs = "STRING protein ids"

// systems lists kinds of id, the most specific first.
var systems = []struct {
	name  string
	shape *regexp.Regexp
}{
	{stringIDs, regexp.MustCompile(`^\d+\.[A-Za-z]\w+`)},
	{"Ensembl ids", regexp.MustCompile(`^ENS[A-Z]*\d{6,}`)},
	{"probe ids", regexp.MustCompile(`_(at|st)$|^ILMN_\d+$|^A_\d+_P\d+$|^cg\d{8}$`)},
	{"RefSeq accessions", regexp.MustCompile(`^[NX][MPR]_\d+`)},
	{"UniProt accessions", regexp.MustCompile(`^([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(-\d+)?$`)},
	{"yeast systematic names", regexp.MustCompile(`^Y[A-P][LR]\d{3}[CW]`)},
	{"numbers, such as Entrez ids", regexp.MustCompile(`^\d+$`)},
	{"numbered names", regexp.MustCompile(`^[VXxfn]\d+$`)},
	{"gene symbols", regexp.MustCompile(`^[A-Z][A-Za-z\d-]{1,11}$`)},
}

// system returns the kind of id that most of the names are, or "".
func system(names []string) string {
	step := len(names)/200 + 1
	for _, s := range systems {
		lead := 0
		for i := 0; i < len(names); i += step {
			if s.shape.MatchString(names[i]) {
				lead++
			} else {
				lead--
			}
		}
		if lead > 0 {
			return s.name
		}
	}
	return ""
}

// idSystems says which kinds of id the sides use, and how to map them.
func idSystems(x, y side) string {
	a, b := system(x.names), system(y.names)
	if a == b {
		return "check that both are of the same organism and id system, and that the features are the table's columns[[ ({transpose})]][[; {aliases} maps ids to names, and {name-pattern} takes a part of each]]"
	}
	table := "a table of ids and names"
	if a == stringIDs || b == stringIDs {
		table = "STRING's protein.info file"
	}
	const unknown = "other names"
	return fmt.Sprintf("%s seems to use %s and %s %s: another id system; [[give %s with {aliases}, and if need be its columns with {alias-columns}||rename one side to match the other]]", x.title, cmp.Or(a, unknown), y.title, cmp.Or(b, unknown), table)
}
