package bench

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/sparse"
	"github.com/saifuse/saifuse/loss"
	"github.com/saifuse/saifuse/transform"
)

// An instance is a problem in the form that is handed to another solver:
//
//	minimise  f(b0 + Xβ) + λ Σ w_uv |β_u − β_v| + λ Σ factors_u |β_u| + ½ ridge ‖β‖².
type instance struct {
	columns             [][]float64
	y                   []float64
	logistic, intercept bool
	edges               []graph.Edge
	factors             []float64
	ridge               float64
	sparse              bool // the peer is to hold the columns so
	// compressed, if not nil, takes the place of columns that would not fit in memory.
	compressed *sparse.Matrix
}

// plainLasso copies a study as a lasso with an intercept.
func plainLasso(d fused.Data, logistic bool) instance {
	_, p := d.X.Dims()
	in := instance{y: slices.Clone(d.Y), logistic: logistic, intercept: true, factors: slices.Repeat([]float64{1}, p)}
	x := mat.DenseCopyOf(d.X.T())
	for j := range p {
		in.columns = append(in.columns, x.RawRowView(j))
	}
	return in
}

// solved copies the problem that a model solved.
func solved(d fused.Data, m *fused.Model) instance {
	in := plainLasso(d, m.Loss == loss.Logistic{})
	if len(m.Features) < len(in.columns) {
		byName := map[string][]float64{}
		for j, name := range d.Features {
			byName[name] = in.columns[j]
		}
		in.columns = nil
		for _, name := range m.Features {
			in.columns = append(in.columns, byName[name])
		}
	}
	_, in.sparse = d.X.(*sparse.Matrix)
	in.edges, in.factors, in.ridge = m.Edges, m.L1Weights(), m.Penalty.Ridge
	return in
}

func (in *instance) matrix() mat.Matrix {
	return mat.NewDense(len(in.columns), len(in.y), slices.Concat(in.columns...)).T()
}

// transform turns a forest of unit weights with γ = 0 into a lasso with the same
// optimum, in place. The trees' levels become columns with the factor 0.
func (in *instance) transform() error {
	forest, err := transform.New(len(in.columns), in.edges)
	if err != nil {
		return err
	}
	var ordered [][]float64
	for _, j := range forest.Order() {
		ordered = append(ordered, in.columns[j])
	}
	differences, factors, levels, err := forest.Apply(ordered)
	in.columns, in.edges = slices.Concat(differences, levels), nil
	in.factors = slices.Concat(factors, make([]float64, len(levels)))
	return err
}

// centre subtracts each column's mean, which only moves the intercept.
func (in *instance) centre() {
	for _, column := range in.columns {
		floats.AddConst(-floats.Sum(column)/float64(len(column)), column)
	}
}

// eliminate projects the intercept and the unpenalised columns, which must be
// independent, out of a least-squares lasso. The optimum stays the same.
func (in *instance) eliminate() {
	in.centre()
	floats.AddConst(-floats.Sum(in.y)/float64(len(in.y)), in.y)
	in.intercept = false
	for j := slices.Index(in.factors, 0); j >= 0; j = slices.Index(in.factors, 0) {
		free := in.columns[j]
		in.columns, in.factors = slices.Delete(in.columns, j, j+1), slices.Delete(in.factors, j, j+1)
		square := kernel.Dot(free, free)
		for _, v := range append([][]float64{in.y}, in.columns...) {
			kernel.Axpy(-kernel.Dot(free, v)/square, free, v)
		}
	}
}

func (in *instance) family() loss.Loss {
	if in.logistic {
		return loss.Logistic{}
	}
	return loss.Squared{}
}

// objective evaluates coefficients, whoever found them.
func (in *instance) objective(lambda, intercept float64, beta []float64) float64 {
	eta := slices.Repeat([]float64{intercept}, len(in.y))
	total := 0.0
	for j, b := range beta {
		if b == 0 {
			continue
		}
		if total += lambda*in.factors[j]*math.Abs(b) + in.ridge*b*b/2; in.compressed == nil {
			floats.AddScaled(eta, b, in.columns[j])
			continue
		}
		rows, values := in.compressed.Column(j)
		for k, i := range rows {
			eta[i] += b * values[k]
		}
	}
	for _, e := range in.edges {
		total += lambda * e.Score * math.Abs(beta[e.U]-beta[e.V])
	}
	for i, y := range in.y {
		if in.logistic {
			total += max(eta[i], 0) + math.Log1p(math.Exp(-math.Abs(eta[i]))) - y*eta[i]
		} else {
			total += (y - eta[i]) * (y - eta[i]) / 2
		}
	}
	return total
}
