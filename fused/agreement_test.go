package fused

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/optimality"
)

// Coefficients need not be unique, but fitted values are. Their distance is
// measured as the loss sees it, (r − r′)ᵀ(η′ − η), which for least squares is
// Σ ω(η − η′)². These bounds are shares of the null loss.
const (
	withinGaps     = 8e-9 // what two gaps of 1e-9 allow
	withinRounding = 1e-14
)

// agree compares two models of the trial. Feature j is other's feature place[j].
func (c trial) agree(m, other *Model, place []int, bound float64) error {
	s := c.statement()
	checker := s.checker()
	// The part of Limit that does not grow with the null loss.
	bound = bound*(checker.Limit(1)-checker.Limit(0)) + checker.Limit(0) - 1e-12*(checker.Limit(1)-checker.Limit(0))
	if len(m.Path) != len(other.Path) {
		return fmt.Errorf("the paths differ in length: %d and %d", len(m.Path), len(other.Path))
	}
	for i := range m.Path {
		a, b := m.Path[i], other.Path[i]
		if math.Abs(a.Objective-b.Objective) > checker.Limit(1e-9) {
			return fmt.Errorf("the objectives differ: fit %d has %v and %v", i, a.Objective, b.Objective)
		}
		beta := other.Penalized(i)
		if place != nil {
			beta = pick(beta, place)
		}
		eta, residual := s.predict(s.point(m, i))
		otherEta, otherResidual := s.predict(optimality.Point{Intercept: b.Intercept, Effects: b.Effects, Beta: beta})
		floats.Sub(residual, otherResidual)
		if floats.Sub(otherEta, eta); c.Loss == "cox" {
			floats.AddConst(-otherEta[0], otherEta) // or a large one would multiply the residuals' rounding
		}
		if distance := floats.Dot(residual, otherEta); !(distance <= bound) {
			return fmt.Errorf("the fitted values differ: fit %d by %v, above %v", i, distance, bound)
		}
	}
	return nil
}

func TestRoutesAgreeOnForests(t *testing.T) {
	forTrials(t, 400, recipes(forestKinds, []float64{0}, 40), func(c trial) error {
		m, o, err := c.solve()
		if err != nil {
			return err
		}
		cut, err := c.fitWith(o, true)
		if err != nil {
			return fmt.Errorf("cuts: %w", err)
		}
		if err := c.certify(cut); err != nil {
			return fmt.Errorf("cuts: %w", err)
		}
		if s := c.statement(); math.Abs(m.LambdaMax-cut.LambdaMax) > 1e-7*m.LambdaMax && !s.nothingToGain(s.point(m, 0)) {
			return fmt.Errorf("lambda max differs: %v and %v", m.LambdaMax, cut.LambdaMax)
		}
		return c.agree(m, cut, nil, withinGaps)
	})
}

func TestInnerSolversAgree(t *testing.T) {
	forTrials(t, 60, recipes(append(forestKinds, "lasso"), []float64{0}, 12), func(c trial) error {
		m, o, err := c.solve()
		if err != nil {
			return err
		}
		for _, o.Inner = range []Inner{CoordinateDescent, FISTA} {
			other, err := c.fitWith(o, false)
			if err == nil {
				err = c.certify(other)
			}
			if err == nil {
				err = c.agree(m, other, nil, withinGaps)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", o.Inner, err)
			}
		}
		return nil
	})
}

// shuffled returns the trial with its samples, features, nodes and edges in
// other orders, and the new place of each feature.
func (c trial) shuffled() (trial, []int) {
	random := rand.New(rand.NewPCG(c.Seed, 1))
	rows, columns, d := random.Perm(c.N), random.Perm(c.P), c.data
	reorder := func(a mat.Matrix, column func(int) int) mat.Matrix {
		moved := mat.DenseCopyOf(a)
		moved.Apply(func(i, j int, _ float64) float64 { return a.At(rows[i], column(j)) }, moved)
		return moved
	}
	c.data = Data{
		X: reorder(d.X, func(j int) int { return columns[j] }), Features: pick(d.Features, columns),
		Y: pick(d.Y, rows), Event: pick(d.Event, rows), Weights: pick(d.Weights, rows), Offset: pick(d.Offset, rows), Strata: pick(d.Strata, rows),
	}
	if d.Covariates != nil {
		c.data.Covariates = reorder(d.Covariates, func(j int) int { return j })
	}
	if d.Graph != nil {
		node, names := random.Perm(c.P), make([]string, c.P)
		for j, name := range d.Features {
			names[node[j]] = name
		}
		var edges []graph.Edge
		for _, e := range pick(d.Graph.Edges(), random.Perm(len(d.Graph.Edges()))) {
			edges = append(edges, graph.Edge{U: node[e.V], V: node[e.U], Score: e.Score})
		}
		var err error
		if c.data.Graph, err = graph.New(names, edges); err != nil {
			panic(err)
		}
	}
	place := make([]int, c.P)
	for at, j := range columns {
		place[j] = at
	}
	return c, place
}

func TestOrderChangesNoFittedValue(t *testing.T) {
	forTrials(t, 400, recipes(anyKinds, anyGammas, 40), func(c trial) error {
		m, o, err := c.solve()
		if err != nil {
			return err
		}
		moved, place := c.shuffled()
		other, err := moved.fitWith(o, false)
		if err != nil {
			return fmt.Errorf("shuffled: %w", err)
		}
		return c.agree(m, other, place, withinRounding)
	})
}

