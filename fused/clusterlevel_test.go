package fused_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/loss"
)

// docs/clusters.md holds the figures that these tests log.
var (
	noiseRuns   = flag.Int("noise-runs", 0, "the runs of TestAnalysesOfNoise for each loss, kind of features and kind of noise")
	plantedRuns = flag.Int("planted-runs", 0, "the runs of TestAnalysesOfPlantedModules for each row")
)

// someGenes returns n random samples of p genes that are connected in the network.
func someGenes(t *testing.T, all fused.Data, n, p int, random *rand.Rand) fused.Data {
	samples, _ := all.X.Dims()
	component := all.Graph.LargestComponent()
	rows, genes := random.Perm(samples), connectedSet(all.Graph, component[random.IntN(len(component))], p, nil)
	x, names := mat.NewDense(n, p, nil), lists.Pick(all.Features, genes)
	x.Apply(func(i, j int, _ float64) float64 { return all.X.At(rows[i], genes[j]) }, x)
	return fused.Data{X: x, Features: names, Graph: must(all.Graph.Induced(names))(t)}
}

func TestAnalysesOfNoise(t *testing.T) {
	if *noiseRuns == 0 {
		t.Skip("takes minutes; run it with -noise-runs 20")
	}
	const samples, genes, side = 100, 150, 12
	lymphoma := realGenes(t, "dlbcl_lenz_survival", "time")
	for number, l := range loss.BuiltIn() {
		t.Run(l.Name(), func(t *testing.T) {
			runs, falseClusters, falseSignals := 0, 0, 0
			for shape, features := range []string{"genes", "grid"} {
				for k, kind := range noiseKinds {
					confirmed, signals, untested := 0, 0, 0
					for run := range uint64(*noiseRuns) {
						random := rand.New(rand.NewPCG(run, uint64(100*number+10*shape+k)))
						var d fused.Data
						if features == "genes" {
							d = someGenes(t, lymphoma, samples, genes, random)
						} else {
							d = smoothImages(t, samples, side, random)
						}
						d, groups := kind.draw(d, l, random)
						m := must(fused.Analyze(t.Context(), d, fused.Options{Loss: l, Threads: 1}, fused.AnalyzeOptions{Seed: run, Groups: groups}))(t)
						if shares := m.StabilityAt(m.CV.Curve.Min); shares == nil || shares.PValues == nil {
							untested++
						}
						if slices.ContainsFunc(m.Clusters(m.CV.Curve.Min), fused.Cluster.Confirmed) {
							confirmed++
						}
						if m.CV.Signal {
							signals++
						}
					}
					t.Logf("%s, %s: of %d runs, %d confirm a cluster, %d claim a signal, and %d were not tested", features, kind.name, *noiseRuns, confirmed, signals, untested)
					runs, falseClusters, falseSignals = runs+*noiseRuns-untested, falseClusters+confirmed, falseSignals+signals
				}
			}
			t.Logf("of %d tested runs, %d confirm a cluster and %d claim a signal", runs, falseClusters, falseSignals)
			if runs == 0 || 20*max(falseClusters, falseSignals) > runs {
				t.Error("that is more than 5%")
			}
		})
	}
}

// A plantedRow is a kind of study with three planted modules, whose signal has so
// many times the noise's deviation. Without a real study it is a grid.
type plantedRow struct {
	study, response string
	loss            loss.Loss
	signal, leastF1 float64
}

var plantedRows = map[string]plantedRow{
	"lymphoma": {"dlbcl_lenz_survival", "time", loss.Squared{}, 1, 0.84},
	"breast":   {"breast_tcga_er", "er_positive", loss.Logistic{}, 2, 0.70},
	"asthma":   {"asthma_nasal", "asthma", loss.Squared{}, 1.7, 0.36},
	"grid":     {"", "", loss.Squared{}, 1, 0.60},
}

// drawer returns the function that draws a study of the row, with its coefficients.
func (row plantedRow) drawer(t *testing.T) func(run uint64) (fused.Data, []float64) {
	const images, side = 200, 40
	if row.study == "" {
		return func(run uint64) (fused.Data, []float64) {
			random := rand.New(rand.NewPCG(run, 1))
			d, beta := smoothImages(t, images, side, random), plantBlobs(side, random)
			return withOutcome(d, row.loss, signalOf(d.X, beta, row.signal), random), beta
		}
	}
	d := realGenes(t, row.study, row.response)
	forest := must(d.Graph.CorrelationForest(t.Context(), d.X, nil))(t)
	return func(run uint64) (fused.Data, []float64) {
		random := rand.New(rand.NewPCG(run, 1))
		beta := plantModules(forest, random)
		return withOutcome(d, row.loss, signalOf(d.X, beta, row.signal), random), beta
	}
}

func TestAnalysesOfPlantedModules(t *testing.T) {
	if *plantedRuns == 0 {
		t.Skip("takes minutes; run it with -planted-runs 20")
	}
	for name, row := range plantedRows {
		t.Run(name, func(t *testing.T) {
			draw, found := row.drawer(t), new(recovery)
			for run := range uint64(*plantedRuns) {
				// This is the analysis without its nested score, which the clusters do not depend on.
				d, beta := draw(run)
				o := fused.Options{Loss: row.loss, Threads: 1}
				m := must(fused.Analyze(t.Context(), d, o, fused.AnalyzeOptions{Seed: run, Quick: true}))(t)
				m.Stability = stabilityOf(t, d, o, m, fused.StabilityOptions{At: []int{m.CV.Curve.Min}, Seed: run})
				found.add(m.Clusters(m.CV.Curve.Min), d.X, beta)
			}
			if t.Log(found); found.f1After/found.runs < row.leastF1 {
				t.Errorf("the F1 is below %v", row.leastF1)
			}
		})
	}
}
