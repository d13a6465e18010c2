package image

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

const (
	intentPoints    = "NIFTI_INTENT_POINTSET"
	intentTriangles = "NIFTI_INTENT_TRIANGLE"
	intentNodeIndex = "NIFTI_INTENT_NODE_INDEX"
	structureKey    = "AnatomicalStructurePrimary"
)

var (
	structures = map[anatomy.Side]string{anatomy.Left: "CortexLeft", anatomy.Right: "CortexRight"}
	giftiTypes = map[string]numberType{
		"UINT8": typeUint8, "INT32": typeInt32, "FLOAT32": typeFloat32,
		// The standard has only those three, but writers use these as well.
		"INT8": typeInt8, "INT16": typeInt16, "UINT16": typeUint16, "UINT32": typeUint32,
		"INT64": typeInt64, "UINT64": typeUint64, "FLOAT64": typeFloat64,
	}
)

// A gifti is what a GIFTI file says apart from its arrays.
type gifti struct {
	side   anatomy.Side
	labels labelTable
}

// A dataArray is a DataArray element, with its Data still encoded.
type dataArray struct {
	attributes    map[string]string
	rows, columns int
	text          []byte
	folder        string
	limits        textio.Limits
}

func (a *dataArray) intent() string { return a.attributes["Intent"] }

func (a *dataArray) isMesh() bool { return a.intent() == intentPoints || a.intent() == intentTriangles }

// walkGIFTI visits the arrays one at a time. The text of an array lasts only
// until visit returns.
func walkGIFTI(path string, s *stream, visit func(*dataArray) error) (*gifti, error) {
	g := &gifti{labels: labelTable{}}
	decoder := newXMLDecoder(s.Reader)
	var (
		array         *dataArray
		opened        xml.StartElement
		text          []byte
		key           string
		depth, arrays int
	)
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return g, nil
		} else if err != nil {
			return nil, damaged(err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			opened, text, depth = t, text[:0], depth+1
			err = s.from.Limits.CheckDepth(depth)
			if t.Name.Local == "DataArray" && err == nil {
				arrays++
				array, err = newDataArray(attributes(t), filepath.Dir(path), s.from.Limits)
			} else if t.Name.Local == "Data" && err == nil {
				text, err = rawText(text, s)
			}
		case xml.CharData:
			text = append(text, t...)
		case xml.EndElement:
			depth--
			switch name := t.Name.Local; {
			case name == "Name":
				key = strings.TrimSpace(string(text))
			case name == "Value" && key == structureKey:
				for side, structure := range structures {
					if strings.TrimSpace(string(text)) == structure {
						g.side = side
					}
				}
			case name == "Label":
				given := attributes(opened)
				if value, err := strconv.Atoi(cmp.Or(given["Key"], given["Index"])); err == nil {
					g.labels.add(value, string(text), given["Alpha"])
				}
			case (name == "Data" || name == "DataArray") && array != nil:
				array.text = text
				err, array = visit(array), nil
			}
		}
		if err != nil {
			return nil, fmt.Errorf("array %d: %w", arrays, err)
		}
	}
}

func newXMLDecoder(in io.Reader) *xml.Decoder {
	decoder := xml.NewDecoder(in)
	// Whatever encoding is declared, the markup is ASCII.
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	return decoder
}

// rawText reads up to the next tag behind the back of the XML decoder, which
// reads no further than the tag that it returned, and is ten times slower.
func rawText(text []byte, s *stream) ([]byte, error) {
	for {
		part, err := s.ReadSlice('<')
		text = append(text, part...)
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		} else if err != nil {
			return nil, damaged(err)
		}
		if text = text[:len(text)-1]; bytes.IndexByte(text, '&') >= 0 {
			text = []byte(html.UnescapeString(string(text)))
		}
		return text, s.UnreadByte()
	}
}

func attributes(element xml.StartElement) map[string]string {
	all := map[string]string{}
	for _, a := range element.Attr {
		all[a.Name.Local] = strings.TrimSpace(a.Value)
	}
	return all
}

