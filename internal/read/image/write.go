package image

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/atomicfile"
)

// A picture is a Map on the grid or on one mesh.
type picture struct {
	anatomy.Map
	grid   anatomy.Grid
	side   anatomy.Side
	frames int
	// sites are counted from first, and owners holds the feature of each, or -1.
	sites, owners []int32
	first         int32
}

var writers = map[string]func(io.Writer, *picture) error{".nii": writeNIfTI, ".mgh": writeMGH, ".mgz": writeMGH, ".gii": writeGIFTI}

// IsMapName reports whether path has the ending of an image that can be written.
func IsMapName(path string) bool { return writers[ending(path)] != nil }

// MapEnding is the ending that best suits a map of g, of labels or of other values.
func MapEnding(g *anatomy.Geometry, labels bool) string {
	switch {
	case g.Layout != nil && labels:
		return ".dlabel.nii"
	case g.Layout != nil:
		return ".dscalar.nii"
	case g.Grid != nil:
		return ".nii.gz"
	}
	return ".gii"
}

// CheckMap returns an error unless the ending of path suits g.
func CheckMap(g *anatomy.Geometry, path string) error {
	switch isCIFTI := ciftiKindOf(path).index != ""; {
	case g.Layout != nil && (!isCIFTI || strings.EqualFold(filepath.Ext(path), ".gz")):
		return fmt.Errorf("%s: the data is CIFTI, so end the name of its map in .dscalar.nii, or for labels in .dlabel.nii", path)
	case g.Layout == nil && isCIFTI:
		return fmt.Errorf("%s is the name of a CIFTI file, but the data is not CIFTI; end the name in %s", path, MapEnding(g, false))
	case !IsMapName(path):
		return fmt.Errorf("%s: the name of a map must end in .nii, .nii.gz, .mgz or .gii", path)
	case g.Grid != nil && ending(path) == ".gii":
		return fmt.Errorf("%s: GIFTI holds surfaces, and this is a volume; end the name in .nii, .nii.gz or .mgz", path)
	}
	return nil
}

// MapFiles lists the files that WriteMap writes: path, or for two hemispheres
// the same with "lh." and "rh." before its name.
func MapFiles(g *anatomy.Geometry, path string) []string {
	if g.Layout != nil {
		return []string{path}
	}
	folder, name := filepath.Split(path)
	files := make([]string, len(g.Sizes()))
	for k := range files {
		files[k] = folder + g.Prefix(k) + name
	}
	return files
}

// WriteMap writes m in the format that the ending of path names. The files are
// written whole or not at all.
func WriteMap(g *anatomy.Geometry, path string, m anatomy.Map) error {
	var files atomicfile.Set
	defer files.Discard()
	if err := AddMap(g, &files, path, m); err != nil {
		return err
	}
	return files.Commit()
}

// Files takes the content of files, as an atomicfile.Set does.
type Files interface {
	Write(path string, fill func(io.Writer) error) error
}

// AddMap is WriteMap for a map that belongs to a set of files.
func AddMap(g *anatomy.Geometry, files Files, path string, m anatomy.Map) error {
	if err := CheckMap(g, path); err != nil {
		return err
	}
	if m.Features == nil {
		m.Features = g.Names()
	}
	owners, err := g.Owners(m.Features)
	if err != nil {
		return err
	}
	switch kind := ciftiKindOf(path); {
	case kind.index == "LABELS" && m.Labels == nil:
		return fmt.Errorf("%s: the map holds no labels; end the name in .dscalar.nii", path)
	case g.Layout != nil:
		return files.Write(path, func(w io.Writer) error { return writeCIFTI(w, g, m, owners, kind) })
	}
	first, sizes := int32(0), g.Sizes()
	for k, name := range MapFiles(g, path) {
		from, _ := slices.BinarySearch(g.Sites, first)
		to, _ := slices.BinarySearch(g.Sites, first+int32(sizes[k]))
		p := &picture{Map: m, frames: len(m.Frames), sites: g.Sites[from:to], owners: owners[from:to], first: first}
		if g.Grid != nil {
			p.grid = *g.Grid
		} else {
			p.grid, p.side = anatomy.Grid{Shape: [3]int{sizes[k], 1, 1}, Affine: anatomy.Affine{{1}, {0, 1}, {0, 0, 1}}}, g.Meshes[k].Side
		}
		if err := files.Write(name, func(w io.Writer) error { return p.write(w, name) }); err != nil {
			return err
		}
		first += int32(sizes[k])
	}
	return nil
}

