package image

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A CIFTI-2 file is a NIfTI-2 file of a matrix, with XML in an extension that says
// what its two dimensions are. In the dense kinds the first is the frames and the
// second the grayordinates, so all values of one grayordinate lie together.

const (
	ciftiExtension  = 32
	structurePrefix = "CIFTI_STRUCTURE_"
	indexPrefix     = "CIFTI_INDEX_TYPE_"
	surfaceModel    = "CIFTI_MODEL_TYPE_SURFACE"
	voxelModel      = "CIFTI_MODEL_TYPE_VOXELS"
	// batchValues bounds the frames that one pass over the file gathers.
	batchValues = 32 << 20
)

var cortices = map[string]anatomy.Side{"CORTEX_LEFT": anatomy.Left, "CORTEX_RIGHT": anatomy.Right}

// ciftiXML and the types in it have the names of the standard's elements.
type ciftiXML struct {
	XMLName xml.Name     `xml:"CIFTI"`
	Version string       `xml:",attr"`
	Maps    []indicesMap `xml:"Matrix>MatrixIndicesMap"`
}

type indicesMap struct {
	AppliesToMatrixDimension string `xml:",attr"`
	IndicesMapToDataType     string `xml:",attr"`
	NumberOfSeriesPoints     string `xml:",attr,omitempty"`
	SeriesExponent           string `xml:",attr,omitempty"`
	SeriesStart              string `xml:",attr,omitempty"`
	SeriesStep               string `xml:",attr,omitempty"`
	SeriesUnit               string `xml:",attr,omitempty"`
	NamedMap                 []namedMap
	Volume                   *ciftiVolume
	BrainModel               []brainModel
}

type namedMap struct {
	MapName    string
	LabelTable *ciftiLabels
}

type ciftiLabels struct{ Label []ciftiLabel }

type ciftiLabel struct {
	Key                     int    `xml:",attr"`
	Red, Green, Blue, Alpha string `xml:",attr"`
	Name                    string `xml:",chardata"`
}

type ciftiVolume struct {
	VolumeDimensions string `xml:",attr"`
	Transform        struct {
		MeterExponent int    `xml:",attr"`
		Rows          string `xml:",chardata"`
	} `xml:"TransformationMatrixVoxelIndicesIJKtoXYZ"`
}

type brainModel struct {
	IndexOffset, IndexCount        int    `xml:",attr"`
	ModelType, BrainStructure      string `xml:",attr"`
	SurfaceNumberOfVertices        int    `xml:",attr,omitempty"`
	VertexIndices, VoxelIndicesIJK string `xml:",omitempty"`
}

// openCIFTI reads dense scalars, series and labels. A frame has a value for every
// site of the file's space, which is NaN where the file lists none.
func openCIFTI(path string, s *stream, h header) (*file, error) {
	b, err := nifti2.block(h, false)
	if err != nil {
		return nil, err
	}
	frames, rows := h.at(nifti2.dim, 5), h.at(nifti2.dim, 6)
	if err := cmp.Or(checkShape([3]float64{rows, 1, 1}, frames, s.from.Limits), s.holds(b.offset+rows*frames*float64(b.width()))); err != nil {
		return nil, err
	}
	along, across, err := readCIFTIMaps(s, h, b.offset)
	if err != nil {
		return nil, err
	}
	f := &file{format: "CIFTI", frames: int(frames)}
	if f.space, err = across.space(int(rows), s.from.Limits); err != nil {
		return nil, err
	}
	if along.IndicesMapToDataType == indexPrefix+"LABELS" {
		if len(along.NamedMap) == 0 || along.NamedMap[0].LabelTable == nil {
			return nil, errors.New("its labels have no table; the file is damaged")
		}
		labels := labelTable{}
		for _, label := range along.NamedMap[0].LabelTable.Label {
			labels.add(label.Key, label.Name, label.Alpha)
		}
		f.setLabels(labels)
		f.firstName = along.NamedMap[0].MapName
	}
	b.path = path
	from := s.from
	f.scan = func(buffer []float64, wanted func(int) bool, visit func([]float64) error) error {
		return f.scanCIFTI(b, from, buffer, wanted, visit)
	}
	return f, nil
}

