"""Write denoise.json: simulated signals, denoised by prox-tv and by Clarabel."""

import json
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
import prox_tv

RANDOM = np.random.default_rng(1)


def steps(*shape: int) -> Any:
    """Return two levels with noise."""
    return (np.indices(shape).sum(axis=0) > sum(shape) / 2) + RANDOM.normal(0, 0.5, shape).round(3)


def conic(gamma: float) -> dict[str, Any]:
    """Return a case on a weighted graph with cycles."""
    y, weights, lam = steps(20), RANDOM.uniform(0.2, 3, 20).round(2), 0.15
    edges = [(u, (u + step) % 20, int(RANDOM.integers(1, 4))) for u in range(20) for step in (1, 3)]
    x = cp.Variable(20)
    penalty = sum(w * cp.abs(x[u] - x[v]) for u, v, w in edges) + gamma * cp.norm1(x)
    problem = cp.Problem(cp.Minimize(weights @ cp.square(y - x) / 2 + lam * penalty))
    problem.solve(cp.CLARABEL, tol_gap_abs=1e-13, tol_gap_rel=1e-13, tol_feas=1e-13)
    return {"by": "Clarabel", "y": y, "weights": weights, "edges": edges, "lambda": lam, "gamma": gamma, "x": x.value}


chain, grid = steps(200), steps(9, 13)
smooth = prox_tv.tv1_2d(grid, 0.3, max_iters=20000, method="dr")
cases = [{"by": "prox-tv", "y": chain, "lambda": lam, "x": prox_tv.tv1_1d(chain, lam)} for lam in (0.2, 3)]
cases += [{"by": "prox-tv", "y": grid.ravel(), "shape": grid.shape, "lambda": 0.3, "x": smooth.ravel()}]
cases += [conic(0), conic(1.5)]
Path("denoise.json").write_text(json.dumps(cases, default=lambda array: array.round(10).tolist()) + "\n")
