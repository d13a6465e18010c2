package resample

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saifuse/saifuse/internal/cluster"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// With several classes every list of predictors holds class after class.

// pick returns the predictors of the samples at these places.
func (all *outcomes) pick(eta []float64, places []int) []float64 {
	return problem.PickBlocks(eta, all.blocks, places)
}

// newPredictors returns room for those of all samples.
func (all *outcomes) newPredictors() []float64 { return make([]float64, all.blocks*len(all.rows)) }

// place copies the predictors of some samples to their places among those of all.
func (all *outcomes) place(dst []float64, rows []int, eta []float64) {
	for at, value := range eta {
		dst[at/len(rows)*len(all.rows)+rows[at%len(rows)]] = value
	}
}

// severalClasses is classes for a loss that has several.
func (all *outcomes) severalClasses() (classes []class) {
	for _, label := range loss.ClassesOf(all.loss) {
		classes = append(classes, class{name: fmt.Sprintf("in class %q", label), needed: true})
	}
	for i, y := range all.samples.Y {
		classes[int(y)].rows = append(classes[int(y)].rows, i)
	}
	return classes
}

// classMisses returns each sample's score under a measure. As in glmnet, MSE and MAE
// are sums over the classes, and the deviance takes no probability below the least.
func (all *outcomes) classMisses(measure Measure, y, eta []float64, least float64) []float64 {
	misses := make([]float64, len(y))
	for i, p := range (loss.Multinomial{Classes: loss.ClassesOf(all.loss)}).Probabilities(eta) {
		switch class := int(y[i]); measure {
		case Deviance:
			misses[i] = -2 * math.Log(max(p[class], least))
		case Misclassification:
			if floats.MaxIdx(p) != class {
				misses[i] = 1
			}
		case MAE:
			misses[i] = 2 * (1 - p[class])
		default:
			p[class]--
			misses[i] = floats.Dot(p, p)
		}
	}
	return misses
}

// classStatistics is statistics for several classes, given that of the deviance.
func (all *outcomes) classStatistics(eta []float64, deviance statistic) []statistic {
	wrong := all.classMisses(Misclassification, all.samples.Y, eta, 0)
	return []statistic{deviance, {string(Misclassification), func(weights []float64) float64 { return stat.Mean(wrong, weights) }}}
}

// testClasses is the test for a signal in several classes. It tests each against the rest,
// with its predictor less the mean of all, and takes the strongest by Bonferroni's rule.
// That is applied to a deviate of variance 2, the most that one can have.
func (a *analyzer) testClasses(ctx context.Context, s scored, predicted []float64) (strongest signalTest, err error) {
	classes, mean := a.all.blocks, make([]float64, len(a.all.rows))
	for k := range classes {
		floats.AddScaled(mean, 1/float64(classes), problem.Block(predicted, k, classes))
	}
	strongest = signalTest{z: math.Inf(-1), samples: math.Inf(1)}
	for k := range classes {
		two, own := a.list.whole.AgainstRest(k), problem.Block(predicted, k, classes)
		all, err := newOutcomes(two.Samples, two.Loss)
		if err != nil {
			return strongest, err
		}
		floats.Sub(own, mean)
		test, err := all.testPredictions(ctx, two, a.plan.Groups, s, own)
		if err != nil {
			return strongest, err
		}
		strongest.z, strongest.samples = max(strongest.z, test.z), min(strongest.samples, test.samples)
	}
	strongest.tests = classes
	return strongest, nil
}

// allowingForTests returns the deviate of one test that is as rare as the largest of them all.
func (t signalTest) allowingForTests() float64 {
	if t.tests <= 1 {
		return t.z
	}
	return -math.Sqrt2 * distuv.UnitNormal.Quantile(min(float64(t.tests)*distuv.UnitNormal.CDF(-t.z/math.Sqrt2), 1))
}

// chooseGrouping is [cluster.ChooseGrouping] for two halves. Groups are compared within
// only if that suits each class against the rest.
func chooseGrouping(whole *problem.Problem, groups [][]int) (g cluster.Grouping, possible bool, note string) {
	classes := problem.Blocks(whole.Loss)
	if classes == 1 {
		return cluster.ChooseGrouping(whole.Samples, groups, 2)
	}
	for k := range classes {
		if g, possible, note = cluster.ChooseGrouping(whole.AgainstRest(k).Samples, groups, 2); !g.Within {
			break
		}
	}
	return g, possible, note
}

// testClasses is test for each class against the rest, with every p-value multiplied by
// the number of classes. Feature j of class k is k·p + j in what it returns.
func (h halfTester) testClasses(ctx context.Context, half *problem.Problem, refit *path.Path, others []int) ([][]cluster.Tested, error) {
	classes, tested := problem.Blocks(h.whole.Loss), make([][]cluster.Tested, len(refit.Fits))
	for k := range classes {
		two := h
		if two.whole = h.whole.AgainstRest(k); !slices.Contains(lists.Pick(two.whole.Samples.Y, others), 1) {
			continue
		}
		own, err := two.test(ctx, half, refit.Class(k), others)
		if err != nil {
			return nil, err
		}
		for l, clusters := range own {
			for _, c := range clusters {
				tested[l] = append(tested[l], cluster.Tested{Cluster: c.Moved(k * half.Features.Measured()), PValue: c.PValue * float64(classes)})
			}
		}
	}
	return tested, nil
}
