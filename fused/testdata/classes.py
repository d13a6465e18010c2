"""Records Clarabel's optima of simulated multinomial problems on graphs: python classes.py > classes.json"""

import itertools
import json
from typing import Any

import cvxpy as cp
import numpy as np

SAMPLES, FEATURES, LAMBDA = 60, 12, 1.5
random = np.random.default_rng(23)
x = random.normal(size=(SAMPLES, FEATURES)).round(2)
z, weights = random.normal(size=SAMPLES).round(2), random.uniform(0.5, 2, SAMPLES).round(1)
scores = x.reshape(SAMPLES, 4, 3).sum(axis=2) / 2 + random.gumbel(size=(SAMPLES, 4))
chain = [(j, j + 1) for j in range(FEATURES - 1)]
graphs = {"chain": chain, "network": [*chain, (0, 2), (3, 5), (2, 7), (6, 8), (9, 11)]}
penalties = [{"gamma": 0.0}, {"gamma": 0.3}, {"fusion": 0.8}, {"gamma": 0.3, "ridge": 2.0}, {"nonnegative": True}]
outcomes = {classes: scores[:, :classes].argmax(axis=1).tolist() for classes in (3, 4)}
cases: list[dict[str, Any]] = []
for (name, edges), penalty, classes in itertools.product(graphs.items(), penalties, outcomes):
    u, v = np.transpose(edges)
    w, l1 = np.ones(len(edges)), np.full(FEATURES, penalty.get("gamma", 0))
    if "fusion" in penalty:
        degree = np.bincount(np.r_[u, v])
        w = penalty["fusion"] / np.maximum(degree[u], degree[v])
        l1 = 1 - np.bincount(np.r_[u, v], np.r_[w, w])
    beta, free = cp.Variable((FEATURES, classes), nonneg="nonnegative" in penalty), cp.Variable((2, classes))
    eta = x @ beta + np.c_[np.ones(SAMPLES), z] @ free
    own = cp.sum(cp.multiply(np.eye(classes)[outcomes[classes]], eta), axis=1)
    terms = cp.sum(w @ cp.abs(beta[u] - beta[v]) + l1 @ cp.abs(beta))
    total = weights @ (cp.log_sum_exp(eta, axis=1) - own) + LAMBDA * terms
    problem = cp.Problem(cp.Minimize(total + penalty.get("ridge", 0) / 2 * cp.sum_squares(beta)))
    objective = problem.solve(cp.CLARABEL, tol_gap_abs=1e-9, tol_gap_rel=1e-9)
    cases.append({"graph": name, "classes": classes, **penalty, "objective": objective})
data = {"x": x.ravel().tolist(), "z": z.tolist(), "weights": weights.tolist(), "y": outcomes, "graphs": graphs}
print(json.dumps({**data, "cases": cases}))
