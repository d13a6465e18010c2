package fused

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/denoise"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// DenoiseOptions choose the penalty of [Denoise]. The fields without a comment
// mean what they do in [Options].
type DenoiseOptions struct {
	// Lambdas lists the values of λ, in any order; the path has them in descending
	// order. Nil means the one with the least estimated error on a grid with steps
	// of √2: by RSS/σ² + 2·groups, where σ is [Denoised.Noise], or for rates by the
	// deviance of cases that are held out.
	Lambdas     []float64
	Gamma       float64
	EdgeWeights EdgeWeights
	Tolerance   float64
	Threads     int
	Progress    func(done, total int)
	// Loss is nil or [loss.Squared] for measurements, or [loss.Poisson] or
	// [loss.Logistic] for rates.
	Loss loss.Loss
	// Segments, without Lambdas, asks for the segments that the data supports, each at
	// its own mean. They have the least deviance/σ² + 3·log(n)·segments that is found
	// among the breaks of one fit, where n nodes have weight. With a positive Gamma,
	// a segment whose mean does not pay that price again is at x = 0.
	Segments bool
	// MaxSegments, if positive, asks for Segments and bounds their number.
	MaxSegments int
}

func (o DenoiseOptions) segments() bool {
	return len(o.Lambdas) == 0 && (o.Segments || o.MaxSegments > 0)
}

// Denoised is the result of [Denoise].
type Denoised struct {
	// Path holds the fits by descending λ.
	Path []SignalFit
	// Observed counts the nodes that have a value and weight, and Edges the
	// edges of positive weight.
	Observed, Edges int
	// NullLoss is ½ Σ a y², of which the tolerance is a share. For rates it is half
	// the deviance of one rate for all, and counts as at least 1 in the tolerance.
	NullLoss float64
	// Noise is set if λ was chosen for measurements, and with Refitted. It estimates the
	// standard deviation at a node of weight 1 from the contrasts between neighbours.
	// For rates it is the ratio of that to a Poisson or binomial one, and at least 1.
	// With Refitted it leaves out the stretches of a chain that are noisier than the rest.
	Noise float64
	// Refitted says that the one fit has the means of [DenoiseOptions.Segments]. Its
	// Lambda, Objective and Gap are then those of the fit that gave the candidates.
	Refitted bool
	// Outliers lists the nodes that fit no such segment. Each belongs to one beside it,
	// but is left out of the mean.
	Outliers  []int
	SolveTime time.Duration
	// Notes holds sentences about the result that a user should read.
	Notes []string

	edges denoise.Problem
}

// A SignalFit is the certified fit at one λ. Its figures are those of a [Solution].
type SignalFit struct {
	Lambda, Objective, Loss, Gap float64
	// Values has one for each node: x, or the rate that x stands for. Fused values are exactly equal.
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
// For rates the first sum is Σ (e_u·exp(x_u) − y_u·x_u) with exposures e, or
// Σ (n_u·log(1 + exp(x_u)) − y_u·x_u) with trials n. A component without a case
// gets the rate 0, and the objective is then its infimum.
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
	if nodes := solver.Undetermined(); nodes != nil {
		given := "0"
		if solver.Family != denoise.Gaussian {
			given = "the rate of all nodes together"
		}
		if o.segments() {
			given += " among the values, and no mean among the segments"
		}
		d.Notes = append(d.Notes, fmt.Sprintf("No node with a value is connected to %d of the nodes, such as %s; they are given %s.", len(nodes), s.nodeName(nodes[0]), given))
	}
	maxGap := cmp.Or(o.Tolerance, path.DefaultTolerance) * d.NullLoss
	if solver.Family != denoise.Gaussian {
		maxGap = cmp.Or(o.Tolerance, path.DefaultTolerance) * max(d.NullLoss, 1)
	}
	lambdas := slices.Compact(slices.Sorted(slices.Values(o.Lambdas)))
	for l := range max(len(lambdas), 1) {
		var fit, certified denoise.Fit
		switch {
		case o.segments():
			fit, certified, err = d.segment(ctx, solver, o)
		case len(lambdas) == 0:
			fit, err = d.choose(ctx, solver)
		default:
			fit, err = solver.Solve(ctx, lambdas[l])
		}
		if err != nil {
			return nil, err
		}
		if !d.Refitted {
			certified = fit
		}
		if err := certified.Within(maxGap); err != nil {
			return nil, problem.Errorf(ErrNotCertified, "%w; double precision runs out, so use a larger tolerance, or weights that differ less", err)
		}
		if d.Path = append(d.Path, newSignalFit(fit, certified, solver)); o.Progress != nil {
			o.Progress(l+1, max(len(lambdas), 1))
		}
	}
	slices.Reverse(d.Path)
	d.edges = denoise.Problem{Values: d.Path[0].Values, Edges: solver.Edges, Shape: slices.Clone(solver.Shape), Breaks: slices.Clone(s.Breaks)}
	d.SolveTime = time.Since(began)
	return d, nil
}

