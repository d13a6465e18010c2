package serve

import (
	"context"
	"errors"

	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/study"
)

// denoise replies with the fits of y and then of each of the signals, by descending λ.
// Those of an image are the frames of a map.
func (c *call) denoise(ctx context.Context) error {
	m := c.request
	more := study.SignalArrays{Position: m.vector("position"), Exposure: m.vector("exposure"), Trials: m.vector("trials"), Others: m.columns("signals")}
	r, err := c.decode(job.Denoise)
	if err != nil {
		return err
	}
	if r.Data.Arrays != nil {
		r.Data.Arrays.Signal = more
	} else if more.Position.Numbers != nil || more.Exposure.Numbers != nil || more.Trials.Numbers != nil {
		return errors.New("an image has only its values; leave out {position}, {exposure} and {trials}")
	}
	s, err := r.ReadSignal(ctx)
	if err != nil {
		return err
	}
	d, err := r.Denoise(ctx, s)
	if err != nil {
		return err
	}
	for _, fits := range d.Fits {
		for _, fit := range fits.Path {
			if s.Geometry == nil {
				push(c.reply, "values", job.InRows(d, fit.Values)[:len(r.Data.Arrays.Y.Numbers)]...)
			}
			push(c.reply, "path.lambda", fit.Lambda)
			push(c.reply, "path.segments", int32(fit.Segments))
			push(c.reply, "path.objective", fit.Objective)
			push(c.reply, "path.gap", fit.Gap)
		}
	}
	if r.Segments() {
		c.reply.putTable(d.SegmentTable())
	}
	if s.Geometry != nil {
		return c.putMap(s.Geometry, d.Map())
	}
	return nil
}
