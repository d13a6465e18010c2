package job

import (
	"context"
	"fmt"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/study"
)

// denoising holds the values of the options that only Denoise has.
type denoising struct{ segments bool }

func (d *denoising) options() map[string]Option {
	return map[string]Option{"segments": toggle(&d.segments)}
}

// Segments reports whether the request asks for the pieces of equal value.
func (r *Request) Segments() bool { return r.segments }

// ReadSignal reads the signal of a request to denoise.
func (r *Request) ReadSignal(ctx context.Context) (*study.Signal, error) {
	if err := r.checkOnePenalty(); err != nil {
		return nil, err
	}
	o := r.Data
	o.NeedScores = r.modelOptions().EdgeWeights == fused.ScoreWeights
	s, err := study.LoadSignal(ctx, o)
	if err != nil {
		return nil, err
	}
	r.say(Summary, s.Summary...)
	r.say(Warning, s.Warnings...)
	return s, nil
}

// Denoise fits the signal, and returns γ with the fits.
func (r *Request) Denoise(ctx context.Context, s *study.Signal) (d *fused.Denoised, gamma float64, err error) {
	o := r.withOnePenalty(r.modelOptions())
	d, err = watched(r, "Denoising", func(progress func(int, int)) (*fused.Denoised, error) {
		return fused.Denoise(ctx, s.Signal, fused.DenoiseOptions{
			Lambdas: o.Lambdas, Gamma: o.Gamma, EdgeWeights: o.EdgeWeights, Tolerance: o.Tolerance, Threads: o.Threads, Progress: progress,
		})
	})
	if err != nil {
		return nil, 0, err
	}
	if r.pass(Warning, d.Notes); o.Lambdas == nil {
		r.say(Summary, fmt.Sprintf("With noise of about %.3g, the least BIC is at lambda %.6g, with %d segments.", d.Noise, d.Path[0].Lambda, d.Path[0].Segments))
	}
	return d, o.Gamma, nil
}
