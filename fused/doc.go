// Package fused fits the graph fused lasso,
//
//	minimise  f(b0 + Za + Xβ) + λ Σ_(u,v) w_uv |β_u − β_v| + λγ Σ_u |β_u|,
//
// in which features that are neighbours in a graph are pulled to one
// coefficient. The loss f is a sum over samples, without a factor 1/n. The
// intercept b0 and the covariate effects a are not penalised. Without a graph
// the penalty is the plain lasso's, λ Σ|β_u|.
//
// [Fit] returns a path of models, each with a duality gap that bounds its
// distance from the optimum. [CrossValidate] chooses λ and γ, [Stability]
// says how far to trust the modules, and [Verify] checks a model afresh.
package fused
