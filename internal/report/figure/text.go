package figure

import (
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saifuse/saifuse/internal/report/view"
)

// The sizes of text, in points.
const noteSize, textSize, titleSize = 7, 9, 11

// style returns a style of plain text: unlike gonum's LaTeX handler, it takes
// nothing in a name for markup.
func style(size float64, color view.Color) text.Style {
	face := view.Face(size)
	return text.Style{Color: color, Font: face.Font, Handler: text.Plain{Fonts: font.NewCache(font.Collection{face})}}
}

// write puts one line of text on a baseline. Of its width, the share given by
// anchor lies left of the point.
func write(c draw.Canvas, s string, at vg.Point, anchor, size float64, color view.Color) {
	at.X -= vg.Length(anchor * view.TextWidth(s, size))
	c.SetColor(color)
	c.FillString(view.Face(size), at, s)
}

// titleHeight is the room that writeTitle takes.
const titleHeight = 22

// writeTitle heads the canvas and returns the part below the title.
func writeTitle(c draw.Canvas, title string) draw.Canvas {
	write(c, title, vg.Point{X: c.Min.X, Y: c.Max.Y - titleSize}, 0, titleSize, view.Ink)
	return draw.Crop(c, 0, 0, 0, -titleHeight)
}

// noteLeading is the step from one line of a note to the next.
const noteLeading = 9

// wrap breaks a note into lines of at most that width.
func wrap(note string, width vg.Length) (lines []string) {
	for word := range strings.SplitSeq(note, " ") {
		if last := len(lines) - 1; last >= 0 && view.TextWidth(lines[last]+" "+word, noteSize) <= float64(width) {
			lines[last] += " " + word
		} else if word != "" {
			lines = append(lines, word)
		}
	}
	return lines
}

// noteHeight returns the room that writeNote takes.
func noteHeight(lines []string) vg.Length {
	if lines == nil {
		return 0
	}
	return vg.Length(len(lines))*noteLeading + 5
}

// writeNote puts the lines of a note at the foot of the canvas and returns the part
// above them.
func writeNote(c draw.Canvas, lines []string) draw.Canvas {
	for k, line := range lines {
		write(c, line, c.Min.Add(vg.Point{Y: vg.Length(len(lines)-1-k) * noteLeading}), 0, noteSize, view.Slate)
	}
	return draw.Crop(c, 0, 0, noteHeight(lines), 0)
}
