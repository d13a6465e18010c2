package image

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/anatomy"
)

// A field is a number, or the first of several, in a binary header.
type field struct {
	offset int
	numberType
}

// A header is the bytes that begin a file.
type header struct {
	bytes     []byte
	bigEndian bool
}

func (h header) at(f field, k int) float64 {
	return coding{f.numberType, h.bigEndian}.number(h.bytes[f.offset+k*f.width():])
}

func (h header) get(f field) float64 { return h.at(f, 0) }

func (h header) triple(f field, from int) [3]float64 {
	return [3]float64{h.at(f, from), h.at(f, from+1), h.at(f, from+2)}
}

func (h header) set(f field, values ...float64) {
	copy(h.bytes[f.offset:], coding{f.numberType, h.bigEndian}.append(nil, values...))
}

// A niftiLayout says where a version of NIfTI keeps the fields that we use,
// which have the names of nifti1.h. Analyze 7.5 is laid out as NIfTI-1 is, up to
// the codes of the transforms.
type niftiLayout struct {
	name                                  string
	size, magic, descrip                  int
	single, pair                          string // the values of magic
	dim, pixdim, datatype, bitpix, intent field
	voxOffset, sclSlope, sclInter, units  field
	qformCode, sformCode, quatern, srow   field // quatern runs on into qoffset
}

var (
	nifti1 = &niftiLayout{
		name: "NIfTI-1", size: 348, magic: 344, descrip: 148, single: "n+1\x00", pair: "ni1\x00",
		dim: field{40, typeInt16}, pixdim: field{76, typeFloat32}, intent: field{68, typeInt16},
		datatype: field{70, typeInt16}, bitpix: field{72, typeInt16}, units: field{123, typeUint8},
		voxOffset: field{108, typeFloat32}, sclSlope: field{112, typeFloat32}, sclInter: field{116, typeFloat32},
		qformCode: field{252, typeInt16}, sformCode: field{254, typeInt16},
		quatern: field{256, typeFloat32}, srow: field{280, typeFloat32},
	}
	nifti2 = &niftiLayout{
		name: "NIfTI-2", size: 540, magic: 4, descrip: 240, single: "n+2\x00", pair: "ni2\x00",
		dim: field{16, typeInt64}, pixdim: field{104, typeFloat64}, intent: field{504, typeInt32},
		datatype: field{12, typeInt16}, bitpix: field{14, typeInt16}, units: field{500, typeInt32},
		voxOffset: field{168, typeInt64}, sclSlope: field{176, typeFloat64}, sclInter: field{184, typeFloat64},
		qformCode: field{344, typeInt32}, sformCode: field{348, typeInt32},
		quatern: field{352, typeFloat64}, srow: field{400, typeFloat64},
	}

	sizeofHdr = field{0, typeInt32}
	// These are Analyze's. SPM keeps the voxel of the origin in "originator".
	calMax, calMin = field{124, typeFloat32}, field{128, typeFloat32}
	glMax, glMin   = field{140, typeInt32}, field{144, typeInt32}
	originator     = field{253, typeInt16}
)

const (
	// extenderSize is the bytes that follow the header of a single file.
	extenderSize = 4
	// lineEndCheck follows the magic of NIfTI-2.
	lineEndCheck = "\r\n\x1a\n"

	niftiSpaceUnits             = 7 // the bits of xyzt_units that hold the unit of length
	spaceScanner, spaceAligned  = 1, 2
	intentLabel                 = 1002
	intentCIFTI, intentCIFTIEnd = 3000, 3100

	// halfTurn is the square of a quaternion's real part below which single
	// precision cannot tell it from zero.
	halfTurn = 1e-7
	// squareSlack is the cosine between two axes up to which they are square.
	squareSlack = 1e-5
)

// niftiLayoutOf finds the version and the byte order from the first field.
func niftiLayoutOf(head []byte) (*niftiLayout, header) {
	for _, bigEndian := range []bool{false, true} {
		for _, l := range []*niftiLayout{nifti1, nifti2} {
			if h := (header{head, bigEndian}); len(head) >= sizeofHdr.width() && h.get(sizeofHdr) == float64(l.size) {
				return l, h
			}
		}
	}
	return nil, header{}
}

// partner finds the other file of a pair, which may be packed or not.
func partner(path, other string) (string, error) {
	for _, name := range []string{other, other + ".gz", strings.ToUpper(other)} {
		if _, err := os.Stat(withEnding(path, name)); err == nil {
			return withEnding(path, name), nil
		}
	}
	return "", fmt.Errorf("this is one file of a pair, and the other, %s, is not beside it", filepath.Base(withEnding(path, other)))
}

