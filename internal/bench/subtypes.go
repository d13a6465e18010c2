package bench

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

const subtypeCount = 4

var (
	subtypesProblem = problem{"subtypes", simulatedSubtypes, fused.Options{LambdaMinRatio: 1e-2, Loss: loss.Multinomial{}}}
	subtypesTable   = sheet{"subtypes", []string{"solver", "seconds", "objective above the optimum"}, ""}
	glmnetClasses   = program{name: "glmnet", script: "glmnet.R", method: "multinomial"}
)

// simulatedSubtypes draws four classes from the breast tumours' genes. Each class's
// predictor is the sum of ten random standardised genes, scaled to a deviation of 2.5.
func simulatedSubtypes(ctx context.Context, dir string) (fused.Data, error) {
	const folder, genes, deviation = "studies/breast_tcga_er/", 10, 2.5
	d, err := files(folder+"x.csv.gz", folder+"y.csv", "er_positive", "")(ctx, dir)
	if err != nil {
		return d, err
	}
	n, p := d.X.Dims()
	rng, most := seeded(), slices.Repeat([]float64{math.Inf(-1)}, n)
	for class := range subtypeCount {
		eta := make([]float64, n)
		for _, j := range rng.Perm(p)[:genes] {
			column := mat.Col(nil, j, d.X)
			floats.AddScaled(eta, 1/stat.StdDev(column, nil), column)
		}
		mean, sd := stat.MeanStdDev(eta, nil)
		for i := range eta { // the largest under Gumbel noise is a draw from the softmax
			if score := deviation*(eta[i]-mean)/sd - math.Log(rng.ExpFloat64()); score > most[i] {
				most[i], d.Y[i] = score, float64(class)
			}
		}
	}
	return d, nil
}

// subtypes times the multinomial lasso beside glmnet at its default.
func (r *run) subtypes(ctx context.Context) error {
	d, err := subtypesProblem.data(ctx, r.Data)
	if err != nil {
		return err
	}
	return r.raceClasses(ctx, d)
}

func (r *run) raceClasses(ctx context.Context, d fused.Data) error {
	const goal = 2
	m, ours, _, err := timeFit(ctx, smallBudget, peerLimit, d, subtypesProblem.path())
	if err != nil {
		return err
	}
	r.add(subtypesTable, product, ours.String(), "")
	theirs, excess := timing{Absent: skipped}, ""
	if m != nil {
		in, q := plainLasso(d, false), request{L1Share: 1}
		for _, fit := range m.Path {
			q.Lambdas = append(q.Lambdas, fit.Lambda)
		}
		if theirs, err = r.outside(ctx, glmnetClasses, smallBudget, q, &in); err == nil && theirs.finished() {
			excess, err = r.excessOfClasses(&in, m)
		}
	}
	r.add(subtypesTable, glmnetClasses.name, theirs.String(), excess)
	r.faster(subtypesProblem.name, goal, glmnetClasses.name, theirs, ours)
	return err
}

// excessOfClasses judges a peer's fits as [run.rival] does. Each has an intercept and β for each class in turn.
func (r *run) excessOfClasses(in *instance, m *fused.Model) (string, error) {
	size := 1 + len(in.columns)
	found, err := r.readFits(len(m.Path) * subtypeCount * size)
	if err != nil {
		return "", fmt.Errorf("glmnet left no whole path: %w", err)
	}
	worst := 0.0
	for l, fit := range m.Path {
		objective, eta := 0.0, mat.NewDense(subtypeCount, len(in.y), nil)
		for k := range subtypeCount {
			own := found[(l*subtypeCount+k)*size:][:size]
			floats.AddConst(own[0], eta.RawRowView(k))
			for j, b := range own[1:] {
				if objective += fit.Lambda * math.Abs(b); b != 0 {
					floats.AddScaled(eta.RawRowView(k), b, in.columns[j])
				}
			}
		}
		for i, y := range in.y {
			objective += floats.LogSumExp(mat.Col(nil, i, eta)) - eta.At(int(y), i)
		}
		above := objective - fit.Objective
		if above < -fit.Gap-objectiveRounding*fit.Objective {
			return "", fmt.Errorf("at λ = %g, glmnet is %g below saifuse, whose gap is %g", fit.Lambda, -above, fit.Gap)
		}
		worst = max(worst, above/fit.Objective)
	}
	return small(worst), nil
}
