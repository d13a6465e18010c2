package main

import (
	"fmt"
	"strconv"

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

// placeColumns are those that the table of modules gains for images.
func placeColumns(fit *brain.Fit) []string {
	return []string{fit.Geometry.Units(), "x", "y", "z", "side", "region", "region_share"}
}

func placeCells(fit *brain.Fit, k int) []string {
	p := fit.Places[k]
	cells := []string{strconv.Itoa(len(p.Sites)), "NA", "NA", "NA", "NA", "NA", "NA"}
	for a := 0; a < len(p.Centre) && fit.Geometry.Placed(); a++ {
		cells[1+a] = fmt.Sprintf("%.1f", p.Centre[a])
	}
	if p.Side != "" {
		cells[4] = string(p.Side)
	}
	if p.Region != "" {
		cells[5], cells[6] = p.Region, significant(p.Share, shareDigits)
	}
	return cells
}
