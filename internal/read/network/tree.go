package network

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
)

// A Tree is rooted. Each node comes after its parent, which for the root is −1.
type Tree struct {
	Parents []int
	// Labels may be empty, and those of inner nodes repeated or only support values.
	Labels []string
	// Lengths, if not nil, holds that of the branch above each node, or NaN.
	Lengths []float64
}

func (t *Tree) add(parent int, label string) int {
	t.Parents, t.Labels = append(t.Parents, parent), append(t.Labels, label)
	return len(t.Parents) - 1
}

// support matches what programs write at an inner node in place of a name: 100, 0.98
// or 87.5/95. Greengenes puts a colon and a name after it.
var support = lazy.Regexp(`^(?:NA|[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:/[-+]?[\d.]*(?:[eE][-+]?\d+)?)*)(?::|$)`)

// mrcaPrefix begins the name of an inner node that has none.
const mrcaPrefix = "mrca("

// names gives each node a name of its own. An unnamed one is called after the first and
// the last leaf below it, and a name that is taken gains that of the parent.
func (t *Tree) names() (names []string, err error) {
	n := len(t.Parents)
	first, last, names := make([]int, n), make([]int, n), make([]string, n)
	taken := make(map[string]int, n)
	for u := range slices.Backward(t.Parents) { // 0 stands for none, since the root is no child
		if first[u] == 0 {
			first[u], last[u], names[u] = u, u, cmp.Or(strings.TrimSpace(t.Labels[u]), "leaf "+strconv.Itoa(u))
			if taken[names[u]]++; taken[names[u]] > 1 {
				return nil, fmt.Errorf("two leaves are named %q; give each a name of its own", names[u])
			}
		}
		if parent := t.Parents[u]; parent >= 0 {
			first[parent], last[parent] = first[u], cmp.Or(last[parent], last[u])
		}
	}
	labels, uses := make([]string, n), map[string]int{}
	for u, label := range t.Labels {
		if label = strings.TrimSpace(label); names[u] == "" && label != "" {
			labels[u] = label[len(support().FindString(label)):]
			uses[labels[u]]++
		}
	}
	for u, parent := range t.Parents {
		if names[u] != "" {
			continue
		}
		name := labels[u]
		switch {
		case name == "":
			name = mrcaPrefix + names[first[u]] + "," + names[last[u]] + ")"
		case parent >= 0 && labels[parent] != "" && labels[parent] != name && (uses[name] > 1 || taken[name] > 0):
			name += " (" + labels[parent] + ")"
		}
		for stem := name; taken[name] > 0; name = stem + " #" + strconv.Itoa(taken[stem]) {
			taken[stem]++
		}
		names[u], taken[name] = name, 1
	}
	return names, nil
}

// shortestBranch is the length, relative to the mean, that shorter branches count as.
const shortestBranch = 1e-4

// scores returns √(mean length / length) for each branch, or nil if there are no
// lengths. A trait that drifts at random differs by about the root of the length.
func (t *Tree) scores() []float64 {
	sum, count := 0.0, 0.0
	for u, length := range t.Lengths {
		if t.Parents[u] >= 0 && !math.IsNaN(length) {
			sum, count = sum+max(length, 0), count+1
		}
	}
	if !(sum > 0) || math.IsInf(sum, 0) {
		return nil
	}
	scores := slices.Repeat([]float64{1}, len(t.Lengths))
	for u, length := range t.Lengths {
		if !math.IsNaN(length) {
			scores[u] = 1 / math.Sqrt(max(length/sum*count, shortestBranch))
		}
	}
	return scores
}

// collectTree takes the nodes of a tree in their order, and its branches.
func (c *collector) collectTree(t *Tree) error {
	names, err := t.names()
	if err != nil {
		return err
	}
	scores, nodes := t.scores(), make([]int, len(names))
	if c.ignoresScores() {
		scores = nil
	}
	for u, parent := range t.Parents {
		score := math.NaN()
		if nodes[u] = c.node(names[u]); scores != nil {
			score, c.source.Score = scores[u], "scores by branch length"
		}
		if parent >= 0 {
			c.edge(nodes[parent], nodes[u], score)
		}
	}
	c.source.Parents = t.Parents
	return nil
}

// FromTree is [Read] for a tree in memory, in the format that it stands for.
func FromTree[E ~Edge](t *Tree, format Format) (edges []E, source *Source, err error) {
	c := newCollector(Options{})
	if err := c.collectTree(t); err != nil {
		return nil, nil, err
	}
	c.source.Format = format
	c.finish()
	return sorted[E](&c.edges), &c.source, nil
}
