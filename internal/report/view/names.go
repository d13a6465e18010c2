package view

import (
	"cmp"
	"fmt"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/loss"
)

// longestName bounds the characters of a name in a sentence or a table.
const longestName = 40

// NameSets names each ascending set of features by where it lies: by its range along
// a chain, or by its clade on a tree. It is nil for any other graph.
func NameSets(m *fused.Model, sets [][]int) (names []string) {
	if len(m.Origin.Shape) == 1 {
		along := chainOf(m)
		for _, members := range sets {
			names = append(names, along.span(members[0], members[len(members)-1]))
		}
		return names
	}
	for k, clade := range m.Clades(sets) {
		names = append(names, nameClade(m, clade, sets[k]))
	}
	return names
}

func nameClade(m *fused.Model, clade fused.Clade, members []int) string {
	first := Label(m.Features[members[0]], longestName)
	if clade.Size == 0 && len(members) == 1 {
		return first
	} else if clade.Size == 0 {
		return first + " and " + Count(len(members)-1, "other")
	}
	name := Label(m.Unmeasured[clade.Node], longestName)
	share := Integer(clade.Shared) + " of its " + Count(clade.Size, "feature")
	switch {
	case len(members) == 1:
		return first + " in " + name
	case clade.Shared == 2 && clade.Size == 2:
		share = "both its features"
	case clade.Shared == clade.Size && clade.Size > 1:
		share = "all its " + Count(clade.Size, "feature")
	}
	if others := len(members) - clade.Shared; others > 0 {
		share += ", and " + Count(others, "other")
	}
	return name + " (" + share + ")"
}

// HasHubs reports whether a module's best-connected member says anything of it. In
// an image, along a chain and on a tree it does not.
func HasHubs(m *fused.Model) bool {
	return LayoutOf(m) == Network && !anatomy.Remembered(m.Origin.Settings)
}

// CompareClasses goes with whatever shows the coefficients of one of several classes.
const CompareClasses = "That need not make the class likelier or rarer: only the difference between two classes' coefficients is a log odds ratio, so compare with the other classes."

// Does says what higher values do if their coefficient has that sign, as in "predict
// higher odds that relapse is yes". One of several classes can lose odds while its
// linear predictor rises, if another's rises faster.
func Does(m *fused.Model, sign int) string {
	if m.ClassName() == "" {
		return "predict " + predicts(m, sign)
	}
	verb := "raise"
	if sign < 0 {
		verb = "lower"
	}
	return verb + " the linear predictor of the class " + Label(m.ClassName(), longestName)
}

func predicts(m *fused.Model, sign int) string {
	way, name := "higher", Label(m.Origin.Response, longestName)
	if sign < 0 {
		way = "lower"
	}
	switch outcome := loss.Describe(m.Loss).Outcome; {
	case outcome == loss.Classes:
		positive := "1"
		if classes := m.Origin.Classes; len(classes) == 2 {
			positive = Label(classes[1], longestName)
		}
		return fmt.Sprintf("%s odds that %s is %s", way, cmp.Or(name, "the outcome"), positive)
	case outcome == loss.Survival && sign < 0:
		return "a lower hazard (later events)"
	case outcome == loss.Survival:
		return "a higher hazard (earlier events)"
	case outcome == loss.Proportions:
		return fmt.Sprintf("a %s share of %s", way, cmp.Or(name, "successes"))
	case name == "":
		return "a " + way + " outcome"
	}
	return way + " " + name
}

// Meaning says what the colours of the coefficients mean for the model's outcome.
func Meaning(m *fused.Model) string {
	red := "With the other features held fixed, higher values of a red feature " + Does(m, 1)
	if m.ClassName() != "" {
		return red + ", and those of a blue one lower it. " + CompareClasses
	}
	return red + ", and those of a blue one " + predicts(m, -1) + "."
}
