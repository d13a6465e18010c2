package design

import (
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// A Vector is a reduced column, or a sum of them. Unless it is Dense, it is the
// projection of a few entries.
type Vector struct {
	Dense []float64
	entries
}

// entries lists some distinct samples with their values.
type entries struct {
	samples []int32
	values  []float64
	square  float64 // of the length that the projection leaves
}

func (e *entries) dot(v []float64) float64 { return gatherDot(e.samples, e.values, v) }

func (e *entries) addTo(dst []float64, scale float64) {
	values := e.values[:len(e.samples)]
	for k, i := range e.samples {
		dst[i] += scale * values[k]
	}
}

// sweep returns x + scale·eᵀv, and adds weight times that times the entries to dst.
// Both loops take four entries a turn and no rest, so that the processor mispredicts
// only one end. That is why the lists have zeros beyond their length.
func (e *entries) sweep(dst, v []float64, x, scale, weight float64) float64 {
	samples := e.samples[:padded(len(e.samples))]
	values, dst := e.values[:len(samples)], dst[:len(v)]
	var even, odd float64
	for k := 0; k < len(samples)-3; k += 4 {
		even += values[k]*v[samples[k]] + values[k+2]*v[samples[k+2]]
		odd += values[k+1]*v[samples[k+1]] + values[k+3]*v[samples[k+3]]
	}
	x += scale * (even + odd)
	weight *= x
	for k := 0; k < len(samples)-3; k += 4 {
		dst[samples[k]] += weight * values[k]
		dst[samples[k+1]] += weight * values[k+1]
		dst[samples[k+2]] += weight * values[k+2]
		dst[samples[k+3]] += weight * values[k+3]
	}
	return x
}

func padded(count int) int { return (count + 3) &^ 3 }

// pad prepares the entries for sweep.
func (e *entries) pad() {
	count := len(e.samples)
	for k := count; k < padded(count); k++ {
		e.samples, e.values = append(e.samples, e.samples[k%count]), append(e.values, 0)
	}
	e.samples, e.values = e.samples[:count], e.values[:count]
}

// fewEntries reports whether so many entries are cheaper to pass over than a dense
// column. The constant stands for what a call of a kernel costs.
func (d *Design) fewEntries(count int) bool { return 8*count <= d.Rows+128 }

// Vector returns column j. The caller may keep it, but not change it.
func (d *Design) Vector(j int32) Vector {
	if d.sparse == nil || d.columns[j] != nil {
		return Vector{Dense: d.Column(j)}
	}
	return d.SumVector([]int32{j}, nil)
}

// SumVector returns the sum of the listed columns. If that is dense, it is written
// to the buffer, or to a new one in place of nil.
func (d *Design) SumVector(index []int32, buffer []float64) Vector {
	if d.sparse != nil {
		if sum, ok := d.sumEntries(index); ok {
			return Vector{entries: sum}
		}
	}
	if buffer == nil {
		buffer = make([]float64, d.Rows)
	}
	d.Sum(buffer, index)
	return Vector{Dense: buffer}
}

// sumEntries returns the sum of the listed columns, if it had best stay sparse.
func (d *Design) sumEntries(index []int32) (sum entries, ok bool) {
	s, count := d.sparse, 0
	for _, j := range index {
		if count += len(s.Columns[j].Rows); d.columns[j] != nil || !d.fewEntries(count) {
			return sum, false
		}
	}
	sum = entries{samples: make([]int32, 0, padded(count)), values: make([]float64, 0, padded(count))}
	for _, j := range index {
		d.appendEntries(&sum, &s.Columns[j])
	}
	if len(index) > 1 {
		sum.coalesce(s.zeros)
	}
	sum.pad()
	return sum, d.measureEntries(&sum, s.along, s.strata)
}

// coalesce adds up the entries that share a sample. It may use scratch, which is
// all zero before and after.
func (e *entries) coalesce(scratch []float64) {
	e.addTo(scratch, 1)
	kept := 0
	for _, i := range e.samples {
		if scratch[i] != 0 {
			e.samples[kept], e.values[kept], scratch[i] = i, scratch[i], 0
			kept++
		}
	}
	e.samples, e.values = e.samples[:kept], e.values[:kept]
}

// spell writes a vector to dst.
func (d *Design) spell(dst []float64, v *entries) {
	clear(dst)
	v.addTo(dst, 1)
	d.basis.remove(dst, d.sparse.along)
}

// plus returns a + b, for which it may overwrite a.
func (d *Design) plus(a, b Vector) Vector {
	if a.Dense == nil && b.Dense == nil {
		a.samples, a.values = append(a.samples, b.samples...), append(a.values, b.values...)
		a.coalesce(d.sparse.zeros)
		if d.measureEntries(&a.entries, d.sparse.along, d.sparse.strata) && d.fewEntries(len(a.samples)) {
			a.pad()
			return a
		}
		sum := make([]float64, d.Rows)
		d.spell(sum, &a.entries)
		return Vector{Dense: sum}
	}
	if a.Dense == nil {
		a, b = Vector{Dense: slices.Clone(b.Dense)}, a
	}
	d.AddVector(a.Dense, 1, b)
	return a
}

// AddVector adds scale times v to dst.
func (d *Design) AddVector(dst []float64, scale float64, v Vector) {
	if v.Dense == nil {
		v.Dense = d.sparse.short
		d.spell(v.Dense, &v.entries)
	}
	kernel.Axpy(scale, v.Dense, dst)
}