// choose returns the fit with the least estimated error.
func (d *Denoised) choose(ctx context.Context, solver *denoise.Solver) (denoise.Fit, error) {
	if solver.Family != denoise.Gaussian {
		return solver.ChooseRates(ctx)
	}
	noise := solver.FineNoise()
	d.setNoise(noise)
	return solver.Choose(ctx, noise)
}

func (d *Denoised) setNoise(noise denoise.Noise) {
	d.Noise = noise.Deviation
	switch hasBackground := noise.Backgrounds != nil; {
	case d.Noise == 0 && hasBackground:
		d.Notes = append(d.Notes, "The values are constant on whole regions, so there is no noise to remove, and lambda is 0.")
	case d.Noise == 0:
		d.Notes = append(d.Notes, "No two neighbours differ, so there is no noise to remove, and lambda is 0.")
	case hasBackground:
		d.Notes = append(d.Notes, fmt.Sprintf("Whole regions are exactly %v, so the noise was estimated outside that background. "+
			"It is fitted with the rest, and pulls on its neighbours; mask it if it is no data.", noise.Backgrounds[0]+0)) // −0 + 0 is 0
	}
}

// segment returns the supported segments, and the fit that gave their candidates.
func (d *Denoised) segment(ctx context.Context, solver *denoise.Solver, o DenoiseOptions) (fit, candidates denoise.Fit, err error) {
	if o.MaxSegments > 0 {
		if parts := solver.Components(); parts > o.MaxSegments {
			return fit, fit, problem.Errorf(ErrOptions, "the signal is in %d parts that no edge joins, so it cannot have at most %s; allow one for each part",
				parts, message.Count(o.MaxSegments, "segment"))
		}
	}
	noise := solver.Uneven(ctx, solver.Noise())
	if d.Noise = max(noise.Deviation, 1); solver.Family == denoise.Gaussian {
		d.setNoise(noise)
	}
	if noise.Noisy != nil {
		nodes, most, end := 0, 0.0, 0
		for _, t := range noise.Noisy {
			nodes, most, end = nodes+max(t.To-max(t.From, end), 0), max(most, t.Deviation/d.Noise), max(end, t.To)
		}
		d.Notes = append(d.Notes, fmt.Sprintf("The noise is uneven: at %d of the nodes it is up to %.1f times that of the rest, so a step must be larger there to count.", nodes, most))
	}
	found, err := solver.Segment(ctx, noise, cmp.Or(o.MaxSegments, math.MaxInt), o.Gamma > 0)
	if d.Refitted, d.Outliers = true, found.Outliers; found.Firm < found.Segments {
		d.Notes = append(d.Notes, fmt.Sprintf("The noise is correlated between neighbours, at %.2f within the segments, so their number is doubtful: "+
			"allowing for that correlation leaves %d of the %d.", found.Correlation, found.Firm, found.Segments))
	}
	return found.Fit, found.Candidates, err
}

// Segments returns the segment of each node in Path[l]. They are numbered from
// 0, in the order of their first nodes.
func (d *Denoised) Segments(l int) []int { return d.edges.Segments(d.Path[l].Values) }

func newSignalFit(fit, certified denoise.Fit, solver *denoise.Solver) SignalFit {
	f := SignalFit{
		Lambda: fit.Lambda, Objective: solver.LeastLoss + certified.Loss + certified.Penalty, Loss: solver.LeastLoss + fit.Loss, Gap: certified.Gap,
		Values: fit.Values, Segments: fit.Segments, Groups: fit.Groups, Nonzero: fit.Nonzero,
	}
	if solver.NullLoss > 0 {
		f.DevianceExplained = max(1-fit.Loss/solver.NullLoss, 0)
	}
	nodes, size := solver.Observed()
	misfit := size * math.Log(max(2*fit.Loss/size, math.SmallestNonzeroFloat64))
	if solver.Family != denoise.Gaussian {
		misfit, size = 2*fit.Loss, float64(nodes)
	}
	f.AIC, f.BIC = misfit+2*float64(fit.Groups), misfit+math.Log(size)*float64(fit.Groups)
	return f
}
