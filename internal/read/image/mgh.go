package image

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/saifuse/saifuse/internal/anatomy"
)

// An MGH file is big-endian, and begins with its version, which is 1.
const (
	mghMagic      = "\x00\x00\x00\x01"
	mghHeaderSize = 284
	mghInt        = 1
	mghFloat      = 3
)

var (
	mghShape   = field{4, typeInt32} // and the frames
	mghType    = field{20, typeInt32}
	mghGoodRAS = field{28, typeInt16}
	mghSpacing = field{30, typeFloat32}
	mghCosines = field{42, typeFloat32} // of i, then of j, then of k
	mghCentre  = field{78, typeFloat32} // the position of the voxel Shape/2

	mghTypes = map[float64]numberType{0: typeUint8, mghInt: typeInt32, mghFloat: typeFloat32, 4: typeInt16, 10: typeUint16}
)

func openMGH(path string, s *stream) (*file, error) {
	h := header{bytes.Clone(s.head(mghHeaderSize)), true}
	if len(h.bytes) < mghHeaderSize {
		return nil, errors.New("the header is cut short; copy or download the file again")
	}
	stored, ok := mghTypes[h.get(mghType)]
	if !ok {
		return nil, fmt.Errorf("the voxels have the MGH type %.0f, which is no plain number, or the header is damaged; convert it with mri_convert -odt float", h.get(mghType))
	}
	b := block{path: path, offset: mghHeaderSize, coding: coding{stored, true}}
	f, err := b.file("MGH", s, h.triple(mghShape, 0), h.at(mghShape, 3))
	if err != nil {
		return nil, err
	}
	g := &f.grid
	for k := range 9 {
		g.Affine[k%3][k/3] = h.at(mghCosines, k) * h.at(mghSpacing, k/3)
	}
	centreOn(g, h.triple(mghCentre, 0))
	if g.Oriented = h.get(mghGoodRAS) > 0 && g.Affine.Usable(); g.Oriented {
		g.Space = spaceScanner
	} else {
		g.Affine = coronal(g.Shape)
	}
	return f, nil
}

// coronal is the affine that FreeSurfer assumes for a file without one.
func coronal(shape [3]int) anatomy.Affine {
	g := &anatomy.Grid{Shape: shape, Affine: anatomy.Affine{{-1, 0, 0}, {0, 0, 1}, {0, -1, 0}}}
	centreOn(g, [3]float64{})
	return g.Affine
}

func half(g *anatomy.Grid) [3]float64 {
	return [3]float64{float64(g.Shape[0]) / 2, float64(g.Shape[1]) / 2, float64(g.Shape[2]) / 2}
}

// centreOn shifts the grid so that the voxel Shape/2 is at centre.
func centreOn(g *anatomy.Grid, centre [3]float64) {
	for axis, now := range g.World(half(g)) {
		g.Affine[axis][3] += centre[axis] - now
	}
}

func writeMGH(w io.Writer, p *picture) error {
	g, stored := &p.grid, float64(mghFloat)
	if p.Labels != nil {
		stored = mghInt
	}
	h := header{make([]byte, mghHeaderSize), true}
	copy(h.bytes, mghMagic)
	h.set(mghShape, float64(g.Shape[0]), float64(g.Shape[1]), float64(g.Shape[2]), float64(p.frames))
	h.set(mghType, stored)
	if g.Oriented || g.Affine != coronal(g.Shape) {
		h.set(mghGoodRAS, 1)
	}
	spacing, centre := g.Affine.Spacing(), g.World(half(g))
	var cosines [9]float64
	for k := range cosines {
		cosines[k] = g.Affine[k%3][k/3] / spacing[k/3]
	}
	unit := g.Millimetres()
	h.set(mghSpacing, spacing[0]*unit, spacing[1]*unit, spacing[2]*unit)
	h.set(mghCosines, cosines[:]...)
	h.set(mghCentre, centre[:]...)
	return p.writeBlock(w, h, coding{mghTypes[stored], true})
}
