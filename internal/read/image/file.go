package image

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A file is an image whose header has been read. It holds nothing open.
type file struct {
	path, format string
	// grid is n × 1 × 1 if perVertex. An MGH or NIfTI file does not say whether
	// it is a volume.
	grid      anatomy.Grid
	perVertex bool
	// placedBy is the file that gave the grid its affine, if not the header.
	placedBy string
	// space has the meshes, the grid and the layout of a CIFTI file, in place of grid.
	space  *anatomy.Geometry
	frames int
	side   anatomy.Side
	// labels names the values of an atlas, and unlabelled is the value for none.
	labels     map[int]string
	unlabelled int
	// firstName is that of the frame that the labels are of, in a CIFTI file.
	firstName string
	// notes says what may not be as meant.
	notes []string
	// scan reads the frames that are wanted, in order, into buffer if it is large
	// enough. It returns what visit does unchanged.
	scan func(buffer []float64, wanted func(frame int) bool, visit func(values []float64) error) error
}

// A kind is a family of formats that have one reader.
type kind int

const (
	noImage kind = iota
	kindNIfTI
	kindMGH
	kindGIFTI
	kindCurv
	kindSurface
	kindLabel
	kindAnnot
)

const sniffSize = 1024

// ending returns the last ending of a file's name but for .gz, in lower case.
func ending(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// withEnding replaces the ending of a path, and any .gz.
func withEnding(path, other string) string {
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		path = path[:len(path)-len(".gz")]
	}
	return strings.TrimSuffix(path, filepath.Ext(path)) + other
}

// sniff goes by the content, but for the two formats that have no mark.
func sniff(path string, head []byte) kind {
	begins := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	layout, _ := niftiLayoutOf(head)
	switch {
	case ending(path) == ".img", layout != nil:
		return kindNIfTI
	case ending(path) == ".annot":
		return kindAnnot
	case begins(mghMagic):
		return kindMGH
	case begins(curvMagic):
		return kindCurv
	case begins(surfaceMagic), begins(quadMagic):
		return kindSurface
	case begins(labelMagic), labelStart().Match(head), ending(path) == ".label":
		return kindLabel
	case bytes.HasPrefix(bytes.TrimLeft(head, "\ufeff \t\r\n"), []byte("<")) && bytes.Contains(head, []byte("<GIFTI")):
		return kindGIFTI
	}
	return noImage
}

// Is reports whether path is an image, by its content or else its name. It
// reads nothing from a pipe.
func Is(path string) bool {
	if slices.Contains([]string{".nii", ".img", ".hdr", ".mgh", ".mgz", ".gii"}, ending(path)) {
		return true
	}
	s, err := openStream(path, Source{})
	if err != nil {
		return false
	}
	defer s.Close()
	return sniff(path, s.head(sniffSize)) != noImage
}

// inFile opens a file for read, and names it in any error.
func inFile[T any](path string, from Source, read func(*stream, kind) (T, error)) (value T, err error) {
	s, err := openStream(path, from)
	if err != nil {
		return value, named(path, err)
	}
	defer s.Close()
	head, err := s.Peek(sniffSize)
	k := sniff(path, head)
	switch {
	case k != noImage:
		value, err = read(s, k)
	case s.gzipped && len(head) == 0:
		err = damaged(err)
	case bytes.HasPrefix(head, []byte("version https://git-lfs")):
		err = errors.New("this is a Git LFS pointer; fetch the image with git lfs pull")
	default:
		err = errors.New("this is no NIfTI, Analyze, CIFTI, MGH, GIFTI or FreeSurfer file, or its header is damaged; convert it to NIfTI, or copy it again")
	}
	return value, named(path, err)
}

