package image

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/klauspost/compress/gzip"

	"github.com/saifuse/saifuse/internal/read/textio"
)

const (
	blockSize = 64 << 10
	// deflateRatio is the most that gzip can pack.
	deflateRatio = 1032
	// leastPacked is the size that a smaller file counts as, against the limit on
	// how well it may pack: a mask or a map is nearly all zeros.
	leastPacked = 1 << 20
)

// A Source says where files are, and how large they may be.
type Source struct {
	Limits textio.Limits
	// Held has the content of the files that are in memory, by name. All others are on disk.
	Held map[string][]byte
}

// open takes only regular files, since an image is read more than once.
func (from Source) open(path string) (in io.ReadCloser, size int64, err error) {
	if content, held := from.Held[path]; held {
		return io.NopCloser(bytes.NewReader(content)), int64(len(content)), nil
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, err
	}
	if !info.Mode().IsRegular() {
		return nil, 0, errors.New("an image must be a file, not a folder or a pipe")
	}
	in, err = os.Open(path)
	return in, info.Size(), err
}

// A stream is the bytes of a file, unpacked if need be.
type stream struct {
	*bufio.Reader
	io.Closer
	size    int64 // on disk
	gzipped bool
	from    Source
}

func openStream(path string, from Source) (*stream, error) {
	f, size, err := from.open(path)
	if err != nil {
		return nil, err
	}
	s := &stream{Reader: bufio.NewReaderSize(f, blockSize), Closer: f, size: size, from: from}
	if s.gzipped = bytes.Equal(s.head(2), gzipMagic); s.gzipped {
		unzipped, err := gzip.NewReader(s.Reader)
		if err != nil {
			f.Close()
			return nil, damaged(err)
		}
		s.Reader = bufio.NewReaderSize(&unpacker{src: unzipped, packed: max(s.size, leastPacked), limits: from.Limits}, blockSize)
	}
	return s, nil
}

var gzipMagic = []byte{0x1f, 0x8b}

// head returns the next n bytes, or as many as there are, without reading them.
func (s *stream) head(n int) []byte {
	head, _ := s.Peek(n) // an error comes back at the next read
	return head
}

// holds returns an error unless the file can have as many bytes as its header
// claims.
func (s *stream) holds(claimed float64) error {
	most := float64(s.size)
	if s.gzipped {
		most *= deflateRatio
	}
	if claimed > most {
		return fmt.Errorf("the header calls for %.0f bytes, but the file has only %d; it is cut short or damaged, so copy or download it again", claimed, s.size)
	}
	if s.gzipped {
		return s.from.Limits.CheckUnpacked(int64(claimed), max(s.size, leastPacked))
	}
	return nil
}

func (s *stream) skip(n int64) error {
	_, err := s.Discard(int(n))
	return damaged(err)
}

// finish reads a packed file to its end, where the checksum is.
func (s *stream) finish() error {
	if !s.gzipped {
		return nil
	}
	_, err := io.Copy(io.Discard, s.Reader)
	return damaged(err)
}

// An unpacker holds a decompressed stream to the limit on its size.
type unpacker struct {
	src          io.Reader
	size, packed int64
	limits       textio.Limits
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.src.Read(p)
	u.size += int64(n)
	if err := u.limits.CheckUnpacked(u.size, u.packed); err != nil {
		return 0, err
	}
	return n, err
}

// damaged explains an error of reading, if there is one.
func damaged(err error) error {
	if _, limit := errors.AsType[*textio.LimitError](err); err == nil || limit {
		return err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the data is cut short; copy or download the file again")
	}
	return fmt.Errorf("the data is damaged (%w); copy or download the file again", err)
}

// A numberType is a way to store a number, by its code in NIfTI.
type numberType int

const (
	typeUint8   numberType = 2
	typeInt16   numberType = 4
	typeInt32   numberType = 8
	typeFloat32 numberType = 16
	typeFloat64 numberType = 64
	typeInt8    numberType = 256
	typeUint16  numberType = 512
	typeUint32  numberType = 768
	typeInt64   numberType = 1024
	typeUint64  numberType = 1280
)

// width is in bytes. It is 0 for what is no real number, such as a colour.
func (t numberType) width() int {
	switch t {
	case typeUint8, typeInt8:
		return 1
	case typeInt16, typeUint16:
		return 2
	case typeInt32, typeUint32, typeFloat32:
		return 4
	case typeInt64, typeUint64, typeFloat64:
		return 8
	}
	return 0
}

// A coding is a numberType in a byte order.
type coding struct {
	numberType
	bigEndian bool
}

// read appends n numbers to dst, which grows only as they arrive.
func (c coding) read(dst []float64, in *bufio.Reader, n int) ([]float64, error) {
	for width := c.width(); n > 0; {
		count := min(n, in.Size()/width)
		block, err := in.Peek(count * width)
		if err != nil {
			return nil, damaged(err)
		}
		if cap(dst)-len(dst) < count {
			dst = slices.Grow(dst, min(n, max(count, len(dst))))
		}
		c.decode(dst[len(dst):][:count], block)
		dst, n = dst[:len(dst)+count], n-count
		if _, err := in.Discard(len(block)); err != nil {
			return nil, damaged(err)
		}
	}
	return dst, nil
}

// all decodes as many numbers as there are in src.
func (c coding) all(src []byte) []float64 {
	if c.width() == 0 {
		return nil
	}
	values := make([]float64, len(src)/c.width())
	c.decode(values, src)
	return values
}

// decode has loops of their own for the types of nearly all large files.
func (c coding) decode(dst []float64, src []byte) {
	switch c {
	case coding{typeFloat32, false}:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(src[4*i:])))
		}
	case coding{typeFloat32, true}:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(binary.BigEndian.Uint32(src[4*i:])))
		}
	case coding{typeInt16, false}:
		for i := range dst {
			dst[i] = float64(int16(binary.LittleEndian.Uint16(src[2*i:])))
		}
	default:
		width := c.width()
		for i := range dst {
			dst[i] = c.number(src[width*i:])
		}
	}
}

func (c coding) number(b []byte) float64 {
	var order binary.ByteOrder = binary.LittleEndian
	if c.bigEndian {
		order = binary.BigEndian
	}
	switch c.numberType {
	case typeUint8:
		return float64(b[0])
	case typeInt8:
		return float64(int8(b[0]))
	case typeInt16:
		return float64(int16(order.Uint16(b)))
	case typeUint16:
		return float64(order.Uint16(b))
	case typeInt32:
		return float64(int32(order.Uint32(b)))
	case typeUint32:
		return float64(order.Uint32(b))
	case typeInt64:
		return float64(int64(order.Uint64(b)))
	case typeUint64:
		return float64(order.Uint64(b))
	case typeFloat32:
		return float64(math.Float32frombits(order.Uint32(b)))
	}
	return math.Float64frombits(order.Uint64(b))
}

// append encodes values as one of the types that we write: signed integers of
// two bytes or more, bytes, or floating point.
func (c coding) append(dst []byte, values ...float64) []byte {
	for _, v := range values {
		bits := uint64(int64(v))
		switch c.numberType {
		case typeFloat32:
			bits = uint64(math.Float32bits(float32(v)))
		case typeFloat64:
			bits = math.Float64bits(v)
		}
		at := len(dst)
		dst = binary.LittleEndian.AppendUint64(dst, bits)[:at+c.width()]
		if c.bigEndian {
			slices.Reverse(dst[at:])
		}
	}
	return dst
}
