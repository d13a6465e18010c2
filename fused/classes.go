package fused

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/cluster"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// Classes returns the labels of a model of [loss.Multinomial], and nil for any other.
//
// Such a model has an intercept, effects and coefficients for each class. Its lists of
// those, of predictors and of [Frequencies] hold class after class, and its modules and
// clusters are those of all classes. [Model.Class] gives one class alone.
//
// The loss ignores a shift that all classes share. The intercepts sum to zero over the
// classes, as do the effects of each covariate, and the penalty decides the rest.
func (m *Model) Classes() []string {
	if m.class > 0 {
		return nil
	}
	return loss.ClassesOf(m.Loss)
}

// blocks returns the number of coefficients that m holds for each feature.
func (m *Model) blocks() int { return max(len(m.Classes()), 1) }

// Class returns the part of m that belongs to the k-th of its Classes, as a model with
// one coefficient for each feature. It has that class's modules, clusters and stability,
// and predicts its η_k. The loss, objective and cross-validation stay those of all
// classes, so it cannot be saved, verified or evaluated. It shares its lists with m.
func (m *Model) Class(k int) *Model {
	own := m.part(k)
	for i := range own.Path {
		s := own.supportOf(i)
		modules, _ := s.modules()
		own.Path[i].Groups, own.Path[i].Nonzero = len(modules), s.measured
	}
	return own
}

// ByClass returns [Model.Class] of each class, or m alone if it has no Classes.
func (m *Model) ByClass() []*Model {
	if m.Classes() == nil {
		return []*Model{m}
	}
	parts := make([]*Model, m.blocks())
	for k := range parts {
		parts[k] = m.Class(k)
	}
	return parts
}

// ClassName returns the label of a model from [Model.Class], and "" for any other.
func (m *Model) ClassName() string {
	if m.class == 0 {
		return ""
	}
	return loss.ClassesOf(m.Loss)[m.class-1]
}

// part is Class without the counts of groups, which take a pass over the edges for each fit.
func (m *Model) part(k int) *Model {
	classes, own := m.blocks(), *m
	own.class, own.order, own.Path, own.FreeLevels = k+1, problem.Block(m.order, 0, classes), slices.Clone(m.Path), m.FreeLevels/classes
	for i := range own.Path {
		s := &own.Path[i]
		fit := (&path.Fit{Intercepts: s.Intercepts, Effects: s.Effects, Starts: s.starts, Values: s.values}).Class(k, classes, len(own.order))
		s.Intercept, s.Intercepts, s.Effects, s.starts, s.values, s.Nonzero = fit.Intercept, nil, fit.Effects, fit.Starts, fit.Values, fit.Nonzero
	}
	if m.Stability == nil {
		return &own
	}
	own.Stability = new(*m.Stability)
	own.Stability.At = nil
	for _, f := range m.Stability.At {
		shares := Frequencies{f.Index, problem.Block(f.Positive, k, classes), problem.Block(f.Negative, k, classes), problem.Block(f.Fused, k, classes), nil}
		if f.PValues != nil {
			shares.PValues = make(map[int]float64)
		}
		for peak, p := range f.PValues {
			if peak/len(m.Features) == k {
				shares.PValues[peak%len(m.Features)] = p
			}
		}
		own.Stability.At = append(own.Stability.At, shares)
	}
	return &own
}

// ofClasses joins a list of each class's.
func ofClasses[T any](m *Model, list func(part *Model) []T) (all []T) {
	for k := range m.blocks() {
		all = append(all, list(m.part(k))...)
	}
	return all
}

// classNumber returns the field Class of m's modules and clusters.
func (m *Model) classNumber() int { return max(m.class-1, 0) }

// stackedClusters is findClusters for several classes, in which feature j of class k is k·p + j.
func (m *Model) stackedClusters(i int) []cluster.Cluster {
	return ofClasses(m, func(part *Model) []cluster.Cluster {
		clusters := part.findClusters(i)
		for k, c := range clusters {
			clusters[k] = c.Moved(part.classNumber() * len(m.Features))
		}
		return clusters
	})
}

// withLabels returns the loss with labels of its own, which are numbers if it had none.
func withLabels(l loss.Loss, s problem.Samples) (loss.Loss, error) {
	several, is := l.(loss.Multinomial)
	if !is {
		return l, nil
	}
	labels := slices.Clone(several.Classes)
	for i, y := range s.Y {
		// A number beyond the samples' leaves a class empty, and is left for Bind to refuse.
		for several.Classes == nil && s.Weights[i] > 0 && y < float64(s.Len()) && float64(len(labels)) <= math.Floor(y) {
			labels = append(labels, strconv.Itoa(len(labels)))
		}
	}
	return loss.Multinomial{Classes: labels}, problem.Distinct(labels, "classes")
}

// classPredictor is Predictor for several classes.
func (m *Model) classPredictor(i int) (*Predictor, error) {
	s, nodes := &m.Path[i], len(m.Features)+len(m.Unmeasured)
	if len(s.starts) == 0 || len(m.order) != m.blocks()*nodes || len(s.Intercepts) != m.blocks() {
		return nil, fmt.Errorf("%w: fit %d lacks coefficients; copy a model whole, or through Save and Load", ErrModelFile, i)
	}
	one, p := *m, &Predictor{}
	one.Path, one.Stability = m.Path[i:i+1], nil
	for k := range m.blocks() {
		own, err := one.part(k).Predictor(0)
		if err != nil {
			return nil, err
		}
		p.classes, p.covariates, p.features.places = append(p.classes, own), own.covariates, append(p.features.places, own.features.places...)
	}
	slices.Sort(p.features.places)
	p.features.names = lists.Pick(m.Features, slices.Compact(p.features.places))
	return p, nil
}

func (p *Predictor) predictClasses(d Data) (eta []float64, err error) {
	for _, class := range p.classes {
		own, err := class.Predict(d)
		if err != nil {
			return nil, err
		}
		eta = append(eta, own...)
	}
	return eta, nil
}

// retestClasses is retest for each class that the cohort has, against the others.
func (m *Model) retestClasses(ctx context.Context, i int, cohort *problem.Problem, groups []string) (replications []Replication, notes []string, err error) {
	classesOf := map[string][]string{} // by note
	for k, label := range m.Classes() {
		two := cohort.AgainstRest(k)
		if slices.Min(two.Samples.Y) == slices.Max(two.Samples.Y) {
			notes = append(notes, fmt.Sprintf("The clusters of the class %q were not tested, since that takes samples both of it and of another.", label))
			continue
		}
		own, said, err := m.part(k).retest(ctx, i, two, groups)
		if err != nil {
			return nil, nil, err
		}
		for _, r := range own {
			r.PValue = min(r.PValue*float64(m.blocks()), 1)
			replications = append(replications, r)
		}
		for _, note := range said {
			if classesOf[note] = append(classesOf[note], label); len(classesOf[note]) == 1 {
				notes = append(notes, note)
			}
		}
	}
	for k, note := range notes {
		if labels := classesOf[note]; labels != nil && len(labels) < len(m.Classes()) {
			notes[k] = "For " + message.Some(labels, message.Choices) + ": " + note
		}
	}
	return replications, notes, nil
}
