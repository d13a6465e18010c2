package main

import (
	"github.com/saifuse/saifuse/internal/report/brain"
)

// writeMap writes one value of a fit as an image, and returns the files.
func writeMap(fit *brain.Fit, value, path string, inputs []string) ([]string, error) {
	if err := fit.Geometry.CheckMap(path); err != nil {
		return nil, usageError{err}
	}
	files := fit.Geometry.MapFiles(path)
	if err := checkOutputs(inputs, files...); err != nil {
		return nil, err
	}
	values, err := fit.Map(value)
	if err != nil {
		return nil, err
	}
	return files, fit.Geometry.WriteMap(path, values)
}
