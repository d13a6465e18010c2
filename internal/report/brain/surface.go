package brain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/report/view"
)

// viewSide is the longer side of a view, in pixels.
const viewSide = 300

func surfaceRows(meshes []anatomy.Mesh, featureAt func(site int32) int32) (rows []Row) {
	first := int32(0)
	for _, mesh := range meshes {
		var row Row
		if mesh.Side != "" {
			row.Title = view.Capital(string(mesh.Side)) + " hemisphere"
		}
		for _, c := range cameras(mesh) {
			row.Panels = append(row.Panels, c.draw(mesh, func(vertex int32) int32 { return featureAt(first + vertex) }))
		}
		rows, first = append(rows, row), first+int32(mesh.Vertices)
	}
	return rows
}

// A camera looks along an axis of the world, from its high end if sign is 1.
type camera struct {
	title string
	axes  [3]int // across, up and towards the camera
	sign  float64
}

func bounds(points [][3]float32) (low, size [3]float64) {
	for a := range low {
		least, most := math.Inf(1), math.Inf(-1)
		for _, p := range points {
			least, most = min(least, float64(p[a])), max(most, float64(p[a]))
		}
		low[a], size[a] = least, most-least
	}
	return low, size
}

// cameras look from both sides, or at the face of a flat map.
func cameras(mesh anatomy.Mesh) []camera {
	const flat = 0.02
	switch _, size := bounds(mesh.Points); {
	case size[2] <= flat*slices.Max(size[:]):
		return []camera{{"from above", [3]int{0, 1, 2}, 1}}
	case size[1] <= flat*slices.Max(size[:]):
		return []camera{{"from the front", [3]int{0, 2, 1}, -1}}
	}
	left, right := camera{"from the left", [3]int{1, 2, 0}, -1}, camera{"from the right", [3]int{1, 2, 0}, 1}
	switch mesh.Side {
	case anatomy.Left:
		left.title, right.title = "lateral", "medial"
	case anatomy.Right:
		left.title, right.title = "medial", "lateral"
		return []camera{right, left}
	}
	return []camera{left, right}
}

// draw keeps the nearest triangle at each pixel, lit from the camera, and gives the
// pixel to its nearest corner.
func (c camera) draw(mesh anatomy.Mesh, featureAt func(vertex int32) int32) *Panel {
	low, size := bounds(mesh.Points)
	across, up := c.axes[0], c.axes[1]
	scale := (viewSide - 1) / max(size[across], size[up], math.SmallestNonzeroFloat32)
	width, height := int(size[across]*scale)+1, int(size[up]*scale)+1
	p := NewPanel(c.title, width, height, float64(width)/float64(height))
	if p.Shaded, p.Ends = true, ends[across]; c.sign < 0 {
		slices.Reverse(p.Ends[:])
	}
	project := func(vertex int32) r3.Vec {
		at := func(a int) float64 { return (float64(mesh.Points[vertex][a]) - low[a] - size[a]/2) * scale }
		return r3.Vec{X: float64(width-1)/2 + c.sign*at(across), Y: float64(height-1)/2 - at(up), Z: c.sign * at(c.axes[2])}
	}
	depths := slices.Repeat([]float64{math.Inf(-1)}, width*height)
	for _, face := range mesh.Faces {
		u, v, w := project(face[0]), project(face[1]), project(face[2])
		normal := r3.Cross(r3.Sub(v, u), r3.Sub(w, u))
		if normal.Z == 0 {
			continue
		}
		light := byte(70 + 170*math.Abs(normal.Z)/r3.Norm(normal))
		for y := max(math.Ceil(min(u.Y, v.Y, w.Y)), 0); y <= min(max(u.Y, v.Y, w.Y), float64(height-1)); y++ {
			for x := max(math.Ceil(min(u.X, v.X, w.X)), 0); x <= min(max(u.X, v.X, w.X), float64(width-1)); x++ {
				share := func(a, b r3.Vec) float64 { return ((a.X-x)*(b.Y-y) - (a.Y-y)*(b.X-x)) / normal.Z }
				shares, at := []float64{share(v, w), share(w, u), share(u, v)}, int(y)*width+int(x)
				if depth := shares[0]*u.Z + shares[1]*v.Z + shares[2]*w.Z; slices.Min(shares) > -1e-9 && depth > depths[at] {
					depths[at], p.Grey[at], p.Owners[at] = depth, light, featureAt(face[slices.Index(shares, slices.Max(shares))])
				}
			}
		}
	}
	return p
}
