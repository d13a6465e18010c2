package fused

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// The layout of a saved model, which docs/model-file.md describes. A field may
// be added without a new version if a reader that ignores it still gets every
// coefficient and prediction right.
const (
	fileFormat  = "saifuse-model"
	fileVersion = 1
)

type fileHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type modelFile struct {
	fileHeader
	Loss        string           `json:"loss"`
	Gamma       float64          `json:"gamma"`
	Lasso       bool             `json:"lasso,omitempty"`
	Tree        Tree             `json:"tree,omitempty"`
	EdgeWeights EdgeWeights      `json:"edge_weights,omitempty"`
	Intercept   bool             `json:"has_intercept"`
	Samples     int              `json:"samples"`
	LambdaMax   statistic        `json:"lambda_max"`
	NullLoss    statistic        `json:"null_loss"`
	Tolerance   float64          `json:"tolerance"`
	FreeLevels  int              `json:"free_levels"`
	Fingerprint fingerprint      `json:"fingerprint,omitzero"`
	Origin      Origin           `json:"origin"`
	Features    []string         `json:"features"`
	Covariates  []string         `json:"covariates,omitempty"`
	Means       []float64        `json:"means,omitempty"`
	Scales      []float64        `json:"scales,omitempty"`
	Edges       edgeColumns      `json:"edges,omitzero"`
	Order       []int32          `json:"order"`
	Path        []savedSolution  `json:"path"`
	CV          *CrossValidation `json:"cv,omitempty"`
	Stability   *Selection       `json:"stability,omitempty"`
}

// edgeColumns leaves out Weight if every edge has the weight 1.
type edgeColumns struct {
	From   []int     `json:"from"`
	To     []int     `json:"to"`
	Weight []float64 `json:"weight,omitempty"`
}

type savedSolution struct {
	Lambda            float64   `json:"lambda"`
	Objective         statistic `json:"objective"`
	Loss              statistic `json:"loss"`
	Gap               statistic `json:"gap"`
	Groups            int       `json:"groups"`
	Nonzero           int       `json:"nonzero"`
	DevianceExplained statistic `json:"deviance_explained"`
	AIC               statistic `json:"aic"`
	BIC               statistic `json:"bic"`
	Intercept         float64   `json:"intercept"`
	Effects           []float64 `json:"effects,omitempty"`
	Starts            []int32   `json:"starts"`
	Values            []float64 `json:"values"`
}

// UnmarshalJSON stops at the first empty fit, so that a long list of them
// cannot take up fifty times its size in memory.
func (s *savedSolution) UnmarshalJSON(text []byte) error {
	type plain savedSolution
	if err := json.Unmarshal(text, (*plain)(s)); err != nil {
		return err
	}
	if len(s.Starts) == 0 {
		return errors.New("a fit on the path has no coefficients")
	}
	return nil
}

// A statistic need not be finite: a perfect fit has an AIC of −∞. JSON has no
// such numbers, so they are written as the strings "-Inf", "+Inf" and "NaN".
type statistic float64

func (s statistic) MarshalJSON() ([]byte, error) {
	v := float64(s)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Appendf(nil, `"%v"`, v), nil
	}
	return json.Marshal(v)
}

func (s *statistic) UnmarshalJSON(text []byte) error {
	switch string(text) {
	case `"-Inf"`, `"+Inf"`, `"NaN"`:
		text = text[1 : len(text)-1]
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return fmt.Errorf("%.20q is not a number", text)
	}
	*s = statistic(v)
	return nil
}
