package fused_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/simulate"
	"github.com/saifuse/saifuse/loss"
)

var (
	nullSeeds = flag.Int("seeds", 0, "run TestAnalyzeVerdicts on so many seeds for every loss")
	firstSeed = flag.Uint64("seed", 1, "the first of them")
)

func analyzed(t testing.TB, d fused.Data, l loss.Loss, a fused.AnalyzeOptions) *fused.Model {
	t.Helper()
	return must(fused.Analyze(t.Context(), d, fused.Options{Loss: l}, a))(t)
}

func TestAnalyzeReturnsAFitThatItsOptionsRepeat(t *testing.T) {
	for _, l := range builtInLosses {
		d := smallStudy(t, l)
		_, m := saveAndLoad(t, analyzed(t, d, l, fused.AnalyzeOptions{}))
		must(fused.Verify(t.Context(), m, d))(t)
		i := must(m.Index(""))(t)
		if i != m.CV.Curve.Min || !m.CV.Signal || m.StabilityAt(i) == nil || m.CV.Nested.Model.Mean >= m.CV.Nested.Null.Mean {
			t.Errorf("%s: fit %d, %s", l.Name(), i, m.CV.Sentence)
		}
		again := must(fused.Fit(t.Context(), d, fused.Options{Loss: l, Gamma: m.Gamma, Penalty: m.Penalty, Tree: m.Tree, Standardize: m.Scales != nil, Lambdas: []float64{m.Path[i].Lambda}}))(t)
		wantNear(t, "refitted", again.Coefficients(0), m.Coefficients(i), 1e-7)
		wantNear(t, "quick", analyzed(t, d, l, fused.AnalyzeOptions{Quick: true}).Coefficients(i), m.Coefficients(i), 0)
	}
}

func TestNestedPredictionsNeverSeeTheirOutcomes(t *testing.T) {
	d := smallStudy(t, loss.Squared{})
	before := analyzed(t, d, nil, fused.AnalyzeOptions{}).CV.Nested
	for i, fold := range before.Fold {
		if fold == 1 {
			d.Y[i] = 100 - d.Y[i]
		}
	}
	after := analyzed(t, d, nil, fused.AnalyzeOptions{}).CV.Nested
	for i, fold := range before.Fold {
		if same := math.Abs(before.HeldOut[i]-after.HeldOut[i]) < 1e-12; same != (fold == 1) {
			t.Errorf("sample %d, of fold %d, went from %v to %v", i, fold, before.HeldOut[i], after.HeldOut[i])
		}
	}
}

// Each of 30 patients has three nearly equal samples, and an outcome that is noise.
func TestGroupsKeepNoiseFromPredicting(t *testing.T) {
	const patients, p = 30, 60
	random, x := rand.New(rand.NewPCG(1, 1)), mat.NewDense(3*patients, p, nil)
	d, groups := fused.Data{X: x, Y: make([]float64, 3*patients)}, foldLabels(3*patients, func(i int) int { return i / 3 })
	for i := range d.Y {
		first, spread := i-i%3, 1.0
		if d.Y[i] = random.NormFloat64(); i > first {
			d.Y[i], spread = d.Y[first], 0.05
		}
		for j := range p {
			x.Set(i, j, x.At(first, j)+spread*random.NormFloat64())
		}
	}
	if !analyzed(t, d, nil, fused.AnalyzeOptions{}).CV.Signal {
		t.Error("the study does not tempt random folds")
	}
	m := analyzed(t, d, nil, fused.AnalyzeOptions{Groups: groups})
	cv := crossValidated(t, d, fused.Options{}, fused.CVOptions{Folds: 4, Groups: groups}).CV
	for _, folds := range [][]int{m.CV.Nested.Fold, m.CV.HeldOut.Fold, cv.HeldOut.Fold} {
		for i, fold := range folds {
			if fold != folds[i-i%3] {
				t.Fatalf("a patient is split: %v", folds)
			}
		}
	}
	if m.CV.Signal || cv.Signal {
		t.Error(m.CV.Sentence, cv.Sentence)
	}
}

