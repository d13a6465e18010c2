package network

import "slices"

// flatEdges is the most edges that an edgeSet keeps in one array.
const flatEdges = 1 << 18

// An edgeSet gathers edges one at a time, in memory that follows the distinct
// edges however often they repeat. The first go into one array, which is
// fastest. Once they are many, each is listed under its greater end, and a list
// sheds its repeats whenever it is full.
type edgeSet struct {
	nodes   int
	flat    []pair
	lists   [][]arc
	place   []int // scratch: where a node may be in the list that is being merged
	held    int   // edges, with their repeats
	repeats int   // that have been shed
}

type pair struct {
	u, v  int32
	score float64
}

type arc struct {
	to    int
	score float64
}

func (s *edgeSet) add(u, v int, score float64) {
	u, v = min(u, v), max(u, v)
	s.held, s.nodes = s.held+1, max(s.nodes, v+1)
	if n := len(s.flat); s.lists == nil && n < flatEdges {
		if n == cap(s.flat) {
			s.flat = slices.Grow(s.flat, min(3*n+64, flatEdges-n))
		}
		s.flat = append(s.flat, pair{int32(u), int32(v), score})
		return
	}
	if s.lists == nil {
		s.spread()
	}
	for len(s.lists) <= v {
		s.lists, s.place = append(s.lists, nil), append(s.place, 0)
	}
	if room := cap(s.lists[v]); len(s.lists[v]) == room {
		s.merge(v)
		if n := len(s.lists[v]); 4*n >= 3*room {
			s.lists[v] = slices.Grow(s.lists[v], n/2+4)
		}
	}
	s.lists[v] = append(s.lists[v], arc{u, score})
}

// spread moves the edges from the array to the lists, which share one allocation.
func (s *edgeSet) spread() {
	s.lists, s.place = make([][]arc, s.nodes), make([]int, s.nodes)
	for _, e := range s.flat {
		s.place[e.v]++
	}
	room := make([]arc, len(s.flat))
	for v, n := range s.place {
		s.lists[v], room = room[:0:n], room[n:]
	}
	for _, e := range s.flat {
		s.lists[e.v] = append(s.lists[e.v], arc{int(e.u), e.score})
	}
	s.flat = nil
}

// merge leaves each edge in v's list once, with its highest score.
func (s *edgeSet) merge(v int) {
	list := s.lists[v]
	kept := list[:0]
	for _, a := range list {
		if i := s.place[a.to]; i < len(kept) && kept[i].to == a.to {
			kept[i].score = max(kept[i].score, a.score)
		} else {
			s.place[a.to], kept = len(kept), append(kept, a)
		}
	}
	s.lists[v] = kept
	shed := len(list) - len(kept)
	s.held, s.repeats = s.held-shed, s.repeats+shed
}

// distinct removes all repeats and returns the number of edges.
func (s *edgeSet) distinct() int {
	if s.lists == nil {
		s.spread()
	}
	for v := range s.lists {
		s.merge(v)
	}
	return s.held
}

// sorted returns the edges, once they are distinct, ordered by U and then V.
func sorted[E ~Edge](s *edgeSet) []E {
	edges, start := make([]E, s.held), make([]int, len(s.lists)+1)
	for _, list := range s.lists {
		for _, a := range list {
			start[a.to+1]++
		}
	}
	for u := range s.lists {
		start[u+1] += start[u]
	}
	for v, list := range s.lists {
		for _, a := range list {
			edges[start[a.to]] = E{a.to, v, a.score}
			start[a.to]++
		}
	}
	return edges
}
