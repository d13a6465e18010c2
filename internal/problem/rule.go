package problem

import (
	"maps"
	"reflect"
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// Terms are the options of the penalty beyond γ. The type converts to
// fused.Penalty, which documents it, and is saved with a model as a whole.
type Terms struct {
	Fusion      *float64           `json:"fusion,omitempty"`
	Ridge       float64            `json:"ridge,omitempty"`
	Factors     map[string]float64 `json:"factors,omitempty"`
	Nonnegative bool               `json:"nonnegative,omitempty"`
}

// Clone returns terms that share no memory with t.
func (t Terms) Clone() Terms {
	if t.Fusion != nil {
		t.Fusion = new(*t.Fusion)
	}
	if t.Factors = maps.Clone(t.Factors); len(t.Factors) == 0 {
		t.Factors = nil
	}
	return t
}

// The ways to cut a graph down, and to weigh its edges. Empty keeps every edge,
// and gives each the weight 1.
const (
	ScoreTree, CorrelationTree  = "score", "correlation"
	ScoreWeights, DegreeWeights = "score", "degree"
)

// A Rule says how a graph becomes a penalty.
type Rule struct {
	// Lasso leaves the graph out, and gives each feature the L1 weight 1.
	Lasso             bool
	Tree, EdgeWeights string
	Gamma             float64
	Terms             Terms
}

// Validate checks the rule for features of these names.
func (r Rule) Validate(names []string) error {
	t := r.Terms
	switch {
	case r.Gamma < 0 || !Usable(r.Gamma):
		return Errorf(ErrOptions, "gamma is %v; it must be finite and not negative", r.Gamma)
	case !slices.Contains([]string{"", ScoreTree, CorrelationTree}, r.Tree):
		return Errorf(ErrOptions, "the tree is %.40q; use score or correlation", r.Tree)
	case !slices.Contains([]string{"", ScoreWeights, DegreeWeights}, r.EdgeWeights):
		return Errorf(ErrOptions, "the edge weights are %.40q; use score or degree", r.EdgeWeights)
	case t.Fusion != nil && !(0 <= *t.Fusion && *t.Fusion < 1):
		return Errorf(ErrOptions, "the fusion is %v; it must be at least 0 and below 1", *t.Fusion)
	case t.Fusion != nil && r.Gamma != 0 && !r.Lasso:
		return Errorf(ErrOptions, "the fusion sets each feature's L1 weight itself, so gamma cannot be %v; give one of the two", r.Gamma)
	case t.Ridge < 0 || !Usable(t.Ridge):
		return Errorf(ErrOptions, "the ridge is %v; it must be finite and not negative", t.Ridge)
	case len(t.Factors) == 0:
		return nil
	}
	unknown := maps.Clone(t.Factors)
	for _, name := range names {
		if factor := t.Factors[name]; factor < 0 || !Usable(factor) {
			return Errorf(ErrOptions, "feature %q has the penalty factor %v; it must be finite and not negative", name, factor)
		}
		delete(unknown, name)
	}
	if len(unknown) > 0 {
		return Errorf(ErrOptions, "there is a penalty factor for %q, but no feature of that name (%d such names in all); correct it or leave it out",
			slices.Min(slices.Collect(maps.Keys(unknown))), len(unknown))
	}
	return nil
}

// Equal reports whether two rules are the same.
func (r Rule) Equal(other Rule) bool { return reflect.DeepEqual(r, other) }

// Scaled returns the rule for samples with that share of the weight. The loss is
// a sum, so the ridge must shrink with it, as λ does.
func (r Rule) Scaled(share float64) Rule {
	r.Terms.Ridge *= share
	return r
}

// WithoutGraph returns the lasso or the elastic net that has the rule's other terms.
func (r Rule) WithoutGraph() Rule {
	r.Lasso, r.Gamma, r.Tree, r.EdgeWeights, r.Terms.Fusion = true, 1, "", "", nil
	return r
}

// Normalized spells every rule that penalises no edge as the lasso. It keeps a
// fusion of zero, to show what was asked for.
func (r Rule) Normalized() Rule {
	fusion := r.Terms.Fusion
	switch {
	case fusion != nil && *fusion == 0:
		r = r.WithoutGraph()
		r.Terms.Fusion = fusion
	case r.Lasso:
		r = r.WithoutGraph()
	}
	return r
}

// L1Weights returns v_u for each named feature, given the weighted edges.
func (r Rule) L1Weights(names []string, edges []graph.Edge) []float64 {
	weights := slices.Repeat([]float64{r.Gamma}, len(names))
	if r.Terms.Fusion != nil {
		for u, degree := range Degrees(len(names), edges) {
			weights[u] = max(1-degree, 0)
		}
	}
	for u := 0; r.Terms.Factors != nil && u < len(names); u++ {
		if factor, listed := r.Terms.Factors[names[u]]; listed {
			weights[u] *= factor
		}
	}
	return weights
}

// Degrees returns the sum of the scores of each node's edges.
func Degrees(nodes int, edges []graph.Edge) []float64 {
	degrees := make([]float64, nodes)
	for _, e := range edges {
		degrees[e.U] += e.Score
		degrees[e.V] += e.Score
	}
	return degrees
}
