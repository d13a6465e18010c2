// Package names says who is who and what is which gene. It matches the ids of
// samples between tables, and the features of a table to the nodes of a graph
// or to the features of a model: exactly, then by a short table of spellings,
// and through files of aliases. Where few match, it finds the likely cause.
package names

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Pairing says where the names of one list are in another.
type Pairing struct {
	// Places has the first place of each wanted name's partner, or -1.
	Places []int
	// Exact and Matched count the different partners: those that were found as
	// typed, and all.
	Exact, Matched int
	// Notes has a phrase, with an example, for each spelling that was overlooked.
	Notes []string
	// Doubt gives an example of why a spelling could not be overlooked, or is "".
	Doubt string
}

// Find returns, for each wanted name of a feature, node or column, its place in
// have, or -1. A name matches its exact spelling, or else by nameSpellings.
func Find(want, have []string) []int { return pairUp(want, have, nameSpellings).Places }

// FindIDs pairs the ids of samples, exactly or else by idSpellings. Only a
// barcode shares its partner with a different id.
func FindIDs(want, have []string) Pairing { return pairUp(want, have, idSpellings) }

// FindAsTyped is FindIDs with no allowance but for case.
func FindAsTyped(want, have []string) Pairing { return pairUp(want, have, idSpellings[:1]) }

// A roll is one of two lists that are being paired.
type roll struct {
	names  []string
	paired map[string]bool
}

func pairUp(want, have []string, spellings []spelling) Pairing {
	place := make(map[string]int, len(have))
	for j, name := range slices.Backward(have) {
		place[name] = j
	}
	delete(place, "")
	p, found := Pairing{Places: make([]int, len(want))}, map[string]bool{}
	for i, name := range want {
		p.Places[i] = -1
		if j, ok := place[name]; ok {
			p.Places[i], found[name] = j, true
		}
	}
	p.Exact, p.Matched = len(found), len(found)
	if len(found) == len(place) || !slices.Contains(p.Places, -1) {
		return p
	}
	a, b := roll{want, found}, roll{have, maps.Clone(found)}
	for _, s := range spellings {
		partners, doubt := s.pairEitherWay(a, b)
		p.Doubt = cmp.Or(p.Doubt, doubt)
		if len(partners) == 0 {
			continue
		}
		example := ""
		for i, name := range want {
			if partner, ok := partners[name]; ok {
				p.Places[i], a.paired[name], b.paired[partner] = place[partner], true, true
				if example == "" {
					example = fmt.Sprintf("%q with %q", name, partner)
				}
			}
		}
		p.Notes = append(p.Notes, fmt.Sprintf("%d matched %s, as %s", len(partners), s.how, example))
		if p.Matched = len(b.paired); p.Matched == len(place) || !slices.Contains(p.Places, -1) {
			break
		}
	}
	return p
}

// pairEitherWay returns the partners in b of those names of a that have none
// yet. Either side may be the one with the longer names.
func (s spelling) pairEitherWay(a, b roll) (partners map[string]string, doubt string) {
	partners, doubt = s.pair(a, b)
	if len(partners) > 0 || s.parts == nil {
		return partners, doubt
	}
	s.shared = false
	reversed, otherDoubt := s.pair(b, a)
	partners = make(map[string]string, len(reversed))
	for long, short := range reversed {
		partners[short] = long
	}
	return partners, cmp.Or(doubt, otherDoubt)
}

// pair finds partners among to for the unpaired names of from. A name that
// could have two partners, or a partner that two names could have, shows that
// the spelling carries meaning, and then none is paired by it.
func (s spelling) pair(from, to roll) (partners map[string]string, doubt string) {
	index := map[string][]string{}
	for _, name := range to.names {
		if key := s.key(name); key != "" && len(index[key]) < 2 && !slices.Contains(index[key], name) {
			index[key] = append(index[key], name)
		}
	}
	if len(index) == 0 {
		return nil, ""
	}
	partners = map[string]string{}
	claimant, prefixes := map[string]string{}, map[string]bool{}
	for _, name := range from.names {
		if from.paired[name] {
			continue
		}
		candidates, part := s.candidates(name, index)
		if len(candidates) == 0 {
			continue
		}
		partner := candidates[0]
		switch rival, claimed := claimant[partner]; {
		case len(candidates) > 1:
			doubt = cmp.Or(doubt, fmt.Sprintf("%q could be %q or %q", name, partner, candidates[1]))
		case to.paired[partner]:
			doubt = cmp.Or(doubt, fmt.Sprintf("%q is like %q, which has a partner already", name, partner))
		case claimed && rival != name && !s.shared:
			doubt = cmp.Or(doubt, fmt.Sprintf("both %q and %q could be %q", rival, name, partner))
			delete(partners, rival)
			delete(partners, name)
		default:
			partners[name], claimant[partner] = partner, name
			if s.onePrefix {
				prefixes[name[:strings.LastIndex(name, part)]] = true
			}
		}
	}
	if doubt != "" && !s.oneByOne || len(prefixes) > 1 {
		return nil, doubt
	}
	return partners, doubt
}

// candidates returns the names in the index that a name could be, and the part
// of it that found the first.
func (s spelling) candidates(name string, index map[string][]string) (found []string, part string) {
	if s.parts == nil {
		return index[s.key(name)], name
	}
	for _, p := range s.parts(name) {
		for _, other := range index[s.key(p)] {
			if !slices.Contains(found, other) {
				found, part = append(found, other), cmp.Or(part, p)
			}
		}
	}
	return found, part
}
