package main

import (
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/report/brain"
)

// addMap adds one value of a fit, as an image, to a set of files, and returns their paths.
func addMap(set *atomicfile.Set, fit *brain.Fit, value, path string, inputs []string) ([]string, error) {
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
	return files, fit.Geometry.AddMap(set, path, values)
}
