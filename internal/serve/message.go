package serve

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unsafe"

	"github.com/saifuse/saifuse/internal/memory"
)

// A message holds named vectors: []float64, []int32, []string or []byte. Single
// precision is widened as it is read.
//
// In a file they follow each other, each as its name, a zero byte, a letter for its
// kind, its length in bytes as a float64, and its content. Numbers are in the
// machine's own byte order, and each string ends in a zero byte. Every language
// can read that without a library, and no digit is lost.
type message map[string]any

const doubles, integers, texts, rawBytes, singles = 'd', 'i', 's', 'b', 'f'

func asBytes[T any](values []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one)))
}

// readMessage reads a file of that size. The vector x goes into spare, if it fits.
func readMessage(r io.Reader, size int64, spare []float64) (message, error) {
	if err := memory.Check(float64(size), "the data"); err != nil {
		return nil, err
	}
	in, m := bufio.NewReader(r), message{}
	for {
		name, err := in.ReadString(0)
		if name == "" && errors.Is(err, io.EOF) {
			return m, nil
		}
		var head struct {
			Kind   byte
			Length float64
		}
		if err != nil || binary.Read(in, binary.NativeEndian, &head) != nil || !(0 <= head.Length && head.Length <= float64(size)) {
			return nil, errDamaged
		}
		name, length := strings.TrimSuffix(name, "\x00"), int(head.Length)
		var content []byte
		switch head.Kind {
		case doubles, singles:
			values := []float64{}
			if name == "x" && spare != nil {
				values = spare[:0]
			}
			count := length / 8
			if head.Kind == singles {
				count = length / 4
			}
			values = slices.Grow(values, count)[:count]
			if m[name], content = values, asBytes(values); head.Kind == singles {
				content = content[:4*count]
			}
		case integers:
			values := make([]int32, length/4)
			m[name], content = values, asBytes(values)
		case texts, rawBytes:
			content = make([]byte, length)
			m[name] = content
		default:
			return nil, errDamaged
		}
		if _, err := io.ReadFull(in, content); err != nil || len(content) != length {
			return nil, errDamaged
		}
		if head.Kind == singles {
			widen(list[float64](m, name))
		}
		if head.Kind == texts {
			m[name] = strings.Split(string(content), "\x00")[:bytes.Count(content, []byte{0})]
		}
	}
}

// widen turns the singles at the start of a vector into its doubles, from the end.
func widen(values []float64) {
	narrow := unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
	for k, v := range slices.Backward(narrow) {
		values[k] = float64(v)
	}
}

var errDamaged = errors.New("the request is damaged; check that the disk of temporary files has room")

func (m message) writeTo(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(m)) {
		var kind byte
		var content []byte
		switch v := m[name].(type) {
		case []float64:
			kind, content = doubles, asBytes(v)
		case []int32:
			kind, content = integers, asBytes(v)
		case []byte:
			kind, content = rawBytes, v
		case []string:
			kind = texts
			for _, text := range v {
				content = append(append(content, strings.ReplaceAll(text, "\x00", "\uFFFD")...), 0)
			}
		}
		fmt.Fprintf(out, "%s\x00%c%s", name, kind, asBytes([]float64{float64(len(content))}))
		_, _ = out.Write(content) // Flush returns any error
	}
	return out.Flush()
}

// list returns a vector, or nil if there is none of that name and kind.
func list[T any](m message, name string) []T {
	values, _ := m[name].([]T)
	return values
}

// first returns the first element of a vector, or else zero.
func first[T any](m message, name string) (value T) {
	if values := list[T](m, name); len(values) > 0 {
		return values[0]
	}
	return value
}

func (m message) number(name string) float64 { return first[float64](m, name) }
func (m message) text(name string) string    { return first[string](m, name) }

// push appends to a vector.
func push[T any](m message, name string, values ...T) {
	m[name] = append(list[T](m, name), values...)
}