func (p *picture) write(w io.Writer, path string) error {
	write := writers[ending(path)]
	if last := strings.ToLower(filepath.Ext(path)); last != ".gz" && last != ".mgz" {
		return write(w, p)
	}
	packed := gzip.NewWriter(w)
	if err := write(packed, p); err != nil {
		return err
	}
	return packed.Close()
}

// writeFrame writes a number for every site.
func (p *picture) writeFrame(w io.Writer, c coding, values []float64) error {
	out, s := make([]byte, 0, blockSize+8), 0
	for site := range int32(p.grid.Size()) {
		v := 0.0
		if s < len(p.sites) && p.sites[s]-p.first == site {
			if j := p.owners[s]; j >= 0 {
				v = values[j]
			}
			s++
		}
		if out = c.append(out, v); len(out) >= blockSize {
			if _, err := w.Write(out); err != nil {
				return err
			}
			out = out[:0]
		}
	}
	_, err := w.Write(out)
	return err
}

// writeBlock writes a header, and the frames after it.
func (p *picture) writeBlock(w io.Writer, h header, c coding) error {
	if _, err := w.Write(h.bytes); err != nil {
		return err
	}
	for _, values := range p.Frames {
		if err := p.writeFrame(w, c, values); err != nil {
			return err
		}
	}
	return nil
}

func writeGIFTI(w io.Writer, p *picture) error {
	out := bufio.NewWriter(w)
	entry := func(name, value string) string {
		if value == "" {
			return "<MetaData/>"
		}
		return "<MetaData><MD><Name>" + name + "</Name><Value>" + html.EscapeString(value) + "</Value></MD></MetaData>"
	}
	fmt.Fprintf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<GIFTI Version=\"1.0\" NumberOfDataArrays=\"%d\">\n%s\n<LabelTable>\n",
		p.frames, entry(structureKey, structures[p.side]))
	intent, stored := "NONE", "FLOAT32"
	for key, label := range p.Labels {
		intent, stored = "LABEL", "INT32"
		c := label.Color
		fmt.Fprintf(out, "<Label Key=\"%d\" Red=\"%.3f\" Green=\"%.3f\" Blue=\"%.3f\" Alpha=\"%.3f\">%s</Label>\n",
			key, float64(c.R)/255, float64(c.G)/255, float64(c.B)/255, float64(c.A)/255, html.EscapeString(label.Name))
	}
	fmt.Fprintln(out, "</LabelTable>")
	for _, values := range p.Frames {
		fmt.Fprintf(out, `<DataArray Intent="NIFTI_INTENT_%s" DataType="NIFTI_TYPE_%s" ArrayIndexingOrder="RowMajorOrder" Dimensionality="1" Dim0="%d"`+
			` Encoding="GZipBase64Binary" Endian="LittleEndian" ExternalFileName="" ExternalFileOffset="0">`+"\n%s\n<Data>",
			intent, stored, p.grid.Size(), entry("Name", p.Title))
		text := base64.NewEncoder(base64.StdEncoding, out)
		packed := zlib.NewWriter(text)
		if err := p.writeFrame(packed, coding{numberType: giftiTypes[stored]}, values); err != nil {
			return err
		}
		// Out keeps its first error for Flush.
		packed.Close()
		text.Close()
		fmt.Fprintln(out, "</Data>\n</DataArray>")
	}
	fmt.Fprintln(out, "</GIFTI>")
	return out.Flush()
}
