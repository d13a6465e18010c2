package job

import (
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
)

// positionFormat prints a place on a genome without an exponent.
const positionFormat = "%.15g"

// InRows returns a value of each node in the order in which the nodes were given.
func InRows[T any](d *Denoised, values []T) []T {
	if d.Rows == nil {
		return values
	}
	given := make([]T, len(values))
	for u, row := range d.Rows {
		given[row] = values[u]
	}
	return given
}

// fitName tells a fit from the others by its series, its λ or both.
func (d *Denoised) fitName(k int, fit fused.SignalFit) string {
	lambda := "lambda_" + fmt.Sprintf(lambdaFormat, fit.Lambda)
	switch {
	case len(d.Fits) == 1:
		return lambda
	case len(d.Fits[k].Path) == 1:
		return d.Series[k].Name
	}
	return d.Series[k].Name + "_" + lambda
}

// NodeTable has a row for each node, and a column for each fit.
func (d *Denoised) NodeTable() Table {
	t := Table{{Name: "node"}}
	if d.Nodes != nil {
		t[0].Texts = InRows(d, d.Nodes)
	} else {
		t[0].Counts = each(d.Len(), func(row int) int { return row + 1 })
	}
	for k, fits := range d.Fits {
		for _, fit := range fits.Path {
			t = append(t, Column{Name: d.fitName(k, fit), Numbers: InRows(d, fit.Values)})
		}
	}
	return t
}

// Map has a frame for each fit of an image.
func (d *Denoised) Map() anatomy.Map {
	path := d.Fits[0].Path
	return anatomy.Map{Title: "denoised", Frames: each(len(path), func(l int) []float64 { return path[l].Values })}
}

// A segment is a piece of equal value in one fit of one series.
type segment struct {
	series, number int
	lambda, value  float64
	// It has size nodes, from first to last. Of these, observed have a value, and
	// they lie from start to end. Only a graph's segments list their members.
	size, first, last, observed, start, end int
	members, outliers                       []string
}

func (d *Denoised) segments() (all []segment) {
	for k, fits := range d.Fits {
		for l, fit := range fits.Path {
			numbers, from := fits.Segments(l), len(all)
			for u, number := range numbers {
				if from+number == len(all) {
					all = append(all, segment{series: k, number: number + 1, lambda: fit.Lambda, value: fit.Values[u], first: u, start: u, end: u})
				}
				s := &all[from+number]
				if s.size, s.last = s.size+1, u; !d.IsChain() {
					s.members = append(s.members, d.NodeName(u))
				}
				if d.observes(k, u) {
					if s.observed == 0 {
						s.start = u
					}
					s.observed, s.end = s.observed+1, u
				}
			}
			for _, u := range fits.Outliers {
				all[from+numbers[u]].outliers = append(all[from+numbers[u]].outliers, d.NodeName(u))
			}
		}
	}
	for k := range all {
		if s := &all[k]; s.observed == 0 {
			s.end = s.last
		}
	}
	return all
}

func (d *Denoised) observes(series, u int) bool {
	positive := func(sizes []float64) bool { return sizes == nil || sizes[u] > 0 }
	return !math.IsNaN(d.Series[series].Values[u]) && positive(d.Weights) && positive(d.Exposures) && positive(d.Trials)
}

func (d *Denoised) partOf(u int) string {
	part, _ := slices.BinarySearch(d.Breaks, u+1)
	return d.Parts[part]
}

// SegmentTable has a row for each segment of each fit.
func (d *Denoised) SegmentTable() Table {
	all, refitted := d.segments(), d.Fits[0].Refitted
	n := len(all)
	t := Table{
		{Name: "lambda", Format: lambdaFormat, Numbers: each(n, func(k int) float64 { return all[k].lambda })},
		{Name: "segment", Counts: each(n, func(k int) int { return all[k].number })},
		{Name: "value", Numbers: each(n, func(k int) float64 { return valueIf(!refitted || all[k].observed > 0, all[k].value) })},
		{Name: "size", Counts: each(n, func(k int) int { return all[k].size })},
	}
	switch {
	case !d.IsChain():
		t = append(t, Column{Name: "members", Lists: each(n, func(k int) []string { return all[k].members })})
	case d.Nodes == nil:
		t = append(t,
			Column{Name: "first", Counts: each(n, func(k int) int { return d.Row(all[k].first) + 1 })},
			Column{Name: "last", Counts: each(n, func(k int) int { return d.Row(all[k].last) + 1 })})
	default:
		t = append(t,
			Column{Name: "first", Texts: each(n, func(k int) string { return d.Nodes[all[k].first] })},
			Column{Name: "last", Texts: each(n, func(k int) string { return d.Nodes[all[k].last] })})
	}
	if len(d.Fits) > 1 {
		t = append(t, Column{Name: "signal", Texts: each(n, func(k int) string { return d.Series[all[k].series].Name })})
	}
	partAt := len(t)
	if d.Positions != nil {
		t = append(t,
			Column{Name: "start", Format: positionFormat, Numbers: each(n, func(k int) float64 { return d.Positions[all[k].start] })},
			Column{Name: "end", Format: positionFormat, Numbers: each(n, func(k int) float64 { return d.Positions[all[k].end] })})
	}
	if refitted {
		t = append(t,
			Column{Name: "observed", Counts: each(n, func(k int) int { return all[k].observed })},
			Column{Name: "outliers", Lists: each(n, func(k int) []string { return all[k].outliers })})
	}
	if d.Parts == nil || d.Positions == nil && !refitted {
		return t
	}
	part := Column{Name: d.PartName, Texts: each(n, func(k int) string { return d.partOf(all[k].first) })}
	if slices.ContainsFunc(t, func(c Column) bool { return c.Name == part.Name }) {
		part.Name = "part"
	}
	return slices.Insert(t, partAt, part)
}

// SEGTable has the segments with a value in the columns of a SEG file. IGV reads the first
// four as track, chromosome, start and end, and the last as the value; the headings
// are DNAcopy's. The signal must have parts and positions.
func (d *Denoised) SEGTable() Table {
	all := d.segments()
	all = lists.Pick(all, lists.Where(len(all), func(k int) bool { return all[k].observed > 0 }))
	n := len(all)
	track := func(k int) string {
		s := all[k]
		if len(d.Fits[s.series].Path) == 1 {
			return d.Series[s.series].Name
		}
		return d.Series[s.series].Name + "_lambda_" + fmt.Sprintf(lambdaFormat, s.lambda)
	}
	return Table{
		{Name: "ID", Texts: each(n, track)},
		{Name: "chrom", Texts: each(n, func(k int) string { return d.partOf(all[k].first) })},
		{Name: "loc.start", Format: positionFormat, Numbers: each(n, func(k int) float64 { return d.Positions[all[k].start] })},
		{Name: "loc.end", Format: positionFormat, Numbers: each(n, func(k int) float64 { return d.Positions[all[k].end] })},
		{Name: "num.mark", Counts: each(n, func(k int) int { return all[k].observed })},
		{Name: "seg.mean", Numbers: each(n, func(k int) float64 { return all[k].value })},
	}
}
