package anatomy

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// MaxSites bounds a frame: twice a volume of 512³.
	MaxSites = 1 << 28
	// affineSlack is how far two affines may place a corner of the grid apart,
	// relative to the shortest side of a voxel. It allows for single precision,
	// and for a quaternion near a half turn.
	affineSlack = 0.02
)

// The units of length, by their codes in NIfTI.
const Metres, Millimetres, Microns = 1, 2, 3

// An Affine takes (i, j, k, 1) to (x, y, z).
type Affine [3][4]float64

// A Grid is the voxels of a volume.
type Grid struct {
	Shape  [3]int
	Affine Affine
	// Oriented is false if the file does not record left and right, so that
	// Affine is only a convention.
	Oriented bool
	// Space and Units are NIfTI's codes for what the affine leads to, such as 4
	// for MNI 152, and for its unit of length. They are 0 if not known.
	Space, Units int
	// Other is a second affine of the file, which disagrees with the first and leads
	// to OtherSpace, or nil. Some viewers follow it, so maps must have it too.
	Other      *Affine
	OtherSpace int
}

// Size counts the voxels.
func (g *Grid) Size() int { return g.Shape[0] * g.Shape[1] * g.Shape[2] }

// Voxel returns the (i, j, k) of a site.
func (g *Grid) Voxel(site int32) [3]int {
	row := int(site) / g.Shape[0]
	return [3]int{int(site) % g.Shape[0], row % g.Shape[1], row / g.Shape[1]}
}

// Millimetres is the length of the affine's unit.
func (g *Grid) Millimetres() float64 {
	switch g.Units {
	case Metres:
		return 1e3
	case Microns:
		return 1e-3
	}
	return 1
}

// World returns the position, in millimetres, of a point given in voxels.
func (g *Grid) World(voxel [3]float64) (at [3]float64) {
	for axis, row := range g.Affine {
		at[axis] = (row[0]*voxel[0] + row[1]*voxel[1] + row[2]*voxel[2] + row[3]) * g.Millimetres()
	}
	return at
}

// VoxelVolume is in cubic millimetres.
func (g *Grid) VoxelVolume() float64 {
	return math.Abs(g.Affine.Determinant()) * math.Pow(g.Millimetres(), 3)
}

// Spacing returns the sides of a voxel, in the affine's unit.
func (a *Affine) Spacing() [3]float64 {
	return [3]float64{r3.Norm(a.column(0)), r3.Norm(a.column(1)), r3.Norm(a.column(2))}
}

func (a *Affine) column(c int) r3.Vec { return r3.Vec{X: a[0][c], Y: a[1][c], Z: a[2][c]} }

// Determinant is the volume of a voxel, and negative if the axes are left-handed.
func (a *Affine) Determinant() float64 {
	return r3.Dot(a.column(0), r3.Cross(a.column(1), a.column(2)))
}

// Usable reports whether the affine is finite and gives a voxel a volume.
func (a *Affine) Usable() bool {
	volume := a.Determinant()
	return Finite(volume) && volume != 0 && Finite(r3.Norm(a.column(3)))
}

func (a *Affine) String() string {
	var rows []string
	for _, r := range a {
		rows = append(rows, fmt.Sprintf("%.6g %.6g %.6g %.6g", r[0]+0, r[1]+0, r[2]+0, r[3]+0))
	}
	return "[" + strings.Join(rows, "; ") + "]"
}

// AssumedAffine is that of a file without one: i runs to the left, and the
// voxel origin is at (0, 0, 0).
func AssumedAffine(spacing, origin [3]float64) (a Affine) {
	for axis, step := range spacing {
		if step = math.Abs(step); step == 0 || !Finite(step) {
			step = 1
		}
		if axis == 0 {
			step = -step
		}
		a[axis][axis], a[axis][3] = step, -step*origin[axis]
	}
	return a
}

// Middle returns the centre of the grid, in voxels.
func (g *Grid) Middle() (voxel [3]float64) {
	for axis, n := range g.Shape {
		voxel[axis] = float64(n-1) / 2
	}
	return voxel
}

// Mismatch returns an error unless g, of the file at path, is the same grid as
// that of owner.
func (g *Grid) Mismatch(path string, other *Grid, owner string) error {
	if g.Shape != other.Shape {
		return fmt.Errorf("%s has the shape %s, but %s has %s", path, g.ShapeText(), owner, other.ShapeText())
	}
	sides := other.Affine.Spacing()
	slack := affineSlack * min(sides[0], sides[1], sides[2]) * other.Millimetres()
	for corner := range 8 {
		var voxel [3]float64
		for axis, n := range g.Shape {
			voxel[axis] = float64(corner>>axis&1) * float64(max(n-1, 1))
		}
		a, b := g.World(voxel), other.World(voxel)
		if math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2]) > slack {
			return fmt.Errorf("%s has the affine %s, but %s has %s", path, g.affineText(), owner, other.affineText())
		}
	}
	return nil
}

// ShapeText is the shape for a message.
func (g *Grid) ShapeText() string {
	return fmt.Sprintf("%d × %d × %d", g.Shape[0], g.Shape[1], g.Shape[2])
}

func (g *Grid) affineText() string {
	if !g.Oriented {
		return g.Affine.String() + " (assumed, since it records none)"
	}
	return g.Affine.String()
}

// neighbours visits the pairs of sites that share a face, where the voxels
// count from first. Since the sites ascend, so does the next voxel along each
// axis, and one cursor finds it.
func (g *Grid) neighbours(sites []int32, first int32, visit func(s, t int)) {
	strides := [3]int{1, g.Shape[0], g.Shape[0] * g.Shape[1]}
	var cursors [3]int
	for s, site := range sites {
		for axis, index := range g.Voxel(site - first) {
			if index+1 == g.Shape[axis] {
				continue
			}
			next, t := site+int32(strides[axis]), &cursors[axis]
			for *t < len(sites) && sites[*t] < next {
				*t++
			}
			if *t < len(sites) && sites[*t] == next {
				visit(s, *t)
			}
		}
	}
}

// Finite reports whether v is a number. A site without one has no data.
func Finite(v float64) bool { return v-v == 0 }
