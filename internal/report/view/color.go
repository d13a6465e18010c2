package view

import (
	"fmt"
	"image/color"
	"math"
)

// A Color is an opaque colour, 0xRRGGBB. Its text form is that of CSS.
type Color uint32

// The colours of text, guides and series.
const (
	Ink   Color = 0x1f2933
	Slate Color = 0x616e7c
	Mist  Color = 0xb8c1cb
	Faint Color = 0xe9ecf0
	White Color = 0xffffff
	Blue  Color = 0x2166ac
	Red   Color = 0xb2182b
	// Outline shows on grey, red and blue alike.
	Outline Color = 0xffd21f
)

// distinct holds the darker colours of Okabe and Ito's colour-blind-safe set.
var distinct = []Color{0xd55e00, 0x0072b2, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9}

// diverging is the blue-to-red scale of Cynthia Brewer's ColorBrewer (RdBu),
// which stays legible with every common kind of colour blindness.
var diverging = []Color{Blue, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, Red}

// Shades is the number of steps from zero to either end of the colour scale.
const Shades = 32

// RGBA implements [image/color.Color].
func (c Color) RGBA() (r, g, b, a uint32) {
	return uint32(c>>16&0xff) * 0x101, uint32(c>>8&0xff) * 0x101, uint32(c&0xff) * 0x101, 0xffff
}

// NRGBA returns the colour by its channels.
func (c Color) NRGBA() color.NRGBA {
	return color.NRGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: 0xff}
}

// MarshalText implements [encoding.TextMarshaler].
func (c Color) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "#%06x", uint32(c)), nil }

// Shade returns the step of a coefficient on the colour scale, from −Shades to
// Shades. Steps go by the square root, so that one large coefficient does not
// bleach the others, and only zero has step 0.
func (f *Fit) Shade(coefficient float64) int {
	if coefficient == 0 {
		return 0
	}
	step := max(1, math.Round(Shades*math.Sqrt(math.Abs(coefficient)/f.Limit)))
	return int(math.Copysign(step, coefficient))
}

// ScaleLabels returns the coefficients at five evenly spaced steps of the scale.
func (f *Fit) ScaleLabels() []string {
	var labels []string
	for _, share := range []float64{-1, -0.25, 0, 0.25, 1} {
		labels = append(labels, Number(share*f.Limit, 2))
	}
	return labels
}

// A Paint holds the colours of one step of the scale.
type Paint struct {
	Fill Color `json:"fill"`
	// Line is darker than Fill, so that it shows on white even near zero.
	Line Color `json:"line"`
	// Text can be read on Fill.
	Text Color `json:"text"`
}

// PaintOf returns the colours of a step.
func PaintOf(shade int) Paint {
	t := float64(shade) / Shades
	paint := Paint{Fill: onScale(t), Line: onScale(math.Copysign(0.5+math.Abs(t)/2, t)), Text: Ink}
	if shade == 0 {
		paint.Line, paint.Text = Mist, Slate
	} else if math.Abs(t) > 0.7 {
		paint.Text = White
	}
	return paint
}

// onScale interpolates the diverging colours at t, from −1 to 1.
func onScale(t float64) Color {
	at := (t + 1) / 2 * float64(len(diverging)-1)
	k := min(int(at), len(diverging)-2)
	var mixed Color
	for shift := 0; shift < 24; shift += 8 {
		from, to := float64(diverging[k]>>shift&0xff), float64(diverging[k+1]>>shift&0xff)
		mixed |= Color(math.Round(from+(to-from)*(at-float64(k)))) << shift
	}
	return mixed
}
