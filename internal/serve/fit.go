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
