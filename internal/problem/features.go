package problem

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// ConstantSpread is the standard deviation, relative to the mean, up to which a
// feature is constant.
const ConstantSpread = 1e-14

// TileColumns returns how many features of n samples are best copied at once:
// their columns then stay in the cache.
func TileColumns(n int) int { return min(max(1<<15/n, 16), 256) }

// Features is X as the solver is to see it: some of its rows and columns,
// imputed and scaled. It holds no copy of them.
type Features struct {
	X Matrix
	// Rows and Columns hold the place in X of each sample and of each feature.
	Rows, Columns []int
	Names         []string
	// Unmeasured counts the last features, which are nodes of the graph without data.
	Unmeasured int
	// Impute and Standardize have each subset find its own Means and Scales.
	// Without them those stay as they are given, usually nil.
	Impute, Standardize bool
	Means, Scales       []float64
}

// Len returns the number of features.
func (f *Features) Len() int { return len(f.Columns) }

// Copy copies the features from the first on to dst, imputed but not scaled.
func (f *Features) Copy(dst [][]float64, first int) {
	f.X.CopyColumns(dst, f.Rows, f.Columns[first:][:len(dst)])
	for k := 0; f.Means != nil && k < len(dst); k++ {
		fill(dst[k], f.Means[first+k])
	}
}

// CopySome is Copy for the listed features.
func (f *Features) CopySome(dst [][]float64, features []int) {
	f.X.CopyColumns(dst, f.Rows, lists.Pick(f.Columns, features))
	for k := 0; f.Means != nil && k < len(dst); k++ {
		fill(dst[k], f.Means[features[k]])
	}
}

// Length returns the length of a column, and whether all its values are usable.
func Length(column []float64) (length float64, usable bool) {
	length = kernel.Norm(column)
	return length, Usable(length) || !slices.ContainsFunc(column, func(x float64) bool { return !Usable(x) })
}

// CheckValues names the first bad value of feature j, if there is one among these.
func (f *Features) CheckValues(j int, values []float64) error {
	if _, usable := Length(values); usable {
		return nil
	}
	column := make([]float64, len(f.Rows))
	f.Copy([][]float64{column}, j)
	r := max(slices.IndexFunc(column, func(x float64) bool { return !Usable(x) }), 0)
	return Errorf(ErrData, "feature %q is %v in sample %d; correct it, or impute missing values", f.Names[j], column[r], f.Rows[r]+1)
}

// Check returns the error of the first feature that has a bad value.
func (f *Features) Check(ctx context.Context) error {
	return f.eachWeighted(ctx, make([]float64, len(f.Rows)), func(j int, values, _ []float64) error { return f.CheckValues(j, values) })
}

// Each visits the columns, as Copy gives them, until one returns an error.
func (f *Features) Each(ctx context.Context, visit func(j int, column []float64) error) error {
	tile := design.NewColumns(min(f.Len()/8+1, TileColumns(len(f.Rows))), len(f.Rows))
	for first := 0; first < f.Len(); first += len(tile) {
		if err := ctx.Err(); err != nil {
			return err
		}
		part := tile[:min(len(tile), f.Len()-first)]
		f.Copy(part, first)
		for k, column := range part {
			if err := visit(first+k, column); err != nil {
				return err
			}
		}
	}
	return nil
}

// subset returns the features of these samples, whose weights are given.
func (f Features) subset(ctx context.Context, samples []int, weights []float64) (Features, error) {
	f.Rows = lists.Pick(f.Rows, samples)
	if !f.Impute && !f.Standardize {
		return f, nil
	}
	raw := f
	if f.Impute {
		raw.Means, f.Means = nil, make([]float64, f.Len())
	}
	if f.Standardize {
		f.Scales = make([]float64, f.Len())
	}
	return f, raw.eachWeighted(ctx, weights, func(j int, column, weights []float64) error {
		if f.Impute {
			f.Means[j] = WeightedMean(column, weights)
			fill(column, f.Means[j])
		}
		if f.Standardize {
			f.Scales[j] = Deviation(column, weights)
		}
		return f.CheckValues(j, column)
	})
}

// Deviation returns the weighted standard deviation. A constant has none, and
// gets its own size, or 1 if that is zero, so that its unit does not matter either.
func Deviation(column, weights []float64) float64 {
	// One pass about the first value serves, unless that lies so many deviations
	// from the mean that digits cancel.
	const nearDeviations = 4
	if len(column) > 0 {
		if sd, away := deviationAbout(column[0], column, weights); math.Abs(away) < nearDeviations*sd && sd > ConstantSpread*math.Abs(column[0]+away) {
			return sd
		}
	}
	mean := WeightedMean(column, weights)
	if sd, _ := deviationAbout(mean, column, weights); sd > ConstantSpread*math.Abs(mean) {
		return sd
	}
	return cmp.Or(math.Abs(mean), 1)
}

// deviationAbout returns the standard deviation, and the mean less the centre.
func deviationAbout(centre float64, column, weights []float64) (sd, away float64) {
	var sum, squares, total float64
	for i, w := range weights[:len(column)] {
		x := column[i] - centre
		sum, squares, total = sum+w*x, squares+w*x*x, total+w
	}
	return math.Sqrt((squares - sum*sum/total) / total), sum / total
}

func fill(column []float64, mean float64) {
	for i, x := range column {
		if math.IsNaN(x) {
			column[i] = mean
		}
	}
}

// imputed shows the features to the correlation trees, which no scale changes.
type imputed struct{ *Features }

func (f imputed) Dims() (rows, columns int) { return len(f.Rows), f.Len() }
func (f imputed) T() mat.Matrix             { return mat.Transpose{Matrix: f} }

func (f imputed) At(i, j int) float64 {
	var x [1]float64
	if f.X.CopyRow(x[:], f.Rows[i], f.Columns[j:j+1]); f.Means != nil {
		fill(x[:], f.Means[j])
	}
	return x[0]
}

// CopyColumns is how package graph reads them without a call for each entry.
func (f imputed) CopyColumns(dst [][]float64, first int) { f.Copy(dst, first) }
