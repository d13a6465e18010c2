package bench

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/saifuse/saifuse/fused"
)

// A signal is simulated steps with standard normal noise, on a chain or a grid.
type signal struct {
	name   string
	shape  []int
	lambda float64
	peers  []program
}

// closeEnough is how near a peer must come to the optimum, as a share of it.
const closeEnough = 1e-6

func denoiser(name, method string, threshold float64) program {
	return program{name: name, script: "denoisers.py", method: method, threshold: threshold}
}

var signals = []signal{
	{"signal", []int{10_000_000}, 30, []program{
		denoiser("prox-tv, hybrid taut string", "hybridtautstring", 0), denoiser("prox-tv, Condat", "condat", 0),
		denoiser("prox-tv, linearized taut string", "linearizedtautstring", 0), denoiser("prox-tv, Johnson", "dp", 0), denoiser("prox-tv, Kolmogorov", "kolmogorov", 0),
	}},
	{"picture", []int{1024, 1024}, 2, []program{
		denoiser("prox-tv, its default", "dr", 0), denoiser("prox-tv, Douglas–Rachford", "dr", closeEnough),
		denoiser("prox-tv, Kolmogorov", "kolmogorov", closeEnough), denoiser("cut pursuit", "pursuit", 0),
	}},
}

// values has a new level every thousand nodes of a chain, or in each square of 128.
func (s signal) values() (y []float64, columns int) {
	rng, rows, columns, step := seeded(), 1, s.shape[len(s.shape)-1], 1000
	if len(s.shape) == 2 {
		rows, step = s.shape[0], 128
	}
	levels := make([]float64, columns/step+1)
	for u := range rows * columns {
		for k := 0; u%(step*columns) == 0 && k < len(levels); k++ {
			levels[k] = 2 * rng.NormFloat64()
		}
		y = append(y, levels[u%columns/step]+rng.NormFloat64())
	}
	return y, columns
}

func (r *run) denoise(ctx context.Context, s signal) error {
	y, columns := s.values()
	objective := func(x []float64) (total float64) {
		for u, v := range x {
			if total += (y[u] - v) * (y[u] - v) / 2; u%columns > 0 {
				total += s.lambda * math.Abs(v-x[u-1])
			}
			if u >= columns {
				total += s.lambda * math.Abs(v-x[u-columns])
			}
		}
		return total
	}
	var fit fused.SignalFit
	ours, err := best(ctx, smallBudget, fitLimit, labelled(product, func(ctx context.Context) (time.Duration, error) {
		d, err := fused.Denoise(ctx, fused.Signal{Values: y, Shape: s.shape}, fused.DenoiseOptions{Lambdas: []float64{s.lambda}, Threads: 1})
		if err != nil {
			return 0, err
		}
		fit = d.Path[0]
		return d.SolveTime, nil
	}))
	if err != nil || !ours.finished() {
		return fmt.Errorf("%s: %v, %w", product, ours, err)
	}
	optimum, size := objective(fit.Values), fmt.Sprintf("%d nodes, %d segments", len(y), fit.Segments)
	r.add(problemsTable, s.name, size, product, ours.String(), "", "at most "+small(fit.Gap/optimum))
	var near leader
	for _, peer := range s.peers {
		if recorded, theirs, excess, kept := r.keepPeer(peer); kept {
			if above, _ := strconv.ParseFloat(excess, 64); above <= closeEnough { // also where none is known
				near.consider(recorded, theirs, excess)
			}
			continue
		}
		theirs, err := r.outside(ctx, peer, smallBudget, request{Shape: s.shape, Lambdas: []float64{s.lambda}, Optimum: optimum}, &instance{y: y})
		excess := math.NaN()
		if err == nil && theirs.finished() {
			var x []float64
			x, err = r.readFits(len(y))
			if excess = objective(x)/optimum - 1; err == nil && excess < -fit.Gap/optimum-objectiveRounding {
				err = fmt.Errorf("%s is %g below saifuse, whose gap is %g", peer.name, -excess*optimum, fit.Gap)
			}
		}
		if err != nil {
			return err
		}
		if r.add(problemsTable, s.name, "", peer.name, theirs.String(), "", small(max(excess, 0))); !(excess > closeEnough) {
			near.consider(peer.name, theirs, small(max(excess, 0)))
		}
	}
	r.summarize(s.name, size, ours, ours, near)
	_, err = r.compareReleased(ctx, s.name, ours)
	return err
}
