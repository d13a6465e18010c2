package problem

import "github.com/saifuse/saifuse/loss"

// withOffset returns η ↦ f(η + offset), which can do all that f can. So no
// solver, and no loss, needs to know of offsets.
func withOffset(f loss.Function, offset []float64) loss.Function {
	if offset == nil {
		return f
	}
	moved := &offsetLoss{f, offset, make([]float64, len(offset))}
	switch f := f.(type) {
	case loss.LeastSquares:
		y, weights := f.Terms()
		rest := make([]float64, len(y))
		for i := range rest {
			rest[i] = y[i] - offset[i]
		}
		return offsetSquares{moved, rest, weights}
	case loss.Stratified:
		return offsetInvariant{moved, f.Strata()}
	case loss.ShiftInvariant:
		return offsetInvariant{moved, nil}
	}
	return moved
}

type offsetLoss struct {
	loss.Function
	offset, sum []float64
}

func (f *offsetLoss) add(eta []float64) []float64 {
	for i, offset := range f.offset {
		f.sum[i] = eta[i] + offset
	}
	return f.sum
}

func (f *offsetLoss) Eval(residual, eta []float64) float64 {
	return f.Function.Eval(residual, f.add(eta))
}

func (f *offsetLoss) Hessian(eta []float64) func(dst, v []float64) {
	return f.Function.Hessian(f.add(eta))
}

func (f *offsetLoss) Degenerate() error {
	if checker, ok := f.Function.(interface{ Degenerate() error }); ok {
		return checker.Degenerate()
	}
	return nil
}

type offsetSquares struct {
	*offsetLoss
	y, weights []float64
}

func (f offsetSquares) Terms() (y, weights []float64) { return f.y, f.weights }

type offsetInvariant struct {
	*offsetLoss
	strata []int
}

func (offsetInvariant) ShiftInvariant() {}
func (f offsetInvariant) Strata() []int { return f.strata }