func TestAnalyzePenalisesEachShapeAsSuitsIt(t *testing.T) {
	d := smallStudy(t, loss.Squared{})
	d.Features = d.Graph.Names()
	for name, c := range map[string]struct {
		graph  *graph.Graph
		tree   fused.Tree
		fusion float64
	}{
		"network": {d.Graph, fused.CorrelationTree, 0.5},
		"none":    {nil, fused.CorrelationTree, 0.5},
		"chain":   {must(graph.Chain(d.Features))(t), fused.WholeGraph, 0.5},
		"grid":    {must(graph.Grid(d.Features, 4, 5))(t), fused.WholeGraph, 0.95},
	} {
		d.Graph = c.graph
		if first := analyzed(t, d, nil, fused.AnalyzeOptions{Quick: true}).CV.Gammas[0]; first.Tree != c.tree || *first.Penalty.Fusion != c.fusion {
			t.Errorf("%s: the first candidate is %s on the tree %q", name, first.Label(), first.Tree)
		}
	}
}

// Neighbours on the chain have opposite effects, so fusing them can only do harm.
func TestAnalyzeSetsAHarmfulNetworkAside(t *testing.T) {
	const n, p = 80, 200
	random, x, names := rand.New(rand.NewPCG(2, 2)), mat.NewDense(n, p, nil), foldLabels(p, func(j int) int { return j })
	x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
	d := fused.Data{X: x, Graph: must(graph.Chain(names))(t)}
	for i := range n {
		y := 0.1 * random.NormFloat64()
		for j := range 14 {
			y += math.Pow(-1, float64(j)) * x.At(i, j)
		}
		d.Y = append(d.Y, y)
	}
	m := analyzed(t, d, nil, fused.AnalyzeOptions{Quick: true})
	if wantNote(t, []string{m.CV.Sentence}, "did not help"); !m.Lasso {
		t.Errorf("the model has %s", m.CV.Curve.Label())
	}
}

// With -seeds 100 this test counts the verdicts for every loss.
func TestAnalyzeVerdicts(t *testing.T) {
	seeds, losses := *nullSeeds, builtInLosses
	if seeds == 0 {
		seeds, losses = 2, losses[:1]
	}
	for _, l := range losses {
		t.Run(l.Name(), func(t *testing.T) {
			var helps, helpsByCV, falseHelps, falseSignals int
			count := func(n *int, yes bool) {
				if yes {
					*n++
				}
			}
			for seed := *firstSeed; seed < *firstSeed+uint64(seeds); seed++ {
				s := must(simulate.New(simulate.Options{Loss: l.Name(), Seed: seed}))(t)
				d, a := fused.Data{X: s.X, Features: s.Graph.Names(), Y: s.Y, Event: s.Event, Graph: s.Graph}, fused.AnalyzeOptions{Seed: seed}
				count(&helps, analyzed(t, d, l, a).CV.Verdict == fused.Better)
				count(&helpsByCV, crossValidated(t, d, fused.Options{Loss: l}, fused.CVOptions{Seed: seed}).CV.Verdict == fused.Better)

				random, names, shuffled := rand.New(rand.NewPCG(seed, 1)), slices.Clone(d.Features), d
				random.Shuffle(len(names), func(a, b int) { names[a], names[b] = names[b], names[a] })
				shuffled.Graph = must(graph.New(names, s.Graph.Edges()))(t)
				count(&falseHelps, analyzed(t, shuffled, l, a).CV.Verdict == fused.Better)

				mixed := samplesOf(d, random.Perm(len(d.Y)))
				d.Y, d.Event = mixed.Y, mixed.Event
				cv := analyzed(t, d, l, a).CV
				count(&falseSignals, cv.Signal || cv.Verdict == fused.Better)
			}
			t.Logf("%s, %d seeds: helps in %d (by cv %d); with shuffled names in %d; a shuffled outcome has a signal in %d", l.Name(), seeds, helps, helpsByCV, falseHelps, falseSignals)
			if helps < helpsByCV || max(falseHelps, falseSignals) > seeds/20 {
				t.Error("the verdict is too weak, or too often false")
			}
		})
	}
}
