// Package modelfile is the saved form of a model: its layout, which
// docs/model-file.md describes, its versions, and the checks that a file from
// anywhere must pass before its indexes are trusted.
package modelfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/problem"
)

// Core is the problem and its path. A file is a struct that embeds it, beside
// the results that package fused defines. A field may be added without a new
// version if a reader that ignores it still gets every coefficient and
// prediction right.
type Core struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Loss    string `json:"loss"`
	// OwnLoss marks a caller's loss, which may bear the name of a built-in one.
	OwnLoss        bool                       `json:"own_loss,omitempty"`
	LossParameters map[string]json.RawMessage `json:"loss_parameters,omitempty"`

	// Classes counts those that have coefficients of their own, or is 0. A fit's effects
	// and runs then hold class after class, each along Order.
	Classes int `json:"classes,omitempty"`

	Gamma       float64             `json:"gamma"`
	Penalty     Terms               `json:"penalty,omitzero"`
	Lasso       bool                `json:"lasso,omitempty"`
	NoGraph     bool                `json:"no_graph,omitempty"`
	Tree        string              `json:"tree,omitempty"`
	EdgeWeights string              `json:"edge_weights,omitempty"`
	Intercept   bool                `json:"has_intercept"`
	Offset      bool                `json:"has_offset,omitempty"`
	Start       bool                `json:"has_start,omitempty"`
	Strata      []string            `json:"strata,omitempty"`
	Samples     int                 `json:"samples"`
	LambdaMax   Statistic           `json:"lambda_max"`
	NullLoss    Statistic           `json:"null_loss"`
	Tolerance   float64             `json:"tolerance"`
	FreeLevels  int                 `json:"free_levels"`
	Fingerprint problem.Fingerprint `json:"fingerprint,omitzero"`
	Features    []string            `json:"features,omitzero"`
	Covariates  []string            `json:"covariates,omitempty"`
	Means       []float64           `json:"means,omitempty"`
	Centers     []float64           `json:"centers,omitempty"`
	Deviations  []float64           `json:"deviations,omitempty"`
	Scales      []float64           `json:"scales,omitempty"`
	Edges       Edges               `json:"edges,omitzero"`
	Context     Edges               `json:"context,omitzero"`
	Unmeasured  []string            `json:"unmeasured,omitempty"`
	Links       Edges               `json:"links,omitzero"`
	Order       []int32             `json:"order,omitzero"`
	EventTimes  *EventTimes         `json:"event_times,omitempty"`
	Path        []Fit               `json:"path"`
	// Packed holds the long lists of a large model, in place of their own fields.
	Packed map[string]Packed `json:"packed,omitempty"`
}

// Terms refuses a term that it does not know, since to ignore one would be to
// verify or refit another model. So a new term needs no new version.
type Terms problem.Terms

// UnmarshalJSON is the default, but for unknown fields.
func (t *Terms) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode((*problem.Terms)(t)); err != nil {
		return fmt.Errorf("its penalty cannot be read, and may need a newer saifuse: %w", err)
	}
	return nil
}

// Edges leaves out Weight if every edge has the weight 1.
type Edges struct {
	From   []int32   `json:"from"`
	To     []int32   `json:"to"`
	Weight []float64 `json:"weight,omitempty"`
}

// NewEdges returns the saved form of a list of edges.
func NewEdges(edges []graph.Edge) (c Edges) {
	if len(edges) == 0 {
		return c
	}
	c.From, c.To = make([]int32, len(edges)), make([]int32, len(edges))
	if slices.ContainsFunc(edges, func(e graph.Edge) bool { return e.Score != 1 }) {
		c.Weight = make([]float64, len(edges))
	}
	for k, e := range edges {
		if c.From[k], c.To[k] = int32(e.U), int32(e.V); c.Weight != nil {
			c.Weight[k] = e.Score
		}
	}
	return c
}

// List returns the edges of a file that has been checked.
func (c Edges) List() (edges []graph.Edge) {
	edges = slices.Grow(edges, len(c.From))
	for k, from := range c.From {
		e := graph.Edge{U: int(from), V: int(c.To[k]), Score: 1}
		if c.Weight != nil {
			e.Score = c.Weight[k]
		}
		edges = append(edges, e)
	}
	return edges
}

// A Fit is one entry of the path.
type Fit struct {
	Lambda            float64   `json:"lambda"`
	Objective         Statistic `json:"objective"`
	Loss              Statistic `json:"loss"`
	Gap               Statistic `json:"gap"`
	Groups            int       `json:"groups"`
	Nonzero           int       `json:"nonzero"`
	DevianceExplained Statistic `json:"deviance_explained"`
	AIC               Statistic `json:"aic"`
	BIC               Statistic `json:"bic"`
	Intercept         float64   `json:"intercept"`
	Intercepts        []float64 `json:"intercepts,omitempty"`
	Effects           []float64 `json:"effects,omitempty"`
	Starts            []int32   `json:"starts"`
	Values            []float64 `json:"values"`
	Hazard            *Hazard   `json:"hazard,omitempty"`
}

// EventTimes holds the distinct times of the events in each stratum, ascending,
// and the last time at which any sample was seen.
type EventTimes struct {
	ByStratum [][]float64 `json:"by_stratum"`
	Last      float64     `json:"last"`
}

// A Hazard is that of the mean training sample, whose predictor is Center.
// Cumulative has an entry for each of the event times, or is nil.
type Hazard struct {
	Center     float64     `json:"center"`
	Cumulative [][]float64 `json:"cumulative,omitempty"`
}

// UnmarshalJSON stops at the first empty fit, so that a long list of them
// cannot take up fifty times its size in memory.
func (s *Fit) UnmarshalJSON(text []byte) error {
	type plain Fit
	if err := json.Unmarshal(text, (*plain)(s)); err != nil {
		return err
	}
	if len(s.Starts) == 0 {
		return errors.New("a fit on the path has no coefficients")
	}
	return nil
}

// A Statistic need not be finite: a perfect fit has an AIC of −∞. JSON has no
// such numbers, so they are written as the strings "-Inf", "+Inf" and "NaN".
type Statistic float64

// MarshalJSON writes a number, or one of those strings.
func (s Statistic) MarshalJSON() ([]byte, error) {
	v := float64(s)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Appendf(nil, `"%v"`, v), nil
	}
	return json.Marshal(v)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (s *Statistic) UnmarshalJSON(text []byte) error {
	switch string(text) {
	case `"-Inf"`, `"+Inf"`, `"NaN"`:
		text = text[1 : len(text)-1]
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return fmt.Errorf("%.20q is not a number", text)
	}
	*s = Statistic(v)
	return nil
}
