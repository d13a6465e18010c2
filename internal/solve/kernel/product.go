package kernel

import (
	"context"
	"slices"
	"sync"
)

// A Grid is a matrix stored by rows, which start Stride numbers apart.
type Grid struct {
	Cells  []float64
	Stride int
}

// From returns the part of g from row i and column j on.
func (g Grid) From(i, j int) Grid { return Grid{g.Cells[i*g.Stride+j:], g.Stride} }

const patchRows, widestPatch = 4, 24

// A patch is the part of a product that a leaf keeps in its registers: patchRows rows
// of three vectors. The leaf adds Σ_l a[i][l·aStride]·b[l·bStride + j] to
// dst[i·dstStride + j], in the order of l, and checks no bounds. Meanwhile it asks for
// the memory at ahead[l·aheadStride], which a later patch will read.
type patch struct {
	dst, b, ahead                                   *float64
	a                                               [patchRows]*float64
	dstStride, aStride, bStride, aheadStride, depth int
}

// AddProduct adds aᵀb to the first rows × width cells of dst, where a and b have
// depth rows. It is fastest for a depth of some dozens, since a strip of b then
// stays in the first-level cache.
func AddProduct(dst, a, b Grid, rows, width, depth int) {
	step := patchWidth()
	if step == 0 || rows < patchRows || width < step || depth == 0 {
		addProductByRows(dst, a, b, rows, width, depth)
		return
	}
	_, _, _ = dst.From(rows-1, width-1).Cells[0], a.From(depth-1, rows-1).Cells[0], b.From(depth-1, width-1).Cells[0]
	p := patch{aStride: a.Stride, bStride: b.Stride, aheadStride: b.Stride, depth: depth}
	for j := 0; j < width; j += step {
		for i := 0; i < rows; i += patchRows {
			// A patch that overhangs is moved back, and only its new part is added.
			top, left := min(i, rows-patchRows), min(j, width-step)
			for r := range p.a {
				p.a[r] = &a.Cells[top+r]
			}
			// The patches of a strip take turns to fetch the lines of the next but one.
			p.b, p.ahead = &b.Cells[left], &b.Cells[min(j+2*step+2*i%step, width-1)]
			if top == i && left == j {
				p.dst, p.dstStride = &dst.Cells[i*dst.Stride+j], dst.Stride
				addPatch(&p)
				continue
			}
			var cells [patchRows * widestPatch]float64
			p.dst, p.dstStride = &cells[0], step
			addPatch(&p)
			for r := i; r < top+patchRows; r++ {
				Axpy(1, cells[(r-top)*step:][j-left:step], dst.From(r, j).Cells)
			}
		}
	}
}

// addProductByRows is the twin of the leaves for processors that have none.
func addProductByRows(dst, a, b Grid, rows, width, depth int) {
	for i := 0; i < rows && width > 0; i++ {
		row, l := dst.From(i, 0).Cells[:width], 0
		for ; l+4 <= depth; l += 4 {
			x, y, s, t := a.From(l, i).Cells, b.From(l, 0).Cells, a.Stride, b.Stride
			Axpy4(&[4]float64{x[0], x[s], x[2*s], x[3*s]}, y, y[t:], y[2*t:], y[3*t:], row)
		}
		for ; l < depth; l++ {
			Axpy(a.From(l, i).Cells[0], b.From(l, 0).Cells[:width], row)
		}
	}
}

// packedSize is how many numbers of a [gramByPatches] packs at once, to stay in the
// second-level cache. packedDepth keeps four columns of b in the first.
const packedSize, packedDepth = 1 << 15, 512

var gramScratch = sync.Pool{New: func() any { return new([]float64) }}

// gramByPatches is [GramContext] for many columns in a. Those are packed side by
// side, some rows at a time, and each column of b then passes through once.
func gramByPatches(ctx context.Context, dst []float64, stride int, a, b [][]float64) {
	n, step := len(b[0]), patchWidth()
	width := (len(a) + step - 1) / step * step
	depth := max(min(packedDepth, packedSize/width)&^7, 8)
	scratch := gramScratch.Get().(*[]float64)
	defer gramScratch.Put(scratch)
	size := width * (depth + len(b) + patchRows)
	*scratch = slices.Grow((*scratch)[:0], size)[:size]
	packed, sums := (*scratch)[:width*depth], (*scratch)[width*depth:] // sums has a row for each column of b
	clear(sums)
	p, last := patch{dstStride: width, aStride: 1, bStride: step, aheadStride: 1}, len(b)-1
	for from := 0; from < n && ctx.Err() == nil; from += depth {
		p.depth = min(depth, n-from)
		for i := 0; i < width; i += 4 {
			column := func(k int) []float64 { return a[min(i+k, len(a)-1)][from : from+p.depth] }
			interleave(packed[i/step*step*depth+i%step:], step, column(0), column(1), column(2), column(3))
		}
		for j := 0; j < len(b); j += patchRows {
			for r := range p.a {
				p.a[r] = &b[min(j+r, last)][from : from+p.depth][0]
			}
			for strip := range width / step {
				p.dst, p.b = &sums[j*width+strip*step], &packed[strip*step*depth]
				p.ahead = &b[min(j+patchRows+strip%patchRows, last)][from]
				addPatch(&p)
			}
		}
	}
	for j := 0; j < len(b); j += 8 { // a cache line of dst at a time
		for i := range a {
			for k := j; k < min(j+8, len(b)); k++ {
				dst[i*stride+k] = sums[k*width+i]
			}
		}
	}
}

// interleave writes four columns to the first four places of rows that are stride apart.
func interleave(dst []float64, stride int, a, b, c, d []float64) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	for l := range a {
		row := dst[l*stride : l*stride+4]
		row[0], row[1], row[2], row[3] = a[l], b[l], c[l], d[l]
	}
}
