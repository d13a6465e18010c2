package serve

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/names"
)

var withoutBraces = strings.NewReplacer("{graph}", "The graph")

// fitWith reads the study, and replies with the model that solve makes of it.
func (c *call) fitWith(solve func(fused.Data, fused.Options) (*fused.Model, error)) error {
	d, err := c.request.data()
	if err != nil {
		return err
	}
	_, p := d.X.Dims()
	d.Features = namesFor(d.Features, p)
	origin := fused.Origin{Version: c.version, Response: c.request.text("response"), Classes: list[string](c.request, "classes")}
	if d.Graph, err = c.graphOn(d.Features, &origin); err != nil {
		return err
	}
	o, err := c.options(d.Features)
	if err != nil {
		return err
	}
	m, err := solve(d, o)
	if err != nil {
		return err
	}
	origin.Summary = append(origin.Summary, fmt.Sprintf("Fitted %d samples and %d features, with %d edges.", m.Samples, len(m.Features), len(m.Edges)))
	m.Origin = origin
	var file bytes.Buffer
	if err := m.Save(&file); err != nil {
		return err
	}
	c.model, c.file = m, file.Bytes()
	c.warn(m.Notes...)
	c.describe()
	return nil
}

func (c *call) fit(ctx context.Context) error {
	return c.fitWith(func(d fused.Data, o fused.Options) (*fused.Model, error) {
		for _, name := range []string{"gamma", "fusion", "ridge"} {
			if len(list[float64](c.request, name)) > 1 {
				return nil, fmt.Errorf("{%s} takes one value here; cross-validation searches a list", name)
			}
		}
		if o.Gamma, o.Penalty.Ridge = c.request.number("gamma"), c.request.number("ridge"); c.request["fusion"] != nil {
			o.Penalty.Fusion = new(c.request.number("fusion"))
		}
		if d.Graph == nil && o.Tree == fused.WholeGraph && (o.Gamma != 0 || c.request.number("fusion") != 0) {
			c.warn("{gamma} and {fusion} have no effect without {graph} or {tree}.")
		}
		return fused.Fit(ctx, d, o)
	})
}

// search is an analysis, unless the request says what to cross-validate.
func (c *call) search(ctx context.Context) error {
	m := c.request
	folds, err := m.whole("folds")
	if err != nil {
		return err
	}
	seed, err := m.whole("seed")
	if err != nil {
		return err
	}
	groups, foldOf := list[string](m, "groups"), list[string](m, "fold_of")
	return c.fitWith(func(d fused.Data, o fused.Options) (*fused.Model, error) {
		if !slices.ContainsFunc([]string{"gamma", "fusion", "ridge", "lambda", "measure"}, func(name string) bool { return m[name] != nil }) {
			if foldOf != nil {
				groups, folds = foldOf, len(slices.Compact(slices.Sorted(slices.Values(foldOf))))
			}
			return fused.Analyze(ctx, d, o, fused.AnalyzeOptions{Folds: folds, Seed: uint64(seed), Groups: groups, Quick: !m.flag("nested")})
		}
		if m.flag("nested") {
			return nil, fmt.Errorf("{nested} scores the search that chooses the penalty itself; leave out the lists of penalties, and the measure")
		}
		cv := fused.CVOptions{
			Gammas: list[float64](m, "gamma"), Fusions: list[float64](m, "fusion"), Ridges: list[float64](m, "ridge"),
			Folds: folds, Seed: uint64(seed), Groups: groups, FoldOf: foldOf, Measure: fused.Measure(m.text("measure")),
		}
		if cv.Gammas == nil && cv.Fusions == nil && d.Graph != nil {
			cv.Fusions = []float64{0.5, 0.8}
		}
		return fused.CrossValidate(ctx, d, o, cv)
	})
}

func (c *call) denoise(ctx context.Context) (err error) {
	m := c.request
	s, nodes := fused.Signal{Values: list[float64](m, "y"), Weights: list[float64](m, "weights")}, list[string](m, "x.names")
	for _, side := range list[float64](m, "shape") {
		s.Shape = append(s.Shape, int(side))
	}
	parts := list[string](m, "parts")
	if parts != nil && len(parts) != len(s.Values) {
		return fmt.Errorf("{parts} has %d labels for %d values", len(parts), len(s.Values))
	}
	for u := 1; u < len(parts); u++ {
		if parts[u] != parts[u-1] {
			s.Breaks = append(s.Breaks, u)
		}
	}
	count := len(s.Values)
	if nodes, err = c.addUnmeasured(&s, nodes); err != nil {
		return err
	}
	if m["graph"] != nil || m["graph.from"] != nil {
		if s.Graph, err = c.graphOn(namesFor(nodes, len(s.Values)), &fused.Origin{}); err != nil {
			return err
		}
	}
	o, err := c.options(nil)
	if err != nil {
		return err
	}
	d, err := fused.Denoise(ctx, s, fused.DenoiseOptions{
		Lambdas: o.Lambdas, Gamma: m.number("gamma"), EdgeWeights: o.EdgeWeights, Tolerance: o.Tolerance, Threads: o.Threads, Progress: o.Progress,
	})
	if err != nil {
		return err
	}
	c.warn(d.Notes...)
	for _, fit := range d.Path {
		push(c.reply, "values", fit.Values[:count]...)
		push(c.reply, "path.lambda", fit.Lambda)
		push(c.reply, "path.segments", int32(fit.Segments))
		push(c.reply, "path.objective", fit.Objective)
		push(c.reply, "path.gap", fit.Gap)
	}
	return nil
}

// addUnmeasured appends the nodes that only the graph has, as the command does,
// since they still link the others. It returns the names of all.
func (c *call) addUnmeasured(s *fused.Signal, nodes []string) ([]string, error) {
	w, err := c.request.network()
	if w == nil || nodes == nil || err != nil {
		return nodes, err
	}
	places := names.Find(w.Nodes(), nodes)
	if len(places) == 0 || slices.Max(places) < 0 {
		return nodes, nil
	}
	for k, place := range places {
		if place < 0 {
			if nodes, s.Values = append(nodes, w.Nodes()[k]), append(s.Values, math.NaN()); s.Weights != nil {
				s.Weights = append(s.Weights, 0)
			}
		}
	}
	return nodes, nil
}
