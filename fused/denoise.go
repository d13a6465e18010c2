package fused

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/denoise"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// DenoiseOptions choose the penalty of [Denoise]. All fields but Lambdas mean
// what they do in [Options].
type DenoiseOptions struct {
	// Lambdas lists the values of λ, in any order; the path has them in descending
	// order. Nil means the one that has the least RSS/σ² + log(n)·groups on a grid
	// with steps of √2, where σ is [Denoised.Noise] and n nodes have weight.
	Lambdas     []float64
	Gamma       float64
	EdgeWeights EdgeWeights
	Tolerance   float64
	Threads     int
	Progress    func(done, total int)
}

// Denoised is the result of [Denoise].
type Denoised struct {
	// Path holds the fits by descending λ.
	Path []SignalFit
	// Observed counts the nodes that have a value and weight, and Edges the
	// edges of positive weight.
	Observed, Edges int
	// NullLoss is ½ Σ a y², of which the tolerance is a share.
	NullLoss float64
	// Noise is set if λ was chosen. It estimates the standard deviation at a node
	// of weight 1 from the median difference between neighbours, or from their mean
	// square if more than a tenth of them are equal.
	Noise     float64
	SolveTime time.Duration
	// Notes holds sentences about the result that a user should read.
	Notes []string

	edges denoise.Problem
}

// A SignalFit is the certified fit at one λ. Its figures are those of a [Solution].
type SignalFit struct {
	Lambda, Objective, Loss, Gap float64
	// Values has one for each node. Fused values are exactly equal.
	Values []float64
	// Segments counts the connected sets of equal value, Groups those that are
	// not zero, and Nonzero the nodes in these.
	Segments, Groups, Nonzero   int
	DevianceExplained, AIC, BIC float64
}

// Denoise fits one value x to each node of a signal y with weights a:
//
//	minimise  ½ Σ a_u (y_u − x_u)² + λ Σ w_uv |x_u − x_v| + λγ Σ |x_u|.
//
// This is [Fit] with the identity for X and no intercept, also known as
// total-variation denoising. A node without weight is filled from its neighbours;
// where several values are optimal for it, it gets the lowest.
//
// Each fit is certified as in Fit, and its values take 8 bytes a node. Denoise
// returns the context's error soon after that is cancelled.
func Denoise(ctx context.Context, s Signal, o DenoiseOptions) (*Denoised, error) {
	began := time.Now()
	solver, err := newDenoiser(s, o)
	if err != nil {
		return nil, err
	}
	d := &Denoised{Edges: solver.CountEdges(), NullLoss: solver.NullLoss}
	d.Observed, _ = solver.Observed()
	lambdas := slices.Compact(slices.Sorted(slices.Values(o.Lambdas)))
	for l := range max(len(lambdas), 1) {
		var fit denoise.Fit
		if len(lambdas) == 0 {
			d.Noise = solver.Noise()
			fit, err = solver.Choose(ctx, d.Noise)
		} else {
			fit, err = solver.Solve(ctx, lambdas[l])
		}
		if err != nil {
			return nil, err
		}
		if err := fit.Within(cmp.Or(o.Tolerance, path.DefaultTolerance) * d.NullLoss); err != nil {
			return nil, problem.Errorf(ErrNotCertified, "%w; double precision runs out, so use a larger tolerance, or weights that differ less", err)
		}
		if d.Path = append(d.Path, newSignalFit(fit, solver)); o.Progress != nil {
			o.Progress(l+1, max(len(lambdas), 1))
		}
	}
	slices.Reverse(d.Path)
	if nodes := solver.Undetermined(); nodes != nil {
		d.Notes = append(d.Notes, fmt.Sprintf("No node with a value is connected to %d of the nodes, such as %s; they are given 0.", len(nodes), s.nodeName(nodes[0])))
	}
	if len(lambdas) == 0 && d.Noise == 0 {
		d.Notes = append(d.Notes, "No two neighbours differ, so there is no noise to remove, and lambda is 0.")
	}
	d.edges = denoise.Problem{Values: d.Path[0].Values, Edges: solver.Edges, Shape: slices.Clone(solver.Shape), Breaks: slices.Clone(s.Breaks)}
	d.SolveTime = time.Since(began)
	return d, nil
}

// Segments returns the segment of each node in Path[l]. They are numbered from
// 0, in the order of their first nodes.
func (d *Denoised) Segments(l int) []int { return d.edges.Segments(d.Path[l].Values) }

func newSignalFit(fit denoise.Fit, solver *denoise.Solver) SignalFit {
	f := SignalFit{
		Lambda: fit.Lambda, Objective: fit.Loss + fit.Penalty, Loss: fit.Loss, Gap: fit.Gap,
		Values: fit.Values, Segments: fit.Segments, Groups: fit.Groups, Nonzero: fit.Nonzero,
	}
	if solver.NullLoss > 0 {
		f.DevianceExplained = max(1-fit.Loss/solver.NullLoss, 0)
	}
	_, mass := solver.Observed()
	misfit := mass * math.Log(max(2*fit.Loss/mass, math.SmallestNonzeroFloat64))
	f.AIC, f.BIC = misfit+2*float64(fit.Groups), misfit+math.Log(mass)*float64(fit.Groups)
	return f
}
