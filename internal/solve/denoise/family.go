package denoise

import "math"

// A Family says how a node's value varies about its level.
type Family int

// The families. For the last two a value is a rate, a count over its exposure or
// its trials, and these are the node's weight.
const (
	Gaussian Family = iota
	Poisson
	Binomial
)

// deviance is that of a value of weight 1 from a level: twice the loss above its least.
func (f Family) deviance(value, level float64) float64 {
	if f == Gaussian {
		return (value - level) * (value - level)
	}
	return f.rateDeviance(value, level)
}

func (f Family) rateDeviance(rate, level float64) float64 {
	if f == Poisson {
		return 2 * divergence(rate, level)
	}
	return 2 * (divergence(rate, level) + divergence(1-rate, 1-level))
}

// divergence is p·log(p/q) − p + q, in a form that keeps its digits when p is near q.
func divergence(p, q float64) float64 {
	switch {
	case p < 0 || q <= 0 && p > 0:
		return math.Inf(1)
	case p == 0:
		return q
	case p < q/2:
		return p*math.Log(p/q) - (p - q)
	}
	return max(p*math.Log1p((p-q)/q)-(p-q), 0)
}

// variance is that of a value of weight 1 at a level, but for a Gaussian's scale.
func (f Family) variance(level float64) float64 {
	switch f {
	case Poisson:
		return level
	case Binomial:
		return level * (1 - level)
	}
	return 1
}

// link returns the x of a rate: its logarithm, or its log odds.
func (f Family) link(rate float64) float64 {
	if f == Poisson {
		return math.Log(rate)
	}
	return math.Log(rate) - math.Log1p(-rate)
}

// neutral returns the level whose x is 0.
func (f Family) neutral() float64 { return [...]float64{Gaussian: 0, Poisson: 1, Binomial: 0.5}[f] }

// leastLoss is the loss of a rate of weight 1 at its own level.
func (f Family) leastLoss(rate float64) float64 {
	entropy := func(p float64) float64 {
		if p == 0 {
			return 0
		}
		return -p * math.Log(p)
	}
	if f == Poisson {
		return rate + entropy(rate)
	}
	return entropy(rate) + entropy(1-rate)
}

// reach goes from a value toward far, and brackets the level at which the deviance
// passes a budget. Both ends are far if it never does.
func (f Family) reach(value, budget, far float64) (inner, outer float64) {
	const halvings = 16
	if f.deviance(value, far) <= budget {
		return far, far
	}
	if f == Gaussian {
		level := value + math.Copysign(math.Sqrt(budget), far-value)
		return level, level
	}
	inner, outer = value, far
	for range halvings {
		if middle := inner/2 + outer/2; f.deviance(value, middle) <= budget {
			inner = middle
		} else {
			outer = middle
		}
	}
	return inner, outer
}

// A block sums up a set of nodes.
type block struct {
	mean, weight float64
	// nodes counts those with weight.
	nodes int
}

// join returns the union of two blocks, and the deviance that one level for both adds.
func (f Family) join(a, b block) (union block, cost float64) {
	if a.weight == 0 {
		return b, 0
	} else if b.weight == 0 {
		return a, 0
	}
	share := b.weight / (a.weight + b.weight)
	union = block{a.mean + share*(b.mean-a.mean), a.weight + b.weight, a.nodes + b.nodes}
	return union, a.weight*f.deviance(a.mean, union.mean) + b.weight*f.deviance(b.mean, union.mean)
}
