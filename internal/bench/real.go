package bench

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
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
	miceFolder        = "studies/mice_snp_hdl/"
	uspsDigits        = "usps/train.csv.gz"
)

// leukaemia is the gene study with the given network, or none if that is empty.
func leukaemia(network string) source {
	return files(leukaemiaFeatures, leukaemiaOutcomes, leukaemiaResponse, network)
}

// brain is the study of cortical thickness with the given response.
func brain(response string) source { return files(brainFeatures, brainOutcomes, response, "") }

// usps is the digits above 4 against the rest, as in the paper.
func usps(ctx context.Context, dir string) (fused.Data, error) {
	d, err := files(uspsDigits, "", "digit", "")(ctx, dir)
	for i, digit := range d.Y {
		d.Y[i] = indicator(digit > 4)
	}
	return d, err
}

// bloodCells is regulatory T cells against the rest, in log counts per million.
func bloodCells(network string) source {
	const folder = "cells/pbmc/"
	return files(folder+"x.mtx.gz", folder+"y.csv", "celltype", network, func(o *study.Options, dir string) {
		o.FeatureNames, o.Normalize, o.Loss, o.Positive = filepath.Join(dir, folder, "features.csv"), study.LogCPM, loss.Logistic{}, []string{"CD4+_CD25_T_Reg"}
	})
}

// files reads a study as the command does. Outcomes and network may be empty.
func files(features, outcomes, response, network string, changes ...func(o *study.Options, dir string)) source {
	return func(ctx context.Context, dir string) (fused.Data, error) {
		if _, err := os.Stat(dir); err != nil {
			return fused.Data{}, fmt.Errorf("%w; name the folder of real data with --data", err)
		}
		o := study.Options{X: []string{filepath.Join(dir, features)}, Response: response, Loss: loss.Squared{}}
		if outcomes != "" {
			o.Y = []string{filepath.Join(dir, outcomes)}
		}
		if network != "" {
			o.Graph = filepath.Join(dir, network)
		}
		for _, change := range changes {
			change(&o, dir)
		}
		s, err := study.Load(ctx, o)
		if err != nil {
			return fused.Data{}, err
		}
		return s.Data, nil
	}
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
