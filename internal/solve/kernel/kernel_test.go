package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small integers make every sum exact, whatever its order.
func integers(rng *rand.Rand, count, n int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = make([]float64, n)
		for i := range columns[j] {
			columns[j][i] = float64(rng.IntN(19) - 9)
		}
	}
	return columns
}

func naiveDot(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func TestKernels(t *testing.T) { checkKernels(t) }

func checkKernels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	lengths := []int{511, 512, 1100}
	for n := range 70 {
		lengths = append(lengths, n)
	}
	for _, n := range lengths {
		// One element past the end shows a read or write that overruns.
		columns := integers(rng, 1+n%9, n+1)
		x, y := columns[0], integers(rng, 1, n+1)[0]
		if got, want := Dot(x[:n], y), naiveDot(x[:n], y); got != want {
			t.Errorf("n=%d: Dot is %v, want %v", n, got, want)
		}
		if got, want := Sum(x[:n]), naiveDot(x[:n], slices.Repeat([]float64{1}, n)); got != want {
			t.Errorf("n=%d: Sum is %v, want %v", n, got, want)
		}
		dots := make([]float64, len(columns))
		Dots(dots, columns, y[:n])
		for j, got := range dots {
			if want := naiveDot(y[:n], columns[j]); got != want {
				t.Errorf("n=%d: Dots[%d] is %v, want %v", n, j, got, want)
			}
		}

		coefficients := integers(rng, 1, len(columns))[0]
		got, want := slices.Clone(y), slices.Clone(y)
		Combine(got[:n], columns, coefficients)
		Axpy(3, x[:n], got)
		Shift(got[:n], 7)
		gotX, wantX := slices.Clone(x), slices.Clone(x)
		Rotate(gotX[:n], got, 2, 5)
		for i := range n {
			for j, k := range coefficients {
				want[i] += k * columns[j][i]
			}
			want[i] += 3*x[i] + 7
			wantX[i], want[i] = 2*x[i]+5*want[i], 2*want[i]-5*x[i]
		}
		if !slices.Equal(got, want) || !slices.Equal(gotX, wantX) {
			t.Errorf("n=%d: Combine, Axpy, Shift and Rotate give %v and %v, want %v and %v", n, gotX, got, wantX, want)
		}

		stride := (n/CoarseBlock + 1) * CoarseBlock
		cells, v, sums := make([]int16, stride*len(columns)), make([]float32, stride), make([]float32, len(columns))
		var index []int32
		for j, column := range columns {
			step := Coarsen(cells[j*stride:], column[:n])
			for i, x := range column[:n] {
				if v[i] = float32(y[i]); math.Abs(float64(cells[j*stride+i])*step-x) > step*0.500001 || step > 9.0/32767 {
					t.Fatalf("n=%d: Coarsen takes %v for %d steps of %v", n, x, cells[j*stride+i], step)
				}
				cells[j*stride+i] = int16(x)
			}
			index = append(index, int32(len(columns)-1-j))
		}
		CoarseDots(sums, cells, index, v)
		for k, j := range index {
			if want := naiveDot(y[:n], columns[j]); float64(sums[k]) != want {
				t.Errorf("n=%d: CoarseDots[%d] is %v, want %v", n, k, sums[k], want)
			}
		}

		checkAddProduct(t, rng, 1+n%11, n, n%7)

		others := integers(rng, 1+n%131, n)
		if n > 500 {
			columns = integers(rng, 45+n%3, n+1)
		}
		stride = len(others) + 2
		gram := integers(rng, 1, len(columns)*stride)[0]
		Gram(gram, stride, columns, others)
		for i := range columns {
			for j := range others {
				if got, want := gram[i*stride+j], naiveDot(others[j], columns[i]); got != want {
					t.Fatalf("n=%d: Gram[%d,%d] is %v, want %v", n, i, j, got, want)
				}
			}
		}
	}
}

func TestDivide(t *testing.T) {
	for _, by := range []float64{1, -4, 0x1p-1070, 0x1p1020} {
		x := []float64{3 * by, 0, -by}
		if Divide(x, by); !slices.Equal(x, []float64{3, 0, -1}) {
			t.Errorf("by %v: got %v", by, x)
		}
	}
}

func checkAddProduct(t *testing.T, rng *rand.Rand, rows, width, depth int) {
	grid := func(height, stride int) Grid { return Grid{integers(rng, 1, height*stride)[0], stride} }
	dst, a, b := grid(rows+1, width+2), grid(depth, rows+3), grid(depth, width+1)
	want := slices.Clone(dst.Cells)
	for i := range rows {
		for j := range width {
			for l := range depth {
				want[i*dst.Stride+j] += a.Cells[l*a.Stride+i] * b.Cells[l*b.Stride+j]
			}
		}
	}
	if AddProduct(dst, a, b, rows, width, depth); !slices.Equal(dst.Cells, want) {
		t.Errorf("AddProduct of %d × %d × %d gives %v, want %v", rows, width, depth, dst.Cells, want)
	}
}

func BenchmarkGram(b *testing.B) {
	columns := integers(rand.New(rand.NewPCG(1, 2)), 600, 6000)
	dst := make([]float64, 600*120)
	for b.Loop() {
		Gram(dst, 120, columns, columns[:120])
	}
	b.ReportMetric(2*600*120*6000*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}
