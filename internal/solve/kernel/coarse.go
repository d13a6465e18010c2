package kernel

import "math"

// CoarseBlock divides the length of every coarse column.
const CoarseBlock = 16

// CoarseStride returns the length of a coarse column that holds n numbers.
func CoarseStride(n int) int { return (n + CoarseBlock - 1) / CoarseBlock * CoarseBlock }

// CoarseError bounds the error of [CoarseDots] for a vector of length 1, and a column
// of n numbers and that length which was rounded to that step. The rounding moves it
// by at most √n·step/2, and the sums in single precision add (n/8 + 12)·2⁻²⁴‖x‖.
func CoarseError(n int, step, length float64) float64 {
	return 1.01 * (math.Sqrt(float64(n))*step/2 + (float64(n)/8+12)*0x1p-24*length)
}

// Coarsen rounds x to whole multiples of a step, which it returns, so that they
// fill 16 bits. It sets the start of dst. Numbers that are not finite give nonsense.
func Coarsen(dst []int16, x []float64) (step float64) {
	most, done := largest(x)
	for _, xi := range x[done:] {
		most = max(most, math.Abs(xi))
	}
	step = max(most/math.MaxInt16, 0x1p-1000)
	scale := 1 / step
	done = coarsen(dst[:len(x)], x, scale)
	for i, xi := range x[done:] {
		dst[done+i] = int16(math.RoundToEven(scale * xi))
	}
	return step
}

// CoarseDots sets dst[k] to the product of v with column index[k] of cells, which
// holds columns as long as v. That length is a positive multiple of [CoarseBlock].
// No term is rounded, in single precision, more than len(v)/8 + 8 times.
func CoarseDots(dst []float32, cells []int16, index []int32, v []float32) {
	columns := uint32(len(cells) / len(v))
	for _, j := range index {
		if uint32(j) >= columns || len(v)%CoarseBlock != 0 {
			panic("kernel: a coarse column is out of range")
		}
	}
	done := coarseDots(dst[:len(index)], cells, index, v)
	for k, j := range index[done:] {
		var even, odd float64
		column := cells[int(j)*len(v):][:len(v)]
		for i := 0; i+1 < len(v); i += 2 {
			even += float64(column[i]) * float64(v[i])
			odd += float64(column[i+1]) * float64(v[i+1])
		}
		dst[done+k] = float32(even + odd)
	}
}
