package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A workbook is an xlsx file (ECMA-376): a zip archive of XML parts. Only the
// parts that a table needs are unpacked, each as a stream, so a part's stated
// size allocates nothing and damaged XML is an error, not the end of the sheet.
type workbook struct {
	parts  map[string]*zip.File // by lower-case name
	packed int64                // the size of the file
	limits textio.Limits

	sheets       []sheet
	strings      []string // the shared strings, which cells refer to by number
	dates        []bool   // for each cell style, whether it shows a date
	from1904     bool     // dates count from 1904
	uncalculated bool     // it asks to be calculated on loading
}

type sheet struct {
	name, part string
	hidden     bool
}

func openWorkbook(in *textio.Reader) (*workbook, error) {
	content, err := io.ReadAll(in)
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	w := &workbook{parts: map[string]*zip.File{}, packed: int64(len(content)), limits: in.Limits}
	// Package zip reads no more from a part than its stated size.
	var size uint64
	for _, f := range archive.File {
		size = min(size+min(f.UncompressedSize64, math.MaxInt64), math.MaxInt64)
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	if err := w.limits.CheckUnpacked(int64(size), w.packed); err != nil {
		return nil, err
	}
	root, err := w.relations("")
	if err != nil {
		return nil, err
	}
	main := cmp.Or(root["officeDocument"], "xl/workbook.xml")
	if w.parts[main] == nil || path.Ext(main) == ".bin" {
		return nil, errNoWorkbook
	}
	if err := w.readIndex(main); err != nil || len(w.sheets) > 0 {
		return w, err
	}
	return nil, errNoWorkbook
}

var errNoWorkbook = errors.New("this is a zip archive but no xlsx workbook; unpack it, or save it as xlsx, CSV or .npy")

// relations returns the parts that a part refers to, by the relation's id and by
// its type. The empty name stands for the package.
func (w *workbook) relations(part string) (map[string]string, error) {
	folder, name := path.Split(part)
	targets := map[string]string{}
	return targets, w.walk(folder+"_rels/"+name+".rels", func(_ *xmlPart, e xml.StartElement) error {
		target, absolute := strings.CutPrefix(strings.ToLower(attribute(e, "Target")), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		targets[attribute(e, "Id")], targets[path.Base(attribute(e, "Type"))] = target, target
		return nil
	})
}

func damagedWorkbook(err error) error {
	if _, ok := errors.AsType[*textio.LimitError](err); ok {
		return err
	}
	return fmt.Errorf("the workbook is damaged or cut short (%w); save it again", err)
}

// readIndex reads the list of sheets, the shared strings and the styles.
func (w *workbook) readIndex(main string) error {
	targets, err := w.relations(main)
	if err != nil {
		return err
	}
	err = w.walk(main, func(_ *xmlPart, e xml.StartElement) error {
		if stale, _ := strconv.ParseBool(attribute(e, "fullCalcOnLoad")); stale {
			w.uncalculated = true
		}
		if state := attribute(e, "state"); e.Name.Local == "sheet" {
			w.sheets = append(w.sheets, sheet{attribute(e, "name"), targets[attribute(e, "id")], state != "" && state != "visible"})
		} else if from1904, _ := strconv.ParseBool(attribute(e, "date1904")); from1904 {
			w.from1904 = true
		}
		return nil
	})
	if err != nil {
		return err
	}
	err = w.walk(targets["sharedStrings"], func(p *xmlPart, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		text, _, err := p.content()
		if w.strings = append(w.strings, text); err != nil {
			return err
		}
		return w.limits.CheckCells(int64(len(w.strings)), 1)
	})
	if err != nil {
		return err
	}
	return w.readStyles(targets["styles"])
}

// literals matches the parts of a number format that are not codes.
var literals = lazy.Regexp(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func (w *workbook) readStyles(part string) error {
	// These formats are dates without being listed; those from 27 on in Asian locales.
	isDate := map[string]bool{}
	for _, ids := range [][2]int{{14, 17}, {22, 22}, {27, 31}, {34, 36}, {50, 58}, {71, 74}, {77, 77}, {81, 81}} {
		for id := ids[0]; id <= ids[1]; id++ {
			isDate[strconv.Itoa(id)] = true
		}
	}
	inCellStyles := false
	return w.walk(part, func(_ *xmlPart, e xml.StartElement) error {
		switch id := attribute(e, "numFmtId"); e.Name.Local {
		case "numFmt":
			isDate[id] = strings.ContainsAny(literals().ReplaceAllString(attribute(e, "formatCode"), ""), "dyDY")
		case "cellXfs", "cellStyleXfs":
			inCellStyles = e.Name.Local == "cellXfs"
		case "xf":
			if inCellStyles {
				w.dates = append(w.dates, isDate[id])
			}
		}
		return nil
	})
}

// walk visits the elements of a part, if the workbook has it.
func (w *workbook) walk(name string, visit func(*xmlPart, xml.StartElement) error) error {
	if w.parts[name] == nil {
		return nil
	}
	p, err := openPart(w.parts[name], w.limits)
	for err == nil {
		var e xml.StartElement
		if e, err = p.nextElement(); err == nil {
			err = visit(p, e)
		}
	}
	if !errors.Is(err, io.EOF) {
		return damagedWorkbook(err)
	}
	return nil
}