func newDataArray(given map[string]string, folder string, limits textio.Limits) (*dataArray, error) {
	rank, err := strconv.Atoi(given["Dimensionality"])
	if err != nil || rank < 1 || rank > 6 {
		return nil, fmt.Errorf("its Dimensionality is %.20q, not 1 to 6; the file is damaged", given["Dimensionality"])
	}
	shape := [3]float64{1, 1, 1}
	for d := range rank {
		name := "Dim" + strconv.Itoa(d)
		n, err := strconv.Atoi(given[name])
		if err != nil || d > 1 && n != 1 {
			return nil, fmt.Errorf("its %s is %.20q; an array must have a row for each vertex, and may have columns", name, given[name])
		}
		shape[min(d, 2)] = float64(n)
	}
	if err := checkShape(shape, 1, limits); err != nil {
		return nil, err
	}
	a := &dataArray{attributes: given, rows: int(shape[0]), columns: int(shape[1]), folder: folder, limits: limits}
	if a.rows == 1 && !a.isMesh() { // MATLAB's row vectors
		a.rows, a.columns = a.columns, 1
	}
	return a, nil
}

// check returns an error unless the array's text is long enough for its shape.
func (a *dataArray) check() error {
	count, packed := int64(a.rows*a.columns), int64(len(a.text))
	most := packed
	switch a.attributes["Encoding"] {
	case "ExternalFileBinary", "GIFTI_ENCODING_EXTBIN":
		s, _, err := a.external()
		if err == nil {
			s.Close()
		}
		return err
	case "GZipBase64Binary", "GIFTI_ENCODING_B64GZ":
		most *= deflateRatio
	}
	if count > most {
		return fmt.Errorf("it claims %d values, but has only %d bytes; the file is damaged", count, packed)
	}
	return a.limits.CheckUnpacked(count*int64(a.coding().width()), packed)
}

func (a *dataArray) coding() coding {
	order := a.attributes["Endian"]
	return coding{giftiTypes[strings.TrimPrefix(a.attributes["DataType"], "NIFTI_TYPE_")], order == "BigEndian" || order == "GIFTI_ENDIAN_BIG"}
}

// external opens the file that holds the array, which the standard puts in the
// same folder.
func (a *dataArray) external() (s *stream, offset int64, err error) {
	name := a.attributes["ExternalFileName"]
	offset, err = strconv.ParseInt(cmp.Or(a.attributes["ExternalFileOffset"], "0"), 10, 64)
	if err != nil || offset < 0 || !filepath.IsLocal(name) {
		return nil, 0, fmt.Errorf("its data must be at an offset in a file beside this one, not at %.20q in %.80q", a.attributes["ExternalFileOffset"], name)
	}
	if s, err = openStream(filepath.Join(a.folder, name), Source{Limits: a.limits}); err != nil {
		return nil, 0, err
	}
	if err := s.holds(float64(offset) + float64(a.rows*a.columns)*float64(a.coding().width())); err != nil {
		s.Close()
		return nil, 0, named(name, err)
	}
	return s, offset, nil
}

// values decodes the array into buffer, in the order in which it is stored.
func (a *dataArray) values(buffer []float64) ([]float64, error) {
	c, count := a.coding(), a.rows*a.columns
	if c.width() == 0 {
		return nil, fmt.Errorf("its DataType %.40q is no plain number; save it as NIFTI_TYPE_FLOAT32", a.attributes["DataType"])
	}
	if err := a.check(); err != nil {
		return nil, err
	}
	switch encoding := a.attributes["Encoding"]; encoding {
	case "ASCII", "GIFTI_ENCODING_ASCII":
		return parseNumbers(buffer[:0], a.text, count, c.numberType)
	case "Base64Binary", "GIFTI_ENCODING_B64BIN":
		return unpackNumbers(buffer[:0], a.text, count, c, false)
	case "GZipBase64Binary", "GIFTI_ENCODING_B64GZ":
		return unpackNumbers(buffer[:0], a.text, count, c, true)
	case "ExternalFileBinary", "GIFTI_ENCODING_EXTBIN":
		s, offset, err := a.external()
		if err != nil {
			return nil, err
		}
		defer s.Close()
		if err := s.skip(offset); err != nil {
			return nil, err
		}
		return c.read(buffer[:0], s.Reader, count)
	default:
		return nil, fmt.Errorf("its Encoding %.40q is not one of GIFTI's", encoding)
	}
}

// column copies column k of the array's values to dst.
func (a *dataArray) column(dst, values []float64, k int) []float64 {
	if a.attributes["ArrayIndexingOrder"] == "ColumnMajorOrder" {
		return append(dst[:0], values[k*a.rows:][:a.rows]...)
	}
	dst = slices.Grow(dst[:0], a.rows)[:a.rows]
	for i := range dst {
		dst[i] = values[i*a.columns+k]
	}
	return dst
}

