package fused_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/simulate"
	"github.com/saifuse/saifuse/loss"
)

var fullPlanted = flag.Bool("planted", false, "run TestPlantedModules for every loss, with the default options")

// judgeByTruth returns the default fit's deviance for each new sample, and the
// F1 score of its selected features against the planted ones.
func judgeByTruth(t *testing.T, m *fused.Model, truth []float64, fresh simulate.Sample) (deviance, f1 float64) {
	t.Helper()
	eta, err := m.Predict(m.CV.Curve.OneSE, fresh.X, nil)
	if err != nil {
		t.Fatal(err)
	}
	f, err := m.Loss.Bind(loss.Outcome{Y: fresh.Y, Event: fresh.Event})
	if err != nil {
		t.Fatal(err)
	}
	var both, either float64
	for j, beta := range m.Coefficients(m.CV.Curve.OneSE) {
		if beta != 0 && truth[j] != 0 {
			both++
		}
		if beta != 0 || truth[j] != 0 {
			either++
		}
	}
	return 2 * (f.Eval(make([]float64, len(eta)), eta) - f.Floor()) / float64(len(eta)), 2 * both / (both + either)
}

// docs/selection.md holds the figures that this test logs with -planted.
func TestPlantedModules(t *testing.T) {
	seeds, losses := 20, builtInLosses[:1]
	o, cv := fused.Options{NLambda: 10, LambdaMinRatio: 0.03}, fused.CVOptions{Gammas: []float64{0.1, 1}, Seed: 1}
	if *fullPlanted {
		losses, o, cv.Gammas = builtInLosses, fused.Options{}, nil
	} else if testing.Short() {
		seeds = 3
	}
	for _, l := range losses {
		var deviance, f1 [2]float64 // with the network, and without
		verdicts, shuffledVerdicts := map[fused.Verdict]int{}, map[fused.Verdict]int{}
		signals, falseSignals := 0, 0
		for seed := range uint64(seeds) {
			s, err := simulate.New(simulate.Options{Loss: l.Name(), Seed: seed + 1})
			if err != nil {
				t.Fatal(err)
			}
			d := fused.Data{X: s.X, Features: s.Graph.Names(), Y: s.Y, Event: s.Event}
			run := func(g *graph.Graph) *fused.Model {
				d.Graph, o.Loss = g, l
				return crossValidated(t, d, o, cv)
			}
			network, fresh := run(s.Graph), s.Draw(2000)
			verdicts[network.CV.Verdict]++
			if network.CV.Signal {
				signals++
			}
			for k, m := range []*fused.Model{network, run(nil)} {
				a, b := judgeByTruth(t, m, s.Beta, fresh)
				deviance[k] += a / float64(seeds)
				f1[k] += b / float64(seeds)
			}

			random, names := rand.New(rand.NewPCG(seed, 1)), slices.Clone(d.Features)
			random.Shuffle(len(names), func(a, b int) { names[a], names[b] = names[b], names[a] })
			shuffled, err := graph.New(names, s.Graph.Edges())
			if err != nil {
				t.Fatal(err)
			}
			shuffledVerdicts[run(shuffled).CV.Verdict]++

			mixed := samplesOf(d, random.Perm(len(d.Y)))
			d.Y, d.Event = mixed.Y, mixed.Event
			if result := run(s.Graph).CV; result.Signal || result.Verdict != fused.Same {
				falseSignals++
			}
		}
		t.Logf("%s, %d seeds: deviance on new samples %.3f (lasso %.3f), F1 %.2f (lasso %.2f), signal in %d, verdicts %v; shuffled names %v; shuffled outcome has a signal in %d",
			l.Name(), seeds, deviance[0], deviance[1], f1[0], f1[1], signals, verdicts, shuffledVerdicts, falseSignals)
		if deviance[0] >= deviance[1] || f1[0] <= f1[1] || verdicts[fused.Better] <= verdicts[fused.Worse] {
			t.Error("the true network does not beat the lasso")
		}
		// A test at the 5% level may err once in twenty.
		if shuffledVerdicts[fused.Better] > seeds/20 || falseSignals > seeds/20 {
			t.Error("shuffled data is too often said to help")
		}
	}
}