// readCIFTIMaps returns what the XML says of the frames, and of the grayordinates.
func readCIFTIMaps(s *stream, h header, dataOffset float64) (along, across indicesMap, err error) {
	text, err := readExtension(s, h, dataOffset)
	if err != nil {
		return along, across, err
	}
	var document ciftiXML
	if err := newXMLDecoder(bytes.NewReader(text)).Decode(&document); err != nil {
		return along, across, damaged(err)
	}
	if document.Version != "2" && !strings.HasPrefix(document.Version, "2.") {
		return along, across, fmt.Errorf("this is CIFTI of version %.20q, not 2; convert it with wb_command -file-convert -cifti-version-convert", document.Version)
	}
	for _, m := range document.Maps {
		dimensions := strings.Split(strings.ReplaceAll(m.AppliesToMatrixDimension, " ", ""), ",")
		if slices.Contains(dimensions, "0") {
			along = m
		}
		if slices.Contains(dimensions, "1") {
			across = m
		}
	}
	kind := func(m indicesMap) string { return strings.TrimPrefix(m.IndicesMapToDataType, indexPrefix) }
	if h.get(nifti2.dim) != 6 || kind(across) != "BRAIN_MODELS" || !slices.Contains([]string{"SCALARS", "SERIES", "LABELS"}, kind(along)) {
		err = fmt.Errorf("this CIFTI file holds %.30q by %.30q, but only dense scalars, series and labels are read (.dscalar.nii, .dtseries.nii and .dlabel.nii); "+
			"wb_command -cifti-convert -to-text makes a table of another kind", kind(along), kind(across))
	}
	return along, across, err
}

// readExtension returns the XML. Each extension begins with its size and its code.
func readExtension(s *stream, h header, dataOffset float64) ([]byte, error) {
	const headSize = 8
	at := float64(nifti2.size + extenderSize)
	if err := s.skip(int64(at)); err != nil {
		return nil, err
	}
	for at+headSize <= dataOffset {
		head, err := coding{typeInt32, h.bigEndian}.read(nil, s.Reader, 2)
		if err != nil {
			return nil, err
		}
		if at += head[0]; head[0] < headSize || at > dataOffset {
			break
		}
		content, err := io.ReadAll(io.LimitReader(s, int64(head[0])-headSize))
		if err != nil || head[1] == ciftiExtension {
			return bytes.TrimRight(content, "\x00"), damaged(err)
		}
	}
	return nil, errors.New("the header marks a CIFTI file, but no XML follows it; the file is damaged, or was saved as plain NIfTI")
}

