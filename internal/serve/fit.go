package serve

import (
	"bytes"
	"context"

	"github.com/saifuse/saifuse/internal/job"
)

func (c *call) fit(ctx context.Context) error    { return c.makeModel(ctx, job.Fit) }
func (c *call) search(ctx context.Context) error { return c.makeModel(ctx, job.Search) }

func (c *call) makeModel(ctx context.Context, task job.Task) error {
	r, err := c.decode(task)
	if err != nil {
		return err
	}
	result, err := r.Run(ctx)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := result.Model.Save(&file); err != nil {
		return err
	}
	c.model, c.file = result.Model, file.Bytes()
	c.describe()
	return nil
}

func (c *call) denoise(ctx context.Context) error {
	r, err := c.decode(job.Denoise)
	if err != nil {
		return err
	}
	s, err := r.ReadSignal(ctx)
	if err != nil {
		return err
	}
	d, err := r.Denoise(ctx, s)
	if err != nil {
		return err
	}
	for _, fit := range d.Fits[0].Path {
		push(c.reply, "values", fit.Values[:len(r.Data.Arrays.Y.Numbers)]...)
		push(c.reply, "path.lambda", fit.Lambda)
		push(c.reply, "path.segments", int32(fit.Segments))
		push(c.reply, "path.objective", fit.Objective)
		push(c.reply, "path.gap", fit.Gap)
	}
	return nil
}
