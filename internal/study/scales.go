package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/table"
)

// unevenScales is the ratio of standard deviations past which a penalty on the
// raw coefficients all but excludes the narrow features.
const unevenScales = 100

// ScaleWarning returns a warning if the features' standard deviations differ
// over a hundredfold, and otherwise "". Constant features are passed over.
func (s *Study) ScaleWarning() string {
	deviations := standardDeviations(s.table)
	varying := lists.Where(len(deviations), func(j int) bool { return deviations[j] > 0 })
	if len(varying) == 0 {
		return ""
	}
	byDeviation := func(a, b int) int { return cmp.Compare(deviations[a], deviations[b]) }
	low, high := slices.MinFunc(varying, byDeviation), slices.MaxFunc(varying, byDeviation)
	if deviations[high] <= unevenScales*deviations[low] {
		return ""
	}
	return fmt.Sprintf("the features' standard deviations differ over a hundredfold, from %.3g (%q) to %.3g (%q), so the penalty favours the wide ones. Consider {standardize}.",
		deviations[low], s.Data.Features[low], deviations[high], s.Data.Features[high])
}

// moments are those of a column that is shifted by its first value, which makes
// the deviation of a constant column exactly zero.
type moments struct{ shift, n, sum, squares, missing float64 }

func (m *moments) add(v float64) {
	if math.IsNaN(v) {
		m.missing++
		return
	}
	if m.n == 0 {
		m.shift = v
	}
	v -= m.shift
	m.n++
	m.sum += v
	m.squares += v * v
}

// standardDeviations passes over NaN.
func standardDeviations(t *table.Table) []float64 {
	columns := make([]moments, t.Cols)
	switch { // a call for each cell of a dense table would take most of the time
	case len(t.Data) != t.Rows*t.Cols:
		t.Each(func(_, j int, value *float64) { columns[j].add(*value) })
	case t.ColumnMajor:
		for j := range columns {
			for _, v := range t.Data[j*t.Rows : (j+1)*t.Rows] {
				columns[j].add(v)
			}
		}
	default:
		for i := range t.Rows {
			for j, v := range t.Data[i*t.Cols : (i+1)*t.Cols] {
				columns[j].add(v)
			}
		}
	}
	deviations := make([]float64, t.Cols)
	for j, m := range columns {
		zeros := float64(t.Rows) - m.n - m.missing // which a sparse table leaves out
		m.n, m.sum, m.squares = m.n+zeros, m.sum-zeros*m.shift, m.squares+zeros*m.shift*m.shift
		deviations[j] = math.Sqrt((m.squares - m.sum*m.sum/m.n) / m.n)
	}
	return deviations
}

// CountsWarning returns a warning if the features look like raw counts, and
// otherwise "": whole numbers from 0 up, with a longer tail than genotypes,
// scores or grey levels have.
func (s *Study) CountsWarning() string {
	const greyLevels, longTail = 255, 5
	if len(s.Origin.Shape) > 1 || s.Geometry != nil {
		return ""
	}
	sum, n, most := 0.0, float64(s.table.Rows)*float64(s.table.Cols)-float64(len(s.table.Data)), 0.0
	for _, v := range s.table.Data {
		if v < 0 || v > math.Trunc(v) {
			return ""
		}
		if !math.IsNaN(v) {
			sum, n, most = sum+v, n+1, max(most, v)
		}
	}
	if most <= greyLevels && (most < 20 || most < longTail*sum/n) {
		return ""
	}
	cure := LogCPM
	if s.Unmeasured {
		cure = CLR
	}
	return fmt.Sprintf("the features look like raw counts: whole numbers up to %.0f, with a mean of %.3g. The largest would decide the fit, and so would each sample's depth. Consider {normalize %s}.", most, sum/n, cure)
}
