package design

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/cholesky"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// compressLimit is the most columns for which forming the whole Gram
	// matrix costs less than a short path would without it.
	compressLimit = 768
	// compressPivot is the least share of a column's squared length that must
	// be its own. Below it the Gram matrix would lose digits of the loss.
	compressPivot = 1e-6
	// compressError is the share of the null loss that Gram mode may lose. Several
	// small pivots together can cost more than any one shows.
	compressError = 1e-12
	// GramBlock is how many columns' products are best formed at once.
	GramBlock = 120
)

func (d *Design) compressible() bool {
	p := d.Len()
	return d.LeastSquares && d.source == nil && d.sparse == nil && 0 < p && p <= compressLimit && d.Rows >= 2*(p+1)
}

// compress is Gram mode for tall least-squares problems. Everything that a
// solver computes depends only on the products among X and y, so the p + 1 rows
// of the Cholesky factor of [X y]ᵀ[X y] stand in for all n samples. It does
// nothing if ctx is cancelled.
func (d *Design) compress(ctx context.Context) {
	p := len(d.columns)
	if !d.compressible() {
		return
	}
	var (
		live   [][]float64
		factor cholesky.Factor
	)
	for j, column := range d.columns {
		if d.Norms[j] > 0 {
			live = append(live, column)
		}
	}
	k := len(live)
	block := min(GramBlock, max(12, k/48*12))
	gram := make([]float64, block*k)
	for from := 0; from < k; from += block {
		to := min(from+block, k)
		if d.Gram(ctx, gram, k, live[from:to], live[:to]); ctx.Err() != nil {
			return
		}
		factor.Append(gram, k, to-from)
	}
	for i, column := range live {
		if pivot := factor.Row(i)[i]; ctx.Err() != nil || pivot*pivot < compressPivot*kernel.Dot(column, column) {
			return
		}
	}

	// The target is R times the least-squares fit, then the residual's length.
	fit, target := make([]float64, k), make([]float64, k+1)
	d.Dots(fit, live, d.Target)
	factor.Solve(fit)
	for i := range k {
		target[i] = kernel.Dot(fit[i:], factor.Row(i)[i:])
		fit[i] = -fit[i]
	}
	residual, before := slices.Clone(d.Target), kernel.Dot(d.Target, d.Target)
	d.Combine(residual, live, fit)
	if target[k] = kernel.Norm(residual); math.Abs(kernel.Dot(target, target)-before) > compressError*before {
		return
	}

	d.Target, d.Rows, d.Rank = target, k+1, min(d.Rank, k+1)
	d.columns = NewColumns(p, k+1)
	at := 0
	for j := range d.columns {
		if d.Norms[j] > 0 {
			for i := range at + 1 {
				d.columns[j][i] = factor.Row(i)[at]
			}
			at++
		}
	}
}
