package serve

import (
	"context"

	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/study"
)

// denoise replies with the fits of y and then of each of the signals, by descending λ.
func (c *call) denoise(ctx context.Context) error {
	m := c.request
	more := study.SignalArrays{Position: m.vector("position"), Exposure: m.vector("exposure"), Trials: m.vector("trials"), Others: m.columns("signals")}
	r, err := c.decode(job.Denoise)
	if err != nil {
		return err
	}
	r.Data.Arrays.Signal = more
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
			push(c.reply, "values", job.InRows(d, fit.Values)[:len(r.Data.Arrays.Y.Numbers)]...)
			push(c.reply, "path.lambda", fit.Lambda)
			push(c.reply, "path.segments", int32(fit.Segments))
			push(c.reply, "path.objective", fit.Objective)
			push(c.reply, "path.gap", fit.Gap)
		}
	}
	if r.Segments() {
		c.reply.putTable(d.SegmentTable())
	}
	return nil
}
