package figure

import (
	"bytes"
	"image"
	"image/color"
	"io"
	"math"
	"strconv"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A pdfCanvas is a [vg.Canvas] whose text is Unicode. That of gonum's vgpdf is
// Windows-1252, which has neither λ nor the α of TNF-α.
//
// Drawing goes straight to the page's content stream, whose axes and graphics
// state are vg's own; fpdf provides the file and the font.
type pdfCanvas struct {
	doc  *fpdf.Fpdf
	size vg.Point
}

func newPDF(size vg.Point) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: size.X.Points(), Ht: size.Y.Points()}})
	// With fixed dates and a sorted catalogue, a model always gives the same bytes.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	// fpdf writes into the font's bytes when it takes a subset.
	doc.AddUTF8FontFromBytes("LiberationSans", "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	c := &pdfCanvas{doc, size}
	vg.Initialize(c)
	return c
}

// operator writes one operator of a content stream after its operands.
func (c *pdfCanvas) operator(name string, operands ...vg.Length) {
	var line []byte
	for _, x := range operands {
		line = append(strconv.AppendFloat(line, float64(x), 'f', 4, 64), ' ')
	}
	c.doc.RawWriteStr(string(line) + name)
}

func (c *pdfCanvas) Size() (x, y vg.Length)       { return c.size.X, c.size.Y }
func (c *pdfCanvas) Push()                        { c.operator("q") }
func (c *pdfCanvas) Pop()                         { c.operator("Q") }
func (c *pdfCanvas) SetLineWidth(width vg.Length) { c.operator("w", width) }
func (c *pdfCanvas) Translate(by vg.Point)        { c.operator("cm", 1, 0, 0, 1, by.X, by.Y) }
func (c *pdfCanvas) Scale(x, y float64)           { c.operator("cm", vg.Length(x), 0, 0, vg.Length(y), 0, 0) }
func (c *pdfCanvas) Stroke(path vg.Path)          { c.trace(path, "S") }
func (c *pdfCanvas) Fill(path vg.Path)            { c.trace(path, "f") }

func (c *pdfCanvas) Rotate(angle float64) {
	u := onCircle(1, angle)
	c.operator("cm", u.X, u.Y, -u.Y, u.X, 0, 0)
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.operator("[")
	c.operator("]", pattern...)
	c.operator("d", offset)
}

func (c *pdfCanvas) SetColor(paint color.Color) {
	if paint == nil {
		paint = color.Black
	}
	rgb := color.NRGBAModel.Convert(paint).(color.NRGBA)
	r, g, b := vg.Length(rgb.R)/255, vg.Length(rgb.G)/255, vg.Length(rgb.B)/255
	c.operator("RG", r, g, b)
	c.operator("rg", r, g, b)
	c.doc.SetAlpha(float64(rgb.A)/255, "Normal")
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	c.doc.SetFont("LiberationSans", "", face.Font.Size.Points())
	c.doc.Text(at.X.Points(), (c.size.Y - at.Y).Points(), s)
}

// DrawImage makes WriteTo fail: the figures are made of shapes alone.
func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetErrorf("a PDF figure cannot hold a bitmap")
}

func (c *pdfCanvas) WriteTo(w io.Writer) (int64, error) {
	var file bytes.Buffer
	if err := c.doc.Output(&file); err != nil {
		return 0, err
	}
	return file.WriteTo(w)
}

// trace writes a path and the operator that paints it.
func (c *pdfCanvas) trace(path vg.Path, paint string) {
	for k, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.operator("m", part.Pos.X, part.Pos.Y)
		case vg.LineComp:
			c.operator("l", part.Pos.X, part.Pos.Y)
		case vg.ArcComp:
			c.arc(part, k == 0)
		case vg.CloseComp:
			c.operator("h")
		default:
			c.doc.SetErrorf("a PDF figure is made of lines and arcs only")
		}
	}
	c.operator(paint)
}

// arc draws a circular arc as cubic curves, each at most a quarter turn θ, with
// its control points 4/3·tan(θ/4) radii along the tangents.
func (c *pdfCanvas) arc(arc vg.PathComp, first bool) {
	from := arc.Pos.Add(onCircle(arc.Radius, arc.Start))
	if first {
		c.operator("m", from.X, from.Y)
	} else {
		c.operator("l", from.X, from.Y)
	}
	pieces := math.Ceil(math.Abs(arc.Angle) / (math.Pi / 2))
	turn := arc.Angle / pieces
	handle := arc.Radius * vg.Length(4*math.Tan(turn/4)/3)
	for k := range int(pieces) {
		start := arc.Start + float64(k)*turn
		to := arc.Pos.Add(onCircle(arc.Radius, start+turn))
		a, b := from.Add(onCircle(handle, start+math.Pi/2)), to.Sub(onCircle(handle, start+turn+math.Pi/2))
		c.operator("c", a.X, a.Y, b.X, b.Y, to.X, to.Y)
		from = to
	}
}

func onCircle(radius vg.Length, angle float64) vg.Point {
	sin, cos := math.Sincos(angle)
	return vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)}
}
