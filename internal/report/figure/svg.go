package figure

import (
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/saifuse/saifuse/internal/report/view"
)

// writeSVG prepares gonum's SVG for viewers that lack our font: it names those
// of the same widths, and holds boxed text to its width in any other.
func (f Figure) writeSVG(w io.Writer) error {
	canvas := &measuringCanvas{Canvas: vgsvg.New(f.size.X, f.size.Y)}
	f.paintOn(canvas)
	var file strings.Builder
	if _, err := canvas.WriteTo(&file); err != nil {
		return err
	}
	// In a name, < and " are escaped, so neither pattern can match there.
	const tag, family = "<text ", `style="font-family:Liberation Sans`
	pieces := strings.SplitAfter(strings.ReplaceAll(file.String(), family, family+",Arial,Helvetica,sans-serif"), tag)
	if f.boxed {
		for k, width := range canvas.widths {
			pieces[k] += fmt.Sprintf(`textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, width)
		}
	}
	_, err := io.WriteString(w, strings.Join(pieces, ""))
	return err
}

// A measuringCanvas notes the width of each text element.
type measuringCanvas struct {
	*vgsvg.Canvas
	widths []float64
}

func (c *measuringCanvas) FillString(face font.Face, at vg.Point, s string) {
	c.widths = append(c.widths, view.TextWidth(s, face.Font.Size.Points()))
	c.Canvas.FillString(face, at, s)
}
