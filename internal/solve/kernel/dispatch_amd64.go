//go:build amd64 && !purego

package kernel

import "golang.org/x/sys/cpu"

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F
)

func dot(x, y []float64) float64 {
	switch {
	case hasAVX512:
		return dotAVX512(x, y)
	case hasAVX2:
		return dotAVX2(x, y)
	default:
		return dotGo(x, y)
	}
}

func axpy(a float64, x, y []float64) {
	switch {
	case hasAVX512:
		axpyAVX512(a, x, y)
	case hasAVX2:
		axpyAVX2(a, x, y)
	default:
		axpyGo(a, x, y)
	}
}

func rotate(x, y []float64, c, s float64) {
	switch {
	case hasAVX512:
		rotateAVX512(x, y, c, s)
	case hasAVX2:
		rotateAVX2(x, y, c, s)
	default:
		rotateGo(x, y, c, s)
	}
}

func dot4(out *[4]float64, a, b, c, d, v []float64) {
	switch {
	case hasAVX512:
		dot4AVX512(out, a, b, c, d, v)
	case hasAVX2:
		dot4AVX2(out, a, b, c, d, v)
	default:
		dot4Go(out, a, b, c, d, v)
	}
}

func axpy4(k *[4]float64, a, b, c, d, y []float64) {
	switch {
	case hasAVX512:
		axpy4AVX512(k, a, b, c, d, y)
	case hasAVX2:
		axpy4AVX2(k, a, b, c, d, y)
	default:
		axpy4Go(k, a, b, c, d, y)
	}
}

func tile(out *[3][4]float64, a *[4][]float64, b *[3][]float64) {
	switch {
	case hasAVX512:
		tileAVX512(out, a, b)
	case hasAVX2:
		tileAVX2(out, a, b)
	default:
		tileGo(out, a, b)
	}
}

// patchWidth returns how many columns addPatch takes, or 0 if there is no such leaf.
func patchWidth() int {
	switch {
	case hasAVX512:
		return 24
	case hasAVX2:
		return 12
	default:
		return 0
	}
}

func addPatch(p *patch) {
	if hasAVX512 {
		addPatchAVX512(p)
	} else {
		addPatchAVX2(p)
	}
}

// The coarse leaves return how many of the first elements they have dealt with.

func largest(x []float64) (most float64, done int) {
	if !hasAVX2 || len(x) < 8 {
		return 0, 0
	}
	return largestAVX2(x[:len(x)&^7]), len(x) &^ 7
}

func coarsen(dst []int16, x []float64, scale float64) int {
	if !hasAVX2 || len(x) < 8 {
		return 0
	}
	coarsenAVX2(dst, x[:len(x)&^7], scale)
	return len(x) &^ 7
}

func coarseDots(dst []float32, cells []int16, index []int32, v []float32) int {
	if !hasAVX2 || len(index) < 4 {
		return 0
	}
	coarseDotsAVX2(dst, cells, index[:len(index)&^3], v)
	return len(index) &^ 3
}

//go:noescape
func largestAVX2(x []float64) float64

//go:noescape
func coarsenAVX2(dst []int16, x []float64, scale float64)

//go:noescape
func coarseDotsAVX2(dst []float32, cells []int16, index []int32, v []float32)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func axpyAVX2(a float64, x, y []float64)

//go:noescape
func rotateAVX2(x, y []float64, c, s float64)

//go:noescape
func dot4AVX2(out *[4]float64, a, b, c, d, v []float64)

//go:noescape
func axpy4AVX2(k *[4]float64, a, b, c, d, y []float64)

//go:noescape
func tileAVX2(out *[3][4]float64, a *[4][]float64, b *[3][]float64)

//go:noescape
func dotAVX512(x, y []float64) float64

//go:noescape
func axpyAVX512(a float64, x, y []float64)

//go:noescape
func rotateAVX512(x, y []float64, c, s float64)

//go:noescape
func dot4AVX512(out *[4]float64, a, b, c, d, v []float64)

//go:noescape
func axpy4AVX512(k *[4]float64, a, b, c, d, y []float64)

//go:noescape
func tileAVX512(out *[3][4]float64, a *[4][]float64, b *[3][]float64)

//go:noescape
func addPatchAVX2(p *patch)

//go:noescape
func addPatchAVX512(p *patch)
