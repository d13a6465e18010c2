// Package textio is the one place where files become lines and fields of
// UTF-8 text, and where tables become files.
//
// A Reader undoes gzip, byte-order marks, UTF-16, Windows-1252 and every kind
// of line end, as a stream. A Delimiter splits its lines into fields. A Writer
// writes tables in which names stay text.
package textio

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Kind tells text from the binary formats that a Reader passes on untouched.
type Kind int

// The kinds of content.
const (
	PlainText Kind = iota
	Zip            // an xlsx workbook, or another zip archive
	NumPy          // a .npy array
)

const (
	headSize  = 4096     // bytes that decide the kind and the encoding
	blockSize = 64 << 10 // bytes read at a time
	maxGzips  = 2        // browsers sometimes compress a .gz again
)

// foreign lists files that users mistake for ones we read, and the cure.
var foreign = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old (.xls) or password-protected Excel workbook; save it as xlsx or CSV"},
	{"\x89HDF", "an HDF5 file; export it as CSV"},
	{"MATLAB 5.0 MAT", "a MATLAB file; export it with writematrix or writetable"},
	{"PAR1\x15", "a Parquet file; export it as CSV"},
	{"RDX2\n", "an R data file; export it with write.csv"},
	{"RDX3\n", "an R data file; export it with write.csv"},
	{"X\n\x00\x00\x00", "an R data file; export it with write.csv"},
	{"%PDF-", "a PDF document; export the data as CSV"},
	{"{\\rtf", "rich text; save it as plain text"},
	{"7z\xbc\xaf\x27\x1c", "a 7z archive; unpack it first"},
	{"Rar!\x1a\x07", "a RAR archive; unpack it first"},
	{"\xfd7zXZ\x00", "compressed with xz; unpack it first"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
	{"\x1f\x8b", "compressed with gzip many times over; unpack it first"},
	{"version https://git-lfs", "a Git LFS pointer; fetch the data with git lfs pull"},
}

// Open opens a file, or standard input if path is "-".
func Open(path string, limits Limits) (*Reader, error) {
	if path == "-" {
		return NewReader(os.Stdin, "standard input", limits)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r, err := NewReader(f, path, limits)
	if err != nil {
		f.Close()
		return nil, err
	}
	// Only a file of our own may be read behind the caller's back.
	if r.file = f; r.gzipped {
		r.src = newReadAhead(r.src)
	}
	return r, nil
}

// SizeHint guesses how many bytes the file has when unpacked, or returns 0. It
// is never more than a small multiple of the bytes that are really there.
func (r *Reader) SizeHint() int64 {
	const maxRatio = 8 // tables of measurements pack to about a third
	if r.file == nil {
		return 0
	}
	info, err := r.file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return 0
	}
	if !r.gzipped {
		return info.Size()
	}
	var trailer [4]byte
	if _, err := r.file.ReadAt(trailer[:], info.Size()-4); err != nil {
		return 0
	}
	return min(int64(binary.LittleEndian.Uint32(trailer[:])), maxRatio*info.Size())
}

// NewReader returns a Reader of src, which errors call by name.
func NewReader(src io.Reader, name string, limits Limits) (*Reader, error) {
	r := &Reader{Name: name, Limits: limits.WithDefaults()}
	if err := r.detect(src); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return r, nil
}

// detect stacks on src the decoders that its first bytes call for.
func (r *Reader) detect(src io.Reader) error {
	packed := &counter{src: src}
	in := bufio.NewReaderSize(packed, blockSize)
	head, err := in.Peek(headSize)
	for i := 0; i < maxGzips && bytes.HasPrefix(head, []byte("\x1f\x8b")); i++ {
		unzipped, zipErr := gzip.NewReader(in)
		if zipErr != nil {
			return damaged(zipErr)
		}
		unzipped.Multistream(false)
		r.gzipped = true
		in = bufio.NewReaderSize(&unpacker{src: members{unzipped, in}, packed: packed, limits: r.Limits}, headSize)
		head, err = in.Peek(headSize)
	}
	if err != nil && err != io.EOF {
		return err
	}
	r.src = in
	if err == io.EOF { // a terminal would be asked again
		r.src = bytes.NewReader(head)
	}
	if len(head) > 6 && string(head[:3]) == "BZh" && string(head[4:7]) == "1AY" { // with the level between
		return errors.New("this is compressed with bzip2; unpack it first")
	}
	for _, f := range foreign {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return errors.New("this is " + f.advice)
		}
	}
	switch wide, name := wideEncoding(head); {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		r.Kind = Zip
	case bytes.HasPrefix(head, []byte("\x93NUMPY")):
		r.Kind = NumPy
	case wide != nil:
		r.src, r.encoding = wide.NewDecoder().Reader(r.src), name
	case bytes.IndexByte(head, 0) >= 0:
		return errBinary
	}
	return nil
}

// members reads the gzip streams of a file in turn. Zeros after one are padding.
type members struct {
	stream *gzip.Reader
	file   *bufio.Reader
}

func (m members) Read(p []byte) (int, error) {
	n, err := m.stream.Read(p)
	for n == 0 && errors.Is(err, io.EOF) {
		c := byte(0)
		for err = nil; c == 0 && err == nil; {
			c, err = m.file.ReadByte()
		}
		if err == nil {
			err = cmp.Or(m.file.UnreadByte(), m.stream.Reset(m.file))
		}
		if err != nil {
			return 0, err
		}
		m.stream.Multistream(false)
		n, err = m.stream.Read(p)
	}
	if errors.Is(err, io.EOF) {
		err = nil // another stream may follow
	}
	return n, err
}

var errBinary = errors.New("this is binary data in no known format, or damaged text; export it again as CSV")

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16
// without one by the zero half of each ASCII character.
func wideEncoding(head []byte) (encoding.Encoding, string) {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(i int) bool { return zeros[i] > len(head)/8 && zeros[i] > 8*zeros[1-i] }
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	case mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16"
	}
	return nil, ""
}