// openNIfTI reads a single file, or a pair by either of its names.
func openNIfTI(path string, s *stream) (*file, error) {
	headerStream, dataStream, dataPath := s, s, path
	if ending(path) == ".img" {
		headerPath, err := partner(path, ".hdr")
		if err != nil {
			return nil, err
		}
		if headerStream, err = openStream(headerPath, s.from); err != nil {
			return nil, named(headerPath, err)
		}
		defer headerStream.Close()
	}
	l, h := niftiLayoutOf(bytes.Clone(headerStream.head(nifti2.size)))
	if l == nil || len(h.bytes) < l.size {
		return nil, errors.New("the header is cut short or damaged; copy or download the file again")
	}
	magic := string(h.bytes[l.magic:][:len(l.single)])
	analyze := magic != l.single && magic != l.pair
	paired := ending(path) == ".hdr" || ending(path) == ".img"
	if analyze && l == nifti2 || magic != l.single && !paired {
		return nil, fmt.Errorf("the header has the mark %q, not that of a single NIfTI file; it is damaged, or one of a pair whose names must end in .hdr and .img", magic)
	}
	if ending(path) == ".hdr" {
		var err error
		if dataPath, err = partner(path, ".img"); err != nil {
			return nil, err
		}
		if dataStream, err = openStream(dataPath, s.from); err != nil {
			return nil, named(dataPath, err)
		}
		defer dataStream.Close()
	}
	if intent := h.get(l.intent); !analyze && intent >= intentCIFTI && intent < intentCIFTIEnd {
		if l != nifti2 || paired {
			return nil, errors.New("the header marks a CIFTI file, but is not that of a single NIfTI-2 file; convert it with wb_command -file-convert")
		}
		return openCIFTI(path, s, h)
	}
	b, err := l.block(h, analyze)
	if err != nil {
		return nil, err
	}
	if b.path = dataPath; !paired {
		b.offset = max(b.offset, float64(l.size+extenderSize))
	}
	shape, frames, err := l.shape(h)
	if err != nil {
		return nil, err
	}
	f, err := b.file(l.name, dataStream, shape, frames)
	if err != nil {
		return nil, err
	}
	if !analyze {
		if err := l.orient(h, &f.grid); err != nil {
			return nil, err
		}
		l.compareTransforms(h, f)
		if s.from.Held[path] == nil {
			f.compareMat(withEnding(path, ".mat"), s.from)
		}
		return f, nil
	}
	f.format, f.grid.Affine = "Analyze", anatomy.AssumedAffine(h.triple(l.pixdim, 1), spmOrigin(h, &f.grid))
	return f, f.placeByMat(withEnding(path, ".mat"), s.from)
}

func (l *niftiLayout) block(h header, analyze bool) (block, error) {
	b := block{offset: math.Floor(h.get(l.voxOffset)), coding: coding{numberType(h.get(l.datatype)), h.bigEndian}}
	if b.width() == 0 {
		return b, fmt.Errorf("the voxels have the datatype %d, as for colours or complex numbers, or the header is damaged; save the image as floating point", b.numberType)
	}
	if !(b.offset >= 0) {
		return b, fmt.Errorf("the header puts the data at byte %v; the file is damaged", b.offset)
	}
	b.slope, b.intercept = h.get(l.sclSlope), h.get(l.sclInter)
	if analyze && (b.slope == 0 || !anatomy.Finite(b.slope)) {
		// SPM then maps the range of the stored values to the calibrated one.
		b.slope = (h.get(calMax) - h.get(calMin)) / (h.get(glMax) - h.get(glMin))
		b.intercept = h.get(calMin) - b.slope*h.get(glMin)
	}
	if !anatomy.Finite(b.slope) {
		b.slope = 0
	}
	if !anatomy.Finite(b.intercept) {
		b.intercept = 0
	}
	return b, nil
}

