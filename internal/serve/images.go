package serve

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/internal/study"
)

// A request names images by their paths. One that the client has in memory has any
// other name, and its content under "file." and that name, so it never reaches the disk.

// imageOptions returns what a request says of masks, meshes and atlases, with the
// files that it holds.
func (r *request) imageOptions() image.Options {
	o := image.Options{
		Masks: r.texts("mask"), Surfaces: r.texts("surface"), Atlases: r.texts("atlas"),
		Regions: r.number("regions") != 0, Resample: r.number("resample") != 0, Source: image.Source{Held: map[string][]byte{}},
	}
	for key := range r.entries {
		if name, held := strings.CutPrefix(key, "file."); held {
			o.Held[name] = take[byte](r, key)
		}
	}
	if keys, names := r.numbers("atlas.keys"), r.texts("atlas.names"); names != nil && len(keys) == len(names) {
		o.LabelNames = map[int]string{}
		for k, key := range keys {
			o.LabelNames[int(key)] = names[k]
		}
	}
	return o
}

// imageSets returns the files of a volume, or of each hemisphere, or nil.
func (r *request) imageSets(name string) (sets [][]string) {
	for k := 1; len(r.texts(name+".files."+strconv.Itoa(k))) > 0; k++ {
		sets = append(sets, r.texts(name+".files."+strconv.Itoa(k)))
	}
	return sets
}

// setImages gives the data the request's images, if it has any. A signal is then
// read as the command reads it, without arrays.
func (r *request) setImages(data *study.Options) error {
	data.Image = r.imageOptions()
	if sets := r.imageSets("x"); sets != nil {
		if err := data.SetImages(sets); err != nil {
			return err
		}
		r.numbers("x.shape") // which only the client needs
		if rows := r.texts("x.rows"); len(rows) == data.Arrays.X.Rows {
			data.Arrays.X.IDs = rows
		}
		if r.has("graph.cells") || r.has("graph.from") {
			return errors.New("images bring their own graph; leave out {graph}, and choose the voxels or vertices with {mask}")
		}
	}
	if sets := r.imageSets("y"); sets != nil {
		if slices.ContainsFunc(sets, func(paths []string) bool { return len(paths) > 1 }) {
			return errors.New("{y} lists several images, but a signal is one")
		}
		if a := data.Arrays; a.Weights.Numbers != nil || a.Parts.Texts != nil || r.has("graph") || r.has("graph.cells") {
			return errors.New("an image brings its own graph; leave out {graph}, {weights} and {parts}")
		}
		data.Y, data.Arrays = slices.Concat(sets...), nil
	} else if o := data.Image; data.Arrays.X == nil && (o.Masks != nil || o.Surfaces != nil || o.Resample) {
		return errors.New("{mask}, {surface} and {resample} need an image in {y}")
	}
	return nil
}

// countImages replies with the number of samples in a request's images.
func (c *call) countImages(context.Context) error {
	data := study.Options{Arrays: &study.Arrays{}, Image: c.request.imageOptions()}
	err := data.SetImages(c.request.imageSets("x"))
	if err == nil {
		c.reply["count"] = []int32{int32(data.Arrays.X.Rows)}
	}
	return err
}

// drawMap replies with one of job.MapValues of a fit. The request may turn its sign.
func (c *call) drawMap(context.Context) error {
	m, i, err := c.openClass()
	if err != nil {
		return err
	}
	located, err := brain.Locate(view.At(m, i))
	if located == nil {
		return cmp.Or(err, errors.New("a map needs a model that was fitted to images"))
	}
	value := c.request.text("value")
	if !slices.Contains(job.MapValues, value) {
		return fmt.Errorf("a map shows one of %q, not %q", job.MapValues, value)
	}
	values, err := job.Map(located, value)
	if err != nil {
		return err
	}
	if c.request.number("sign") < 0 && (value == brain.Coefficients || value == job.Pattern) {
		for j, v := range values.Frames[0] {
			values.Frames[0][j] = 0 - v // which is never −0
		}
	}
	return c.putMap(located.Geometry, values)
}

// putMap writes a map to the request's path, or else puts its files in the reply.
func (c *call) putMap(g *anatomy.Geometry, m anatomy.Map) error {
	if path := c.request.text("path"); path != "" {
		c.reply["map.files"] = image.MapFiles(g, path)
		return image.WriteMap(g, path, m)
	}
	return image.AddMap(g, replyFiles(c.reply), "map"+strings.TrimSuffix(image.MapEnding(g, m.Labels != nil), ".gz"), m)
}

// replyFiles holds files as a request does, and lists them under "map.files".
type replyFiles message

func (r replyFiles) Write(name string, fill func(io.Writer) error) error {
	var file bytes.Buffer
	err := fill(&file)
	push(message(r), "map.files", name)
	r["file."+name] = file.Bytes()
	return err
}
