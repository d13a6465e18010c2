package kernel

// A Grid is a matrix stored by rows, which start Stride numbers apart.
type Grid struct {
	Cells  []float64
	Stride int
}

// From returns the part of g from row i and column j on.
func (g Grid) From(i, j int) Grid { return Grid{g.Cells[i*g.Stride+j:], g.Stride} }

// A patch is the part of a product that a leaf keeps in its registers: patchRows
// rows of three vectors.
const patchRows, widestPatch = 4, 24

// AddProduct adds aᵀb to the first rows × width cells of dst, where a and b have
// depth rows. It is fastest for a depth of some dozens, since a strip of b then
// stays in the first-level cache.
func AddProduct(dst, a, b Grid, rows, width, depth int) {
	step := patchWidth()
	if step == 0 || rows < patchRows || width < step || depth == 0 {
		addProductByRows(dst, a, b, rows, width, depth)
		return
	}
	// The leaves check no bounds.
	_, _, _ = dst.From(rows-1, width-1).Cells[0], a.From(depth-1, rows-1).Cells[0], b.From(depth-1, width-1).Cells[0]
	for j := 0; j < width; j += step {
		for i := 0; i < rows; i += patchRows {
			if i+patchRows <= rows && j+step <= width {
				addPatch(&dst.Cells[i*dst.Stride+j], dst.Stride, &a.Cells[i], a.Stride, &b.Cells[j], b.Stride, depth)
				continue
			}
			// A patch that overhangs is moved back, and only its new part is added.
			var patch [patchRows * widestPatch]float64
			top, left := min(i, rows-patchRows), min(j, width-step)
			addPatch(&patch[0], step, &a.Cells[top], a.Stride, &b.Cells[left], b.Stride, depth)
			for r := i; r < top+patchRows; r++ {
				Axpy(1, patch[(r-top)*step:][j-left:step], dst.From(r, j).Cells)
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