// shape takes the samples from whichever dimension after the third has any.
func (l *niftiLayout) shape(h header) (shape [3]float64, frames float64, err error) {
	rank := h.get(l.dim)
	if rank < 1 || rank > 7 {
		return shape, 0, fmt.Errorf("the header gives %.0f dimensions, where 1 to 7 are possible; the file is damaged", rank)
	}
	shape, frames = [3]float64{1, 1, 1}, 1
	for d := 1; d <= int(rank); d++ {
		switch n := h.at(l.dim, d); {
		case n == 0 && d > 1: // which the format's own library reads as 1
		case d <= 3:
			shape[d-1] = n
		case n > 1 && frames > 1:
			return shape, 0, fmt.Errorf("the image has %.0f × %.0f values at each voxel; keep one volume for each sample", frames, n)
		case n != 1 && frames > 0:
			frames = n
		}
	}
	// FreeSurfer writes so a surface with more vertices than a short can count.
	if l == nifti1 && shape == [3]float64{-1, 1, 1} {
		shape[0] = h.get(glMin)
	}
	return shape, frames, nil
}

// orient prefers the sform to the qform, as nibabel, SPM and FSL do.
func (l *niftiLayout) orient(h header, g *anatomy.Grid) error {
	g.Oriented, g.Units = true, int(h.get(l.units))&niftiSpaceUnits
	switch sform, qform := int(h.get(l.sformCode)), int(h.get(l.qformCode)); {
	case sform > 0:
		g.Space = sform
		for k := range 12 {
			g.Affine[k/4][k%4] = h.at(l.srow, k)
		}
	case qform > 0:
		g.Space, g.Affine = qform, l.qform(h)
	default:
		g.Oriented, g.Affine = false, anatomy.AssumedAffine(h.triple(l.pixdim, 1), g.Middle())
	}
	if !g.Affine.Usable() {
		return fmt.Errorf("the affine %s gives the voxels no place; mend the header's sform or qform", &g.Affine)
	}
	return nil
}

func (l *niftiLayout) qform(h header) anatomy.Affine {
	return fromQuaternion(h.triple(l.quatern, 0), h.triple(l.quatern, 3), h.triple(l.pixdim, 1), h.get(l.pixdim) < 0)
}

// compareTransforms keeps a qform that differs from the sform. That is common
// after a registration, and worth a warning only if one mirrors the other.
func (l *niftiLayout) compareTransforms(h header, f *file) {
	other, code := f.grid, int(h.get(l.qformCode))
	if other.Affine = l.qform(h); code <= 0 || !other.Affine.Usable() || other.Mismatch("", &f.grid, "") == nil {
		return
	}
	f.grid.Other, f.grid.OtherSpace = &other.Affine, code
	if other.Affine.Determinant()*f.grid.Affine.Determinant() < 0 {
		f.notes = append(f.notes, "its qform and its sform disagree on left and right; the sform is followed, so check the sides that are named")
	}
}

// spmOrigin is the middle of the grid, unless the header has a voxel, counted
// from 1, that is near enough to be meant.
func spmOrigin(h header, g *anatomy.Grid) [3]float64 {
	origin := h.triple(originator, 0)
	if origin == [3]float64{} {
		return g.Middle()
	}
	for axis, n := range g.Shape {
		if origin[axis] <= -float64(n) || origin[axis] >= 2*float64(n) {
			return g.Middle()
		}
		origin[axis]--
	}
	return origin
}

// fromQuaternion is method 2 of nifti1.h: the rotation of the unit quaternion
// (a, b, c, d), applied to the spacing, with k reversed if mirrored.
func fromQuaternion(q, offset, spacing [3]float64, mirrored bool) (m anatomy.Affine) {
	b, c, d := q[0], q[1], q[2]
	a, squares := 0.0, b*b+c*c+d*d
	if 1-squares < halfTurn {
		norm := math.Sqrt(squares)
		b, c, d = b/norm, c/norm, d/norm
	} else {
		a = math.Sqrt(1 - squares)
	}
	rotation := [3][3]float64{
		{a*a + b*b - c*c - d*d, 2 * (b*c - a*d), 2 * (b*d + a*c)},
		{2 * (b*c + a*d), a*a + c*c - b*b - d*d, 2 * (c*d - a*b)},
		{2 * (b*d - a*c), 2 * (c*d + a*b), a*a + d*d - b*b - c*c},
	}
	for axis, step := range spacing {
		if step = cmp.Or(math.Abs(step), 1); axis == 2 && mirrored {
			step = -step
		}
		for row := range m {
			m[row][axis] = rotation[row][axis] * step
		}
		m[axis][3] = offset[axis]
	}
	return m
}

