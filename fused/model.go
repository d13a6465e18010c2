package fused

import (
	"slices"
	"time"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/modelfile"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// A Model is a path of fits, one for each λ. Methods name a fit by its index
// in Path.
type Model struct {
	// Loss is the loss that was fitted.
	Loss loss.Loss
	// Gamma is the weight of the L1 term: 1 for the plain lasso.
	Gamma float64
	// Penalty holds the other terms that were fitted.
	Penalty Penalty
	// Lasso is true if no edge was to be penalised: there was no graph and no
	// tree, or the fusion was 0. With a ridge this is the elastic net.
	Lasso bool
	// NoGraph is true if the data had none, so that any Edges are a correlation
	// tree's. It is false in a model that was saved before this was kept.
	NoGraph bool
	// Tree and EdgeWeights say how Edges were made.
	Tree        Tree
	EdgeWeights EdgeWeights
	// Intercept is true if one was fitted, Offset if the data had one, and Start if it
	// had start times.
	Intercept, Offset, Start bool
	// Strata names the strata, in sorted order, if there were any.
	Strata []string

	// Samples counts the samples of positive weight.
	Samples int
	// Features and Covariates name the model's columns.
	Features, Covariates []string
	// Edges is the penalised graph over Features; Score is the weight w > 0.
	Edges []graph.Edge
	// Unmeasured names the nodes that Options.KeepUnmeasured kept, and Links holds the
	// penalised edges that end at one. There, node len(Features)+k is Unmeasured[k].
	Unmeasured []string
	Links      []graph.Edge
	// Context holds the graph's other edges between features that the path
	// selects, where a tree or a fusion of 0 left them out. They are for drawing.
	Context []graph.Edge
	// Means, if not nil, holds what replaces a missing value of each feature.
	Means []float64
	// Centers and Deviations hold each feature's weighted mean and standard
	// deviation over the fitted samples. They are nil in a model that was saved
	// before they were kept.
	Centers, Deviations []float64
	// Scales, if not nil, holds each feature's standard deviation (for a
	// constant one its size, or 1). The penalty then applies to coefficient × scale.
	Scales []float64

	// LambdaMax is the least λ at which the penalty is zero.
	LambdaMax float64
	// NullLoss is the loss with the intercept and covariates alone.
	NullLoss float64
	// Tolerance is the bound on each gap, as a share of NullLoss.
	Tolerance float64
	// FreeLevels counts the components whose common level is not penalised.
	FreeLevels int
	// Path holds the fits by descending λ.
	Path []Solution
	// SolveTime runs from the data and the penalised graph to the finished
	// path. It is not saved.
	SolveTime time.Duration

	// Notes says, in sentences, where the model may not be the one that was
	// meant. Show them to whoever reads the result.
	Notes []string
	// CV and Stability are nil unless they were computed.
	CV        *CrossValidation
	Stability *Selection
	// Origin is for the caller to fill in; it is saved with the model.
	Origin Origin

	// order lists the features and the unmeasured nodes so that fused ones are mostly adjacent.
	// With several classes it lists each class's copy of them in turn.
	order []int32
	// class counts from 1 in a model from [Model.Class], and is else 0.
	class int
	// fingerprint identifies the data that was fitted.
	fingerprint problem.Fingerprint
	// eventTimes holds, for survival, the times at which each fit's hazard steps.
	eventTimes *modelfile.EventTimes
}

// A Solution is the certified fit at one λ.
type Solution struct {
	Lambda float64
	// Objective is Loss plus the penalty, ridge included.
	// The optimum is at most Gap below it.
	Objective, Loss, Gap float64
	// Groups counts connected sets of equal, nonzero coefficient, and Nonzero
	// the features in them.
	Groups, Nonzero int
	Intercept       float64
	// Intercepts takes the place of Intercept in a model with Classes.
	Intercepts []float64
	// Effects holds the coefficients of the covariates.
	Effects []float64
	// DevianceExplained is the share of the null model's deviance removed.
	DevianceExplained float64
	// AIC and BIC take Groups as the degrees of freedom.
	AIC, BIC float64

	// The penalised values in runs along Model.order: values[k] holds from
	// position starts[k] up to the next start. starts[0] is 0.
	starts []int32
	values []float64
	hazard *modelfile.Hazard // nil unless the outcome is survival
}

// Origin records where a model came from, for reports and for reading new
// data in the same way.
type Origin struct {
	// Command and Version identify the call that made the model.
	Command []string `json:"command,omitempty"`
	Version string   `json:"version,omitempty"`
	// Summary describes the data and how it matched the graph, in sentences.
	Summary []string `json:"summary,omitempty"`
	// Response names the outcome.
	Response string `json:"response,omitempty"`
	// Classes holds the label of each class, from class 0 up.
	Classes []string `json:"classes,omitempty"`
	// Shape is {length} if the features form a chain, and {rows, columns} if
	// they form an image, row by row.
	Shape []int `json:"shape,omitempty"`
	// Settings holds whatever else the caller needs to read data again.
	Settings map[string][]string `json:"settings,omitempty"`
}

// Coefficients returns each feature's coefficient in fit i, on the original
// scale.
func (m *Model) Coefficients(i int) []float64 {
	beta := m.Penalized(i)
	for j := 0; m.Scales != nil && j < len(beta); j++ {
		beta[j] /= m.Scales[j%len(m.Scales)]
	}
	return beta
}

// Penalized returns the values that the penalty saw in fit i: the coefficients
// times Scales, if any. Fused features have exactly equal values.
func (m *Model) Penalized(i int) []float64 {
	if m.Classes() != nil && m.Unmeasured != nil {
		return ofClasses(m, func(part *Model) []float64 { return part.Penalized(i) })
	}
	return slices.Clip(m.nodeValues(i)[:m.blocks()*len(m.Features)])
}

// L1Weights returns each feature's weight v_u in the term λ Σ v_u |β_u|.
func (m *Model) L1Weights() []float64 {
	return slices.Clip(m.rule().L1Weights(slices.Concat(m.Features, m.Unmeasured), m.nodeEdges())[:len(m.Features)])
}

// Only returns the model with fit i alone, which is small to save and can still
// be verified. It keeps that fit's stability and drops the cross-validation. It
// shares its lists with m.
func (m *Model) Only(i int) (*Model, error) {
	if err := m.checkIndex(i); err != nil {
		return nil, err
	}
	one := *m
	one.Path, one.CV, one.Stability = []Solution{m.Path[i]}, nil, nil
	if at := m.StabilityAt(i); at != nil {
		shares := *at
		shares.Index, one.Stability = 0, new(*m.Stability)
		one.Stability.At = []Frequencies{shares}
	}
	return &one, nil
}

func (m *Model) checkIndex(i int) error {
	if i < 0 || i >= len(m.Path) {
		return problem.Errorf(ErrOptions, "there is no fit %d on a path of %d", i, len(m.Path))
	}
	return nil
}

func (s *Solution) runs() *path.Fit { return &path.Fit{Starts: s.starts, Values: s.values} }

func (m *Model) lambdas() []float64 {
	lambdas := make([]float64, len(m.Path))
	for l, s := range m.Path {
		lambdas[l] = s.Lambda
	}
	return lambdas
}
