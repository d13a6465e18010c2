package job

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/report/brain"
)

// Pattern is the value of a map that shows each feature's covariance with the linear
// predictor (Haufe et al. 2014). A model keeps it under the same key of its settings:
// for each of some fits, its place on the path and then its float32 values in base 64.
const Pattern = "pattern"

// MapValues lists what a map can show.
var MapValues = []string{brain.Coefficients, brain.Modules, brain.Stability, brain.Clusters, Pattern}

// mostPatternValues bounds the patterns of a whole path, to about 1 MB of a model's file.
const mostPatternValues = 200_000

// Map returns one of the MapValues for each feature of a fit.
func Map(fit *brain.Fit, value string) (anatomy.Map, error) {
	if value != Pattern {
		return fit.Map(value)
	}
	m := fit.Model
	packed, err := base64.StdEncoding.DecodeString(savedPattern(m, fit.Index))
	if len(packed) == 0 && err == nil {
		return anatomy.Map{}, fmt.Errorf("the pattern needs the data, and the model did not keep it for this fit; fit again with {lambda} %v", m.Path[fit.Index].Lambda)
	}
	if err != nil || len(packed) != 4*len(m.Features) {
		return anatomy.Map{}, fmt.Errorf("%w: its pattern is damaged", fused.ErrModelFile)
	}
	values := each(len(m.Features), func(j int) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(packed[4*j:]))) })
	return anatomy.Map{Frames: [][]float64{values}, Features: m.Features, Title: value}, nil
}

// HasMap reports whether a fit has one of the MapValues.
func HasMap(fit *brain.Fit, value string) bool {
	switch value {
	case brain.Stability:
		return fit.Stability != nil
	case brain.Clusters:
		return fit.Tested()
	case Pattern:
		return savedPattern(fit.Model, fit.Index) != ""
	}
	return true
}

// patternKey names fit i, and the class if m is one.
func patternKey(m *fused.Model, i int) string {
	if m.ClassName() != "" {
		return strconv.Itoa(i) + " " + m.ClassName()
	}
	return strconv.Itoa(i)
}

func savedPattern(m *fused.Model, i int) string {
	for pair := range slices.Chunk(m.Origin.Settings[Pattern], 2) {
		if len(pair) == 2 && pair[0] == patternKey(m, i) {
			return pair[1]
		}
	}
	return ""
}

// keepPatterns saves with a model of images the patterns of the fits that were
// chosen, or else of all if they are few, or else of the last.
func keepPatterns(m *fused.Model, d fused.Data) error {
	fits := lists.Sequence[int](len(m.Path))
	if m.CV != nil {
		fits = slices.Compact([]int{m.CV.Curve.Min, m.CV.Curve.OneSE})
	} else if len(fits)*len(m.Features)*problem.Blocks(m.Loss) > mostPatternValues {
		fits = fits[len(fits)-1:]
	}
	for _, i := range fits {
		values, err := pattern(m, i, d)
		if err != nil {
			return err
		}
		var packed []byte
		for _, v := range values {
			packed = binary.LittleEndian.AppendUint32(packed, math.Float32bits(float32(v)))
		}
		m.Origin.Settings[Pattern] = append(m.Origin.Settings[Pattern], patternKey(m, i), base64.StdEncoding.EncodeToString(packed))
	}
	return nil
}

// pattern returns Σ w_s (x_sj − x̄_j)(η_s − η̄) / (Σw − Σw²/Σw) for each feature j of
// the model. A missing value is the mean, as it was in the fit.
func pattern(m *fused.Model, i int, d fused.Data) ([]float64, error) {
	predictor, err := m.Predictor(i)
	if err != nil {
		return nil, err
	}
	eta, err := predictor.Predict(d)
	if err != nil {
		return nil, err
	}
	weights := d.Weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(eta))
	}
	total, mean := floats.Sum(weights), stat.Mean(eta, weights)
	freedom := total - floats.Dot(weights, weights)/total
	place := make(map[string]int, len(d.Features))
	for column, name := range d.Features {
		place[name] = column
	}
	columns := each(len(m.Features), func(j int) int { return place[m.Features[j]] })
	values := make([]float64, len(columns))
	for s := 0; s < len(eta) && freedom > 0; s++ {
		share := weights[s] * (eta[s] - mean) / freedom
		for j, column := range columns {
			if x := d.X.At(s, column); !math.IsNaN(x) {
				values[j] += share * (x - m.Centers[j])
			}
		}
	}
	return values, nil
}
