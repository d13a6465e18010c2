//go:build amd64 && !purego

package kernel

import "testing"

func TestNarrowerKernels(t *testing.T) {
	defer func(avx2, avx512 bool) { hasAVX2, hasAVX512 = avx2, avx512 }(hasAVX2, hasAVX512)
	hasAVX512 = false
	t.Run("without AVX-512", checkKernels)
	hasAVX2 = false
	t.Run("without AVX2", checkKernels)
}
