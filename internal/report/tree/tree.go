// Package tree lays out a fit on a rooted tree, such as a taxonomy or a phylogeny.
//
// Each module gets a row, at the lowest node that is above all its members, with a
// bar for its coefficient. The nodes where the ways to those rows part get a row too,
// as does the parent of a single feature. All else is left out, so that the names stay
// legible on a tree of any size. The rows are indented as in an outline.
package tree

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/view"
)

// The measures of a scene, in its own units.
const (
	FontSize  = 12
	rowHeight = 20
	barHeight = 12
	// mostIndent is the step from a node to those below it, where there is room.
	mostIndent = 18
	// leastReach is the least length of the longest bar, which leaves room for its label.
	leastReach = 50
)

// asterisk follows the name of a module that lies in a confirmed cluster.
const asterisk = " *"

// mostModules bounds the modules that are drawn, and so the rows to thrice that.
const mostModules = 24

// A Scene is a finished picture. Its y axis points down.
type Scene struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Strokes holds x₁, y₁, x₂, y₂, the thickness, and the step of the colour scale.
	Strokes [][6]int `json:"strokes"`
	Rows    []Row    `json:"rows"`
	// Note says how to read it, and what was left out.
	Note string `json:"note"`
}

// A Row is the name of a node, or a label of the bars' axis.
type Row struct {
	// X is where the text begins, and Y its middle.
	X    int    `json:"x"`
	Y    int    `json:"y"`
	Text string `json:"text"`
	// Module is numbered from 1. It is 0 for a row without a bar.
	Module int `json:"module,omitempty"`
}

// A Drawer lays out the fits of one model.
type Drawer struct {
	names []string
	// sizes counts the features below each node, itself included.
	parents, depths, sizes []int
}

// NewDrawer needs a model for which [fused.Model.Rooted] gives a tree.
func NewDrawer(m *fused.Model) *Drawer {
	parents, order := m.Rooted()
	d := &Drawer{names: slices.Concat(m.Features, m.Unmeasured), parents: parents, depths: make([]int, len(order)), sizes: make([]int, len(order))}
	for _, u := range order {
		if parents[u] >= 0 {
			d.depths[u] = d.depths[parents[u]] + 1
		}
	}
	for _, u := range slices.Backward(order) {
		if u < len(m.Features) {
			d.sizes[u]++
		}
		if parents[u] >= 0 {
			d.sizes[parents[u]] += d.sizes[u]
		}
	}
	return d
}

// top returns the lowest node above all members, which must lie in one tree.
func (d *Drawer) top(members []int) int {
	top, passed := members[0], map[int]bool{}
	for _, u := range members {
		for u != top && !passed[u] {
			if d.depths[u] < d.depths[top] {
				top = d.parents[top]
			} else {
				passed[u], u = true, d.parents[u]
			}
		}
	}
	return top
}

// An entry is a node that has a row.
type entry struct {
	node, module, level int
	// above is the row that it hangs from, or −1.
	above int
}

// outline lists the rows for these modules, each before those below it.
func (d *Drawer) outline(f *view.Fit, modules []int) (entries []entry) {
	const overRoots = -1
	moduleAt, children, named := map[int]int{}, map[int][]int{}, map[int]bool{}
	for _, k := range modules {
		u := d.top(f.Modules[k].Members)
		if moduleAt[u] = k + 1; u < len(f.Module) {
			named[d.parents[u]] = true
		}
		for ; u >= 0 && !slices.Contains(children[d.parents[u]], u); u = d.parents[u] {
			children[d.parents[u]] = append(children[d.parents[u]], u)
		}
	}
	var visit func(u, above, level int)
	visit = func(u, above, level int) {
		if u != overRoots && (moduleAt[u] > 0 || named[u] || len(children[u]) > 1) {
			entries = append(entries, entry{u, moduleAt[u], level, above})
			above, level = len(entries)-1, level+1
		}
		for _, child := range children[u] {
			visit(child, above, level)
		}
	}
	visit(overRoots, -1, 0)
	return entries
}

