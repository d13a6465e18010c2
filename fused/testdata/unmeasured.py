"""Records Clarabel's optima of simulated problems with unmeasured nodes: python unmeasured.py > unmeasured.json"""

import itertools
import json
from typing import Any

import cvxpy as cp
import numpy as np

SAMPLES, FEATURES, UNMEASURED = 30, 12, 6
random = np.random.default_rng(24)
x = random.normal(size=(SAMPLES, FEATURES)).round(2)
y = (x[:, :4].sum(axis=1) + random.normal(size=SAMPLES)).round(2)
tree = [(j, FEATURES + 1 + j // 4) for j in range(FEATURES)] + [(13, 16), (14, 16), (16, 12), (15, 17), (17, 12)]
graphs = {"tree": tree, "network": [*tree, (0, 1), (3, 14), (13, 15), (5, 17), (8, 11)]}
scores = random.uniform(0.5, 2, len(graphs["network"])).round(1)
penalties = [{"gamma": 0.0}, {"gamma": 0.3}, {"fusion": 0.8}, {"gamma": 0.3, "ridge": 2.0}]
cases: list[dict[str, Any]] = []
for (name, edges), penalty, loss in itertools.product(graphs.items(), penalties, ("squared", "logistic")):
    u, v = np.transpose(edges)
    w, l1 = scores[: len(edges)], np.full(FEATURES, penalty.get("gamma", 0))
    if "fusion" in penalty:
        degree = np.bincount(np.r_[u, v], np.r_[w, w])
        w = penalty["fusion"] * w / np.maximum(degree[u], degree[v])
        l1 = 1 - np.bincount(np.r_[u, v], np.r_[w, w])[:FEATURES]
    beta, intercept = cp.Variable(FEATURES + UNMEASURED), cp.Variable()
    eta = x @ beta[:FEATURES] + intercept
    misfit = cp.sum_squares(y - eta) / 2 if loss == "squared" else cp.sum(cp.logistic(eta)) - (y > 0) @ eta
    terms = w @ cp.abs(beta[u] - beta[v]) + l1 @ cp.abs(beta[:FEATURES])
    problem = cp.Problem(cp.Minimize(misfit + 1.5 * terms + penalty.get("ridge", 0) / 2 * cp.sum_squares(beta)))
    objective = problem.solve(cp.CLARABEL, tol_gap_abs=1e-9, tol_gap_rel=1e-9)
    cases.append({"graph": name, "loss": loss, **penalty, "objective": objective})
print(
    json.dumps({"x": x.ravel().tolist(), "y": y.tolist(), "graphs": graphs, "scores": scores.tolist(), "cases": cases})
)
