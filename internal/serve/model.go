package serve

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// open returns the request's model, and the place of the fit that it names.
func (c *call) open() (*fused.Model, int, error) {
	if file := take[byte](c.request, "model"); c.model == nil || !bytes.Equal(file, c.file) {
		m, err := fused.Load(bytes.NewReader(file))
		if err != nil {
			return nil, 0, err
		}
		c.model, c.file = m, file
	}
	if !c.request.has("index") {
		return c.model, view.Opening(c.model), nil
	}
	i := int(c.request.number("index"))
	if i < 0 || i >= len(c.model.Path) {
		return nil, 0, fmt.Errorf("there is no fit %d on a path of %d", i, len(c.model.Path))
	}
	return c.model, i, nil
}

// openClass is open for the class that the request names, if the model has several.
func (c *call) openClass() (*fused.Model, int, error) {
	m, i, err := c.open()
	if err == nil {
		m, err = job.Class(m, c.request.text("class"))
	}
	return m, i, err
}

func (c *call) load(context.Context) (err error) {
	path := c.request.text("path")
	if c.request.entries["model"], err = os.ReadFile(path); err != nil {
		return err
	}
	m, _, err := c.open()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if recipe := study.RecipeOf(m); recipe.Normalize != "" && !recipe.NormalizesArrays() {
		push(c.reply, "warnings", "The command normalised this model's features by "+recipe.Normalize+". Give it new data on that scale.")
	}
	c.describe()
	c.describeRefit()
	return nil
}

// describeRefit replies with the options and the graph that fit the model again.
func (c *call) describeRefit() {
	m, r := c.model, c.reply
	for _, s := range job.Refit(m) {
		if v, err := strconv.ParseFloat(cmp.Or(s.Value, "1"), 64); err == nil {
			push(r, "refit."+s.Key, v)
		} else {
			push(r, "refit."+s.Key, s.Value)
		}
	}
	if push(r, "refit.tol", m.Tolerance); m.Means != nil {
		push(r, "refit.impute", "mean")
	}
	for _, name := range slices.Sorted(maps.Keys(m.Penalty.Factors)) {
		push(r, "refit.penalty-factors.names", name)
		push(r, "refit.penalty-factors", m.Penalty.Factors[name])
	}
	if recipe := study.RecipeOf(m); recipe.Normalize != "" && recipe.NormalizesArrays() {
		push(r, "refit.normalize", recipe.Normalize)
	}
	edges, whole := job.RefitGraph(m)
	if !whole {
		push(r, "refit.lacks", "the scores of its edges")
	}
	if edges == nil {
		return
	}
	from, to, scores := make([]int32, len(edges)), make([]int32, len(edges)), make([]float64, len(edges))
	for k, e := range edges {
		from[k], to[k], scores[k] = int32(e.U), int32(e.V), e.Score
	}
	r["refit.graph.from"], r["refit.graph.to"], r["refit.graph.scores"] = from, to, scores
}

