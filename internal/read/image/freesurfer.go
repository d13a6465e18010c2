package image

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
)

// FreeSurfer's binary files are big-endian.
const (
	curvMagic    = "\xff\xff\xff"
	surfaceMagic = "\xff\xff\xfe"
	quadMagic    = "\xff\xff\xfd"
	labelMagic   = "#!ascii label"
)

// labelStart matches a label by what follows its comment, which is free: a count,
// and a row of five numbers.
var labelStart = lazy.Regexp(`^#.*\n\s*\d+\s*\n\s*-?\d+([ \t]+[-+.\deE]+){4}\s`)

var (
	bigInts   = coding{typeInt32, true}
	bigFloats = coding{typeFloat32, true}
)

// openCurv reads the counts of vertices, of faces, and of values at a vertex.
func openCurv(path string, s *stream) (*file, error) {
	if err := s.skip(int64(len(curvMagic))); err != nil {
		return nil, err
	}
	counts, err := bigInts.read(nil, s.Reader, 3)
	if err != nil {
		return nil, err
	}
	if counts[2] != 1 {
		return nil, fmt.Errorf("the header gives %.0f values for each vertex, where a curv file has 1; it is damaged", counts[2])
	}
	b := block{path: path, offset: float64(len(curvMagic) + 3*bigInts.width()), coding: bigFloats}
	f, err := b.file("FreeSurfer curv", s, [3]float64{counts[0], 1, 1}, 1)
	if err != nil {
		return nil, err
	}
	f.perVertex = true
	return f, nil
}

// readRows reads rows of a few numbers, whose count a header has claimed.
func readRows(s *stream, c coding, rows float64, columns int) ([]float64, error) {
	if err := checkShape([3]float64{rows, float64(columns), 1}, 1, s.from.Limits); err != nil {
		return nil, err
	}
	if err := s.holds(rows * float64(columns*c.width())); err != nil {
		return nil, err
	}
	return c.read(nil, s.Reader, int(rows)*columns)
}

// readSurface reads a mesh of triangles: a line of comment, an empty line, the
// two counts, the points and the faces.
func readSurface(s *stream) (points, faces []float64, err error) {
	if string(s.head(len(surfaceMagic))) != surfaceMagic {
		return nil, nil, errors.New("this is an old mesh of quadrangles; convert it with mris_convert")
	}
	for range 2 {
		if _, err := s.ReadSlice('\n'); err != nil {
			return nil, nil, damaged(err)
		}
	}
	counts, err := bigInts.read(nil, s.Reader, 2)
	if err != nil {
		return nil, nil, err
	}
	if points, err = readRows(s, bigFloats, counts[0], 3); err != nil {
		return nil, nil, err
	}
	faces, err = readRows(s, bigInts, counts[1], 3)
	return points, faces, err
}

// openLabel reads a list of vertices as a map that is 1 on them. After a line of
// comment and their count, each has a line that begins with its number.
func openLabel(s *stream, vertices int) (*file, error) {
	if vertices == 0 {
		return nil, errors.New("this is a FreeSurfer label, a list of vertices; it can only be the {mask} of surface data")
	}
	values := make([]float64, vertices)
	lines := bufio.NewScanner(s)
	lines.Scan()
	claimed, listed := -1, 0
	for line := 2; lines.Scan(); line++ {
		fields := strings.Fields(lines.Text())
		if len(fields) == 0 {
			continue
		}
		switch n, err := strconv.Atoi(fields[0]); {
		case err != nil || n < 0:
			return nil, fmt.Errorf("line %d begins with %.20q, which is no vertex; the label must be one of a surface", line, fields[0])
		case claimed < 0:
			claimed = n
		case n >= vertices:
			return nil, fmt.Errorf("line %d has the vertex %d, but the data has %d vertices; the label is of another mesh", line, n, vertices)
		default:
			values[n], listed = 1, listed+1
		}
	}
	if err := lines.Err(); err != nil {
		return nil, damaged(err)
	}
	if listed != claimed {
		return nil, fmt.Errorf("the label should have %d vertices, but lists %d; it is cut short or damaged", max(claimed, 0), listed)
	}
	return held("FreeSurfer label", values), nil
}

// openAnnot reads an annotation as a map of entries of its colour table, or -1.
// The file pairs each vertex with a colour, and the table names the colours.
func openAnnot(s *stream) (*file, error) {
	count, err := bigInts.read(nil, s.Reader, 1)
	if err != nil {
		return nil, err
	}
	pairs, err := readRows(s, bigInts, count[0], 2)
	if err != nil {
		return nil, err
	}
	names, entryOf, err := readColourTable(s)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(pairs)/2)
	for v := range values {
		values[v] = -1
	}
	for k := 0; k < len(pairs); k += 2 {
		if pairs[k] < 0 || pairs[k] >= count[0] {
			return nil, fmt.Errorf("it labels the vertex %.0f, but has %.0f vertices; the file is damaged", pairs[k], count[0])
		}
		if entry, ok := entryOf[int(pairs[k+1])]; ok {
			values[int(pairs[k])] = float64(entry)
		}
	}
	f := held("FreeSurfer annotation", values)
	f.labels, f.unlabelled = names, -1
	return f, nil
}

// readColourTable reads both layouts. The old one begins with its count of
// entries. The new one begins with -2, and numbers its entries.
func readColourTable(s *stream) (names map[int]string, entryOf map[int]int, err error) {
	const tableTag, numbered = 1, -2
	number := func() int {
		var one []float64
		if err == nil {
			one, err = bigInts.read(nil, s.Reader, 1)
		}
		if err != nil {
			return 0
		}
		return int(one[0])
	}
	text := func() string {
		length := number()
		if length < 0 || length > blockSize {
			err = fmt.Errorf("its colour table claims a name of %d bytes; the file is damaged", length)
		}
		if err != nil {
			return ""
		}
		name := make([]byte, length)
		_, readErr := io.ReadFull(s, name)
		err = damaged(readErr)
		name, _, _ = bytes.Cut(name, []byte{0})
		return string(name)
	}
	if number() != tableTag {
		return nil, nil, errors.New("the annotation has no colour table to name its regions; it is cut short, or no annotation")
	}
	version := number()
	entries := version
	if version == numbered {
		number() // the highest entry
		text()   // the file that the table came from
		entries = number()
	} else if text(); version <= 0 && err == nil {
		return nil, nil, fmt.Errorf("its colour table has the unknown version %d", -version)
	}
	names, entryOf = map[int]string{}, map[int]int{}
	for k := 0; k < entries && err == nil; k++ {
		entry := k
		if version == numbered {
			entry = number()
		}
		names[entry] = text()
		colour := number() + number()<<8 + number()<<16
		number() // the transparency
		if _, taken := entryOf[colour]; !taken {
			entryOf[colour] = entry
		}
	}
	return names, entryOf, err
}
