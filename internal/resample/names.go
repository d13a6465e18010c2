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
