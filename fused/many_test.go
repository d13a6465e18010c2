package fused

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/loss"
)

// These are large enough for the solver to drop its factor by itself: sparse ones
// for conjugate gradients, and dense ones under a ridge for the system of the samples.
func TestManyGroupsAreCertifiedOnAnyThreads(t *testing.T) {
	const p, leastGroups = 900, 150
	for k, l := range slices.Repeat([]loss.Loss{loss.Squared{}, loss.Logistic{}, loss.Cox{}}, 4) {
		sparse, fused := k%2 == 0, k >= 6
		random, n, filled := rand.New(rand.NewPCG(uint64(k), 1)), 40, 1.0
		o := Options{Loss: l, NLambda: 4, LambdaMinRatio: 0.01, Penalty: Penalty{Ridge: 100}}
		if sparse {
			n, filled, o.LambdaMinRatio, o.Penalty.Ridge = 900, 0.008, 0.15, 0
		}
		x := mat.NewDense(n, p, nil)
		x.Apply(func(_, _ int, _ float64) float64 {
			if random.Float64() < filled {
				return 1 + random.NormFloat64()
			}
			return 0
		}, x)
		d := Data{X: x}
		for range n {
			d.Y = append(d.Y, float64(random.IntN(2)))
		}
		if sparse {
			d.X = compressed(x)
		}
		if l.Name() == "cox" {
			d.Event = slices.Repeat([]float64{1}, n)
		}
		var err error
		if fused {
			var ring []graph.Edge
			for v := range p {
				ring = append(ring, graph.Edge{U: v, V: (v + 1) % p, Score: 1})
			}
			if d.Graph, err = graph.New(lists.NamesOr(nil, "x", p), ring); err != nil {
				t.Fatal(err)
			}
			o.Penalty.Fusion = new(0.5)
		}
		var models [2]*Model
		for threads := range models {
			o.Threads = threads + 1
			if models[threads], err = Fit(background, d, o); err != nil {
				t.Fatalf("case %d: %v", k, err)
			}
		}
		m := models[0]
		if _, err := Verify(background, m, d); err != nil || m.Path[len(m.Path)-1].Groups < leastGroups {
			t.Errorf("case %d ends with %d groups: %v", k, m.Path[len(m.Path)-1].Groups, err)
		}
		if !reflect.DeepEqual(m.Path, models[1].Path) {
			t.Errorf("case %d depends on the threads", k)
		}
	}
}
