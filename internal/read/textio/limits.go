package textio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
)

// The default limits.
const (
	DefaultCells    = 500_000_000
	DefaultLine     = 256 << 20
	DefaultDepth    = 100
	DefaultUnpacked = 8 << 30
)

// Limits bounds what a file may ask of the machine. A zero field means its
// default.
type Limits struct {
	Cells    int64 // cells in a table or matrix ({max-cells})
	Line     int64 // bytes in a line ({max-line})
	Depth    int64 // levels of nesting ({max-depth})
	Unpacked int64 // bytes that a compressed file unpacks to ({max-unpacked})
}

// WithDefaults returns l with its zero fields set to the defaults.
func (l Limits) WithDefaults() Limits {
	return Limits{
		Cells:    cmp.Or(l.Cells, DefaultCells),
		Line:     cmp.Or(l.Line, DefaultLine),
		Depth:    cmp.Or(l.Depth, DefaultDepth),
		Unpacked: cmp.Or(l.Unpacked, DefaultUnpacked),
	}
}

// CheckCells returns a *LimitError if rows × cols is past the limit. The
// product may overflow.
func (l Limits) CheckCells(rows, cols int64) error {
	if most := l.WithDefaults().Cells; max(rows, 1) > most/max(cols, 1) {
		return &LimitError{"cells", most, "{max-cells}"}
	}
	return nil
}

// CheckDepth returns a *LimitError if depth is past the limit.
func (l Limits) CheckDepth(depth int) error {
	if most := l.WithDefaults().Depth; int64(depth) > most {
		return &LimitError{"levels of nesting", most, "{max-depth}"}
	}
	return nil
}

// CheckLine returns a *LimitError if a line of this many bytes is past the limit.
func (l Limits) CheckLine(length int) error {
	if most := l.WithDefaults().Line; int64(length) > most {
		return &LimitError{"bytes in a line", most, "{max-line}"}
	}
	return nil
}

// CheckUnpacked returns a *LimitError if size, unpacked from packed bytes, is
// past the limit. The default limit is lower for a file that packs better than
// data does, so that a bomb is refused in a second or so.
func (l Limits) CheckUnpacked(size, packed int64) error {
	const bombRatio, bombSize = 500, 64 << 20
	most := l.WithDefaults().Unpacked
	if most == DefaultUnpacked && size > bombSize && size/bombRatio > packed {
		return &LimitError{fmt.Sprintf("bytes when unpacked, at over %d to 1", bombRatio), bombSize, "{max-unpacked}"}
	}
	if size > most {
		return &LimitError{"bytes when unpacked", most, "{max-unpacked}"}
	}
	return nil
}

// A LimitError says which limit a file is past.
type LimitError struct {
	Unit  string
	Limit int64
	Key   string // the option that raises the limit
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("more than %d %s; if the file is right, [[raise %s||read it yourself and pass its contents]]", e.Limit, e.Unit, e.Key)
}

// counter counts the bytes read from src.
type counter struct {
	src  io.Reader
	size int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.src.Read(p)
	c.size += int64(n)
	return n, err
}

// unpacker reads a decompressed stream up to the limit on its size.
type unpacker struct {
	src    io.Reader
	packed *counter
	limits Limits
	size   int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.src.Read(p)
	u.size += int64(n)
	if err := u.limits.CheckUnpacked(u.size, u.packed.size); err != nil {
		return 0, err
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	return fmt.Errorf("the gzip data is damaged or cut short (%w); copy or download the file again", err)
}
