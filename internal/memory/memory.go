// Package memory says whether an allocation can succeed. The Go runtime ends
// the process when one fails, so a size that comes from input is checked first.
package memory

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
)

// ErrTooLarge means that a size cannot be allocated.
var ErrTooLarge = errors.New("not enough memory")

const (
	// trusted is the size in bytes up to which asking the system would cost more
	// than it can save.
	trusted = 32 << 20
	// addressable is the most bytes that any supported system can hold.
	addressable = min(1<<47, math.MaxInt)
)

// Check returns an error, which says what the bytes are for, unless the process
// can have that many more. The size is a float so that products cannot wrap.
func Check(bytes float64, what string) error {
	if bytes <= trusted || bytes <= min(available(), addressable) {
		return nil
	}
	if bytes <= addressable {
		debug.FreeOSMemory() // garbage may be what is in the way
	}
	if free := min(available(), addressable); !(bytes <= free) {
		return fmt.Errorf("%w: %s would take %.3g GB, and %.3g GB are free", ErrTooLarge, what, bytes/1e9, max(free, 0)/1e9)
	}
	return nil
}
