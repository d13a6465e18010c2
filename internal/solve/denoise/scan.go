package denoise

import (
	"context"
	"math"
)

const (
	// rereads is how often, on average, scan may read a value before it gives up.
	rereads = 8
	// checkEvery is the number of cheap steps between two looks at the context.
	checkEvery = 1 << 20
)

// scan solves a chain whose nodes have weight 1 and whose edges have capacity
// c, one segment at a time. It returns how many nodes it settled, which is all
// of them unless it gave up or was cancelled, and the flow into the next.
//
// floor must lie below every value of the solution. Levels are measured from
// it, so that they are positive and can be compared as integers: the compiler
// then uses conditional moves where noise would defeat the branch predictor.
func scan(ctx context.Context, x, y []float64, c, floor float64) (settled int, inflow float64) {
	n, read, check := len(y), 0, checkEvery
	for settled < n {
		rest := y[settled:]
		length, seen, level, outflow := segment(rest, inflow, c, floor)
		for i := range x[settled : settled+length] {
			x[settled+i] = level + floor
		}
		settled, inflow = settled+length, outflow
		if read += seen; read > rereads*settled+2*n {
			break
		}
		if read > check {
			if check += checkEvery; ctx.Err() != nil {
				break
			}
		}
	}
	return settled, inflow
}

// segment finds the first segment of y: its length, how many values it took to
// know, its level above floor, and the flow out of its last node.
func segment(y []float64, inflow, c, floor float64) (length, seen int, level, outflow float64) {
	// The first k nodes can share a level in [(sum−c)/k, (sum+c)/k].
	var low, high int64 = 0, math.MaxInt64
	lowAt, highAt, sum, k := 0, 0, inflow, 0.0
	last := len(y) - 1
	for i, v := range y[:last] {
		sum += v - floor
		k++
		inverse := 1 / k
		least, most := int64(math.Float64bits((sum-c)*inverse)), int64(math.Float64bits((sum+c)*inverse))
		if most < low {
			return lowAt + 1, i + 1, math.Float64frombits(uint64(low)), c
		}
		if least > high {
			return highAt + 1, i + 1, math.Float64frombits(uint64(high)), -c
		}
		if least >= low {
			low, lowAt = least, i
		}
		if most <= high {
			high, highAt = most, i
		}
	}
	level = (sum + (y[last] - floor)) / (k + 1) // nothing flows out of the end
	switch bits := int64(math.Float64bits(level)); {
	case last > 0 && bits < low:
		return lowAt + 1, len(y), math.Float64frombits(uint64(low)), c
	case bits > high:
		return highAt + 1, len(y), math.Float64frombits(uint64(high)), -c
	}
	return len(y), len(y), level, 0
}
