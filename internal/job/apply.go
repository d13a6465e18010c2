package job

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// A Prediction has a row of values for each sample: one value, or for survival
// one for each of the Times, or one for each of the Columns. For Classes the value is the place of the sample's.
type Prediction struct {
	Samples          []string
	Values           [][]float64
	Times            []float64
	Classes, Columns []string
}

// data returns r.Data, with what follows from the options of every task.
func (r *Request) data() study.Options {
	o := r.Data
	o.Normalize, o.AbsentMean, o.NeedStrata = study.Normalization(r.normalize), r.absent != "", r.prediction == "survival"
	return o
}

func (r *Request) describe(s *study.Study) {
	r.say(Summary, s.Origin.Summary...)
	r.say(Warning, s.Warnings...)
}

func (r *Request) checkPrediction(m *fused.Model) error {
	switch kind := loss.Describe(m.Loss).Outcome; {
	case r.prediction == "class" && kind == loss.Proportions:
		return wrongCall("{type class} needs a model of classes, but this one was fitted to proportions; {type response} gives those")
	case r.prediction == "class" && kind != loss.Classes && kind != loss.SeveralClasses:
		return wrongCall("{type class} needs a logistic or multinomial model, but the loss of this one is %s", m.Loss.Name())
	case (r.prediction == "risk" || r.prediction == "survival") && kind != loss.Survival:
		return wrongCall("{type %s} needs a Cox model, but the loss of this one is %s", r.prediction, m.Loss.Name())
	case (r.prediction == "survival") != (r.times != nil):
		return wrongCall("{type survival} and {times} go together[[, as in {type survival} {times} 12,60]]")
	case r.Data.Arrays != nil && r.Data.Arrays.Offset.Numbers == nil && m.Offset:
		return wrongCall("the model was fitted with an offset; give each sample's, or zeros, in {offset}")
	}
	return nil
}

// Predict applies fit i of m to new samples.
func (r *Request) Predict(ctx context.Context, m *fused.Model, i int) (*Prediction, error) {
	if err := r.checkPrediction(m); err != nil {
		return nil, err
	}
	s, err := study.LoadNew(ctx, m, i, r.data())
	if err != nil {
		return nil, err
	}
	r.describe(s)
	r.say(Warning, m.ScaleWarning(i, s.Data))
	predictor, err := m.Predictor(i)
	if err != nil {
		return nil, err
	}
	p, predict := &Prediction{Samples: s.Samples, Times: r.times}, predictor.Predict
	switch r.prediction {
	case "survival":
		if p.Values, err = predictor.Survival(s.Data, r.times); err == nil && slices.Max(r.times) > predictor.FollowUp() {
			r.say(Warning, fmt.Sprintf("no fitted sample was followed past the time %g, so later probabilities are those at that time. Check the unit of {times}.", predictor.FollowUp()))
		}
		return p, err
	case "risk":
		predict = predictor.Risk
	case "class":
		if p.Classes = m.Origin.Classes; len(p.Classes) == 0 {
			p.Classes = []string{"0", "1"}
		}
	}
	values, err := predict(s.Data)
	if err != nil {
		return nil, err
	}
	if several, is := m.Loss.(loss.Multinomial); is {
		r.predictClasses(p, several, values)
		return p, nil
	}
	r.transform(m, values)
	p.Values = slices.Collect(slices.Chunk(values, 1))
	return p, nil
}

// transform turns linear predictors, or risks, into the values that were asked for.
func (r *Request) transform(m *fused.Model, values []float64) {
	extreme := 0
	for k, v := range values {
		switch {
		case r.prediction == "response":
			v = m.Loss.Response(v)
		case r.prediction == "class" && v > 0:
			v = 1
		case r.prediction == "class":
			v = 0
		}
		if values[k] = v; math.IsInf(v, 0) || v == 0 && r.prediction != "link" && loss.Describe(m.Loss).Outcome == loss.Survival {
			extreme++
		}
	}
	if extreme > 0 {
		r.say(Warning, fmt.Sprintf("%d of the %d predictions are beyond the range of numbers. Check that the features are on the scale of the fit, such as logarithms[[; {type link} gives their logarithms]].",
			extreme, len(values)))
	}
}

// Evaluate scores fit i of m on another cohort, and returns the summary of that too.
// The evaluation's notes hold every warning.
func (r *Request) Evaluate(ctx context.Context, m *fused.Model, i int) (e *fused.Evaluation, summary []string, err error) {
	if err := r.checkPrediction(m); err != nil {
		return nil, nil, err
	}
	s, err := study.LoadCohort(ctx, m, i, r.data())
	if err != nil {
		return nil, nil, err
	}
	o := fused.EvaluateOptions{Resamples: r.resamples, Seed: r.seed, Groups: s.Folds}
	if s.Groups != nil {
		o.Groups = s.Groups
		s.Origin.Summary = append(s.Origin.Summary, "The bootstrap draws the samples of one source together, by "+s.GroupsName+".")
	}
	r.describe(s)
	r.say(Warning, s.AlikeWarning(o.Groups))
	if m.Start && s.Data.Start == nil {
		r.say(Warning, "the model was fitted with start times, but this cohort has none, so each of its rows counts as at risk from the beginning.")
	}
	if e, err = fused.Evaluate(ctx, m, i, s.Data, o); err != nil {
		return nil, nil, err
	}
	r.pass(Warning, e.Notes)
	e.Notes = r.warnings
	return e, r.Terms.All(s.Origin.Summary), nil
}

// Verify checks m against its data. It may return checks beside an error.
func (r *Request) Verify(ctx context.Context, m *fused.Model, name string) ([]fused.Check, error) {
	s, err := study.Reload(ctx, m, r.data())
	if err != nil {
		return nil, err
	}
	r.describe(s)
	checks, err := fused.Verify(ctx, m, s.Data)
	if err != nil {
		return checks, fmt.Errorf("%s: %w", name, err)
	}
	return checks, nil
}
