package report

import (
	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
)

// A class is the chosen fit of one of a model's classes. A model without several
// classes is its own only one.
type class struct {
	*view.Fit
	// located is nil unless the features are images.
	located *brain.Fit
}

func classesAt(m *fused.Model, i int) (classes []class, err error) {
	for _, part := range m.ByClass() {
		c := class{Fit: view.At(part, i)}
		if c.located, err = brain.Locate(c.Fit); err != nil {
			return nil, err
		}
		classes = append(classes, c)
	}
	return classes, nil
}

// place says where each of some disjoint sets of features lies: in an image, on a tree
// or along a chain. The words are nil for a network, and the cuts for all but images.
func (c class) place(sets [][]int) (words []string, cuts []*brain.Cut, err error) {
	if c.located != nil {
		return c.located.Spots(sets)
	}
	return view.NameSets(c.Model, sets), nil, nil
}

// layout is the way in which the page draws the class.
func (c class) layout() view.Layout {
	if c.located != nil && c.located.Geometry.Placed() {
		return view.Brain
	}
	return view.LayoutOf(c.Model)
}

// placeHeading names what [class.place] gives, and is empty if that is nothing.
func (c class) placeHeading() string {
	if c.located != nil {
		return "Place"
	}
	return map[view.Layout]string{view.Tree: "Clade", view.Profile: "Range"}[c.layout()]
}

// listsMembers is false where the place says more than the members' names would.
func (c class) listsMembers() bool {
	if c.located != nil {
		return c.located.Geometry.Regions
	}
	return c.layout() != view.Profile
}

func countConfirmed(classes []class) (count int) {
	for _, c := range classes {
		count += len(c.Confirmed())
	}
	return count
}
