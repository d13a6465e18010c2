package figure

import (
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

// noteHeight returns the room that writeNote takes.
func noteHeight(note string) vg.Length {
	if note == "" {
		return 0
	}
	return 2 * noteSize
}

// writeNote puts a note, if any, at the foot of the canvas and returns the part
// above it.
func writeNote(c draw.Canvas, note string) draw.Canvas {
	if note != "" {
		write(c, note, c.Min, 0, noteSize, view.Slate)
	}
	return draw.Crop(c, 0, 0, noteHeight(note), 0)
}
