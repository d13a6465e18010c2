"""Time cut pursuit or Clarabel on a least-squares fused lasso at one lambda. X is centred."""

from importlib.metadata import version
from typing import Any

from arrays import doubles, features, forward_star, need
from exchange import answer, best, request

np = need("numpy")
x, y, factors, edges = features(), doubles("y"), doubles("factors"), doubles("edges").reshape(-1, 3)
starts, ends, lam = edges[:, 0].astype(int), edges[:, 1].astype(int), request["lambdas"][0]
centred = y - y.mean()


def with_pursuit() -> tuple[float, Any]:
    """Return the time and the coefficients."""
    solve = need("pycut_pursuit.cp_d1_ql1b").cp_d1_ql1b
    first, others, order = forward_star(starts, ends, len(factors))
    options = {"edge_weights": lam * edges[order, 2], "verbose": 0, "max_num_threads": 1, "Gram_if_square": False}
    options |= {"l1_weights": lam * factors} if factors.any() else {}
    options |= {"cp_dif_tol": request["threshold"], "cp_it_max": 100} if request["threshold"] else {}
    seconds, (component, values) = best(lambda: x, lambda matrix: solve(centred, matrix, first, others, **options))
    return seconds, values[component]


def with_clarabel() -> tuple[float, Any]:
    """Return the solver's own time, without CVXPY's, and the coefficients."""
    cp = need("cvxpy")
    beta = cp.Variable(len(factors))
    penalty = edges[:, 2] @ cp.abs(beta[starts] - beta[ends]) + (factors @ cp.abs(beta) if factors.any() else 0)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(centred - x @ beta) / 2 + lam * penalty))
    problem.solve(cp.CLARABEL, max_threads=1)
    return problem.solver_stats.solve_time, beta.value


solver, package = (with_pursuit, "pycut-pursuit") if request["method"] == "pursuit" else (with_clarabel, "clarabel")
took, coefficients = solver()
np.append(y.mean(), coefficients).astype("<f8").tofile("fits.bin")
answer(took, f"{package} {version(package)}")
