package anatomy

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/zlib"
)

// A model keeps its geometry under this key of its settings, as two strings: an
// outline in JSON, and the long lists, packed. docs/model-file.md has the layout.
const (
	settingsKey = "geometry"
	// Only grayordinates need the later version.
	savedVersion, layoutVersion = 1, 2
	// maxSavedBytes bounds the lists when unpacked. Two hemispheres of fsaverage
	// take 10 MB.
	maxSavedBytes = 256 << 20
)

type outline struct {
	Version int           `json:"version"`
	Grid    *savedGrid    `json:"grid,omitempty"`
	Meshes  []meshOutline `json:"meshes,omitempty"`
	Atlas   []string      `json:"atlas,omitempty"`
	Regions bool          `json:"regions,omitempty"`
	// Subcortex and Layout are those of grayordinates.
	Subcortex *savedGrid `json:"subcortex,omitempty"`
	Layout    []string   `json:"layout,omitempty"`
	MeanStep  int        `json:"mean_step,omitempty"`
}

type savedGrid struct {
	Shape      [3]int  `json:"shape"`
	Affine     Affine  `json:"affine"`
	Oriented   bool    `json:"oriented"`
	Space      int     `json:"space"`
	Units      int     `json:"units"`
	Other      *Affine `json:"other_affine,omitempty"`
	OtherSpace int     `json:"other_space,omitempty"`
}

type meshOutline struct {
	Vertices int  `json:"vertices"`
	Side     Side `json:"side,omitempty"`
}

func (g *Geometry) encode() (o outline, lists []byte) {
	o = outline{Version: savedVersion, Grid: (*savedGrid)(g.Grid), Subcortex: (*savedGrid)(g.Subcortex), Regions: g.Regions}
	lists = appendList(nil, g.Sites)
	if g.Atlas != nil {
		o.Atlas, lists = g.Atlas.Names, appendList(lists, g.Atlas.Region)
	}
	for _, mesh := range g.Meshes {
		o.Meshes = append(o.Meshes, meshOutline{mesh.Vertices, mesh.Side})
		for k := range 3 {
			coordinates, corners := make([]int32, len(mesh.Points)), make([]int32, len(mesh.Faces))
			for v, point := range mesh.Points {
				coordinates[v] = int32(math.Float32bits(point[k]))
			}
			for f, face := range mesh.Faces {
				corners[f] = face[k]
			}
			lists = appendList(appendList(lists, coordinates), corners)
		}
	}
	for _, structure := range g.Layout {
		o.Version, o.Layout, lists = layoutVersion, append(o.Layout, structure.Name), appendList(lists, structure.Sites)
	}
	if g.Mean != nil {
		o.MeanStep, lists = g.Mean.Step, append(lists, g.Mean.Grey...)
	}
	return o, lists
}

// Remember stores g in a model's settings.
func (g *Geometry) Remember(settings map[string][]string) error {
	o, lists := g.encode()
	text, err := json.Marshal(o)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	packer := zlib.NewWriter(&packed)
	if _, err := packer.Write(lists); err != nil {
		return err
	}
	if err := packer.Close(); err != nil {
		return err
	}
	settings[settingsKey] = []string{string(text), base64.StdEncoding.EncodeToString(packed.Bytes())}
	return nil
}

// appendList writes a length, then each number's difference from the one before.
func appendList(dst []byte, list []int32) []byte {
	dst = binary.AppendVarint(dst, int64(len(list)))
	last := int32(0)
	for _, v := range list {
		dst, last = binary.AppendVarint(dst, int64(v-last)), v
	}
	return dst
}

// Remembered reports whether a model's settings hold a geometry.
func Remembered(settings map[string][]string) bool { return settings[settingsKey] != nil }

// Recall returns the geometry in a model's settings, or nil if there is none.
func Recall(settings map[string][]string) (*Geometry, error) {
	if !Remembered(settings) {
		return nil, nil
	}
	g, err := unpack(settings[settingsKey])
	if err != nil {
		return nil, fmt.Errorf("the model's geometry cannot be read (%w); copy or fit the model again", err)
	}
	return g, nil
}

var errInconsistent = errors.New("its parts do not fit together")

func unpack(saved []string) (*Geometry, error) {
	if len(saved) < 2 {
		return nil, errInconsistent
	}
	var o outline
	if err := json.Unmarshal([]byte(saved[0]), &o); err != nil {
		return nil, err
	}
	if o.Version != savedVersion && o.Version != layoutVersion {
		return nil, fmt.Errorf("it has version %d, which needs a newer saifuse", o.Version)
	}
	unpacker, err := zlib.NewReader(base64.NewDecoder(base64.StdEncoding, bytes.NewReader([]byte(saved[1]))))
	if err != nil {
		return nil, err
	}
	lists, err := io.ReadAll(io.LimitReader(unpacker, maxSavedBytes))
	if err != nil {
		return nil, err
	}
	return o.decode(lists)
}

