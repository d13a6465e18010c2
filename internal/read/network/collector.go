package network

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// dropped is the number of a node that Rename has dropped.
const dropped = -1

// A collector receives the nodes and edges of a file, whatever its format, and
// holds those that the options keep.
type collector struct {
	options Options
	source  Source

	listed   map[string]int // a name in source.Nodes → its node
	renamed  map[string]int // a name from Rename → its node
	names    []string
	edges    edgeSet
	overflow bool // there are more than MaxEdges

	scored int // edges
	// ends counts, for Options.FindRoots, how often each node is an edge's first and second.
	ends [][2]int
}

func newCollector(options Options) *collector {
	return &collector{
		options: options,
		source:  Source{Lowest: math.Inf(1), Highest: math.Inf(-1)},
		listed:  map[string]int{},
		renamed: map[string]int{},
	}
}

func (c *collector) notef(format string, args ...any) {
	c.source.Notes = append(c.source.Notes, fmt.Sprintf(format, args...))
}

// ignoresScores reports whether the caller has turned scores off.
func (c *collector) ignoresScores() bool { return c.options.ScoreColumn == "none" }

// wantsScore reports whether the caller has named the scores.
func (c *collector) wantsScore() bool { return c.options.ScoreColumn != "" && !c.ignoresScores() }

// field returns the node that a field of a table names.
func (c *collector) field(field []byte) int {
	if u, ok := c.listed[string(field)]; ok {
		return u
	}
	return c.node(textio.Text(field))
}

// node returns the number of the node with this name, or dropped.
func (c *collector) node(name string) int {
	name = strings.TrimSpace(name)
	u, ok := c.listed[name]
	if ok {
		return u
	}
	c.source.Nodes = append(c.source.Nodes, name)
	if c.options.Rename == nil {
		u, c.names = len(c.names), append(c.names, name)
	} else if to, keep := c.options.Rename(name); !keep {
		u = dropped
		c.source.DroppedNodes++
	} else if u, ok = c.renamed[to]; !ok {
		u, c.names = len(c.names), append(c.names, to)
		c.renamed[to] = u
	}
	c.listed[name] = u
	return u
}

// edge takes one edge of the file. Its score is NaN if it has none.
func (c *collector) edge(u, v int, score float64) {
	s, least := &c.source, c.options.MinScore
	below := least != nil && !(score >= *least)
	if math.IsNaN(score) {
		score = 0
		s.Unscored++
	} else {
		c.scored++
		if score < s.Lowest {
			s.Lowest = score
		}
		if score > s.Highest {
			s.Highest = score
		}
	}
	switch {
	case below:
		s.BelowMinScore++
	case u == dropped || v == dropped:
		s.Dropped++
	case u == v:
		s.Loops++
	case !c.overflow:
		if c.edges.add(u, v, score); c.options.FindRoots {
			c.ends = append(c.ends, make([][2]int, len(c.names)-len(c.ends))...)
			c.ends[u][0]++
			c.ends[v][1]++
		}
		if most := c.options.MaxEdges; most > 0 && c.edges.held-most > most/2 {
			c.checkSize()
		}
	}
}

// checkSize lets go of the edges if there are more than MaxEdges.
func (c *collector) checkSize() {
	if most := c.options.MaxEdges; most > 0 && c.edges.distinct() > most {
		c.edges, c.overflow = edgeSet{}, true
	}
}

// finish completes the source. If no edge has a score, they all get 1.
func (c *collector) finish() {
	c.checkSize()
	c.edges.distinct()
	s := &c.source
	s.Repeats = c.edges.repeats
	for child := 1; child >= 0 && s.Roots == nil; child-- {
		if !slices.ContainsFunc(c.ends, func(times [2]int) bool { return times[child] > 1 }) {
			s.Roots = lists.Where(len(c.ends), func(u int) bool { return c.ends[u][child] == 0 })
		}
	}
	if c.scored == 0 {
		s.Score, s.Lowest, s.Highest, s.Unscored = "", 1, 1, 0
		for _, list := range c.edges.lists {
			for k := range list {
				list[k].score = 1
			}
		}
	}
}
