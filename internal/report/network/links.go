package network

import (
	"cmp"
	"maps"
	"slices"
)

// maxConnectors bounds the features at zero that are drawn.
const maxConnectors = 20

// connect adds the link if it joins two parts, and else keeps it as a spare.
func (s *sketch) connect(a, b int) {
	if s.parts.Join(a, b) {
		s.scene.Links = append(s.scene.Links, [2]int{a, b})
	} else {
		s.spare = append(s.spare, [2]int{a, b})
	}
}

// linkModules spans the edges between the nodes so far. Fused edges go first,
// so that every open module is visibly connected.
func (s *sketch) linkModules() {
	nodes := s.scene.Nodes
	joined := make([]bool, len(nodes)*len(nodes))
	for j, a := range s.node {
		if a < 0 {
			continue
		}
		for _, k := range s.around(j) {
			if b := s.node[k]; b > a {
				joined[a*len(nodes)+b] = true
			}
		}
	}
	for _, fused := range []bool{true, false} {
		for pair, ok := range joined {
			if a, b := pair/len(nodes), pair%len(nodes); ok && fused == (nodes[a].Module == nodes[b].Module) {
				s.connect(a, b)
			}
		}
	}
}

// addConnectors adds features at zero that join parts which are otherwise
// apart, those that touch the most nodes first.
func (s *sketch) addConnectors() {
	touched := map[int][]int{}
	for j, a := range s.node {
		if a < 0 {
			continue
		}
		for _, k := range s.around(j) {
			if k := int(k); s.fit.Module[k] == 0 && !slices.Contains(touched[k], a) {
				touched[k] = append(touched[k], a)
			}
		}
	}
	maps.DeleteFunc(touched, func(_ int, nodes []int) bool { return len(nodes) < 2 })
	candidates := slices.SortedFunc(maps.Keys(touched), func(j, k int) int {
		return cmp.Or(len(touched[k])-len(touched[j]), j-k)
	})
	added := 0
	for _, j := range candidates {
		nodes := touched[j]
		if !slices.ContainsFunc(nodes, func(a int) bool { return s.parts.Find(a) != s.parts.Find(nodes[0]) }) {
			continue
		}
		n := s.newNode(j, 1)
		if s.room -= n.area(); s.room < 0 || added == maxConnectors {
			return
		}
		added++
		s.add(n, j)
		for _, a := range nodes {
			s.connect(a, s.node[j])
		}
		for _, k := range s.around(j) {
			if s.node[k] >= 0 && s.fit.Module[k] == 0 {
				s.connect(s.node[k], s.node[j])
			}
		}
	}
}

// addSpareLinks closes cycles until there is one for every three nodes, past
// which a picture turns into a tangle. A small picture gets some more. None is spent
// between two features at zero.
func (s *sketch) addSpareLinks() {
	nodes, all := s.scene.Nodes, len(s.spare)
	spare := slices.DeleteFunc(s.spare, func(l [2]int) bool { return nodes[l[0]].Module == 0 && nodes[l[1]].Module == 0 })
	spare = spare[:min(len(spare), 10+len(nodes)/3)]
	s.scene.Links, s.droppedLinks = append(s.scene.Links, spare...), len(spare) < all
}
