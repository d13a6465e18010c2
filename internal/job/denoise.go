package job

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/study"
)

// denoising holds the values of the options that only Denoise has.
type denoising struct {
	segments    bool
	maxSegments int
}

func (d *denoising) options() map[string]Option {
	return map[string]Option{"segments": toggle(&d.segments), "max-segments": count(&d.maxSegments, 1)}
}

// Segments reports whether the request asks for the pieces of equal value.
func (r *Request) Segments() bool { return r.segments || r.maxSegments > 0 }

// SignalLosses lists the losses that a signal can have.
var SignalLosses = []string{"squared", "poisson", "logistic"}

func (r *Request) checkDenoising() error {
	o := &r.Data
	exposure, trials, weights := o.ExposureColumn != "", o.TrialsColumn != "", o.Weights != ""
	if a := o.Arrays; a != nil {
		exposure, trials, weights = a.Signal.Exposure.Numbers != nil, a.Signal.Trials.Numbers != nil, a.Weights.Numbers != nil
	}
	switch {
	case r.loss != "squared" && r.loss != "poisson" && r.loss != "logistic":
		return wrongCall("the {loss} of a signal is %s, not %s", message.Alternatives(SignalLosses), r.loss)
	case exposure && r.loss != "poisson":
		return wrongCall("{exposure} needs {loss poisson}")
	case trials && r.loss != "logistic":
		return wrongCall("{trials} needs {loss logistic}")
	case weights && r.loss != "squared":
		return wrongCall("a rate's weight is its {exposure} or its {trials}; leave out {weights}")
	case r.maxSegments > 0 && r.given["lambda"]:
		return wrongCall("{lambda} decides the number of segments; give either it or {max-segments}")
	}
	return r.checkOnePenalty()
}

// ReadSignal reads the signal of a request to denoise.
func (r *Request) ReadSignal(ctx context.Context) (*study.Signal, error) {
	if err := r.checkDenoising(); err != nil {
		return nil, err
	}
	o, model := r.Data, r.modelOptions()
	o.NeedScores, o.Loss = model.EdgeWeights == fused.ScoreWeights, model.Loss
	s, err := study.LoadSignal(ctx, o)
	if err != nil {
		return nil, err
	}
	r.say(Summary, s.Summary...)
	r.say(Warning, s.Warnings...)
	return s, nil
}

// Denoised is a signal with the fits of each of its series.
type Denoised struct {
	*study.Signal
	Fits  []*fused.Denoised
	Gamma float64
}

// Denoise fits each series of the signal. Several are spread over the cores.
func (r *Request) Denoise(ctx context.Context, s *study.Signal) (*Denoised, error) {
	model, count := r.withOnePenalty(r.modelOptions()), len(s.Series)
	d, failures := &Denoised{Signal: s, Fits: make([]*fused.Denoised, count), Gamma: model.Gamma}, make([]error, count)
	empty := each(count, func(k int) bool {
		return !slices.ContainsFunc(s.Series[k].Values, func(y float64) bool { return !math.IsNaN(y) })
	})
	if !slices.Contains(empty, false) {
		clear(empty) // the fit refuses them
	}
	_, err := watched(r, "Denoising", func(progress func(int, int)) (any, error) {
		o := fused.DenoiseOptions{
			Lambdas: model.Lambdas, Gamma: model.Gamma, EdgeWeights: model.EdgeWeights, Tolerance: model.Tolerance, Threads: model.Threads, Progress: progress,
			Loss: model.Loss, Segments: r.segments, MaxSegments: r.maxSegments,
		}
		if count > 1 {
			o.Threads, o.Progress = 1, nil
		}
		var mutex sync.Mutex
		done := 0
		parallel.For(model.Threads, count, func(k int) {
			one := s.At(k)
			if empty[k] { // like a part without a value, it is given 0
				one.Values = make([]float64, s.Len())
			}
			if d.Fits[k], failures[k] = fused.Denoise(ctx, one, o); count == 1 {
				return
			} else if failures[k] != nil {
				failures[k] = fmt.Errorf("%q: %w", s.Series[k].Name, failures[k])
			}
			mutex.Lock()
			defer mutex.Unlock()
			if done++; progress != nil {
				progress(done, count)
			}
		})
		return nil, cmp.Or(ctx.Err(), cmp.Or(failures...))
	})
	if err != nil {
		return nil, err
	}
	for k, fit := range d.Fits {
		about := ""
		if count > 1 {
			about = fmt.Sprintf("%q: ", s.Series[k].Name)
		}
		if empty[k] {
			fit.Observed, fit.Notes = 0, []string{"It has no value at all, so its nodes are given 0, which is no estimate."}
			r.say(Warning, about+fit.Notes[0])
			continue
		}
		for _, note := range fit.Notes {
			r.say(Warning, about+note)
		}
		if fit.Refitted && r.loss == "squared" && fit.Noise > 0 && isBinary(s.Series[k].Values) {
			r.say(Warning, about+"Every value is 0 or 1, and least squares takes a chance run of the rarer one for a segment; use {loss logistic}.")
		}
		if model.Lambdas == nil {
			r.say(Summary, about+r.describeChoice(s, fit))
		}
	}
	return d, nil
}

func isBinary(values []float64) bool {
	return !slices.ContainsFunc(values, func(y float64) bool { return y != 0 && y != 1 && !math.IsNaN(y) })
}

// describeChoice says what was chosen in place of a given λ.
func (r *Request) describeChoice(s *study.Signal, d *fused.Denoised) string {
	fit, rates := d.Path[0], r.loss != "squared"
	segments, noise := message.Count(fit.Segments, "segment"), fmt.Sprintf("With noise of about %.3g", d.Noise)
	switch {
	case !d.Refitted && rates:
		return fmt.Sprintf("The least held-out deviance is at lambda %.6g, with %s.", fit.Lambda, segments)
	case !d.Refitted:
		return fmt.Sprintf("%s, the least estimated error is at lambda %.6g, with %s.", noise, fit.Lambda, segments)
	case rates:
		noise = fmt.Sprintf("With %.3g times the variance of plain counts", d.Noise*d.Noise)
	}
	text := fmt.Sprintf("%s, the data supports %s.", noise, segments)
	if fit.Segments == r.maxSegments {
		text = fmt.Sprintf("%s, the data supports the %s that {max-segments} allows.", noise, segments)
	}
	if len(d.Outliers) > 0 {
		outliers := each(len(d.Outliers), func(k int) string { return s.NodeName(d.Outliers[k]) })
		text += fmt.Sprintf(" Their means leave out %s: %s.", message.Count(len(outliers), "outlier"), message.Some(outliers, message.Examples))
	}
	return text
}
