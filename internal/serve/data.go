package serve

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/loss"
)

// matrix returns the matrix of that name, or nil. It is sparse if it has starts.
func (m message) matrix(name string) (mat.Matrix, error) {
	shape, values := list[float64](m, name+".shape"), list[float64](m, name)
	if len(shape) != 2 {
		return nil, nil
	}
	rows, columns, byRows := int(shape[0]), int(shape[1]), m.flag(name+".by_rows")
	starts, indices := list[int32](m, name+".starts"), list[int32](m, name+".indices")
	switch {
	case starts != nil && byRows:
		return fused.SparseRows(rows, columns, starts, indices, values)
	case starts != nil:
		return fused.SparseColumns(rows, columns, starts, indices, values)
	case rows <= 0 || columns <= 0 || rows*columns != len(values):
		return nil, fmt.Errorf("{%s} has %d rows and %d columns; it needs some of each", name, rows, columns)
	case byRows:
		return mat.NewDense(rows, columns, values), nil
	}
	return mat.NewDense(columns, rows, values).T(), nil
}

// data returns all but the graph.
func (m message) data() (d fused.Data, err error) {
	d = fused.Data{
		Features: list[string](m, "x.names"), CovariateNames: list[string](m, "covariates.names"), Strata: list[string](m, "strata"),
		Y: list[float64](m, "y"), Event: list[float64](m, "event"), Weights: list[float64](m, "weights"), Offset: list[float64](m, "offset"),
	}
	if d.X, err = m.matrix("x"); err == nil {
		d.Covariates, err = m.matrix("covariates")
	}
	return d, err
}

// namesFor returns the given names, or else x1, x2 and so on.
func namesFor(given []string, count int) []string {
	if given != nil {
		return given
	}
	made := make([]string, count)
	for j := range made {
		made[j] = "x" + strconv.Itoa(j+1)
	}
	return made
}

// network returns the request's graph: a file or a shape, or edges between named
// nodes. It is nil if there is none, or if its edges are between positions.
func (m message) network() (*names.Network, error) {
	if spec := list[string](m, "graph"); spec != nil {
		if m.text("graph") == "-" {
			return nil, fmt.Errorf("{graph} cannot be standard input; name a file")
		}
		return names.OpenNetwork(m.text("graph"), names.NetworkOptions{})
	}
	nodes := list[string](m, "graph.nodes")
	if nodes == nil {
		return nil, nil
	}
	g, err := m.edgesOn(nodes)
	if err != nil {
		return nil, err
	}
	return names.NetworkOf("{graph}", g, m["graph.scores"] != nil), nil
}

func (m message) edgesOn(nodes []string) (*graph.Graph, error) {
	from, to, scores := list[int32](m, "graph.from"), list[int32](m, "graph.to"), list[float64](m, "graph.scores")
	if size := list[float64](m, "graph.size"); size != nil && m.number("graph.size") != float64(len(nodes)) {
		return nil, fmt.Errorf("{graph} has %g nodes without names, for %d features; name both, or give one node for each feature", size[0], len(nodes))
	}
	edges := make([]graph.Edge, len(from))
	for k := range edges {
		if min(from[k], to[k]) < 0 || int(max(from[k], to[k])) >= len(nodes) {
			return nil, fmt.Errorf("edge number %d of {graph} has an end that is missing, or is not the position of one of the %d features", k+1, len(nodes))
		}
		if edges[k] = (graph.Edge{U: int(from[k]), V: int(to[k]), Score: 1}); scores != nil {
			edges[k].Score = scores[k]
		}
	}
	g, err := graph.New(nodes, edges)
	if err != nil {
		return nil, fmt.Errorf("{graph}: %w", err)
	}
	return g, nil
}

// graphOn matches the graph to the features, and notes how in the origin.
func (c *call) graphOn(features []string, origin *fused.Origin) (g *graph.Graph, err error) {
	w, err := c.request.network()
	scored := c.request["graph.scores"] != nil || w != nil && w.Scored()
	switch {
	case err != nil || w == nil && c.request["graph.from"] == nil:
		return nil, err
	case !scored && slices.Contains([]string{c.request.text("tree"), c.request.text("edge_weights")}, "score"):
		return nil, fmt.Errorf(`the edges of {graph} have no scores, so {tree} and {edge_weights} cannot be "score"`)
	case w == nil:
		return c.request.edgesOn(features)
	}
	matching, err := w.Match(features)
	if err != nil {
		return nil, err
	}
	c.warn(matching.Warnings...)
	origin.Shape = w.Shape()
	for _, line := range matching.Summary {
		origin.Summary = append(origin.Summary, withoutBraces.Replace(line)+".")
	}
	return matching.Graph, nil
}

// whole returns a count or a seed.
func (m message) whole(name string) (int, error) {
	v := m.number(name)
	if v < 0 || v != math.Trunc(v) || v > 1<<53 {
		return 0, fmt.Errorf("{%s} is %v; it must be a whole number from 0 up", name, v)
	}
	return int(v), nil
}

// options returns all but γ, the fusion and the ridge.
func (c *call) options(features []string) (o fused.Options, err error) {
	m := c.request
	o = fused.Options{
		Lambdas: list[float64](m, "lambda"), LambdaMinRatio: m.number("lambda_min_ratio"), Tolerance: m.number("tolerance"),
		Tree: fused.Tree(m.text("tree")), NoIntercept: m.flag("no_intercept"), Standardize: m.flag("standardize"), Impute: m.flag("impute"),
		Penalty: fused.Penalty{Nonnegative: m.flag("nonnegative"), Factors: map[string]float64{}}, Progress: c.progress(),
	}
	if weights := m.text("edge_weights"); weights != "unit" {
		o.EdgeWeights = fused.EdgeWeights(weights)
	}
	if o.NLambda, err = m.whole("nlambda"); err != nil {
		return o, err
	}
	if o.Threads, err = m.whole("threads"); err != nil {
		return o, err
	}
	var known bool
	switch o.Loss, known = loss.ByName(m.text("loss")); {
	case m.text("ties") == "efron":
		o.Loss = loss.Cox{Efron: true}
	case m.text("ties") != "" && m.text("ties") != "breslow":
		return o, fmt.Errorf(`{ties} is %q; use "breslow" or "efron"`, m.text("ties"))
	case !known && m["loss"] != nil:
		return o, fmt.Errorf("{loss} is %q; use squared, logistic, poisson or cox", m.text("loss"))
	}
	factors, named := list[float64](m, "factors"), list[string](m, "factors.names")
	if factors == nil {
		return o, nil
	}
	if named == nil && len(factors) != len(features) {
		return o, fmt.Errorf("{factors} has %d values for %d features; give one for each, or name them", len(factors), len(features))
	}
	if named == nil {
		named = features
	}
	places := names.Find(named, features)
	for k, factor := range factors {
		if name := named[k]; places[k] < 0 {
			o.Penalty.Factors[name] = factor // which the fit refuses
		} else {
			o.Penalty.Factors[features[places[k]]] = factor
		}
	}
	return o, nil
}
