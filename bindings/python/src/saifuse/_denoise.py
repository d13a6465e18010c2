"""One value for each node of a graph."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import _data, _forms
from ._model import EdgeWeights, Numbers
from ._server import call, warn


@dataclass(frozen=True)
class Denoised:
    """The result of denoise."""

    values: Any
    """Shaped and labelled as y. For a list of lam it has a last axis, with an entry for each in that order."""
    table: pd.DataFrame
    """A row for each lam, with the number of segments, the objective and the gap that certifies it."""


def _unpack(name: str, values: Any) -> Any:
    return (
        pd.Series(values)
        if isinstance(values, Mapping) and not hasattr(values, "__array__")
        else _forms.unpack(name, values)
    )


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
    change. A Series is matched to a graph by its index. NaN or a masked value is filled from the neighbours.
    Without lam, the one with the least BIC is chosen.
    """
    y = _unpack("y", y)
    values, nodes = _forms.numbers("y", y), _data.Samples()
    if values.ndim == 0:
        raise _forms.FormError("y is one number, but must have a value for each node")
    request: dict[str, Any] = {"y": values, "shape": values.shape}
    if values.size == len(values):
        nodes.label("y", y)
    if weights is not None:
        weights = _unpack("weights", weights)
        if weights.shape != values.shape:
            raise ValueError(f"weights has the shape {weights.shape}, but y has {values.shape}")
        if (
            isinstance(y, pd.DataFrame)
            and isinstance(weights, pd.DataFrame)
            and not all(map(pd.Index.equals, y.axes, weights.axes))
        ):
            warn("The labels of weights differ from those of y, but their cells are paired by position.")
        request["weights"] = _forms.numbers("weights", weights)
        nodes.label("weights", weights if values.size == len(values) else None)
    if parts is not None:
        parts = _forms.column("parts", _unpack("parts", parts))
        request["parts"] = _forms.labels("parts", parts)
        nodes.label("parts", parts)
    parameters = dict(graph=graph, lam=lam, gamma=gamma, edge_weights=edge_weights, tol=tol, n_jobs=n_jobs)
    reply = call("denoise", request | nodes.request() | _data.options(parameters), {"weights": "weights", "x": "y"})
    lams = reply["path.lambda"]
    order = np.zeros(1, int) if lam is None else np.searchsorted(-lams, -np.atleast_1d(np.asarray(lam, float)))
    fits: Any = np.moveaxis(reply["values"].reshape(len(lams), *values.shape)[order], 0, -1)
    if lam is None or np.ndim(lam) == 0:
        fits = fits[..., 0]
    if isinstance(y, pd.Series):
        fits = pd.Series(fits, y.index, name=y.name) if fits.ndim == 1 else pd.DataFrame(fits, y.index, lams[order])
    columns = {name: reply[f"path.{name}"][order] for name in ("segments", "objective", "gap")}
    return Denoised(fits, pd.DataFrame({"lam": lams[order], **columns}))
