package resample

import (
	"fmt"
	"math"
	"strconv"

	"github.com/saifuse/saifuse/internal/problem"
)

// Name says in a few words what sets a candidate apart.
func Name(r problem.Rule) string {
	name := fmt.Sprintf("gamma %g", r.Gamma)
	if r.Terms.Fusion != nil {
		name = fmt.Sprintf("fusion %g", *r.Terms.Fusion)
	} else if r.Lasso {
		name = BaselineName(r)
	}
	if r.Terms.Ridge > 0 {
		name += fmt.Sprintf(" with ridge %.3g", r.Terms.Ridge)
	}
	return name
}

// BaselineName names the model that a rule gives without its graph.
func BaselineName(r problem.Rule) string {
	if r.Terms.Ridge > 0 {
		return elasticNet
	}
	return plainLasso
}

const plainLasso, elasticNet = "the plain lasso", "the elastic net"

// PrintedLambda returns the six significant digits of λ that identify a fit.
func PrintedLambda(lambda float64) string {
	return strconv.FormatFloat(math.Abs(lambda), 'g', 6, 64) // Abs turns −0 into 0
}

// name says in a few words what sets a setting apart, given its rule.
func (l shortlist) name(s setting, r problem.Rule) string {
	name := Name(r)
	if l.triesWhole && s.fuses() {
		name += map[bool]string{true: " on the whole graph", false: " on the forest"}[s.uncut]
	}
	if s.standardized && len(l.scalings) > 1 {
		name += ", standardised"
	}
	return name
}

// note says which graph and which scaling the chosen setting has.
func (l shortlist) note(s setting) string {
	var form string
	switch g := l.whole.Penalty.Graph; {
	case !s.fuses():
		form = "fuses no features"
	case g == nil:
		form = "fuses along the correlation tree of all features"
	case s.uncut:
		form = "fuses along the whole graph, which predicted better than its correlation forest"
	case s.tree == "":
		form = "fuses along the whole graph"
	case l.triesWhole:
		form = "fuses along the graph's correlation forest, since the whole graph did not predict clearly better"
	case l.shape == network:
		form = fmt.Sprintf("fuses along the graph's correlation forest, since %d edges are too many to try as a whole", len(g.Edges()))
	default:
		form = fmt.Sprintf("fuses along the graph's %s forest", s.tree)
	}
	scale := map[bool]string{true: "standardised", false: "in their own units"}[s.standardized]
	if len(l.scalings) > 1 {
		scale += ", which the search chose"
	}
	return fmt.Sprintf("The model %s. Its features are %s.", form, scale)
}
