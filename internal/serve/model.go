package serve

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/report/view"
)

// open returns the request's model, and the place of the fit that it names.
func (c *call) open() (*fused.Model, int, error) {
	if file := list[byte](c.request, "model"); c.model == nil || !bytes.Equal(file, c.file) {
		m, err := fused.Load(bytes.NewReader(file))
		if err != nil {
			return nil, 0, err
		}
		c.model, c.file = m, file
	}
	if c.request["index"] == nil {
		return c.model, view.Opening(c.model), nil
	}
	i := int(c.request.number("index"))
	if i < 0 || i >= len(c.model.Path) {
		return nil, 0, fmt.Errorf("there is no fit %d on a path of %d", i, len(c.model.Path))
	}
	return c.model, i, nil
}

func (c *call) load(context.Context) (err error) {
	path := c.request.text("path")
	if c.request["model"], err = os.ReadFile(path); err != nil {
		return err
	}
	m, _, err := c.open()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if how := m.Origin.Settings["normalize"]; how != nil {
		c.warn("The command normalised this model's features by " + how[0] + ". Give it new data on that scale.")
	}
	c.describe()
	return nil
}

// describe replies with the model's file, and all that a client shows of it. The
// coefficients are compressed columns, one for each fit.
func (c *call) describe() {
	m, r := c.model, c.reply
	r["model"], r["features"], r["covariates"], r["classes"], r["loss"] = c.file, m.Features, m.Covariates, m.Origin.Classes, []string{m.Loss.Name()}
	r["gamma"], r["ridge"], r["edges"] = []float64{m.Gamma}, []float64{m.Penalty.Ridge}, []float64{float64(len(m.Edges))}
	if m.Penalty.Fusion != nil {
		r["fusion"] = []float64{*m.Penalty.Fusion}
	}
	if m.Means != nil {
		r["means"] = m.Means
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
		push(r, "effects", fit.Effects...)
	}
	r["coef.starts"], r["coef.indices"], r["coef"] = starts, rows, values
	if i, err := m.Index(""); err == nil {
		r["chosen"] = []int32{int32(i)}
	}
	if cv := m.CV; cv != nil {
		r["path.cv_mean"], r["path.cv_se"], r["min"], r["1se"] = cv.Curve.Mean, cv.Curve.SE, []int32{int32(cv.Curve.Min)}, []int32{int32(cv.Curve.OneSE)}
		r["measure"], r["finding"] = []string{view.MeasureName(m)}, []string{view.Sentences(view.Prediction(m, view.Opening(m)), cv.Sentence)}
		if cv.Nested != nil {
			r["nested"] = []float64{cv.Nested.Model.Mean, cv.Nested.Model.SE, cv.Nested.Lasso.Mean}
		}
	}
}

func (c *call) predict(ctx context.Context) error {
	m, i, err := c.open()
	if err != nil {
		return err
	}
	p, err := m.Predictor(i)
	if err != nil {
		return err
	}
	d, err := c.request.data()
	if err != nil {
		return err
	}
	if d.Features != nil && !slices.Equal(d.Features, m.Features) {
		for j, place := range names.Find(m.Features, d.Features) {
			if place >= 0 {
				d.Features[place] = m.Features[j]
			}
		}
	}
	var values []float64
	switch kind := c.request.text("type"); kind {
	case "concordance":
		var e *fused.Evaluation
		if e, err = fused.Evaluate(ctx, m, i, d, fused.EvaluateOptions{Resamples: 1}); err == nil && len(e.Measures) > 0 {
			values = []float64{e.Measures[0].Value}
		}
	case "risk":
		values, err = p.Risk(d)
	case "survival":
		var rows [][]float64
		times := list[float64](c.request, "times")
		if rows, err = p.Survival(d, times); err == nil && len(times) > 0 && slices.Max(times) > p.FollowUp() {
			c.warn(fmt.Sprintf("No fitted sample was followed past the time %g, so later probabilities are those at that time.", p.FollowUp()))
		}
		values = slices.Concat(rows...)
	default:
		values, err = p.Predict(d)
		for k := 0; kind == "response" && k < len(values); k++ {
			values[k] = m.Loss.Response(values[k])
		}
	}
	if slices.Contains(values, math.Inf(1)) {
		c.warn("Some predictions are beyond the range of numbers. Check that the features are on the scale of the fit.")
	}
	c.reply["values"] = values
	return err
}

// modules lists the members of one module after those of another.
func (c *call) modules(context.Context) error {
	m, i, err := c.open()
	if err != nil {
		return err
	}
	r, stability := c.reply, m.StabilityAt(i)
	r["table.coefficient"], r["table.effect_per_sd"], r["table.first_lambda"] = []float64{}, []float64{}, []float64{}
	r["table.size"], r["table.hub"], r["members"] = []int32{}, []string{}, []string{}
	for _, module := range m.Modules(i) {
		push(r, "table.coefficient", module.Coefficient)
		push(r, "table.effect_per_sd", m.Effect(module))
		push(r, "table.first_lambda", module.FirstLambda)
		push(r, "table.size", int32(len(module.Members)))
		push(r, "table.hub", m.Features[module.Hub])
		if stability != nil {
			push(r, "table.stability", stability.Agreement(module))
		}
		for _, j := range module.Members {
			push(r, "members", m.Features[j])
		}
	}
	return nil
}

func (c *call) save(context.Context) error {
	return atomicfile.Write(c.request.text("path"), func(w io.Writer) error {
		_, err := w.Write(list[byte](c.request, "model"))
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
	m, i, err := c.open()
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
