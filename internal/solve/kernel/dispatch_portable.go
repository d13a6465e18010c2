//go:build !(amd64 || arm64) || purego

package kernel

func dot(x, y []float64) float64                                { return dotGo(x, y) }
func axpy(a float64, x, y []float64)                            { axpyGo(a, x, y) }
func rotate(x, y []float64, c, s float64)                       { rotateGo(x, y, c, s) }
func dot4(out *[4]float64, a, b, c, d, v []float64)             { dot4Go(out, a, b, c, d, v) }
func axpy4(k *[4]float64, a, b, c, d, y []float64)              { axpy4Go(k, a, b, c, d, y) }
func tile(out *[3][4]float64, a *[4][]float64, b *[3][]float64) { tileGo(out, a, b) }

func coarsen([]int16, []float64, float64) int               { return 0 }
func largest([]float64) (float64, int)                      { return 0, 0 }
func coarseDots([]float32, []int16, []int32, []float32) int { return 0 }
