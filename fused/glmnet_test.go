package fused_test

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

func TestCrossValidateAgreesWithGlmnet(t *testing.T) {
	var reference struct {
		X              [][]float64
		Y              map[string][]float64
		Event, Weights []float64
		Cases          []struct {
			Loss             string
			Measure          fused.Measure
			Weighted         bool
			Folds            []int
			Lambda, Mean, SE []float64
			Min              float64 `json:"lambda_min"`
			OneSE            float64 `json:"lambda_1se"`
		}
	}
	text, err := os.ReadFile("testdata/cv_glmnet.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &reference); err != nil || len(reference.Cases) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	x := mat.NewDense(len(reference.X), len(reference.X[0]), slices.Concat(reference.X...))
	for _, want := range reference.Cases {
		t.Run(fmt.Sprintf("%s/%s/weighted=%v/folds=%d", want.Loss, want.Measure, want.Weighted, slices.Max(want.Folds)), func(t *testing.T) {
			d, cv := fused.Data{X: x, Y: reference.Y[want.Loss]}, fused.CVOptions{Measure: want.Measure}
			if want.Loss == "cox" {
				d.Event = reference.Event
			}
			if want.Weighted {
				d.Weights = reference.Weights
			}
			for _, fold := range want.Folds {
				cv.FoldOf = append(cv.FoldOf, fmt.Sprint(fold))
			}
			l, _ := loss.ByName(want.Loss)
			m, err := fused.CrossValidate(t.Context(), d, fused.Options{Loss: l, Lambdas: want.Lambda}, cv)
			if err != nil {
				t.Fatal(err)
			}
			got := m.CV.Curve
			if !floats.EqualApprox(got.Mean, want.Mean, 1e-6) {
				t.Errorf("means\n%v, want\n%v", got.Mean, want.Mean)
			}
			if !floats.EqualApprox(got.SE, want.SE, 1e-6) {
				t.Errorf("standard errors\n%v, want\n%v", got.SE, want.SE)
			}
			if got.Lambda[got.Min] != want.Min || got.Lambda[got.OneSE] != want.OneSE {
				t.Errorf("chose %v and %v, want %v and %v", got.Lambda[got.Min], got.Lambda[got.OneSE], want.Min, want.OneSE)
			}
		})
	}
}