func (o outline) decode(rest []byte) (*Geometry, error) {
	whole := true
	number := func() int64 {
		v, width := binary.Varint(rest)
		whole, rest = whole && width > 0, rest[max(width, 0):]
		return v
	}
	list := func() []int32 {
		n := number()
		if whole = whole && n >= 0 && n <= int64(len(rest)); !whole {
			return nil
		}
		values, last := make([]int32, n), int32(0)
		for k := range values {
			last += int32(number())
			values[k] = last
		}
		return values
	}
	g := &Geometry{Grid: (*Grid)(o.Grid), Subcortex: (*Grid)(o.Subcortex), Regions: o.Regions, Sites: list()}
	if o.Atlas != nil {
		g.Atlas = &Atlas{Names: o.Atlas, Region: list()}
	}
	for _, m := range o.Meshes {
		mesh := Mesh{Vertices: m.Vertices, Side: m.Side}
		for k := range 3 {
			coordinates, corners := list(), list()
			if k == 0 && len(coordinates) > 0 {
				mesh.Points, mesh.Faces = make([][3]float32, len(coordinates)), make([][3]int32, len(corners))
			}
			if len(coordinates) != len(mesh.Points) || len(corners) != len(mesh.Faces) {
				return nil, errInconsistent
			}
			for v, bits := range coordinates {
				mesh.Points[v][k] = math.Float32frombits(uint32(bits))
			}
			for f, corner := range corners {
				mesh.Faces[f][k] = corner
			}
		}
		g.Meshes = append(g.Meshes, mesh)
	}
	for _, name := range o.Layout {
		g.Layout = append(g.Layout, Structure{name, list()})
	}
	if o.MeanStep != 0 {
		g.Mean = &Backdrop{Step: o.MeanStep, Grey: rest}
	}
	if !whole || !g.HasSpace() || !g.hasSites() || g.CheckLayout() != nil {
		return nil, errInconsistent
	}
	return g, nil
}

// HasSpace reports whether g has a sound grid, sound meshes, or as grayordinates both.
func (g *Geometry) HasSpace() bool {
	if g.Grid != nil && g.Meshes != nil || g.Subcortex != nil && (g.Meshes == nil || g.Layout == nil) || len(g.Meshes) > 2 {
		return false
	}
	if grid, _ := g.Voxels(); grid != nil {
		s := grid.Shape
		if grid.Other != nil && !grid.Other.Usable() || min(s[0], s[1], s[2]) < 1 || float64(s[0])*float64(s[1])*float64(s[2]) > MaxSites || !grid.Affine.Usable() {
			return false
		}
		if g.Mean == nil || g.Mean.Step < 1 || g.Mean.Step > MaxSites {
			return false
		}
		if _, cells := grid.coarse(g.Mean.Step); cells != len(g.Mean.Grey) {
			return false
		}
	}
	for _, m := range g.Meshes {
		outside := func(face [3]int32) bool { return slices.Min(face[:]) < 0 || int(slices.Max(face[:])) >= m.Vertices }
		lost := func(p [3]float32) bool { return !Finite(float64(p[0]) + float64(p[1]) + float64(p[2])) }
		if m.Vertices < 1 || m.Vertices > MaxSites || m.Side != "" && m.Side != Left && m.Side != Right ||
			g.Placed() && len(m.Points) != m.Vertices || slices.ContainsFunc(m.Faces, outside) || slices.ContainsFunc(m.Points, lost) {
			return false
		}
	}
	return g.Grid != nil || len(g.Meshes) == 1 || len(g.Meshes) == 2 && g.Prefix(0) != g.Prefix(1)
}

// hasSites reports whether the mask and the atlas fit the space.
func (g *Geometry) hasSites() bool {
	last := int32(-1)
	for _, site := range g.Sites {
		if site <= last {
			return false
		}
		last = site
	}
	if last < 0 || int(last) >= g.Size() {
		return false
	}
	if g.Atlas == nil {
		return !g.Regions
	}
	lowest := int32(-1)
	if g.Regions {
		lowest = 0
	}
	names, regions := g.Atlas.Names, g.Atlas.Region
	if len(regions) != len(g.Sites) || slices.Min(regions) < lowest || int(slices.Max(regions)) >= len(names) {
		return false
	}
	used := map[string]bool{}
	for _, region := range regions {
		if region >= 0 && names[region] != "" {
			used[names[region]] = true
		}
	}
	return len(used) == len(names)
}
