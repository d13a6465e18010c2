"""Add to options.json the balanced penalty by Clarabel, with scikit-learn's scores."""

import json
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
from sklearn import metrics

PATH = Path("options.json")
EDGES = [(0, 1, 3), (1, 2, 1), (2, 0, 2), (2, 3, 1), (3, 4, 5), (4, 5, 1), (5, 3, 2)]
EDGES += [(5, 6, 1), (6, 0, 1), (6, 7, 2), (7, 0, 4)]


def solve(data: dict[str, Any], loss: str, fusion: float, ridge: float) -> dict[str, Any]:
    """Return one case, on a graph with cycles and a node without edges."""
    x, y, lam = np.array(data["x"]), np.array(data["y"][loss]), 4.0
    degree = np.zeros(x.shape[1])
    for u, v, score in EDGES:
        degree[[u, v]] += score
    beta, intercept, own = cp.Variable(x.shape[1]), cp.Variable(), np.ones(x.shape[1])
    penalty = ridge / 2 * cp.sum_squares(beta)
    for u, v, score in EDGES:
        weight = fusion * score / max(degree[u], degree[v])
        own[[u, v]] -= weight
        penalty += lam * weight * cp.abs(beta[u] - beta[v])
    eta = intercept + x @ beta
    terms = {"squared": cp.square(y - eta) / 2, "logistic": cp.logistic(eta) - cp.multiply(y, eta)}
    problem = cp.Problem(cp.Minimize(cp.sum(terms[loss]) + penalty + lam * own @ cp.abs(beta)))
    problem.solve(cp.CLARABEL, tol_gap_abs=1e-13, tol_gap_rel=1e-13, tol_feas=1e-13)
    fitted = eta.value
    if loss == "squared":
        scores = {"mse": metrics.mean_squared_error(y, fitted), "r2": metrics.r2_score(y, fitted)}
        scores["mae"] = metrics.mean_absolute_error(y, fitted)
    else:
        chance = 1 / (1 + np.exp(-fitted))
        scores = {"deviance": 2 * metrics.log_loss(y, chance), "auc": metrics.roc_auc_score(y, chance)}
        scores["class"] = metrics.zero_one_loss(y, chance > 0.5)
        scores["brier"] = metrics.brier_score_loss(y, chance)
    case = {"by": "clarabel", "loss": loss, "lambda": lam, "ridge": ridge, "fusion": fusion}
    return case | {"intercept": float(intercept.value), "beta": list(beta.value), "measures": scores}


def main() -> None:
    """Rewrite the file."""
    data = json.loads(PATH.read_text(encoding="utf-8"))
    data["edges"] = EDGES
    data["cases"] = [case for case in data["cases"] if case["by"] != "clarabel"]
    for loss in ("squared", "logistic"):
        data["cases"] += [solve(data, loss, *terms) for terms in [(0.5, 0), (0.9, 0), (0.8, 5)]]
    PATH.write_text(json.dumps(data) + "\n", encoding="utf-8")


main()
