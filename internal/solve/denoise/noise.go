package denoise

import (
	"cmp"
	"math"
	"slices"
)

const (
	// normalMedian is the median of |z| for a standard normal z.
	normalMedian = 0.6744897501960817
	// Contrasts beyond trimAt standard deviations are taken for steps. A normal
	// variable keeps trimmedDeviation of its standard deviation when so trimmed.
	trimAt, trimmedDeviation = 3, 0.9865783925581086
	// A spike counts as noise between these numbers of standard deviations. Lower ones
	// are normal noise, and to remove higher ones would take a λ that ruins the rest.
	leastSpike, mostSpike = 4, 12
	// mostContrasts bounds those that are sorted; more are thinned evenly.
	mostContrasts = 1 << 18
	// mostBackgrounds allows for zeros, a fill value and a saturated one.
	mostBackgrounds = 3
	// fewestCurvatures is the least number that says more than the differences do.
	fewestCurvatures = 200
)

// Noise describes the errors of the values.
type Noise struct {
	// Deviation is their standard deviation at a node of weight 1, or for rates
	// its ratio to the family's. It is 0 if no neighbours differ.
	Deviation float64
	// Backgrounds lists the values that fill whole regions, and were left out.
	Backgrounds []float64
	// Noisy lists the stretches that [Solver.Uneven] left out.
	Noisy []NoisyStretch
	// pairs counts the neighbours that were compared, and contrasts has those that tell of the noise.
	pairs     int
	contrasts []contrast
	spikes    []spike
}

// Noise estimates the noise from the differences between neighbours. A node
// without weight stands for a nearest one that has some.
func (s *Solver) Noise() Noise {
	var pairs [][2]int32
	stand, every, skip := s.nearestObserved(), s.CountEdges()/mostContrasts|1, 0
	s.eachEdge(func(u, v int, _ float64) {
		if stand != nil {
			u, v = int(stand[u]), int(stand[v])
		}
		if u == v {
			return
		}
		if skip--; skip < 0 {
			pairs, skip = append(pairs, [2]int32{int32(u), int32(v)}), every-1
		}
	})
	noise := Noise{pairs: len(pairs)}
	for s.Family == Gaussian && len(noise.Backgrounds) < mostBackgrounds {
		value, found := s.background(pairs)
		if !found || s.rounded(pairs, value) {
			break
		}
		noise.Backgrounds = append(noise.Backgrounds, value)
		pairs = slices.DeleteFunc(pairs, func(pair [2]int32) bool { return s.Values[pair[0]] == value || s.Values[pair[1]] == value })
	}
	if s.Family == Binomial {
		pairs = s.withoutCleanSteps(pairs)
	}
	noise.contrasts = make([]contrast, 0, len(pairs))
	for _, pair := range pairs {
		a, b := s.node(int(pair[0])), s.node(int(pair[1]))
		both, _ := s.Family.join(a, b)
		variance := s.Family.variance(both.mean) * (1/a.weight + 1/b.weight)
		if s.Family == Binomial && both.weight > 1 { // the two share out their successes
			variance *= both.weight / (both.weight - 1)
		}
		if variance > 0 {
			noise.contrasts = append(noise.contrasts, contrast{pair, math.Abs(a.mean-b.mean) / math.Sqrt(variance)})
		}
	}
	noise.Deviation = scaleOf(noise.contrasts)
	return noise
}

// withoutCleanSteps drops the pairs between a stretch without successes and one without
// failures. The pairs within those have no variance, so the steps would pass for all the noise.
func (s *Solver) withoutCleanSteps(pairs [][2]int32) [][2]int32 {
	settled := make([]bool, len(s.Values))
	for _, pair := range pairs {
		if y := s.Values[pair[0]]; y == s.Values[pair[1]] && s.Family.variance(y) == 0 {
			settled[pair[0]], settled[pair[1]] = true, true
		}
	}
	return slices.DeleteFunc(pairs, func(pair [2]int32) bool { return settled[pair[0]] && settled[pair[1]] })
}

// A spike is a node that, unlike one at a step, stands apart from all its neighbours.
type spike struct {
	node int
	// It is so much above their mean, and stands for so many in a thinned sample.
	height, count float64
}

