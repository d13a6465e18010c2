"""Write rates.json: rates over graphs as Clarabel fits them, on simulated counts and on two maps in ../shared."""

import json
import sys
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd

RANDOM = np.random.default_rng(1)
MAPS = Path(sys.argv[1] if len(sys.argv) > 1 else "../../../shared/data/signals")


def minimise(objective: Any) -> None:
    """Solve as far as Clarabel can."""
    cp.Problem(cp.Minimize(objective)).solve(cp.CLARABEL, tol_gap_abs=1e-13, tol_gap_rel=1e-15, tol_feas=1e-14)


def solve(loss: str, y: Any, sizes: Any, edges: Any, lam: float, gamma: float = 0) -> dict[str, Any]:
    """Return the optimum of the cone program.

    Exponential cones leave as few as three digits of a small proportion. So Newton steps in x follow, each a
    quadratic program for Clarabel.
    """
    x = cp.Variable(len(y))
    misfit = sizes @ (cp.exp(x) if loss == "poisson" else cp.logistic(x)) - y @ x
    penalty = lam * (cp.norm1(x[edges[:, 0]] - x[edges[:, 1]]) + gamma * cp.norm1(x))

    def rates() -> Any:
        odds = np.exp(np.asarray(x.value))
        return odds if loss == "poisson" else odds / (1 + odds)

    minimise(misfit + penalty)
    for _ in range(4):
        step, curvature = x - x.value, rates() if loss == "poisson" else rates() * (1 - rates())
        minimise((sizes * rates() - y) @ step + (sizes * curvature) @ cp.square(step) / 2 + penalty)
    return {"loss": loss, "lambda": lam, "gamma": gamma, "objective": (misfit + penalty).value, "rates": rates()}


def simulated(loss: str, gamma: float) -> dict[str, Any]:
    """Return a case on a ring with chords, with some counts of 0 and a node without exposure."""
    sizes, truth = RANDOM.integers(1, 12, 20), np.repeat([0.1, 0.7], 10)
    sizes[3] = 0
    y = RANDOM.poisson(sizes * truth) if loss == "poisson" else RANDOM.binomial(sizes, truth)
    edges = np.array([(u, (u + step) % 20) for u in range(20) for step in (1, 3)])
    return {"y": y, "sizes": sizes, "edges": edges} | solve(loss, y, sizes, edges, 0.3, gamma)


def on_map(folder: str, loss: str, column: str, lam: float) -> dict[str, Any]:
    """Return a case whose data stays in its folder."""
    counts = pd.read_csv(MAPS / folder / "counts.csv", index_col=0)
    edges = pd.read_csv(MAPS / folder / "edges.csv").apply(counts.index.get_indexer).to_numpy()
    fit = solve(loss, counts["cases"].to_numpy(), counts[column].to_numpy(), edges, lam)
    return {"folder": folder, "column": column} | fit


cases = [simulated(loss, gamma) for loss in ("poisson", "logistic") for gamma in (0, 0.8)]
cases += [on_map("scotland_lip", "poisson", "expected", lam) for lam in (0.5, 2)]
cases += [on_map("penn_lung", "poisson", "expected", lam) for lam in (1, 5)]
cases += [on_map("penn_lung", "logistic", "population", 5)]
text = json.dumps(cases, default=lambda array: np.vectorize(lambda v: float(f"{v:.10g}"))(array).tolist())
Path("rates.json").write_text(text.replace(".0,", ",").replace(".0]", "]") + "\n")
