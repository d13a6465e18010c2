package view

import (
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
)

// Face returns the figures' typeface, Liberation Sans, at that size. It has the
// widths of Arial and Helvetica, so text measured in it fits in the page too.
func Face(size float64) font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: font.Length(size)}, Face: typeface()}
}

var typeface = sync.OnceValue(func() *sfnt.Font {
	parsed, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // The font is compiled in.
	}
	return parsed
})

// HasGlyph reports whether the typeface can draw r.
func HasGlyph(r rune) bool {
	index, err := typeface().GlyphIndex(nil, r)
	return err == nil && index != 0
}

// TextWidth returns the width of one line of text. Another font will draw what
// the typeface lacks; such a character counts as a full square.
func TextWidth(text string, size float64) float64 {
	var known []rune
	var width float64
	for _, r := range text {
		if HasGlyph(r) {
			known = append(known, r)
		} else {
			width += size
		}
	}
	face := Face(size)
	return width + float64(face.Width(string(known)))
}