// The problems are large enough for their passes to be shared among threads.
func TestThreadsChangeNoBit(t *testing.T) {
	for _, r := range []recipe{
		{Graph: "lasso"},
		{Graph: "tree", Loss: "logistic", Standardize: true},
		{Graph: "scale-free", Loss: "cox", Gamma: 1},
	} {
		r.N, r.P = 150, 4000
		c := r.cook()
		c.options.NLambda, c.options.LambdaMinRatio = 4, 0.3
		var paths [][]Solution
		for _, c.options.Threads = range []int{1, 3} {
			m, err := Fit(t.Context(), c.data, c.options)
			if err != nil {
				t.Fatal(err)
			}
			paths = append(paths, m.Path)
		}
		if !reflect.DeepEqual(paths[0], paths[1]) {
			t.Errorf("%s: one thread and three give different paths", r.Graph)
		}
	}
}

// thinned returns the trial with most of X set to zero, and the same with X sparse.
func (c trial) thinned() (dense, thin trial) {
	random, x := rand.New(rand.NewPCG(c.Seed, 3)), mat.DenseCopyOf(c.data.X)
	for j := range c.P {
		share := []float64{0.3, 0.1, 0.45, 1}[random.IntN(4)]
		for i := range c.N {
			if random.Float64() > share && c.Design != "identity" {
				x.Set(i, j, 0)
			}
		}
	}
	byRows, stored := random.IntN(2) == 0, x.T()
	if byRows {
		stored = x
	}
	lines, length := stored.Dims()
	starts, indices, values := []int32{0}, []int32{}, []float64{}
	for line := range lines {
		for _, k := range random.Perm(length) {
			if v := stored.At(line, k); v != 0 && random.IntN(20) == 0 {
				indices, values = append(indices, int32(k), int32(k)), append(values, v/2, v/2)
			} else if v != 0 || random.IntN(20) == 0 {
				indices, values = append(indices, int32(k)), append(values, v)
			}
		}
		starts = append(starts, int32(len(values)))
	}
	dense, thin = c, c
	compress := SparseColumns[int32]
	if dense.data.X = x; byRows {
		compress = SparseRows[int32]
	}
	var err error
	if thin.data.X, err = compress(c.N, c.P, starts, indices, values); err != nil {
		panic(err)
	}
	return dense, thin
}

func TestSparseAndDenseGiveTheSameFits(t *testing.T) {
	forTrials(t, 800, recipes(anyKinds, anyGammas, 40), func(c trial) error {
		c, thin := c.thinned()
		m, o, err := c.solve()
		if err != nil {
			return err
		}
		other, err := thin.fitWith(o, false)
		if err == nil {
			err = thin.certify(other)
		}
		if err != nil {
			return fmt.Errorf("sparse: %w", err)
		}
		if m.fingerprint != other.fingerprint {
			return fmt.Errorf("the fingerprints differ: %v and %v", m.fingerprint, other.fingerprint)
		}
		return c.agree(m, other, nil, withinGaps)
	})
}

func TestSparseAndDenseGiveTheSameStudy(t *testing.T) {
	for _, r := range []recipe{
		{Graph: "lasso", Missing: true, Weights: "counts"},
		{Graph: "scale-free", Loss: "logistic", Standardize: true, Fusion: 0.5, Covariates: "plain"},
		{Graph: "grid", Loss: "cox", Gamma: 1, Site: true},
		{Graph: "lasso"},
	} {
		r.N, r.P, r.Seed = 60, 210, 1
		dense, thin := r.cook().thinned()
		o := dense.options
		o.Tree, o.EdgeWeights, o.NLambda = CorrelationTree, UnitWeights, 6
		var models []*Model
		var predictions [][]float64
		for _, d := range []Data{dense.data, thin.data} {
			m, err := CrossValidate(t.Context(), d, o, CVOptions{Folds: 3, Gammas: []float64{0, 1}[:2*int(1-2*r.Fusion)]})
			if err != nil {
				t.Fatal(err)
			}
			eta, err := m.Predict(3, d.X, d.Covariates)
			if err != nil {
				t.Fatal(err)
			}
			models, predictions = append(models, m), append(predictions, slices.Concat(eta, m.CV.Curve.Lambda, m.CV.Curve.Mean, m.CV.HeldOut.Min, m.Centers, m.Deviations))
		}
		if !slices.Equal(models[0].Edges, models[1].Edges) || !floats.EqualApprox(predictions[0], predictions[1], 1e-6) {
			t.Errorf("%+v: the trees or the figures differ:\n%v\n%v", r, predictions[0], predictions[1])
		}
	}
}

func TestSparseErrorsNameThePlace(t *testing.T) {
	for want, c := range map[string]struct{ starts, indices []int }{
		"2 starts for 2 columns":              {[]int{0, 2}, []int{0, 1}},
		"from 0 to 3, with 2 indices":         {[]int{0, 1, 3}, []int{0, 1}},
		"column 0, counted from 0, starts":    {[]int{0, -1, 2}, []int{0, 1}},
		"entry 1, in column 1, has the row 3": {[]int{0, 1, 2}, []int{0, 3}},
	} {
		_, err := SparseColumns(3, 2, c.starts, c.indices, []float64{1, 1})
		wantFailure(t, err, ErrData, want)
	}
}