// describe replies with the model's file, and all that a client shows of it. The
// coefficients are compressed columns, one for each fit, and hold class after class.
func (c *call) describe() {
	m, r := c.model, c.reply
	r["model"], r["features"], r["covariates"], r["classes"], r["loss"] = c.file, m.Features, m.Covariates, m.Origin.Classes, []string{m.Loss.Name()}
	r["gamma"], r["ridge"], r["edges"] = []float64{m.Gamma}, []float64{m.Penalty.Ridge}, []float64{float64(len(m.Edges) + len(m.Links))}
	if r["unmeasured.names"] = m.Unmeasured; loss.Describe(m.Loss).Outcome == loss.Proportions {
		r["proportions"] = []float64{1}
	}
	if m.Penalty.Fusion != nil {
		r["fusion"] = []float64{*m.Penalty.Fusion}
	} else if m.Lasso && m.CV != nil && m.CV.Analyzed { // as the command prints it
		r["fusion"] = []float64{0}
	}
	if m.Means != nil {
		r["means"] = m.Means
	}
	if anatomy.Remembered(m.Origin.Settings) {
		r["images"] = []int32{1}
	}
	recipe := study.RecipeOf(m)
	r["summary"], r["covariates.given"] = m.Origin.Summary, recipe.Covariates
	if recipe.Unnamed == 0 && len(recipe.Detected) > 0 { // the command read them from a file
		r["keep.columns"] = []string{"named"}
	}
	if m.Offset {
		r["offset"] = []int32{1}
	}
	for name, levels := range recipe.Levels {
		r["levels."+name] = levels
	}
	for name, values := range recipe.Kept {
		r["keep."+name] = values
	}
	starts, rows, values := []int32{0}, []int32{}, []float64{}
	for i, fit := range m.Path {
		for j, v := range m.Coefficients(i) {
			if v != 0 {
				rows, values = append(rows, int32(j)), append(values, v)
			}
		}
		starts = append(starts, int32(len(rows)))
		for name, v := range map[string]float64{
			"lambda": fit.Lambda, "intercept": fit.Intercept, "deviance_explained": fit.DevianceExplained, "objective": fit.Objective, "gap": fit.Gap,
		} {
			push(r, "path."+name, v)
		}
		push(r, "path.modules", int32(fit.Groups))
		push(r, "path.nonzero", int32(fit.Nonzero))
		if m.Unmeasured != nil {
			push(r, "unmeasured", m.UnmeasuredValues(i)...)
		}
		push(r, "effects", fit.Effects...)
		if fit.Intercepts != nil {
			push(r, "intercepts", fit.Intercepts...)
		}
	}
	r["coef.starts"], r["coef.indices"], r["coef"] = starts, rows, values
	if i, err := m.Index(""); err == nil {
		r["chosen"] = []int32{int32(i)}
	}
	if cv := m.CV; cv != nil {
		r["path.cv_mean"], r["path.cv_se"], r["min"], r["1se"] = cv.Curve.Mean, cv.Curve.SE, []int32{int32(cv.Curve.Min)}, []int32{int32(cv.Curve.OneSE)}
		r["measure"], r["finding"] = []string{view.MeasureName(m)}, []string{c.finding()}
		r["standardized"] = []float64{map[bool]float64{true: 1}[m.Scales != nil]}
		if cv.Shuffled != nil {
			r["shuffled"] = cv.Shuffled
		}
		if cv.Nested != nil {
			r["nested"] = []float64{cv.Nested.Model.Mean, cv.Nested.Model.SE, cv.Nested.Lasso.Mean}
		}
	}
}

// finding says what a search found: the clusters, and then how well the model predicts.
func (c *call) finding() string {
	m, i := c.model, view.Opening(c.model)
	var cure string
	switch clusters := m.Clusters(i); {
	case len(clusters) == 0 || !math.IsNaN(clusters[0].PValue) || m.CV.Nested != nil:
	case view.At(m, i).Analyzed():
		cure = "For p-values, search again with {nested}."
	default:
		cure = "For p-values, search again with {nested}, and without lists of penalties or {measure}."
	}
	return view.Sentences(m.Finding(i), c.terms.Spell(cure), view.Prediction(m, i), m.CV.Sentence, m.CV.ShuffledSentence)
}

// openFor opens the model, and decodes the request of a task that applies fit i of it.
func (c *call) openFor(task job.Task) (m *fused.Model, i int, r *job.Request, err error) {
	if m, i, err = c.open(); err == nil {
		r, err = c.decode(task)
	}
	return m, i, r, err
}

func (c *call) predict(ctx context.Context) error {
	m, i, r, err := c.openFor(job.Predict)
	if err != nil {
		return err
	}
	p, err := r.Predict(ctx, m, i)
	if err == nil {
		c.reply["values"] = slices.Concat(p.Values...)
	}
	return err
}

