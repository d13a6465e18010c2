package table

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// The header of a .npy file is a Python dictionary with these three keys.
var (
	npyType  = lazy.Regexp(`['"]descr['"]\s*:\s*['"]([<>|=]?)([biuf])([1248])['"]`)
	npyOrder = lazy.Regexp(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = lazy.Regexp(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)
)

var errNumPyHeader = errors.New("the .npy header is damaged; save the array again with numpy.save")

// An npyHeader describes the array that follows it.
type npyHeader struct {
	rows, cols int64
	fortran    bool
	order      binary.ByteOrder
	kind       byte // b, i, u or f
	size       int  // of an element
}

// readNumPy reads an array of one or two dimensions, in versions 1 to 3 of the
// format. Memory follows the bytes that arrive and never the header's word.
func readNumPy(in *textio.Reader) (*Table, error) {
	h, err := readNumPyHeader(in)
	if err == nil {
		err = in.Limits.CheckCells(h.rows, h.cols)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	t := &Table{Source: in.Name, Format: NumPy, Rows: int(h.rows), Cols: int(h.cols), ColumnMajor: h.fortran}
	const chunk = 4096 // elements
	cells, raw := t.Rows*t.Cols, make([]byte, chunk*h.size)
	store := rowStore{width: chunk, expected: min(cells, int(in.SizeHint())/h.size) / chunk}
	for done := 0; done < cells; done += chunk {
		n := min(chunk, cells-done)
		if _, err := io.ReadFull(in, raw[:n*h.size]); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, fmt.Errorf("%s: the file ends before the %d × %d values that its header announces; copy it again", in.Name, t.Rows, t.Cols)
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", in.Name, err)
		}
		values, err := store.next()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.Name, err)
		}
		for k := range n {
			if values[k] = h.decode(raw[k*h.size:]); math.IsInf(values[k], 0) {
				i, j := t.Place(done + k)
				return nil, &CellError{Row: i, Col: j, Text: textio.FormatFloat(values[k]), place: t.Locate(i, j)}
			}
		}
	}
	// Reading to the end also has gzip check its sum.
	if n, err := io.ReadFull(in, raw[:1]); n > 0 {
		t.notef("only the first array of the file is read")
	} else if err != io.EOF {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	t.Data = store.join()[:cells]
	return t, nil
}

func readNumPyHeader(in io.Reader) (h npyHeader, err error) {
	const longest = 1 << 16 // only structured arrays need more
	var start [12]byte      // magic, version, and two or four bytes of length
	if _, err := io.ReadFull(in, start[:10]); err != nil || start[6] < 1 || start[6] > 3 {
		return h, errNumPyHeader
	}
	if start[6] > 1 {
		_, err = io.ReadFull(in, start[10:])
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if err != nil || length > longest {
		return h, errNumPyHeader
	}
	text := make([]byte, length)
	_, err = io.ReadFull(in, text)
	dtype, order, shape := npyType().FindSubmatch(text), npyOrder().FindSubmatch(text), npyShape().FindSubmatch(text)
	if err != nil || order == nil || shape == nil {
		return h, errNumPyHeader
	}
	if dtype == nil || string(dtype[2]) == "f" && string(dtype[3]) == "1" {
		return h, errors.New("the array does not hold plain real numbers; save array.astype(float)")
	}
	h = npyHeader{fortran: string(order[1]) == "True", order: binary.LittleEndian, kind: dtype[2][0], size: int(dtype[3][0] - '0')}
	if string(dtype[1]) == ">" {
		h.order = binary.BigEndian
	}
	sizes := strings.FieldsFunc(string(shape[1]), func(c rune) bool { return c < '0' || c > '9' })
	if len(sizes) != 1 && len(sizes) != 2 {
		return h, fmt.Errorf("the array has %d dimensions; save one of samples by features, such as array.reshape(len(array), -1)", len(sizes))
	}
	sizes = append(sizes, "1")
	// A size out of range becomes the largest, which is past every limit.
	h.rows, _ = strconv.ParseInt(sizes[0], 10, 64)
	h.cols, _ = strconv.ParseInt(sizes[1], 10, 64)
	if h.rows == 0 || h.cols == 0 {
		return h, errors.New("the array is empty")
	}
	return h, nil
}

// decode returns the element at the start of b.
func (h *npyHeader) decode(b []byte) float64 {
	word := uint64(b[0])
	switch h.size {
	case 2:
		word = uint64(h.order.Uint16(b))
	case 4:
		word = uint64(h.order.Uint32(b))
	case 8:
		word = h.order.Uint64(b)
	}
	switch spare := 64 - 8*h.size; {
	case h.kind == 'i':
		return float64(int64(word<<spare) >> spare)
	case h.kind != 'f':
		return float64(word)
	case h.size == 8:
		return math.Float64frombits(word)
	case h.size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return halfPrecision(word)
}

// halfPrecision decodes IEEE 754 binary16: a sign, 5 bits of exponent and 10
// of fraction.
func halfPrecision(word uint64) float64 {
	sign, exponent, fraction := 1-2*float64(word>>15), int(word>>10&31), float64(word&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
