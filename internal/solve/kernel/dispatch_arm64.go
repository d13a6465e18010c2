//go:build arm64 && !purego

package kernel

// The leaves take whole blocks, and the portable code the rest.
const block = 4

func dot(x, y []float64) float64 {
	n := len(x) &^ (2*block - 1)
	return dotNEON(x[:n], y) + dotGo(x[n:], y[n:])
}

func axpy(a float64, x, y []float64) {
	n := len(x) &^ (block - 1)
	axpyNEON(a, x[:n], y)
	axpyGo(a, x[n:], y[n:])
}

func rotate(x, y []float64, c, s float64) {
	n := len(x) &^ (block - 1)
	rotateNEON(x[:n], y, c, s)
	rotateGo(x[n:], y[n:], c, s)
}

func dot4(out *[4]float64, a, b, c, d, v []float64) {
	n := len(v) &^ (block - 1)
	dot4Go(out, a[n:], b[n:], c[n:], d[n:], v[n:])
	addDot4NEON(out, a, b, c, d, v[:n])
}

func axpy4(k *[4]float64, a, b, c, d, y []float64) {
	n := len(y) &^ (block - 1)
	axpy4NEON(k, a, b, c, d, y[:n])
	axpy4Go(k, a[n:], b[n:], c[n:], d[n:], y[n:])
}

func tile(out *[3][4]float64, a *[4][]float64, b *[3][]float64) {
	n := len(b[0]) &^ 1
	for c, v := range b {
		dot4Go(&out[c], a[0][n:], a[1][n:], a[2][n:], a[3][n:], v[n:])
	}
	addTileNEON(out, a, b)
}

// The coarse leaves return how many of the first elements they have dealt with.

func largest([]float64) (float64, int)        { return 0, 0 }
func coarsen([]int16, []float64, float64) int { return 0 }

func coarseDots(dst []float32, cells []int16, index []int32, v []float32) int {
	for k, j := range index {
		dst[k] = coarseDotNEON(v, cells[int(j)*len(v):])
	}
	return len(index)
}

//go:noescape
func dotNEON(x, y []float64) float64

//go:noescape
func axpyNEON(a float64, x, y []float64)

//go:noescape
func rotateNEON(x, y []float64, c, s float64)

//go:noescape
func addDot4NEON(out *[4]float64, a, b, c, d, v []float64)

//go:noescape
func axpy4NEON(k *[4]float64, a, b, c, d, y []float64)

//go:noescape
func addTileNEON(out *[3][4]float64, a *[4][]float64, b *[3][]float64)

//go:noescape
func coarseDotNEON(v []float32, x []int16) float32