// quaternion inverts fromQuaternion. A sheared affine has none.
func quaternion(m *anatomy.Affine) (q [3]float64, mirrored, ok bool) {
	spacing, mirrored := m.Spacing(), m.Determinant() < 0
	if mirrored {
		spacing[2] = -spacing[2]
	}
	r := func(row, column int) float64 { return m[row][column] / spacing[column] }
	for u := range 3 {
		if v := (u + 1) % 3; math.Abs(r(0, u)*r(0, v)+r(1, u)*r(1, v)+r(2, u)*r(2, v)) > squareSlack {
			return q, mirrored, false
		}
	}
	// Row u is 4·q_u·(a, b, c, d). That with the largest diagonal loses least.
	products := [4][4]float64{
		{1 + r(0, 0) + r(1, 1) + r(2, 2), r(2, 1) - r(1, 2), r(0, 2) - r(2, 0), r(1, 0) - r(0, 1)},
		{r(2, 1) - r(1, 2), 1 + r(0, 0) - r(1, 1) - r(2, 2), r(0, 1) + r(1, 0), r(0, 2) + r(2, 0)},
		{r(0, 2) - r(2, 0), r(0, 1) + r(1, 0), 1 - r(0, 0) + r(1, 1) - r(2, 2), r(1, 2) + r(2, 1)},
		{r(1, 0) - r(0, 1), r(0, 2) + r(2, 0), r(1, 2) + r(2, 1), 1 - r(0, 0) - r(1, 1) + r(2, 2)},
	}
	best := 0
	for u := range products {
		if products[u][u] > products[best][best] {
			best = u
		}
	}
	row := products[best]
	scale := math.Copysign(2*math.Sqrt(row[best]), row[0]) // a is not negative
	return [3]float64{row[1] / scale, row[2] / scale, row[3] / scale}, mirrored, true
}

// writeNIfTI writes version 1, unless a side is too long for it. It sets both
// transforms, since some viewers read only the qform. If the input had no position
// it sets neither, since each viewer then assumes its own.
func writeNIfTI(w io.Writer, p *picture) error {
	l, g := nifti1, &p.grid
	if max(g.Shape[0], g.Shape[1], g.Shape[2], p.frames) > math.MaxInt16 {
		l = nifti2
	}
	c, rank := coding{numberType: typeFloat64}, 3.0
	if p.Labels != nil {
		c.numberType = typeInt32
	}
	if p.frames > 1 {
		rank++
	}
	h := l.newHeader(c, p.Title)
	if p.Labels != nil {
		h.set(l.intent, intentLabel)
	}
	h.set(l.dim, rank, float64(g.Shape[0]), float64(g.Shape[1]), float64(g.Shape[2]), float64(p.frames), 1, 1, 1)
	h.set(l.units, float64(cmp.Or(g.Units, anatomy.Millimetres)))
	l.setTransforms(h, g)
	return p.writeBlock(w, h, c)
}

// newHeader returns the header of a single file, with the data right after it.
func (l *niftiLayout) newHeader(c coding, title string) header {
	h := header{bytes: make([]byte, l.size+extenderSize)}
	h.set(sizeofHdr, float64(l.size))
	if copy(h.bytes[l.magic:], l.single); l == nifti2 {
		copy(h.bytes[l.magic+len(l.single):], lineEndCheck)
	}
	const descripSize = 79
	copy(h.bytes[l.descrip:][:descripSize], title)
	h.set(l.datatype, float64(c.numberType))
	h.set(l.bitpix, float64(8*c.width()))
	h.set(l.voxOffset, float64(len(h.bytes)))
	h.set(l.sclSlope, 1)
	h.set(l.pixdim, 1, 1, 1, 1, 1, 1, 1, 1)
	return h
}

func (l *niftiLayout) setTransforms(h header, g *anatomy.Grid) {
	a, space := &g.Affine, cmp.Or(g.Space, spaceAligned)
	spacing := a.Spacing()
	if h.set(l.pixdim, 1, spacing[0], spacing[1], spacing[2]); !g.Oriented && *a == anatomy.AssumedAffine(spacing, g.Middle()) {
		return
	}
	h.set(l.sformCode, float64(space))
	h.set(l.srow, slices.Concat(a[0][:], a[1][:], a[2][:])...)
	if g.Other != nil {
		a, space, spacing = g.Other, g.OtherSpace, g.Other.Spacing()
	}
	q, mirrored, square := quaternion(a)
	if square {
		h.set(l.qformCode, float64(space))
		h.set(l.quatern, q[0], q[1], q[2], a[0][3], a[1][3], a[2][3])
	}
	qfac := 1.0
	if mirrored {
		qfac = -1
	}
	h.set(l.pixdim, qfac, spacing[0], spacing[1], spacing[2])
}
