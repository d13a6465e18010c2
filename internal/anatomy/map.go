package anatomy

import "image/color"

// A Map is values for the features, to be written as an image. It is zero at
// all other sites.
type Map struct {
	// Frames holds a value for each feature, once for each volume or surface map.
	Frames [][]float64
	// Features names them. Nil means Geometry.Names.
	Features []string
	// Title says what the values are, in a few words of ASCII.
	Title string
	// Labels, if not nil, makes the values whole numbers that index it.
	Labels []Label
}

// A Label is what one value of a map stands for.
type Label struct {
	Name  string
	Color color.NRGBA
}
