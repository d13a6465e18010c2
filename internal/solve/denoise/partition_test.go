package denoise

import (
	"math"
	"math/rand/v2"
	"testing"
)

// runLoss is twice the loss of blocks at their common mean, by the textbook's formulas.
func runLoss(f Family, blocks []block) float64 {
	var sum, weight float64
	for _, b := range blocks {
		sum, weight = sum+b.weight*b.mean, weight+b.weight
	}
	term := func(count float64) float64 {
		if count <= 0 {
			return 0
		}
		return -2 * count * math.Log(count/weight)
	}
	switch {
	case weight == 0:
		return 0
	case f == Gaussian:
		return -sum * sum / weight
	case f == Poisson:
		return term(sum)
	}
	return term(sum) + term(weight-sum)
}

func TestPruningKeepsTheBestPartition(t *testing.T) {
	for seed := range uint64(600) {
		r, f := rand.New(rand.NewPCG(seed, 0)), Family(seed%3)
		blocks, price, level := make([]block, 1+r.IntN(60)), 3*r.ExpFloat64(), 0.5
		for k := range blocks {
			if r.IntN(8) == 0 {
				level = r.Float64()
			}
			blocks[k] = block{mean: clamp(level+0.2*r.NormFloat64(), 0, 1), weight: float64(r.IntN(20))}
		}
		least := make([]float64, len(blocks)+1)
		for end := 1; end <= len(blocks); end++ {
			least[end] = math.Inf(1)
			for begin := range end {
				least[end] = min(least[end], least[begin]+runLoss(f, blocks[begin:end])+price)
			}
		}
		total, begins := 0.0, append(f.partition(t.Context(), blocks, price, 0, 1), len(blocks))
		for k, end := range begins[1:] {
			total += runLoss(f, blocks[begins[k]:end]) + price
		}
		if want := least[len(blocks)]; math.Abs(total-want) > 1e-9 {
			t.Errorf("seed %d: the runs at %v cost %v, and the best %v", seed, begins, total, want)
		}
	}
}

// The gap must bound the distance from the optimum for any rates and any flows.
func TestTheGapOfRatesIsABound(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		p := Problem{Shape: []int{3, 4}, Family: Poisson + Family(seed%2), Gamma: float64(seed % 3 / 2)}
		for u := range 12 {
			p.Values, p.Weights = append(p.Values, float64(r.IntN(4))/3), append(p.Weights, float64(3*min(u%6, 2)))
		}
		s := solver(t, p)
		best, err := s.Solve(t.Context(), 0.4)
		if err != nil || best.Within(1e-10) != nil {
			t.Fatalf("seed %d: %+v, %v", seed, best, err)
		}
		moved, size := Fit{}, math.Pow(10, -3*r.Float64())
		for k := range s.flow {
			s.flow[k] += float64(seed%5/3) * size * r.NormFloat64()
		}
		for u := range best.Values {
			best.Values[u] *= 1 - size*r.Float64()/2
		}
		s.certifyRates(&moved, best.Values, 0.4)
		if excess := moved.Loss + moved.Penalty - best.Loss - best.Penalty; !(excess > 0 && moved.Gap >= excess-1e-12) {
			t.Errorf("seed %d: the gap is %g, but the fit is %g above the optimum", seed, moved.Gap, excess)
		}
	}
}