func (c *call) evaluate(ctx context.Context) error {
	m, i, r, err := c.openFor(job.Evaluate)
	if err != nil {
		return err
	}
	e, _, err := r.Evaluate(ctx, m, i)
	if err != nil {
		return err
	}
	for _, estimate := range e.Measures {
		push(c.reply, "measures.names", estimate.Name)
		push(c.reply, "measures.value", estimate.Value)
		push(c.reply, "measures.low", estimate.Low)
		push(c.reply, "measures.high", estimate.High)
	}
	c.reply.putTable(job.Replications(m, e))
	return nil
}

// concordance scores a Cox model as a scikit-learn scorer must: without an
// evaluation's notes, and with NaN if no two samples can be compared.
func (c *call) concordance(ctx context.Context) error {
	m, i, r, err := c.openFor(job.Evaluate)
	if err != nil {
		return err
	}
	s, err := study.LoadCohort(ctx, m, i, r.Data)
	if err != nil {
		return err
	}
	c.warn(s.Warnings...)
	// A measure is given only if one of the bootstrap's draws has it too.
	const draws = 8
	e, err := fused.Evaluate(ctx, m, i, s.Data, fused.EvaluateOptions{Resamples: draws})
	if c.reply["values"] = []float64{math.NaN()}; err == nil {
		c.reply["values"] = []float64{e.Measures[0].Value}
	} else if !errors.Is(err, fused.ErrData) || !strings.Contains(err.Error(), "nothing can be scored") {
		return err
	}
	return nil
}

func (c *call) modules(context.Context) error {
	m, i, err := c.open()
	if err != nil {
		return err
	}
	t, err := job.Modules(m, i, true)
	if err != nil {
		return err
	}
	// The packages number the rows themselves, and have an order of their own for these columns.
	first := []string{"coefficient", "size", "hub", "effect_per_sd", "stability", "first_lambda", "members"}
	rank := func(c job.Column) uint { return uint(slices.Index(first, c.Name)) } // any other comes last
	slices.SortStableFunc(t[1:], func(a, b job.Column) int { return cmp.Compare(rank(a), rank(b)) })
	if m.Classes() == nil { // several each have their own numbers
		t = t[1:]
	}
	c.reply.putTable(t)
	return nil
}

func (c *call) clusters(context.Context) error {
	m, i, err := c.open()
	if err != nil {
		return err
	}
	t, err := job.Clusters(m, i)
	c.reply.putTable(t)
	return err
}

// putTable adds a vector for each column. One of lists has their items one after
// another, and their lengths beside it.
func (m message) putTable(t job.Table) {
	for _, c := range t {
		push(m, "table.columns", c.Name)
		switch name := "table." + c.Name; {
		case c.Numbers != nil:
			m[name] = c.Numbers
		case c.Texts != nil:
			m[name] = c.Texts
		case c.Counts != nil:
			m[name] = narrowed(c.Counts, func(n int) int { return n })
		default:
			m[name], m[name+".lengths"] = slices.Concat(c.Lists...), narrowed(c.Lists, func(list []string) int { return len(list) })
		}
	}
}

func narrowed[T any](items []T, count func(T) int) []int32 {
	counts := make([]int32, len(items))
	for k, item := range items {
		counts[k] = int32(count(item))
	}
	return counts
}

func (c *call) save(context.Context) error {
	return atomicfile.Write(c.request.text("path"), func(w io.Writer) error {
		_, err := w.Write(take[byte](c.request, "model"))
		return err
	})
}

func (c *call) report(context.Context) error {
	m, i, err := c.open()
	if err != nil {
		return err
	}
	return atomicfile.Write(c.request.text("path"), func(w io.Writer) error { return report.HTMLAt(w, m, i) })
}

func (c *call) figure(context.Context) error {
	m, i, err := c.openClass()
	if err != nil {
		return err
	}
	var known []string
	for _, f := range figure.All(m, i) {
		if known = append(known, f.Name); f.Name == c.request.text("figure") {
			var file bytes.Buffer
			_, err := f.Write(&file, c.request.text("format"))
			c.reply["figure"] = file.Bytes()
			return err
		}
	}
	return fmt.Errorf("{figure} is %q, but this model has the figures %q", c.request.text("figure"), known)
}
