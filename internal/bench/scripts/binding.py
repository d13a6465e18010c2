"""Time a path from the Python package."""

from arrays import doubles, features, need
from exchange import answer, best, request

np, saifuse = need("numpy"), need("saifuse")
y, gamma, edges = doubles("y"), doubles("factors")[0], doubles("edges").reshape(-1, 3)[:, :2].astype(int)
x = features()
seconds, path = best(
    lambda: x, lambda matrix: saifuse.path(matrix, y, edges, lam=request["lambdas"], gamma=gamma, n_jobs=1)
)
np.column_stack([path.table["intercept"], path.coefs.T]).astype("<f8").tofile("fits.bin")
answer(seconds, "the package saifuse")
