package memory

import "golang.org/x/sys/unix"

// available allows for compression and swap, which macOS grows as it needs them.
func available() float64 {
	const overcommit = 2
	size, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return addressable
	}
	return overcommit * float64(size)
}
