package simulate

import (
	"math/rand/v2"

	"github.com/saifuse/saifuse/graph"
)

// links is the number of edges that each new node, and each module, brings.
const links = 2

// The scores imitate STRING's confidence scale.
const (
	leastScore       = 400
	leastModuleScore = 700
	topScore         = 999
)

// A network is a scale-free graph with the history of its growth.
type network struct {
	edges []graph.Edge
	// order lists the nodes as they were added, and parent holds the earlier
	// node that each first attached to, or -1.
	order, parent []int
	module        []int
}

// plant grows a background network and one small network for each module, all
// by preferential attachment, and ties each module to the background. Like a
// protein complex, a module has more edges inside than out. The nodes are
// numbered at random, so their order gives nothing away.
func plant(rng *rand.Rand, nodes, modules, size int) *network {
	n := &network{order: rng.Perm(nodes), parent: make([]int, nodes), module: make([]int, nodes)}
	planted := n.order[nodes-modules*size:]
	background := n.grow(rng, n.order[:nodes-len(planted)], leastScore)
	for m := range modules {
		members := planted[m*size : (m+1)*size]
		n.grow(rng, members, leastModuleScore)
		for _, v := range members {
			n.module[v] = m + 1
		}
		for range links {
			n.join(rng, pick(rng, members), pick(rng, background), leastScore)
		}
	}
	return n
}

// grow joins nodes by Barabási and Albert's rule. It returns them each as
// often as their degree, so that a uniform pick prefers hubs. A node that picks
// one neighbour twice gets a single edge.
func (n *network) grow(rng *rand.Rand, nodes []int, least int) (ends []int) {
	n.parent[nodes[0]] = -1
	ends = []int{nodes[0]}
	for _, v := range nodes[1:] {
		earlier := ends
		for link := range links {
			u := pick(rng, earlier)
			if link == 0 {
				n.parent[v] = u
			}
			n.join(rng, u, v, least)
			ends = append(ends, u, v)
		}
	}
	return ends
}

func (n *network) join(rng *rand.Rand, u, v, least int) {
	n.edges = append(n.edges, graph.Edge{U: u, V: v, Score: float64(least + rng.IntN(topScore-least+1))})
}

func pick(rng *rand.Rand, from []int) int { return from[rng.IntN(len(from))] }
