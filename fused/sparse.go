package fused

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/sparse"
)

// SparseColumns returns a matrix for Data.X that stays sparse in every function
// of this package. It takes compressed columns, as SciPy's CSC and R's dgCMatrix
// hold them: the entries of column j are from starts[j] up to starts[j+1], and
// indices holds their rows, from 0. Entries may be in any order, and those that
// share a place are added. A stored NaN is a missing value.
//
// The matrix may share memory with the arguments, which must then stay unchanged.
func SparseColumns[I int | int32 | int64](rows, columns int, starts, indices []I, values []float64) (mat.Matrix, error) {
	return sparseOrError(sparse.New(rows, columns, starts, indices, values, false))
}

// SparseRows is [SparseColumns] for compressed rows, as in SciPy's CSR. It makes
// a copy.
func SparseRows[I int | int32 | int64](rows, columns int, starts, indices []I, values []float64) (mat.Matrix, error) {
	return sparseOrError(sparse.New(rows, columns, starts, indices, values, true))
}

func sparseOrError(m *sparse.Matrix, err error) (mat.Matrix, error) {
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrData, err)
	}
	return m, nil
}