// space returns the meshes, the left one first, the grid and the layout.
func (m indicesMap) space(rows int, limits textio.Limits) (g *anatomy.Geometry, err error) {
	g = &anatomy.Geometry{}
	var grid *anatomy.Grid
	for _, model := range m.BrainModel {
		side := cortices[strings.TrimPrefix(model.BrainStructure, structurePrefix)]
		switch {
		case model.ModelType == voxelModel && grid == nil:
			grid, err = m.Volume.grid(limits)
		case model.ModelType == voxelModel:
		case model.ModelType != surfaceModel || side == "" || meshOf(g, side) >= 0:
			err = fmt.Errorf("it has %.40q as %.40q, but only voxels and one mesh of each cortex are read; keep those with wb_command -cifti-restrict-dense-map", model.BrainStructure, model.ModelType)
		default:
			err = checkShape([3]float64{float64(model.SurfaceNumberOfVertices), 1, 1}, 1, limits)
			g.Meshes = append(g.Meshes, anatomy.Mesh{Vertices: model.SurfaceNumberOfVertices, Side: side})
		}
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(g.Meshes, func(a, b anatomy.Mesh) int { return cmp.Compare(a.Side, b.Side) })
	if g.Grid = grid; g.Meshes != nil {
		g.Grid, g.Subcortex = nil, grid
	}
	slices.SortStableFunc(m.BrainModel, func(a, b brainModel) int { return cmp.Compare(a.IndexOffset, b.IndexOffset) })
	listed := 0
	for _, model := range m.BrainModel {
		structure, err := model.structure(g)
		if err == nil && (model.IndexOffset != listed || model.IndexCount != len(structure.Sites)) {
			err = fmt.Errorf("it claims %d grayordinates from %d, but lists %d from %d", model.IndexCount, model.IndexOffset, len(structure.Sites), listed)
		}
		if err != nil {
			return nil, fmt.Errorf("%.40q: %w; the file is damaged", model.BrainStructure, err)
		}
		g.Layout, listed = append(g.Layout, structure), listed+len(structure.Sites)
	}
	if listed != rows {
		return nil, fmt.Errorf("the header has %d grayordinates, but the XML lists %d; the file is damaged", rows, listed)
	}
	if err := g.CheckLayout(); err != nil {
		return nil, fmt.Errorf("%w; the file is damaged", err)
	}
	return g, checkFrameMemory(float64(g.Size()))
}

// meshOf returns the place of a side's mesh, or -1.
func meshOf(g *anatomy.Geometry, side anatomy.Side) int {
	return slices.IndexFunc(g.Meshes, func(m anatomy.Mesh) bool { return m.Side == side })
}

func (v *ciftiVolume) grid(limits textio.Limits) (*anatomy.Grid, error) {
	if v == nil {
		return nil, errors.New("it lists voxels, but no volume that they are in; the file is damaged")
	}
	shape, err := parseNumbers(nil, []byte(strings.ReplaceAll(v.VolumeDimensions, ",", " ")), 3, typeFloat64)
	if err != nil || slices.ContainsFunc(shape, func(n float64) bool { return n != math.Floor(n) }) {
		return nil, fmt.Errorf("its volume has the shape %.40q; the file is damaged", v.VolumeDimensions)
	}
	matrix, err := parseNumbers(nil, []byte(v.Transform.Rows), 16, typeFloat64)
	if err = cmp.Or(err, checkShape([3]float64(shape), 1, limits)); err != nil {
		return nil, fmt.Errorf("its volume: %w", err)
	}
	grid := &anatomy.Grid{Shape: [3]int{int(shape[0]), int(shape[1]), int(shape[2])}, Oriented: true}
	for k, entry := range matrix[:12] {
		grid.Affine[k/4][k%4] = entry * math.Pow10(v.Transform.MeterExponent-millimetreExponent)
	}
	if !grid.Affine.Usable() {
		return nil, fmt.Errorf("the affine %s gives the voxels no place; the file is damaged", &grid.Affine)
	}
	return grid, nil
}

const millimetreExponent = -3

func (m brainModel) structure(g *anatomy.Geometry) (anatomy.Structure, error) {
	s := anatomy.Structure{Name: strings.TrimPrefix(m.BrainStructure, structurePrefix)}
	text, sides, first := m.VertexIndices, []int{m.SurfaceNumberOfVertices}, int32(0)
	if grid, firstVoxel := g.Voxels(); m.ModelType == voxelModel {
		text, sides, first = m.VoxelIndicesIJK, grid.Shape[:], firstVoxel
	} else {
		first = g.FirstVertex(meshOf(g, cortices[s.Name]))
	}
	axis, site, stride := 0, 0, 1
	for word := range strings.FieldsSeq(text) {
		index, err := strconv.Atoi(word)
		if err != nil || index < 0 || index >= sides[axis] {
			return s, fmt.Errorf("it has the index %.20q, where 0 to %d are possible", word, sides[axis]-1)
		}
		if site, stride, axis = site+index*stride, stride*sides[axis], axis+1; axis == len(sides) {
			s.Sites, axis, site, stride = append(s.Sites, first+int32(site)), 0, 0, 1
		}
	}
	if axis != 0 {
		return s, errors.New("its last voxel is cut short")
	}
	return s, nil
}

// scanCIFTI passes over the file once for each batch of frames.
func (f *file) scanCIFTI(b block, from Source, buffer []float64, wanted func(int) bool, visit func([]float64) error) error {
	sites := layoutSites(f.space)
	buffer = slices.Grow(buffer[:0], f.space.Size())[:f.space.Size()]
	for site := range buffer {
		buffer[site] = math.NaN()
	}
	var values []float64
	for batch := range slices.Chunk(lists.Where(f.frames, wanted), max(batchValues/len(sites), 1)) {
		var err error
		if values, err = b.readAcross(values[:0], from, len(sites), f.frames, batch); err != nil {
			return err
		}
		for k := range batch {
			for row, site := range sites {
				buffer[site] = values[row*len(batch)+k]
			}
			if err := visit(buffer); err != nil {
				return err
			}
		}
	}
	return nil
}

// layoutSites returns the site of each row of a file.
func layoutSites(g *anatomy.Geometry) (sites []int32) {
	for _, structure := range g.Layout {
		sites = append(sites, structure.Sites...)
	}
	return sites
}

// readAcross appends some columns, which ascend, of each row of the block.
func (b block) readAcross(dst []float64, from Source, rows, width int, columns []int) ([]float64, error) {
	s, err := openStream(b.path, from)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	first, count := columns[0], columns[len(columns)-1]-columns[0]+1
	gap := int64(b.offset) + int64(first*b.width())
	var row []float64
	for range rows {
		if err := s.skip(gap); err != nil {
			return nil, err
		}
		if row, err = b.read(row[:0], s.Reader, count); err != nil {
			return nil, err
		}
		for _, column := range columns {
			dst = append(dst, row[column-first])
		}
		gap = int64((width - count) * b.width())
	}
	b.scale(dst)
	return dst, s.finish()
}
