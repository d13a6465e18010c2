package brain

import (
	"math"
	"slices"
)

// A Panel is a grey picture whose pixels may belong to features, so that any fit
// can be painted on it. The pixels run row by row from the top left.
type Panel struct {
	Title  string `json:"title"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
	// Aspect is its true width over its true height.
	Aspect float64 `json:"aspect"`
	// Ends marks its left and its right edge, such as L and R, if they are known.
	Ends [2]string `json:"ends"`
	// Shaded says that Grey is light on a surface, and falls on the colours too.
	Shaded bool   `json:"shaded"`
	Grey   []byte `json:"grey"`
	// Owners holds each pixel's feature, or −1.
	Owners []int32 `json:"-"`
}

// A Row is the panels of one module or one hemisphere.
type Row struct {
	Title  string   `json:"title"`
	Panels []*Panel `json:"panels"`
}

// ends names the low and the high end of each axis of the world.
var ends = [3][2]string{{"L", "R"}, {"P", "A"}, {"I", "S"}}

// NewPanel returns a black panel with no features.
func NewPanel(title string, width, height int, aspect float64) *Panel {
	return &Panel{Title: title, Width: width, Height: height, Aspect: aspect, Grey: make([]byte, width*height), Owners: slices.Repeat([]int32{-1}, width*height)}
}

// Rows draws a volume through its main modules, or each hemisphere from both
// sides. The fit must be [Fit.Drawable].
func (f *Fit) Rows() ([]Row, error) {
	g := f.Geometry
	owners, err := g.Owners(f.Model.Features)
	if err != nil {
		return nil, err
	}
	ownerOf := func(site int32) int32 {
		if at, found := slices.BinarySearch(g.Sites, site); found {
			return owners[at]
		}
		return -1
	}
	if g.Grid != nil {
		return f.sliceRows(ownerOf), nil
	}
	return surfaceRows(g.Meshes, ownerOf), nil
}

// Note says how to read the rows.
func (f *Fit) Note() string {
	switch g := f.Geometry.Grid; {
	case g == nil:
		return "A marks the front and P the back."
	case !g.Oriented:
		return "The modules lie over the mean image. Its file does not record left and right, so they are not marked."
	}
	return "The modules lie over the mean image. L and R mark the subject's left and right, A the front and P the back."
}

func distance(a, b [3]float64) float64 {
	return math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2])
}

// Drawable reports whether f, which may be nil, has rows to draw.
func (f *Fit) Drawable() bool { return f != nil && f.Geometry.Placed() && len(f.Modules) > 0 }
