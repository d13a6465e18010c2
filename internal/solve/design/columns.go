package design

import "github.com/saifuse/saifuse/internal/solve/kernel"

// NewColumns returns p columns of n zeros in one block of memory. Long columns
// start on a cache line.
func NewColumns(p, n int) [][]float64 {
	stride := n
	if n > 64 {
		stride = (n + 7) &^ 7
	}
	store := make([]float64, p*stride)
	kernel.PreferHugePages(store)
	columns := make([][]float64, p)
	for j := range columns {
		columns[j] = store[j*stride:][:n:n]
	}
	return columns
}
