package image

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/klauspost/compress/zlib"

	"github.com/saifuse/saifuse/internal/anatomy"
)

// SPM keeps the position of an image in a MATLAB file beside it: "mat" takes a
// voxel, counted from 1, to millimetres, and the older "M" does so but for a flip
// of x that is a setting of SPM. "mat" may hold an affine for each volume.

const (
	// maxMatBytes bounds such a file, and each of its parts when unpacked.
	maxMatBytes = 16 << 20
	// The header of version 5 ends in its byte order.
	mat5HeaderSize = 128
	// The types of its elements that are no numbers.
	miMatrix, miCompressed = 14, 15
)

var (
	mat4Types = []numberType{typeFloat64, typeFloat32, typeInt32, typeInt16, typeUint16, typeUint8}
	mat5Types = map[int]numberType{1: typeInt8, 2: typeUint8, 3: typeInt16, 4: typeUint16, 5: typeInt32, 6: typeUint32, 7: typeFloat32, 9: typeFloat64, 12: typeInt64, 13: typeUint64}
)

// placeByMat gives an Analyze image the position in its .mat file, if it has one.
func (f *file) placeByMat(path string, from Source) error {
	grids, err := readMat(path, f.grid, from)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		f.notes = append(f.notes, fmt.Sprintf("its .mat file is not read (%v), so positions are the header's; convert it to NIfTI to keep them", err))
		return nil
	}
	for k, grid := range grids {
		if err := grid.Mismatch(fmt.Sprintf("volume %d", k+1), &grids[0], "the first"); err != nil {
			return fmt.Errorf("by its .mat file, %w; reslice the volumes", err)
		}
	}
	f.grid, f.placedBy = grids[0], path
	return nil
}

// compareMat notes volumes of a NIfTI series that SPM has realigned and not resliced.
func (f *file) compareMat(path string, from Source) {
	if f.frames == 1 {
		return
	}
	grids, _ := readMat(path, f.grid, from) // any other file of that name is none of SPM's
	if slices.ContainsFunc(grids, func(g anatomy.Grid) bool { return g.Mismatch("", &f.grid, "") != nil }) {
		f.notes = append(f.notes, "its .mat file moves some volumes, but all are read where the header puts them; reslice them")
	}
}

// readMat returns a grid at each position in a .mat file, of which there is at least one.
func readMat(path string, grid anatomy.Grid, from Source) (grids []anatomy.Grid, err error) {
	in, _, err := from.open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	content, err := io.ReadAll(io.LimitReader(in, maxMatBytes))
	if err != nil {
		return nil, err
	}
	variables := matVariables(content)
	values, flip := variables["mat"], 1.0
	if grid.Oriented = values != nil; !grid.Oriented {
		values, flip = variables["M"], -1
	}
	for ; len(values) >= 16; values = values[16:] {
		for row, sign := range [3]float64{flip, 1, 1} {
			i, j, k := sign*values[row], sign*values[4+row], sign*values[8+row]
			grid.Affine[row] = [4]float64{i, j, k, sign*values[12+row] + i + j + k}
		}
		if grid.Affine.Usable() { // SPM leaves zeros where the header holds
			grids = append(grids, grid)
		}
	}
	if grids == nil || len(values) > 0 {
		return nil, errors.New("it has no affine called mat or M in MATLAB's formats 4 to 7")
	}
	return grids, nil
}

// matVariables returns the arrays of numbers in a MATLAB file, column by column,
// up to any damage.
func matVariables(content []byte) map[string][]float64 {
	variables := map[string][]float64{}
	if len(content) < mat5HeaderSize || slices.Contains(content[:4], 0) {
		for len(content) > 0 {
			content = readMat4(content, variables)
		}
		return variables
	}
	bigEndian := string(content[mat5HeaderSize-2:mat5HeaderSize]) == "MI"
	for rest, room := content[mat5HeaderSize:], int64(maxMatBytes); len(rest) > 0; {
		var kind int
		var body []byte
		if kind, body, rest = mat5Element(rest, bigEndian); kind == miCompressed {
			in, err := zlib.NewReader(bytes.NewReader(body))
			if err != nil {
				break
			}
			if body, err = io.ReadAll(io.LimitReader(in, room)); err != nil {
				break
			}
			room -= int64(len(body))
			kind, body, _ = mat5Element(body, bigEndian)
		}
		if kind == miMatrix {
			var parts [4][]byte // the flags, the shape, the name and the values
			for k := range parts {
				kind, parts[k], body = mat5Element(body, bigEndian)
			}
			variables[string(parts[2])] = coding{mat5Types[kind], bigEndian}.all(parts[3])
		}
	}
	return variables
}

// readMat4 reads one array of version 4, and returns what follows it. Its header is
// a type, whose digits are the byte order and the precision, the rows, the columns,
// whether it is complex, and the length of its name.
func readMat4(content []byte, variables map[string][]float64) (rest []byte) {
	const headerSize, bigEndianType = 20, 1000
	if len(content) < headerSize {
		return nil
	}
	h := coding{typeUint32, false}.all(content[:headerSize])
	if h[0] >= bigEndianType {
		h = coding{typeUint32, true}.all(content[:headerSize])
	}
	precision := int(h[0]) / 10 % 10
	if precision >= len(mat4Types) {
		return nil
	}
	c := coding{mat4Types[precision], h[0] >= bigEndianType}
	size := h[1] * h[2] * (1 + h[3]) * float64(c.width())
	if content = content[headerSize:]; h[4]+size > float64(len(content)) {
		return nil
	}
	name, content := content[:int(h[4])], content[int(h[4]):]
	variables[string(bytes.TrimRight(name, "\x00"))] = c.all(content[:int(size)])
	return content[int(size):]
}

// mat5Element cuts an element off its type and length. Up to four bytes share a
// word with those, and all but packed elements are padded to eight.
func mat5Element(content []byte, bigEndian bool) (kind int, body, rest []byte) {
	const tagSize = 8
	if len(content) < tagSize {
		return 0, nil, nil
	}
	tag := coding{typeUint32, bigEndian}.all(content[:tagSize])
	kind, size := int(tag[0]), int(tag[1])
	if short := kind >> 16; short > 0 {
		return kind & 0xffff, content[4:][:min(short, 4)], content[tagSize:]
	}
	if content = content[tagSize:]; size > len(content) {
		return 0, nil, nil
	}
	if body = content[:size]; kind != miCompressed {
		size = min((size+7)&^7, len(content))
	}
	return kind, body, content[size:]
}
