package bench

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/table"
)

// The real data, relative to its folder.
const (
	leukaemiaFeatures = "genes/all_leukemia/expression.csv.gz"
	leukaemiaOutcomes = "genes/all_leukemia/outcome.csv"
	leukaemiaResponse = "bcr_abl"
	stringNetwork     = "genes/ppi.tsv.gz"
	chuangNetwork     = "genes/ppi_chuang2007.tsv.gz"
	brainFeatures     = "brain/abide/regions.csv"
	brainOutcomes     = "brain/abide/outcome.csv"
	uspsDigits        = "usps/train.csv.gz"
)

// leukaemia is the gene study with the given network, or none if that is empty.
func leukaemia(network string) source {
	return func(dir string) (fused.Data, error) {
		d, err := readStudy(filepath.Join(dir, leukaemiaFeatures), filepath.Join(dir, leukaemiaOutcomes), leukaemiaResponse)
		if err != nil || network == "" {
			return d, err
		}
		d.Graph, _, err = graph.ReadFile(filepath.Join(dir, network), graph.ReadOptions{ScoreColumn: "none"})
		return d, err
	}
}

// brain is the study of cortical thickness with the given response.
func brain(response string) source {
	return func(dir string) (fused.Data, error) {
		return readStudy(filepath.Join(dir, brainFeatures), filepath.Join(dir, brainOutcomes), response)
	}
}

// usps is the digits above 4 against the rest, as in the paper.
func usps(dir string) (fused.Data, error) {
	const label = "digit"
	t, err := table.Read(filepath.Join(dir, uspsDigits), table.Options{Keep: []string{label}})
	if err != nil {
		return fused.Data{}, err
	}
	y, err := numbers(t, label)
	if err != nil {
		return fused.Data{}, err
	}
	for i, digit := range y {
		y[i] = indicator(digit > 4)
	}
	t.Drop(t.Index(label))
	return fused.Data{X: t.Matrix(), Features: t.Names, Y: y}, nil
}

func readStudy(features, outcomes, response string) (fused.Data, error) {
	x, err := table.Read(features, table.Options{})
	if err != nil {
		return fused.Data{}, err
	}
	t, err := table.Read(outcomes, table.Options{Keep: []string{response}})
	if err != nil {
		return fused.Data{}, err
	}
	if !slices.Equal(x.IDs, t.IDs) {
		return fused.Data{}, fmt.Errorf("%s and %s must list the same samples in the same order", features, outcomes)
	}
	y, err := numbers(t, response)
	return fused.Data{X: x.Matrix(), Features: x.Names, Y: y}, err
}

func numbers(t *table.Table, column string) ([]float64, error) {
	j := t.Index(column)
	if j < 0 {
		return nil, fmt.Errorf("%s has no column %q", t.Source, column)
	}
	return t.Numbers(j)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
