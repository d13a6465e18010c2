"""Time adelie, celer or skglm on a lasso path. Each divides the loss by n."""

from importlib.metadata import version
from typing import Any

from arrays import doubles, features, need
from exchange import answer, best, request

np = need("numpy")
x, y, factors = features(), doubles("y"), doubles("factors")
n, p = x.shape
lambdas = np.array(request["lambdas"]) / n
tolerance = {"tol": request["threshold"]} if request["threshold"] else {}


def with_adelie(values: Any) -> Any:
    """Return the intercepts and the coefficients. Its ridge follows lambda, and is ours at one place."""
    adelie = need("adelie")
    glm = adelie.glm.binomial(y) if request["logistic"] else adelie.glm.gaussian(y)
    share = request["l1_share"]
    matrix = adelie.matrix.sparse(values) if request["sparse"] else values
    options = {"intercept": request["intercept"], "early_exit": False, "progress_bar": False, **tolerance}
    state = adelie.grpnet(matrix, glm, alpha=share, penalty=factors, lmda_path=lambdas / share, **options)
    return state.intercepts, state.betas


def with_celer(values: Any) -> Any:
    """Return the same, for least squares."""
    coefficients = need("celer").celer_path(values, y, "lasso", alphas=lambdas, prune=1, **tolerance)[1]
    return np.zeros(len(lambdas)), coefficients.T


def with_skglm(values: Any, grid: Any = lambdas) -> Any:
    """Return the same, from warm starts."""
    skglm = need("skglm")
    if not request["logistic"]:
        solver = skglm.solvers.AndersonCD(fit_intercept=False, **tolerance)
        path = solver.path(values, y, skglm.datafits.Quadratic(), skglm.penalties.L1(1.0), alphas=grid)
        return np.zeros(len(grid)), path[1].T
    model, fits = skglm.SparseLogisticRegression(warm_start=True, **tolerance), []
    for alpha in grid:
        model.set_params(alpha=alpha).fit(values, y)
        fits.append(np.append(model.intercept_, model.coef_))
    return np.array(fits)[:, 0], np.array(fits)[:, 1:]


method = request["method"]
need(method)
if method == "skglm":
    with_skglm(x, lambdas[:5])  # which compiles it
solve: Any = {"adelie": with_adelie, "celer": with_celer, "skglm": with_skglm}[method]
timed: tuple[float, Any] = best(lambda: x, solve)
intercepts, betas = timed[1]
np.column_stack([intercepts, betas.toarray() if hasattr(betas, "toarray") else betas]).astype("<f8").tofile("fits.bin")
answer(timed[0], f"{method} {version(method)}")
