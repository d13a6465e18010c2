package main

import (
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/report/brain"
)

// addMap adds one value of a fit, as an image, to a set of files, and returns their paths.
func addMap(set *atomicfile.Set, fit *brain.Fit, value, path string, inputs []string) ([]string, error) {
	if err := image.CheckMap(fit.Geometry, path); err != nil {
		return nil, usageError{err}
	}
	files := image.MapFiles(fit.Geometry, path)
	if err := checkOutputs(inputs, files...); err != nil {
		return nil, err
	}
	values, err := job.Map(fit, value)
	if err != nil {
		return nil, err
	}
	return files, image.AddMap(fit.Geometry, set, path, values)
}
