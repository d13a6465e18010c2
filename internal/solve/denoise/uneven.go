package denoise

import (
	"context"
	"math"
	"slices"
)

const (
	// A difference counts as at most loudest deviations, so that steps weigh little.
	loudest = 4
	// overlap is what the node that two differences share adds to the variance of their sum.
	overlap = 1.5
	// A noisy stretch has at least fewestNoisy differences, and leastNoisy times the deviation.
	fewestNoisy, leastNoisy = 12, 1.15
	// mostDoubt bounds what a stretch's variance is raised by for resting on few values.
	mostDoubt = 2
	// mostWindows bounds the places at which the noise may change.
	mostWindows = 1 << 13
)

// A contrast is the difference between two neighbours, over its standard deviation at σ = 1.
type contrast struct {
	pair [2]int32
	size float64
}

func scaleOf(contrasts []contrast) float64 {
	sizes := make([]float64, len(contrasts))
	for k, c := range contrasts {
		sizes[k] = c.size
	}
	return trimmedScale(sizes)
}

// A NoisyStretch is the nodes of a chain in [From, To), with a deviation of their own.
type NoisyStretch struct {
	From, To  int
	Deviation float64
	pairs     int
}

// Uneven finds the stretches of a chain that are noisier than the rest, and returns the
// noise with those set apart. It segments the sizes of the differences as if they were values.
func (s *Solver) Uneven(ctx context.Context, noise Noise) Noise {
	parts, left, usual := s.chainParts(), noise.contrasts, noise.Deviation
	if parts == nil || usual == 0 || len(left) < 2*fewestNoisy {
		return noise
	}
	var mean, squares float64
	n, width := float64(len(left)), len(left)/mostWindows+1
	for _, c := range left {
		size := min(c.size/usual, loudest)
		mean, squares = mean+size/n, squares+size*size/n
	}
	price := segmentPrice * math.Log(n) * overlap * (squares - mean*mean)
	if s.Family != Gaussian {
		usual = max(usual, 1)
	}
	var quiet []contrast
	for k, first := range parts {
		last, count := len(s.Values), 0
		if k+1 < len(parts) {
			last = parts[k+1]
		}
		for count < len(left) && int(left[count].pair[0]) < last {
			count++
		}
		var windows []block
		for window := range slices.Chunk(left[:count], width) {
			var b block
			for _, c := range window {
				b, _ = Gaussian.join(b, block{min(c.size/noise.Deviation, loudest), 1, 1})
			}
			windows = append(windows, b)
		}
		begins := Gaussian.partition(ctx, windows, price, 0, loudest)
		begins = append(begins, len(windows))
		runs := make([]block, len(begins)-1)
		for i := range runs {
			for _, b := range windows[begins[i]:begins[i+1]] {
				runs[i], _ = Gaussian.join(runs[i], b)
			}
		}
		for i, run := range runs {
			own := left[begins[i]*width : min(begins[i+1]*width, count)]
			t := NoisyStretch{From: first, To: last, pairs: len(own)}
			if t.pairs >= fewestNoisy && run.mean > mean && run.weight*Gaussian.deviance(run.mean, mean) > price {
				t.Deviation = scaleOf(own)
			}
			if t.Deviation <= leastNoisy*usual {
				quiet = append(quiet, own...)
				continue
			}
			if i > 0 {
				before := slices.Clone(windows[begins[i-1]:begins[i]])
				slices.Reverse(before)
				t.From = int(left[(begins[i]-margin(before, runs[i-1], run, price))*width].pair[0])
			}
			if i+1 < len(runs) {
				end := begins[i+1] + margin(windows[begins[i+1]:begins[i+2]], runs[i+1], run, price)
				t.To = int(left[min(end*width, count)-1].pair[1]) + 1
			}
			noise.Noisy = append(noise.Noisy, t)
		}
		left = left[count:]
	}
	if noise.Noisy != nil && len(quiet) >= fewestNoisy {
		if rest := scaleOf(quiet); rest > 0 {
			noise.Deviation = min(rest, noise.Deviation)
		}
	}
	return noise
}

// margin returns how many windows of the run beside a noisy one could belong to that, for
// less than the price. Its ends are uncertain, and noise beyond them would pass for steps.
func margin(windows []block, own, noisy block, price float64) (count int) {
	cost := 0.0
	for k := 0; own.mean < noisy.mean && k < len(windows); k++ {
		b := windows[k]
		if cost += b.weight * (Gaussian.deviance(b.mean, noisy.mean) - Gaussian.deviance(b.mean, own.mean)); cost < price {
			count = k + 1
		}
	}
	return count
}

// doubt is the factor on a variance from so many values, which may be far too small. As
// a test by Student's t does, it raises a price by what that uncertainty takes.
func doubt(price, values float64) float64 {
	share := 2 * price / max(values, 1)
	return math.Expm1(share) / share
}

// discount lowers the weights in the noisy stretches, so that one variance holds for all nodes.
func (g *segmenter) discount(noisy []NoisyStretch, price, variance float64) {
	given, weighted := g.Solver, *g.Solver
	weighted.Weights, weighted.evenNodes = make([]float64, len(g.Values)), false
	for u := range weighted.Weights {
		weighted.Weights[u] = given.weight(u)
	}
	for _, t := range noisy {
		own := t.Deviation * t.Deviation * min(doubt(price, float64(t.pairs)), mostDoubt)
		for u := t.From; u < t.To; u++ {
			weighted.Weights[u] = min(given.weight(u)*(variance/own), weighted.Weights[u])
		}
	}
	g.Solver = &weighted
}
