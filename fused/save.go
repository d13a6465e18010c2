package fused

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/modelfile"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// A savedModel is the whole file: the core, and the results of this package.
type savedModel struct {
	modelfile.Core
	Origin    Origin           `json:"origin"`
	Notes     []string         `json:"notes,omitempty"`
	CV        *CrossValidation `json:"cv,omitempty"`
	Stability *Selection       `json:"stability,omitempty"`
}

// shareLists returns the long lists outside the core, by their path in the file.
// It first gives the file its own copy of what holds them, which may be a model's.
func (f *savedModel) shareLists() map[string]*[]float64 {
	lists := make(map[string]*[]float64)
	if f.Stability == nil {
		return lists
	}
	f.Stability = new(*f.Stability)
	f.Stability.At = slices.Clone(f.Stability.At)
	for k := range f.Stability.At {
		at, path := &f.Stability.At[k], fmt.Sprintf("stability.at.%d.", k)
		lists[path+"positive"], lists[path+"negative"], lists[path+"fused"] = &at.Positive, &at.Negative, &at.Fused
	}
	return lists
}

// Save writes the model as one JSON object, from which [Load] restores every
// number exactly. Each fit takes room in proportion to its groups, not to the
// features. A model that Load would refuse is an error, and nothing is written.
func (m *Model) Save(w io.Writer) error {
	file, err := m.saved()
	if err == nil {
		err = file.Pack(file.shareLists())
	}
	if err != nil {
		return fmt.Errorf("%w: cannot save the model: %w", ErrModelFile, err)
	}
	if err := json.NewEncoder(w).Encode(file); err != nil {
		return fmt.Errorf("saving the model: %w", err)
	}
	return nil
}

// Load reads a model that [Model.Save] wrote, of at most 1 GiB. It checks that
// all parts fit together, though not that the fits are optimal, which is
// [Verify]'s job.
//
// To load a model fitted with a loss of your own, pass a loss of that name. Its
// exported parameters are set to the saved ones, in a copy; its other parameters
// must be those that were fitted.
func Load(r io.Reader, own ...loss.Loss) (*Model, error) {
	m, err := loadWithin(r, modelfile.MaxBytes, own)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrModelFile, err)
	}
	return m, nil
}

func loadWithin(r io.Reader, limit int64, own []loss.Loss) (*Model, error) {
	var file savedModel
	if err := modelfile.Read(r, limit, &file); err != nil {
		return nil, err
	}
	l, err := file.FindLoss(own)
	if err != nil {
		return nil, err
	}
	if len(loss.ClassesOf(l)) != file.Classes || loss.Describe(l).Outcome == loss.SeveralClasses && file.Classes < 2 {
		return nil, errors.New("it is damaged: its loss does not label each of its classes")
	}
	if err = file.Unpack(file.shareLists()); errors.Is(err, memory.ErrTooLarge) {
		return nil, err
	} else if err == nil {
		err = file.check()
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	const bytesPerNode = 4
	if err := memory.Check(bytesPerNode*float64(file.Classes)*float64(len(file.Order)), "the order of every class"); err != nil {
		return nil, err
	}
	return file.model(l), nil
}

// checkParts reports the first way in which the model's parts do not fit together.
func (m *Model) checkParts() error {
	_, err := m.saved()
	return err
}

func (m *Model) saved() (*savedModel, error) {
	if m.Loss == nil {
		return nil, errors.New("it has no loss")
	}
	if m.class > 0 {
		return nil, errors.New("it is one class of a model, and not the whole")
	}
	f := &savedModel{Origin: m.Origin, Notes: m.Notes, CV: m.CV, Stability: m.Stability, Core: modelfile.Core{
		Gamma: m.Gamma, Penalty: modelfile.Terms(m.Penalty), Lasso: m.Lasso, NoGraph: m.NoGraph, Tree: string(m.Tree), EdgeWeights: string(m.EdgeWeights),
		Intercept: m.Intercept, Offset: m.Offset, Start: m.Start, Strata: m.Strata, Samples: m.Samples,
		LambdaMax: modelfile.Statistic(m.LambdaMax), NullLoss: modelfile.Statistic(m.NullLoss),
		Tolerance: m.Tolerance, FreeLevels: m.FreeLevels, Fingerprint: m.fingerprint,
		Features: m.Features, Covariates: m.Covariates, Means: m.Means, Centers: m.Centers, Deviations: m.Deviations, Scales: m.Scales,
		Unmeasured: m.Unmeasured, Links: modelfile.NewEdges(m.Links),
		Edges: modelfile.NewEdges(m.Edges), Context: modelfile.NewEdges(m.Context), Order: problem.Block(m.order, 0, m.blocks()), Classes: len(m.Classes()), EventTimes: m.eventTimes,
	}}
	for _, s := range m.Path {
		type statistic = modelfile.Statistic
		f.Path = append(f.Path, modelfile.Fit{
			Lambda: s.Lambda, Objective: statistic(s.Objective), Loss: statistic(s.Loss), Gap: statistic(s.Gap),
			Groups: s.Groups, Nonzero: s.Nonzero, DevianceExplained: statistic(s.DevianceExplained),
			AIC: statistic(s.AIC), BIC: statistic(s.BIC),
			Intercept: s.Intercept, Intercepts: s.Intercepts, Effects: s.Effects, Starts: s.starts, Values: s.values, Hazard: s.hazard,
		})
	}
	f.SetLoss(m.Loss)
	f.Stamp(m.Origin.Settings, m.CV != nil && m.CV.Analyzed)
	return f, f.check()
}

func (f *savedModel) model(l loss.Loss) *Model {
	m := &Model{
		Loss: l, Gamma: f.Gamma, Penalty: Penalty(f.Penalty), Lasso: f.Lasso, NoGraph: f.NoGraph, Tree: Tree(f.Tree), EdgeWeights: EdgeWeights(f.EdgeWeights),
		Intercept: f.Intercept, Offset: f.Offset, Start: f.Start, Strata: f.Strata, Samples: f.Samples,
		LambdaMax: float64(f.LambdaMax), NullLoss: float64(f.NullLoss),
		Tolerance: f.Tolerance, FreeLevels: f.FreeLevels, fingerprint: f.Fingerprint,
		Features: f.Features, Covariates: f.Covariates, Means: f.Means, Centers: f.Centers, Deviations: f.Deviations, Scales: f.Scales,
		Unmeasured: f.Unmeasured, Links: f.Links.List(),
		Edges: f.Edges.List(), Context: f.Context.List(), order: problem.StackNodes(f.Order, len(f.Order), f.Blocks()), eventTimes: f.EventTimes, Origin: f.Origin, Notes: f.Notes, CV: f.CV, Stability: f.Stability,
	}
	for _, s := range f.Path {
		m.Path = append(m.Path, Solution{
			Lambda: s.Lambda, Objective: float64(s.Objective), Loss: float64(s.Loss), Gap: float64(s.Gap),
			Groups: s.Groups, Nonzero: s.Nonzero, DevianceExplained: float64(s.DevianceExplained),
			AIC: float64(s.AIC), BIC: float64(s.BIC),
			Intercept: s.Intercept, Intercepts: s.Intercepts, Effects: s.Effects, starts: s.Starts, values: s.Values, hazard: s.Hazard,
		})
	}
	return m
}
