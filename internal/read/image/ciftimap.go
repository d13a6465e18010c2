package image

import (
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/anatomy"
)

// A ciftiKind is one of the dense kinds of CIFTI file.
type ciftiKind struct {
	index, intentName string
	intent            float64
}

var ciftiKinds = map[string]ciftiKind{
	".dscalar":  {"SCALARS", "ConnDenseScalar", 3006},
	".dlabel":   {"LABELS", "ConnDenseLabel", 3007},
	".dtseries": {"SERIES", "ConnDenseSeries", 3002},
}

// ciftiKindOf goes by the two endings of a name, and is zero for any other.
func ciftiKindOf(path string) ciftiKind {
	if ending(path) != ".nii" {
		return ciftiKind{}
	}
	return ciftiKinds[ending(withEnding(path, ""))]
}

// writeCIFTI writes a map with the grayordinates of the input, in their order.
func writeCIFTI(w io.Writer, g *anatomy.Geometry, m anatomy.Map, owners []int32, kind ciftiKind) error {
	const intentNameAt, extensionHead, alignment = 508, 8, 16
	text, err := xml.Marshal(ciftiXML{Version: "2", Maps: []indicesMap{framesMap(m, kind), layoutMap(g)}})
	if err != nil {
		return err
	}
	size := (extensionHead + len(text) + alignment - 1) / alignment * alignment
	c, sites := coding{numberType: typeFloat64}, layoutSites(g)
	h := nifti2.newHeader(c, m.Title)
	h.bytes[nifti2.size] = 1 // an extension follows
	h.bytes = append(coding{numberType: typeInt32}.append(h.bytes, float64(size), ciftiExtension), text...)
	h.bytes = append(h.bytes, make([]byte, size-extensionHead-len(text))...)
	h.set(nifti2.voxOffset, float64(len(h.bytes)))
	h.set(nifti2.dim, 6, 1, 1, 1, 1, float64(len(m.Frames)), float64(len(sites)), 1)
	h.set(nifti2.intent, kind.intent)
	copy(h.bytes[intentNameAt:], kind.intentName)
	out := h.bytes
	for _, site := range sites {
		s, found := slices.BinarySearch(g.Sites, site)
		for _, values := range m.Frames {
			v := 0.0
			if found && owners[s] >= 0 {
				v = values[owners[s]]
			}
			out = c.append(out, v)
		}
	}
	_, err = w.Write(out)
	return err
}

func framesMap(m anatomy.Map, kind ciftiKind) indicesMap {
	frames := indicesMap{AppliesToMatrixDimension: "0", IndicesMapToDataType: indexPrefix + kind.index}
	named := namedMap{MapName: m.Title}
	switch kind.index {
	case "SERIES":
		frames.NumberOfSeriesPoints, frames.SeriesExponent, frames.SeriesStart, frames.SeriesStep, frames.SeriesUnit = strconv.Itoa(len(m.Frames)), "0", "0", "1", "SECOND"
		return frames
	case "LABELS":
		share := func(v uint8) string { return fmt.Sprintf("%.3f", float64(v)/255) }
		named.LabelTable = &ciftiLabels{}
		for key, label := range m.Labels {
			c := label.Color
			named.LabelTable.Label = append(named.LabelTable.Label, ciftiLabel{key, share(c.R), share(c.G), share(c.B), share(c.A), label.Name})
		}
	}
	frames.NamedMap = slices.Repeat([]namedMap{named}, len(m.Frames))
	return frames
}

func layoutMap(g *anatomy.Geometry) indicesMap {
	m := indicesMap{AppliesToMatrixDimension: "1", IndicesMapToDataType: indexPrefix + "BRAIN_MODELS"}
	grid, firstVoxel := g.Voxels()
	if grid != nil {
		m.Volume = &ciftiVolume{VolumeDimensions: fmt.Sprintf("%d,%d,%d", grid.Shape[0], grid.Shape[1], grid.Shape[2])}
		a := &grid.Affine
		m.Volume.Transform.MeterExponent = millimetreExponent
		m.Volume.Transform.Rows = strings.Trim(fmt.Sprint(slices.Concat(a[0][:], a[1][:], a[2][:], []float64{0, 0, 0, 1})), "[]")
	}
	offset := 0
	for _, structure := range g.Layout {
		model := brainModel{IndexOffset: offset, IndexCount: len(structure.Sites), BrainStructure: structurePrefix + structure.Name}
		var indices []int
		for _, site := range structure.Sites {
			if site >= firstVoxel {
				voxel := grid.Voxel(site - firstVoxel)
				indices = append(indices, voxel[:]...)
			} else {
				_, vertex := g.Vertex(site)
				indices = append(indices, vertex)
			}
		}
		text := strings.Trim(fmt.Sprint(indices), "[]")
		if mesh, _ := g.Vertex(structure.Sites[0]); mesh < len(g.Meshes) {
			model.ModelType, model.SurfaceNumberOfVertices, model.VertexIndices = surfaceModel, g.Meshes[mesh].Vertices, text
		} else {
			model.ModelType, model.VoxelIndicesIJK = voxelModel, text
		}
		m.BrainModel, offset = append(m.BrainModel, model), offset+len(structure.Sites)
	}
	return m
}