func parseNumbers(dst []float64, text []byte, count int, t numberType) ([]float64, error) {
	for word := range bytes.FieldsSeq(text) {
		v, err := strconv.ParseFloat(string(word), 64)
		if err != nil {
			return nil, fmt.Errorf("%.20q is not a number; the file is damaged", word)
		}
		if t == typeFloat32 {
			v = float64(float32(v))
		}
		dst = append(dst, v)
	}
	if len(dst) != count {
		return nil, fmt.Errorf("it claims %d values, but has %d; the file is damaged", count, len(dst))
	}
	return dst, nil
}

func unpackNumbers(dst []float64, text []byte, count int, c coding, packed bool) ([]float64, error) {
	if text = bytes.TrimSpace(text); bytes.ContainsAny(text, " \t") {
		text = bytes.Join(bytes.Fields(text), nil)
	}
	raw, err := base64.RawStdEncoding.AppendDecode(nil, bytes.TrimRight(text, "=\r\n"))
	var in io.Reader = bytes.NewReader(raw)
	// Despite its name, the encoding is zlib's; a few writers took it literally.
	if packed && err == nil && bytes.HasPrefix(raw, gzipMagic) {
		in, err = gzip.NewReader(in)
	} else if packed && err == nil {
		in, err = zlib.NewReader(in)
	}
	if err != nil {
		return nil, damaged(err)
	}
	buffered := bufio.NewReader(in)
	if dst, err = c.read(dst, buffered, count); err != nil {
		return nil, err
	}
	if _, err := buffered.ReadByte(); err == nil {
		return nil, fmt.Errorf("it has more than the %d values that it claims; the file is damaged", count)
	} else if !errors.Is(err, io.EOF) {
		return nil, damaged(err)
	}
	return dst, nil
}

// openGIFTI takes each column of each array that is no part of a mesh for a frame.
func openGIFTI(path string, s *stream) (*file, error) {
	f := &file{format: "GIFTI", perVertex: true, grid: anatomy.Grid{Shape: [3]int{0, 1, 1}}}
	hasMesh := false
	g, err := walkGIFTI(path, s, func(a *dataArray) error {
		switch vertices := &f.grid.Shape[0]; {
		case a.isMesh():
			hasMesh = true
			return nil
		case a.intent() == intentNodeIndex:
			return errors.New("the file has values for only some vertices; fill in the rest, as with ConvertDset -pad_to_node")
		case f.frames > 0 && a.rows != *vertices:
			return fmt.Errorf("it has %d vertices, but the arrays before it have %d; all must be of one mesh", a.rows, *vertices)
		default:
			*vertices, f.frames = a.rows, f.frames+a.columns
			return a.check()
		}
	})
	switch {
	case err != nil:
		return nil, err
	case f.frames == 0 && hasMesh:
		return nil, errMesh
	case f.frames == 0:
		return nil, errors.New("the GIFTI file has no arrays")
	}
	f.side = g.side
	f.setLabels(g.labels)
	from := s.from
	f.scan = func(buffer []float64, wanted func(int) bool, visit func([]float64) error) error {
		s, err := openStream(path, from)
		if err != nil {
			return err
		}
		defer s.Close()
		var values []float64
		frame := 0
		_, err = walkGIFTI(path, s, func(a *dataArray) (err error) {
			values = values[:0]
			for k := 0; k < a.columns && !a.isMesh() && err == nil; k, frame = k+1, frame+1 {
				if a.rows != f.grid.Size() || frame >= f.frames {
					return errors.New("the file changed while it was read")
				}
				if wanted(frame) && len(values) == 0 {
					values, err = a.values(values)
				}
				if wanted(frame) && err == nil {
					buffer = a.column(buffer, values, k)
					err = visit(buffer)
				}
			}
			return err
		})
		return err
	}
	return f, nil
}

func readGIFTIMesh(path string, s *stream) (points, faces []float64, side anatomy.Side, err error) {
	found := map[string][]float64{}
	g, err := walkGIFTI(path, s, func(a *dataArray) error {
		if !a.isMesh() || found[a.intent()] != nil {
			return nil
		}
		if a.rows == 3 && a.columns == 1 { // one triangle
			a.rows, a.columns = 1, 3
		}
		if a.columns != 3 {
			return fmt.Errorf("it has %d columns, where points and triangles have 3", a.columns)
		}
		stored, err := a.values(nil)
		if err != nil {
			return err
		}
		rows := make([]float64, len(stored))
		for k := range 3 {
			for i, v := range a.column(nil, stored, k) {
				rows[3*i+k] = v
			}
		}
		found[a.intent()] = rows
		return nil
	})
	if err != nil {
		return nil, nil, "", err
	}
	if len(found) < 2 {
		return nil, nil, "", errNoMesh
	}
	return found[intentPoints], found[intentTriangles], g.side, nil
}
