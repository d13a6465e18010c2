"""Time scikit-learn's lars_path on a least-squares lasso without an intercept."""

import sys

from exchange import NOT_INSTALLED, answer, best, request

try:
    import numpy as np
    import sklearn
    from sklearn.linear_model import lars_path
    from threadpoolctl import threadpool_info
except ImportError:
    sys.exit(NOT_INSTALLED)


def main() -> None:
    """Solve; the copy of X and the interpolation to the grid are not timed."""
    n, p = request["n"], request["p"]
    x = np.fromfile("x.bin", "<f8").reshape((n, p), order="F")
    y = np.fromfile("y.bin", "<f8")
    grid = np.array(request["lambdas"]) / n
    seconds, (knots, _, path) = best(
        lambda: x.copy(order="F"),
        lambda copy: lars_path(
            copy,
            y,
            Gram="auto",
            method="lasso",
            alpha_min=grid[-1],
            max_iter=100_000,
            copy_X=False,
        ),
    )
    fits = np.zeros((len(grid), 1 + p), "<f8")
    for j in np.flatnonzero(path.any(axis=1)):
        fits[:, 1 + j] = np.interp(-grid, -knots, path[j])
    fits.tofile("fits.bin")
    blas = {
        f", {pool['internal_api']} {pool['version']} ({pool.get('architecture')})"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    software = f"scikit-learn {sklearn.__version__}, NumPy {np.__version__}"
    answer(seconds, software + "".join(sorted(blas)))


main()
