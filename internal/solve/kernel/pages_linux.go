package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// PreferHugePages asks for large pages under a large block. On a small problem
// the first touch of each 4 kB page would otherwise cost as much as the solve.
func PreferHugePages[T float64 | int16](store []T) {
	const hugePage = 2 << 20
	if size := int(unsafe.Sizeof(T(0))) * len(store); size >= 2*hugePage {
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&store[0])), size), unix.MADV_HUGEPAGE) // only a hint
	}
}
