package textio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// A Reader yields a file as lines of UTF-8, or as a stream of UTF-8 whose
// lines end in "\n". Its errors name the file.
type Reader struct {
	Name   string
	Limits Limits // with the defaults filled in
	Kind   Kind   // unless PlainText, use only Read, which gives the raw bytes

	src      io.Reader
	file     *os.File
	gzipped  bool
	encoding string

	buf     []byte // buf[pos:] is unread, with line ends already made "\n"
	pos     int
	afterCR bool  // the last byte from src was "\r"
	srcErr  error // what ended src
	err     error

	line    int
	skipped []int  // the lines that read as blank
	pending []byte // the part of a line that Read has yet to hand over
	inLine  bool   // Read has yet to hand over the line's end
	fields  [][]byte
}

// Close closes the file, if Open opened one.
func (r *Reader) Close() error {
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

// Next returns the next line without its end, or false at the end of the file
// or on an error; see Err. The line is valid until the next call of a method
// that reads or peeks.
func (r *Reader) Next() ([]byte, bool) {
	if r.err != nil {
		return nil, false
	}
	n, ok := r.lineAt(0)
	if !ok {
		if !errors.Is(r.srcErr, io.EOF) {
			r.line++
			r.err = r.Errorf("%w", r.srcErr)
		}
		return nil, false
	}
	line := r.buf[r.pos : r.pos+n]
	r.pos += n + 1
	r.line++
	if slices.Contains(r.skipped, r.line) {
		return line[:0], true
	}
	return r.decode(line), true
}

// Skip makes lines, counted from 1, read as blank ones.
func (r *Reader) Skip(lines ...int) { r.skipped = append(r.skipped, lines...) }

// Err returns the error that stopped the Reader, or nil at the end of the file.
func (r *Reader) Err() error { return r.err }

// Line returns the number, from 1, of the last line read.
func (r *Reader) Line() int { return r.line }

// Errorf formats an error and puts the file and the last line read before it.
func (r *Reader) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %w", r.Name, r.line, fmt.Errorf(format, args...))
}

// Windows1252 is the one Encoding that is a guess: no file declares it.
const Windows1252 = "Windows-1252"

// Encoding names the encoding of what has been read, or is "" for UTF-8.
func (r *Reader) Encoding() string { return r.encoding }

// Peek returns copies of the next n lines, blank ones too, without consuming
// them. It returns fewer at the end of the file, before an error, and when it
// has a megabyte, with at least eight long lines in it.
func (r *Reader) Peek(n int) [][]byte {
	const long, enoughLong, enoughBytes = 1 << 10, 8, 1 << 20
	var lines [][]byte
	for at, longs := 0, 0; len(lines) < n && (longs < enoughLong || at < enoughBytes); {
		length, ok := r.lineAt(at)
		if !ok {
			break
		}
		line := r.buf[r.pos+at:][:length]
		if slices.Contains(r.skipped, r.line+len(lines)+1) {
			line = line[:0]
		}
		lines = append(lines, bytes.Clone(r.decode(line)))
		if at += length + 1; length >= long {
			longs++
		}
	}
	return lines
}

// Read implements io.Reader, for parsers that do not work by lines.
func (r *Reader) Read(p []byte) (int, error) {
	if r.Kind != PlainText {
		return r.src.Read(p)
	}
	n := 0
	for n < len(p) {
		if !r.inLine {
			if r.pending, r.inLine = r.Next(); !r.inLine {
				break
			}
		}
		copied := copy(p[n:], r.pending)
		n, r.pending = n+copied, r.pending[copied:]
		if n < len(p) {
			p[n], r.inLine = '\n', false
			n++
		}
	}
	switch {
	case n > 0 || len(p) == 0:
		return n, nil
	case r.err != nil:
		return 0, r.err
	}
	return 0, io.EOF
}

// lineAt buffers the line that starts at buf[pos+at] and returns its length.
func (r *Reader) lineAt(at int) (int, bool) {
	for searched := 0; ; r.fill() {
		rest := r.buf[r.pos+at:]
		searched = min(searched, len(rest)) // fill may drop the last byte of the file
		i := bytes.IndexByte(rest[searched:], '\n')
		if i >= 0 {
			searched += i
		} else {
			searched = len(rest)
		}
		if int64(searched) > r.Limits.Line {
			r.srcErr = r.Limits.CheckLine(searched)
			return 0, false
		}
		if i >= 0 || r.srcErr != nil {
			return searched, i >= 0
		}
	}
}

// fill appends a block from src to the unread part of buf.
func (r *Reader) fill() {
	if cap(r.buf)-len(r.buf) < blockSize {
		unread := copy(r.buf, r.buf[r.pos:])
		r.buf, r.pos = slices.Grow(r.buf[:unread], blockSize+unread), 0
	}
	block := r.buf[len(r.buf):][:blockSize]
	n, err := r.src.Read(block)
	block = r.unifyLineEnds(block[:n])
	if i := bytes.IndexByte(block, 0); i >= 0 {
		block, err = block[:i], errBinary
	}
	r.buf, r.srcErr = r.buf[:len(r.buf)+len(block)], err
	if errors.Is(err, io.EOF) {
		r.buf = bytes.TrimSuffix(r.buf[r.pos:], []byte("\x1a")) // the end-of-file mark of DOS
		r.pos = 0
		if len(r.buf) > 0 && r.buf[len(r.buf)-1] != '\n' {
			r.buf = append(r.buf, '\n')
		}
	}
}

// unifyLineEnds rewrites "\r\n" and "\r" as "\n", in place.
func (r *Reader) unifyLineEnds(block []byte) []byte {
	if !r.afterCR && bytes.IndexByte(block, '\r') < 0 {
		return block
	}
	out := block[:0]
	for len(block) > 0 {
		if r.afterCR && block[0] == '\n' {
			block = block[1:]
		}
		var line []byte
		line, block, r.afterCR = bytes.Cut(block, []byte("\r"))
		out = append(out, line...)
		if r.afterCR {
			out = append(out, '\n')
		}
	}
	return out
}

// decode drops byte-order marks, which joined files have on later lines too,
// and takes bytes that are not UTF-8 for Windows-1252.
func (r *Reader) decode(line []byte) []byte {
	const mark = "\ufeff"
	for len(line) >= len(mark) && string(line[:len(mark)]) == mark {
		line = line[len(mark):]
	}
	if utf8.Valid(line) {
		return line
	}
	r.encoding = Windows1252
	out := make([]byte, 0, len(line)+len(line)/8)
	for len(line) > 0 {
		c, size := utf8.DecodeRune(line)
		if size == 1 {
			c = charmap.Windows1252.DecodeByte(line[0])
		}
		out, line = utf8.AppendRune(out, c), line[size:]
	}
	return out
}
