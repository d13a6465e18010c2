// Package fused fits the graph fused lasso,
//
//	minimise  f(offset + b0 + Za + Xβ) + λ Σ_(u,v) w_uv |β_u − β_v| + λ Σ_u v_u |β_u| + (μ/2) Σ_u β_u²,
//
// in which features that are neighbours in a graph are pulled to one
// coefficient. The loss f is a sum over samples, without a factor 1/n. The
// intercept b0 and the covariate effects a are not penalised. The L1 weights v
// are γ, or follow from the fusion of the balanced [Penalty]. Without a graph
// they are 1: the plain lasso, or with a ridge μ the elastic net.
//
// [Fit] returns a path of models, each with a duality gap that bounds its
// distance from the optimum. [CrossValidate] chooses λ and the penalty,
// [Stability] says how far to trust the modules, and [Verify] checks a model
// afresh. A [Predictor] serves one fit.
package fused
