"""One value for each node of a graph."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import _data
from ._model import EdgeWeights, Numbers
from ._server import call


@dataclass(frozen=True)
class Denoised:
    """The result of denoise."""

    values: Any
    """Shaped and labelled as y. For a list of lam it has a last axis, with an entry for each in that order."""
    table: pd.DataFrame
    """A row for each lam, with the number of segments, the objective and the gap that certifies it."""


def denoise(
    y: Any,
    graph: Any = None,
    lam: Numbers = None,
    *,
    gamma: float = 0.0,
    weights: Any = None,
    edge_weights: EdgeWeights = "unit",
    parts: Any = None,
    tol: float = 1e-9,
    n_jobs: int | None = None,
) -> Denoised:
    """Fit a value to each node, so that the values are constant on connected pieces.

    Without a graph, y is a chain, an image or a volume, by its shape. A chain breaks where the labels in parts
    change. A Series is matched to a graph by its index. NaN is filled from the neighbours. Without lam, the one
    with the least BIC is chosen.
    """
    values = _data.numbers("y", y)
    names = _data.unwrap(y.to_frame().T)[1] if isinstance(y, pd.Series) else None
    graph = None if isinstance(graph, str) and graph == "chain" else graph
    if weights is not None and np.shape(weights) != values.shape:
        raise ValueError(f"weights has the shape {np.shape(weights)}, but y has {values.shape}")
    parameters = dict(graph=graph, lam=lam, gamma=gamma, weights=weights, edge_weights=edge_weights, tol=tol)
    request: dict[str, Any] = {"y": values, "x.names": names, "parts": _data.labels("parts", parts)}
    request |= {"shape": values.shape if graph is None else None} | _data.options(
        parameters | {"n_jobs": n_jobs}, names
    )
    reply = call("denoise", request)
    lams = reply["path.lambda"]
    order = np.zeros(1, int) if lam is None else np.searchsorted(-lams, -np.atleast_1d(np.asarray(lam, float)))
    fits: Any = np.moveaxis(reply["values"].reshape(len(lams), *values.shape)[order], 0, -1)
    if lam is None or np.ndim(lam) == 0:
        fits = fits[..., 0]
    if isinstance(y, pd.Series):
        fits = pd.Series(fits, y.index, name=y.name) if fits.ndim == 1 else pd.DataFrame(fits, y.index, lams[order])
    columns = {name: reply[f"path.{name}"][order] for name in ("segments", "objective", "gap")}
    return Denoised(fits, pd.DataFrame({"lam": lams[order], **columns}))