func named(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == path {
		err = pathErr.Err
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

var errMesh = errors.New("this is a mesh, with no values on it; [[give it with {surface}||give a file of values]]")

// open reads the header of a file of values. Vertices is the size of the mesh
// if that is known, which a label file does not say.
func open(path string, vertices int, from Source) (*file, error) {
	return inFile(path, from, func(s *stream, k kind) (f *file, err error) {
		switch k {
		case kindNIfTI:
			f, err = openNIfTI(path, s)
		case kindMGH:
			f, err = openMGH(path, s)
		case kindGIFTI:
			f, err = openGIFTI(path, s)
		case kindCurv:
			f, err = openCurv(path, s)
		case kindAnnot:
			f, err = openAnnot(s)
		case kindLabel:
			f, err = openLabel(s, vertices)
		default:
			err = errMesh
		}
		if err != nil {
			return nil, err
		}
		if f.path = path; f.side == "" && f.space == nil {
			f.side = sideInName(path)
		}
		return f, nil
	})
}

// Frames counts the volumes or surface maps in a file.
func Frames(path string, from Source) (int, error) {
	f, err := open(path, 0, from)
	if err != nil {
		return 0, err
	}
	return f.frames, nil
}

// only returns the one frame of a file that should have no more. Role says what
// the file is to be. Of CIFTI's labels, which often come several to a file, it
// returns the first.
func (f *file) only(role string) (frame []float64, err error) {
	if f.frames != 1 && (f.space == nil || f.labels == nil) {
		return nil, fmt.Errorf("%s holds %d volumes or maps, but %s is one", f.path, f.frames, role)
	}
	err = f.scan(nil, func(frame int) bool { return frame == 0 }, func(values []float64) error {
		frame = values
		return nil
	})
	return frame, named(f.path, err)
}

// isSurface reports whether a file holds vertices. MGH and NIfTI cannot say so.
// FreeSurfer stores them there as a row, which it may fold into n/6 × 1 × 6 or
// the like, since a side of NIfTI-1 is short.
func (f *file) isSurface() bool {
	// No scan has a longer side, and the smallest standard mesh has 10·8² + 2 vertices.
	const longestSide, leastFrequency = 4096, 8
	shape, size := f.grid.Shape, f.grid.Size()
	frequency := math.Sqrt(float64(size-2) / 10) // whole for a divided icosahedron
	standard := frequency >= leastFrequency && frequency == math.Floor(frequency)
	return f.perVertex || size > 1 && slices.Max(shape[:]) == size || f.format == "MGH" && size == 1 || shape[1] == 1 && (standard || shape[0] > longestSide)
}

var (
	leftName  = lazy.Regexp(`(?:^|[._-])(?:(?i:lh|left)|hemi-L)(?:[._-]|$)|\.L\.`)
	rightName = lazy.Regexp(`(?:^|[._-])(?:(?i:rh|right)|hemi-R)(?:[._-]|$)|\.R\.`)
)

// sideInName reads the hemisphere as FreeSurfer, BIDS, nilearn and the Human
// Connectome Project put it in a file's name.
func sideInName(path string) anatomy.Side {
	switch name := filepath.Base(path); {
	case leftName().MatchString(name) == rightName().MatchString(name):
		return ""
	case leftName().MatchString(name):
		return anatomy.Left
	}
	return anatomy.Right
}

// checkShape returns an error unless a header's sizes are whole numbers above
// zero that make a frame within the limits.
func checkShape(shape [3]float64, frames float64, limits textio.Limits) error {
	if min(shape[0], shape[1], shape[2], frames) < 1 {
		return fmt.Errorf("the header gives the shape %.0f × %.0f × %.0f × %.0f, which holds nothing; the file is damaged", shape[0], shape[1], shape[2], frames)
	}
	sites := shape[0] * shape[1] * shape[2]
	if sites > anatomy.MaxSites || frames > anatomy.MaxSites {
		return fmt.Errorf("the header claims %.0f × %.0f × %.0f × %.0f values, far more than any brain image has; the file is damaged", shape[0], shape[1], shape[2], frames)
	}
	return limits.CheckCells(int64(sites), 1)
}

// checkFrameMemory allows for each reader's frame, the mean, the default mask and the atlas.
func checkFrameMemory(sites float64) error {
	return memory.Check(8*float64(readers()+3)*sites, "reading an image of this shape")
}

// A block is frames of numbers that lie one after another in a file.
type block struct {
	path   string
	offset float64
	coding
	slope, intercept float64 // ignored if slope is 0
}

// file returns the image in the block, if s, which is its file, can hold it.
func (b block) file(format string, s *stream, shape [3]float64, frames float64) (*file, error) {
	if err := checkShape(shape, frames, s.from.Limits); err != nil {
		return nil, err
	}
	if err := s.holds(b.offset + shape[0]*shape[1]*shape[2]*frames*float64(b.width())); err != nil {
		return nil, err
	}
	if err := checkFrameMemory(shape[0] * shape[1] * shape[2]); err != nil {
		return nil, err
	}
	f := &file{format: format, frames: int(frames), grid: anatomy.Grid{Shape: [3]int{int(shape[0]), int(shape[1]), int(shape[2])}}}
	from := s.from
	f.scan = func(buffer []float64, wanted func(int) bool, visit func([]float64) error) error {
		s, err := openStream(b.path, from)
		if err != nil {
			return err
		}
		defer s.Close()
		gap := int64(b.offset)
		for frame := range f.frames {
			if !wanted(frame) {
				gap += int64(f.grid.Size()) * int64(b.width())
				continue
			}
			if err := s.skip(gap); err != nil {
				return err
			}
			gap = 0
			if buffer, err = b.read(buffer[:0], s.Reader, f.grid.Size()); err != nil {
				return err
			}
			b.scale(buffer)
			if err := visit(buffer); err != nil {
				return err
			}
		}
		return s.finish()
	}
	return f, nil
}

func (b block) scale(values []float64) {
	if b.slope == 0 || b.slope == 1 && b.intercept == 0 {
		return
	}
	for i, v := range values {
		values[i] = float64(v*b.slope) + b.intercept
	}
}

// held returns a file of one surface map that is in memory.
func held(format string, values []float64) *file {
	return &file{
		format: format, perVertex: true, frames: 1, grid: anatomy.Grid{Shape: [3]int{len(values), 1, 1}},
		scan: func(buffer []float64, wanted func(int) bool, visit func([]float64) error) error {
			if !wanted(0) {
				return nil
			}
			return visit(append(buffer[:0], values...))
		},
	}
}

// placed names the file in a message about its position.
func (f *file) placed() string {
	if f.placedBy != "" {
		return f.path + " (placed by its .mat file)"
	}
	return f.path
}