// Draw returns the picture of a fit with modules, in a column of that width.
func (d *Drawer) Draw(f *view.Fit, width int) *Scene {
	modules, note := leading(f)
	entries := d.outline(f, modules)
	key := "A bar is a module's " + strings.Replace(view.CoefficientName(f.Model), "C", "c", 1) + ". The count beside a clade says how many of its features that module holds."
	if len(f.Confirmed()) > 0 {
		key += " An asterisk marks a confirmed cluster."
	}
	s := &Scene{Height: (len(entries) + 1) * rowHeight, Note: view.Sentences(key, note)}
	deepest := slices.MaxFunc(entries, func(a, b entry) int { return a.level - b.level }).level
	indent, reach := max(min(mostIndent, width/4/max(deepest, 1)), 1), max(width/8, leastReach)
	barsFrom := width - 2*reach
	values := slices.Concat(f.Model.Penalized(f.Index), f.Model.UnmeasuredValues(f.Index))
	place := func(row int) (x, y int) { return 4 + indent*entries[row].level, rowHeight*(row+1) + rowHeight/2 }
	end, confirmed := 0, f.ConfirmedOf()
	for row, e := range entries {
		x, y := place(row)
		text := d.label(f, e, float64(barsFrom-x-12))
		if e.module > 0 && confirmed[e.module-1] > 0 {
			text += asterisk
		}
		s.Rows, end = append(s.Rows, Row{x + 8, y, text, e.module}), max(end, x+8+int(view.TextWidth(text, FontSize)))
	}
	// The bars stand near the names, so that the eye keeps the row.
	zero := min(barsFrom, end+mostIndent) + reach
	s.Width = zero + reach
	low, high := view.Number(-f.Limit, 2), view.Number(f.Limit, 2)
	s.Rows = append(s.Rows, Row{X: zero - reach, Y: rowHeight / 2, Text: low}, Row{X: s.Width - int(view.TextWidth(high, FontSize)) - 1, Y: rowHeight / 2, Text: high})
	var branches, marks [][6]int
	for row, e := range entries {
		x, y := place(row)
		shade := 0
		if e.module > 0 {
			coefficient := f.Modules[e.module-1].Coefficient
			length := math.Copysign(max(2, math.Abs(coefficient)/f.Limit*float64(reach)), coefficient)
			shade = f.Shade(coefficient)
			marks = append(marks, [6]int{zero, y, zero + int(math.Round(length)), y, barHeight, shade})
		} else if !f.Partial {
			shade = f.Shade(min(max(values[e.node], -f.Limit), f.Limit))
		}
		if e.above >= 0 {
			fromX, fromY := place(e.above)
			branches = append(branches, [6]int{fromX, fromY, fromX, y, 1, 0}, [6]int{fromX, y, x, y, 1, 0})
		}
		marks = append(marks, [6]int{x - 4, y, x + 4, y, 8, shade})
	}
	s.Strokes = slices.Concat(branches, marks, [][6]int{{zero, rowHeight, zero, s.Height, 1, 0}, {zero - reach, rowHeight - 1, s.Width, rowHeight - 1, 1, 0}})
	return s
}

// leading returns the modules to draw: those of confirmed clusters, and then the others
// by falling size × |coefficient|.
func leading(f *view.Fit) (modules []int, note string) {
	confirmed := f.ConfirmedOf()
	weight := func(m fused.Module) float64 { return float64(len(m.Members)) * math.Abs(m.Coefficient) }
	modules = view.Spread(len(f.Modules), len(f.Modules))
	slices.SortStableFunc(modules, func(a, b int) int {
		return cmp.Or(min(confirmed[b], 1)-min(confirmed[a], 1), cmp.Compare(weight(f.Modules[b]), weight(f.Modules[a])))
	})
	if len(modules) <= mostModules {
		return modules, ""
	}
	return modules[:mostModules], fmt.Sprintf("Drawn are %d of %s: any of confirmed clusters, and those with the largest size × |coefficient|.", mostModules, view.Count(len(modules), "module"))
}

// label names a row in at most that width. A clade with a module says how many of its
// features that holds.
func (d *Drawer) label(f *view.Fit, e entry, room float64) (text string) {
	var share string
	if e.module > 0 && (e.node >= len(f.Module) || d.sizes[e.node] > 1) {
		share = fmt.Sprintf(" (%s of %s)", view.Integer(len(f.Modules[e.module-1].Members)), view.Integer(d.sizes[e.node]))
	}
	for limit := 60; limit > 2; limit-- {
		if text = view.Label(d.names[e.node], limit) + share; view.TextWidth(text+asterisk, FontSize) <= room {
			break
		}
	}
	return text
}
