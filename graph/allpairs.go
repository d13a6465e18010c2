package graph

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/parallel"
)

// The tree over all pairs is Borůvka's algorithm on a graph that is never
// stored. One blocked pass over the upper triangle of the correlation matrix
// leaves each node a shortlist of its best links. A tree's best link to the
// outside is then the best such link on its members' shortlists, unless a
// member's shortlist lies wholly inside the tree and ends on a link that is
// better still: that member is stale. Only when no tree can move are stale
// nodes compared again, with the nodes outside their trees. That at least halves
// the trees, and usually costs little beside the first pass's np²/2
// multiplications. Memory is one copy of x and the shortlists.

const (
	shortlistLen = 8
	tileSize     = 96 // the side of a block of correlations
)

// CorrelationTree returns the maximum spanning tree over all pairs of columns
// of x, by signed Pearson correlation. Column j is the node names[j], and each
// edge's score is its correlation. Weights, constant columns and ties are
// treated as in [Graph.CorrelationForest].
//
// It takes time of order np² and memory of order np for n rows and p columns.
// The result is the same for any number of threads; zero means all cores.
func CorrelationTree(ctx context.Context, names []string, x mat.Matrix, weights []float64, threads int) (*Graph, error) {
	if _, err := indexNames(names); err != nil {
		return nil, err
	}
	z, err := standardize(ctx, names, x, weights)
	if err != nil {
		return nil, err
	}
	// Nodes are numbered by name from here on, so that even the rounding is
	// independent of the order of the columns.
	order := sortedByName(names)
	s := newPairSearch(z, order, threads)
	s.compareAll(ctx)
	edges := make([]Edge, 0, len(names))
	for ctx.Err() == nil && len(edges) < len(names)-1 {
		links, stale := s.bestLinks()
		if len(links) == 0 {
			s.compareAgain(ctx, stale)
		}
		for _, l := range links {
			if u, v := l.ends(); s.trees.Join(u, v) {
				edges = append(edges, Edge{order[u], order[v], l.value})
			}
		}
		s.trees.Flatten()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return &Graph{names: slices.Clone(names), edges: normalize(edges, len(names))}, nil
}

type pairSearch struct {
	z          correlations
	columns    []int // by node
	threads    int
	trees      disjoint.Sets
	shortlists [][shortlistLen]link // best first, padded with noLink
	floor      []float64            // no correlation below floor[u] can enter u's shortlist
}

func newPairSearch(z correlations, columns []int, threads int) *pairSearch {
	p := len(columns)
	s := &pairSearch{z, columns, threads, disjoint.New(p), make([][shortlistLen]link, p), make([]float64, p)}
	for u := range p {
		s.forget(u)
	}
	return s
}

func (s *pairSearch) forget(u int) {
	for k := range shortlistLen {
		s.shortlists[u][k] = noLink
	}
	s.floor[u] = noLink.value
}

// offer puts v on u's shortlist if it belongs there. The outcome of many offers
// does not depend on their order.
func (s *pairSearch) offer(u, v int, correlation float64) {
	list, l := &s.shortlists[u], newLink(roundCorrelation(correlation), u, v)
	k := shortlistLen - 1
	if s.trees[u] == s.trees[v] || !l.before(list[k]) {
		return
	}
	for ; k > 0 && l.before(list[k-1]); k-- {
		list[k] = list[k-1]
	}
	list[k] = l
	s.floor[u] = list[shortlistLen-1].value - correlationStep
}

// compareAll fills every shortlist, computing each correlation once.
func (s *pairSearch) compareAll(ctx context.Context) {
	blocks := slices.Collect(slices.Chunk(s.columns, tileSize))
	locks := make([]sync.Mutex, len(blocks)) // each guards a block's shortlists
	parallel.For(s.threads, len(blocks), func(a int) {
		tile, fill := make([]float64, tileSize*tileSize), s.z.against(blocks[a])
		for b := a; b < len(blocks) && ctx.Err() == nil; b++ {
			fill(tile, blocks[b])
			locks[a].Lock()
			if a == b {
				for i := range blocks[a] {
					s.offerRow(a*tileSize+i, b*tileSize, tile[i*tileSize:][:i])
				}
			} else {
				locks[b].Lock()
				for i := range blocks[a] {
					s.offerRow(a*tileSize+i, b*tileSize, tile[i*tileSize:][:len(blocks[b])])
				}
				locks[b].Unlock()
			}
			locks[a].Unlock()
		}
	})
}

// offerRow offers u and the nodes from first on to each other.
func (s *pairSearch) offerRow(u, first int, correlations []float64) {
	floor, floors := s.floor[u], s.floor[first:][:len(correlations)]
	for j, r := range correlations {
		if r >= floor {
			s.offer(u, first+j, r)
			floor = s.floor[u]
		}
		if r >= floors[j] {
			s.offer(first+j, u, r)
		}
	}
}

// compareAgain refills the shortlists of some nodes from outside their trees.
func (s *pairSearch) compareAgain(ctx context.Context, nodes []int) {
	batches := slices.Collect(slices.Chunk(nodes, tileSize))
	parallel.For(s.threads, len(batches), func(a int) {
		for _, u := range batches[a] {
			s.forget(u)
		}
		tile, fill := make([]float64, tileSize*tileSize), s.z.against(lists.Pick(s.columns, batches[a]))
		for first := 0; first < len(s.columns) && ctx.Err() == nil; first += tileSize {
			block := s.columns[first:min(first+tileSize, len(s.columns))]
			fill(tile, block)
			for i, u := range batches[a] {
				for j, r := range tile[i*tileSize:][:len(block)] {
					if r >= s.floor[u] {
						s.offer(u, first+j, r)
					}
				}
			}
		}
	})
}

// bestLinks returns the best outward link of each tree that has no stale node,
// and the stale nodes of the other trees. It leaves out those of the tree that
// has the most, since the other trees will come to it.
func (s *pairSearch) bestLinks() (links []link, stale []int) {
	best := slices.Repeat([]link{noLink}, len(s.columns))
	for u, tree := range s.trees {
		for _, l := range &s.shortlists[u] {
			if l == noLink {
				break
			}
			if a, b := l.ends(); s.trees[a] != s.trees[b] {
				// A link is an outward one of both of its trees.
				for _, t := range [2]int32{tree, s.trees[a+b-u]} {
					if l.before(best[t]) {
						best[t] = l
					}
				}
			}
		}
	}
	staleCount := make([]int, len(s.columns))
	for u, tree := range s.trees {
		if s.shortlists[u][shortlistLen-1].before(best[tree]) {
			stale = append(stale, u)
			staleCount[tree]++
		}
	}
	for tree, l := range best {
		if l != noLink && staleCount[tree] == 0 {
			links = append(links, l)
		}
	}
	spared := int32(slices.Index(staleCount, slices.Max(staleCount)))
	return links, slices.DeleteFunc(stale, func(u int) bool { return s.trees[u] == spared })
}
