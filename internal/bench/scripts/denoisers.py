"""Time prox-tv or cut pursuit on a chain or a grid.

Given a threshold, the iterations double until the objective is that near the optimum, or a run is too long.
"""

import json
from importlib.metadata import version
from typing import Any

from arrays import doubles, forward_star, need
from exchange import answer, best, request

LONGEST_SECONDS = 12

np = need("numpy")
y, lam, method = doubles("y").reshape(request["shape"]), request["lambdas"][0], request["method"]


def excess(x: Any) -> float:
    """Return how far the objective is above the optimum, as a share of it."""
    steps = sum(np.abs(np.diff(x, axis=axis)).sum() for axis in range(x.ndim))
    return float((((y - x) ** 2).sum() / 2 + lam * steps) / request["optimum"] - 1)


def with_pursuit() -> tuple[float, Any]:
    """Return the time and the fit."""
    solve, nodes = need("pycut_pursuit.cp_prox_tv").cp_prox_tv, np.arange(y.size).reshape(y.shape)
    starts, ends = np.append(nodes[:-1], nodes[:, :-1]), np.append(nodes[1:], nodes[:, 1:])
    first, others, _ = forward_star(starts, ends, y.size)
    options = {"edge_weights": lam, "verbose": 0, "max_num_threads": 1}
    seconds, (component, values) = best(
        lambda: y.reshape(1, -1).copy("F"), lambda flat: solve(flat, first, others, **options)
    )
    return seconds, values.ravel()[component]


def with_prox_tv(iterations: int) -> tuple[float, Any]:
    """Return the same. Zero iterations means its default."""
    prox_tv = need("prox_tv")
    if y.ndim == 1:
        return best(lambda: y, lambda values: prox_tv.tv1_1d(values, lam, method=method))
    return best(lambda: np.asfortranarray(y), lambda values: prox_tv.tv1_2d(values, lam, 1, iterations, method))


count = 50 if request["threshold"] else 0
took, fit = with_pursuit() if method == "pursuit" else with_prox_tv(count)
while count and excess(fit) > request["threshold"] and took < LONGEST_SECONDS:
    count *= 2
    took, fit = with_prox_tv(count)
fit.astype("<f8").tofile("fits.bin")
package = "pycut-pursuit" if method == "pursuit" else "prox-tv"
if count and excess(fit) > request["threshold"]:
    print(json.dumps({"seconds": took, "over": True}))
else:
    answer(took, f"{package} {version(package)}")
