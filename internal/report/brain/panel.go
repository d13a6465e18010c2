package brain

import (
	"fmt"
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
	// Outlined holds the features of each set that has a line around it.
	Outlined [][]int `json:"-"`
}

// ends names the low and the high end of each axis of the world.
var ends = [3][2]string{{"L", "R"}, {"P", "A"}, {"I", "S"}}

// NewPanel returns a black panel with no features.
func NewPanel(title string, width, height int, aspect float64) *Panel {
	return &Panel{Title: title, Width: width, Height: height, Aspect: aspect, Grey: make([]byte, width*height), Owners: slices.Repeat([]int32{-1}, width*height)}
}

// A Stage is what any fit of a model is painted on: the views of its surfaces, and
// its voxels, of which either may be nil.
type Stage struct {
	Surfaces []Row
	Volume   *Volume
}

// Stage needs a geometry that is placed.
func (f *Fit) Stage() (Stage, error) {
	g := f.Geometry
	owners, err := g.Owners(f.Model.Features)
	if err != nil {
		return Stage{}, err
	}
	return Stage{surfaceRows(g.Meshes, func(site int32) int32 { return ownerOf(g.Sites, owners, site) }), newVolume(g, owners)}, nil
}

// ownerOf returns the feature of a site, or −1.
func ownerOf(sites, owners []int32, site int32) int32 {
	if at, found := slices.BinarySearch(sites, site); found {
		return owners[at]
	}
	return -1
}

// MostSliced bounds the clusters or modules that have slices unasked.
const MostSliced = 4

// Rows draws each hemisphere from both sides, and slices through the first confirmed
// clusters, or else modules, that have voxels. The fit must be [Fit.Drawable].
func (f *Fit) Rows() ([]Row, error) {
	stage, err := f.Stage()
	if err != nil {
		return nil, err
	}
	kind, places, sets := "Module", f.Places, f.Members()
	var confirmed [][]int
	for _, c := range f.Confirmed() {
		confirmed = append(confirmed, c.Members)
	}
	if confirmed != nil {
		kind, places, sets = "Cluster", f.ClusterPlaces[:len(confirmed)], confirmed
	}
	rows := stage.Surfaces
	for k := range rows {
		rows[k].Outlined = confirmed
	}
	for k, place := range places {
		cut := cutThrough(f.Geometry, place)
		if cut == nil {
			continue
		}
		panels := stage.Volume.slices(cut)
		if len(panels) == 1 { // every module is in that one slice
			return append(rows, Row{Panels: panels, Outlined: confirmed}), nil
		}
		if rows = append(rows, Row{fmt.Sprintf("%s %d: %s", kind, k+1, f.describe(place)), panels, sets[k : k+1]}); len(rows) == len(stage.Surfaces)+MostSliced {
			break
		}
	}
	return rows, nil
}

// Note says how to read the rows.
func (f *Fit) Note() string {
	switch g, _ := f.Geometry.Voxels(); {
	case g == nil:
		return "A marks the front and P the back."
	case !g.Oriented:
		return "Voxels lie over the mean image. Its file does not record left and right, so they are not marked."
	}
	return "Voxels lie over the mean image. L and R mark the subject's left and right, A the front and P the back."
}

func distance(a, b [3]float64) float64 {
	return math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2])
}

// Drawable reports whether f, which may be nil, has rows to draw.
func (f *Fit) Drawable() bool { return f != nil && f.Geometry.Placed() && len(f.Modules) > 0 }