// FineNoise is Noise for the estimate of a fit's error. Slopes add to the differences
// but cancel between a node and the mean of its neighbours, so it takes the estimate
// from those contrasts where that is smaller. It also finds the spikes of heavy tails.
func (s *Solver) FineNoise() Noise {
	type surround struct{ sum, variance, count, low, high float64 }
	noise, every := s.Noise(), len(s.Values)/mostContrasts|1
	surrounds := slices.Repeat([]surround{{low: math.Inf(1), high: math.Inf(-1)}}, len(s.Values)/every+1)
	add := func(u, v int) {
		if u%every != 0 || s.weight(v) == 0 {
			return
		}
		t, y := &surrounds[u/every], s.Values[v]
		if *t = (surround{t.sum + y, t.variance + 1/s.weight(v), t.count + 1, min(t.low, y), max(t.high, y)}); slices.Contains(noise.Backgrounds, y) {
			t.count = math.NaN()
		}
	}
	s.eachEdge(func(u, v int, _ float64) { add(u, v); add(v, u) })
	var curvatures []float64
	var spikes []spike
	for k, t := range surrounds {
		u := k * every
		if !(t.count > 1) || s.weight(u) == 0 || slices.Contains(noise.Backgrounds, s.Values[u]) {
			continue
		}
		y := s.Values[u]
		height := math.Abs(y - t.sum/t.count)
		if height <= s.resolution {
			height = 0
		}
		curvatures = append(curvatures, height/math.Sqrt(1/s.weight(u)+t.variance/(t.count*t.count)))
		if max(y-t.high, t.low-y) > height/2 {
			spikes = append(spikes, spike{u, y - t.sum/t.count, float64(every)})
		}
	}
	if len(curvatures) < fewestCurvatures || noise.Deviation == 0 {
		return noise
	}
	if fine := trimmedScale(curvatures); fine > 0 {
		noise.Deviation = min(noise.Deviation, fine)
	}
	noise.spikes = slices.DeleteFunc(spikes, func(t spike) bool {
		ratio := math.Abs(t.height) * math.Sqrt(s.weight(t.node)) / noise.Deviation
		return ratio < leastSpike || ratio > mostSpike
	})
	return noise
}

// trimmedScale returns the standard deviation of contrasts from their sizes, which
// it sorts. The limit comes from those that are not zero, since the ties of
// rounded values would pull a median to nothing.
func trimmedScale(sizes []float64) float64 {
	slices.Sort(sizes)
	ties, _ := slices.BinarySearch(sizes, math.SmallestNonzeroFloat64)
	if ties == len(sizes) {
		return 0
	}
	median, squares, count := sizes[(ties+len(sizes)-1)/2], 0.0, 0.0
	for _, size := range sizes {
		if ratio := size / median; ratio <= trimAt/normalMedian {
			squares, count = squares+ratio*ratio, count+1
		}
	}
	return median * math.Sqrt(squares/count) / trimmedDeviation
}

// background returns the value that most often equals its neighbour's, and whether its
// nodes and the others form regions. Were it only a common value among
// noisy ones, border² would be about 4·inside·outside.
func (s *Solver) background(pairs [][2]int32) (value float64, found bool) {
	ties := map[float64]float64{}
	for _, pair := range pairs {
		if y := s.Values[pair[0]]; y == s.Values[pair[1]] {
			ties[y]++
		}
	}
	var inside, border float64
	for y, count := range ties {
		if cmp.Or(cmp.Compare(count, inside), cmp.Compare(math.Abs(value), math.Abs(y)), cmp.Compare(value, y)) > 0 {
			value, inside = y, count
		}
	}
	for _, pair := range pairs {
		if (s.Values[pair[0]] == value) != (s.Values[pair[1]] == value) {
			border++
		}
	}
	outside := float64(len(pairs)) - inside - border
	return value, inside > max(border, 2) && outside > border/4+1 && inside*outside > 2*border*border
}

// rounded reports whether a value fills regions only because rounding hides most of the
// noise. Most other neighbours are then equal too, and its border is mostly around lone nodes.
func (s *Solver) rounded(pairs [][2]int32, value float64) bool {
	ties := 0
	for _, pair := range pairs {
		if a, b := s.Values[pair[0]], s.Values[pair[1]]; a != value && a == b {
			ties++
		} else if a != value && b != value {
			ties--
		}
	}
	if ties <= 0 {
		return false
	}
	joined, lone := make([]bool, len(s.Values)), 0
	other := func(u int) bool { return s.weight(u) > 0 && s.Values[u] != value }
	s.eachEdge(func(u, v int, _ float64) {
		if other(u) && other(v) {
			joined[u], joined[v] = true, true
		}
	})
	s.eachEdge(func(u, v int, _ float64) {
		if other(u) == other(v) || s.weight(u) == 0 || s.weight(v) == 0 {
			return
		} else if joined[u] || joined[v] {
			lone--
		} else {
			lone++
		}
	})
	return lone > 0
}

// nearestObserved returns for each node a nearest one with weight, or −1 if its
// component has none. It returns nil if all have weight.
func (s *Solver) nearestObserved() []int32 {
	if s.unobserved == 0 {
		return nil
	}
	n := len(s.Values)
	neighbours, nearest, queue := make([][]int32, n), slices.Repeat([]int32{-1}, n), make([]int32, 0, n)
	for _, e := range s.edges {
		if s.weight(int(e.v)) == 0 {
			neighbours[e.u] = append(neighbours[e.u], e.v)
		}
		if s.weight(int(e.u)) == 0 {
			neighbours[e.v] = append(neighbours[e.v], e.u)
		}
	}
	for u := range int32(n) {
		if s.weight(int(u)) > 0 {
			nearest[u], queue = u, append(queue, u)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, v := range neighbours[queue[i]] {
			if nearest[v] < 0 {
				nearest[v], queue = nearest[queue[i]], append(queue, v)
			}
		}
	}
	return nearest
}
