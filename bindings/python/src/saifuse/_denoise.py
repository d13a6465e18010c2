"""One value for each node of a graph."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from . import _data, _forms, _images
from ._message import Message
from ._model import EdgeWeights, Numbers, _table
from ._server import call, warn

_TERMS = {"x": "y", "max-segments": "max_segments"} | {
    key: key for key in ("weights", "position", "exposure", "trials")
}
# The names that the column of parts cannot have among the segments.
_COLUMNS = [
    "lam",
    "lambda",
    "segment",
    "value",
    "size",
    "first",
    "last",
    "signal",
    "start",
    "end",
    "observed",
    "outliers",
]


@dataclass(frozen=True)
class Denoised:
    """The result of denoise."""

    values: Any
    """Shaped and labelled as y. For a list of lam it has a last axis, with an entry for each in that order."""
    table: pd.DataFrame
    """A row for each lam, with the number of segments, the objective and the gap that certifies it."""
    segments: pd.DataFrame | None = None
    """If they were asked for, a row for each piece of equal value: its value, size, nodes and place."""


def _unpack(name: str, values: Any) -> Any:
    return (
        pd.Series(values)
        if isinstance(values, Mapping) and not hasattr(values, "__array__")
        else _forms.unpack(name, values)
    )


def _has_named_columns(y: Any) -> bool:
    return any(isinstance(label, str) and not label.isdigit() for label in getattr(y, "columns", ()))


def _signals(y: Any, values: Any) -> tuple[list[Any], Message]:
    """Return the labels of the columns, and a request with the first for y."""
    if values.ndim != 2 or values.size == 0:
        raise _forms.FormError(f"y has the shape {values.shape}, but must have a column for each signal")
    labels = list(getattr(y, "columns", range(values.shape[1])))
    names = _forms.texts(labels)
    if len(set(names)) < len(names):
        raise ValueError("two columns of y have the same name; rename one")
    others = {f"signals.{k}": values[:, k] for k in range(1, len(names))}
    return labels, {"y": values[:, 0], "y.name": names[0], "signals.names": names[1:] or None} | others


def _segments(reply: Message, rows: Any, labels: Mapping[str, Any]) -> pd.DataFrame:
    """Return the table with the caller's own labels. Nodes without any go by their places, from 0."""
    table = _table(reply, "").reset_index(drop=True).rename(columns={"lambda": "lam"})
    known = None if rows is None else dict(zip(_forms.texts(rows), rows, strict=True))

    def node(name: Any) -> Any:
        return int(name) - 1 if known is None else known.get(name, name)

    for column in table.columns.intersection(["first", "last"]):
        table[column] = list(map(node, table[column]))
    for column in table.columns.intersection(["members", "outliers"]):
        table[column] = pd.Series([list(map(node, names)) for names in table[column]], dtype=object)
    for column, own in labels.items():
        if column in table:
            table[column] = list(map(dict(zip(_forms.texts(own), own, strict=True)).get, table[column]))
    return table


def _figures(reply: Message, places: Any) -> pd.DataFrame:
    columns = {name: reply[f"path.{name}"][places] for name in ("lambda", "segments", "objective", "gap")}
    return pd.DataFrame(columns).rename(columns={"lambda": "lam"})


def _of_image(reply: Message) -> Denoised:
    pieces = _segments(reply, [], {}) if "table.columns" in reply else None
    return Denoised(_images.image_of(reply), _figures(reply, slice(None)), pieces)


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
    segments: bool = False,
    max_segments: int | None = None,
    position: Any = None,
    by_column: bool = False,
    loss: Literal["squared", "poisson", "logistic"] = "squared",
    exposure: Any = None,
    trials: Any = None,
    mask: Any = None,
    surface: Any = None,
    resample: bool = False,
) -> Denoised:
    """Fit a value to each node, so that the values are constant on connected pieces.

    Without a graph, y is a chain, an image or a volume, by its shape. A chain breaks where the labels in parts
    change; with position, each part's nodes are first gathered and sorted. A Series is matched to a graph by its
    index. NaN or a masked value is filled from the neighbours. With by_column, parts or position, each column of a
    table is a signal of its own.

    Without lam, the one with the least estimated error is chosen. With segments or max_segments the result has a
    table of the pieces; without lam these are then the segments that the data supports, each at its own mean.

    With the loss "poisson" or "logistic", y holds counts out of an exposure or of trials, and the values are rates.
    One number serves as the exposure or the trials of every node.

    A nibabel image or its path brings its own graph, and takes mask, surface and resample. The values are then an
    image, with a frame for each lam in descending order.
    """
    if not isinstance(segments, bool | np.bool_) or not isinstance(by_column, bool | np.bool_):
        raise _forms.FormError("segments and by_column are True or False; a number of segments goes in max_segments")
    parameters = dict(graph=graph, lam=lam, gamma=gamma, edge_weights=edge_weights, tol=tol, n_jobs=n_jobs, loss=loss)
    options = _data.options(parameters | {"max-segments": max_segments}) | {"segments": segments}
    options |= _images.options(mask=mask, surface=surface, resample=resample)
    by_node = dict(weights=weights, exposure=exposure, trials=trials, position=position)
    if _images.holds_images(y):
        if unused := [name for name, given in (by_node | {"parts": parts}).items() if given is not None]:
            raise ValueError(f"an image has only its values; leave out {unused[0]}")
        return _of_image(call("denoise", _images.files("y", y) | options, _TERMS))
    y = _unpack("y", y)
    values, nodes = _forms.numbers("y", y), _data.Samples()
    if values.ndim == 0:
        raise _forms.FormError("y is one number, but must have a value for each node")
    flat, labels = values.size == len(values), {}
    several = by_column or (not flat and (parts is not None or position is not None))
    shape = values.shape
    request: Message = {"y": values, "shape": shape}
    if several:
        labels["signal"], request = _signals(y, values)
        shape = values.shape[:1]
    elif not flat and graph is None and _has_named_columns(y):
        warn(
            "y has named columns, but is fitted as one picture, in which each column touches the next. "
            "Give by_column=True for a signal in each column, or an array if it is a picture."
        )
    if flat or several:
        nodes.label("y", y)
    for key, sizes in by_node.items():
        if sizes is None:
            continue
        if key in ("exposure", "trials") and np.isscalar(sizes):
            sizes = np.full(shape, sizes)
        sizes = _unpack(key, sizes)
        if sizes.shape != shape:
            raise ValueError(f"{key} has the shape {sizes.shape}, but {'each column of ' * several}y has {shape}")
        frames = isinstance(y, pd.DataFrame) and isinstance(sizes, pd.DataFrame)
        if frames and not all(map(pd.Index.equals, y.axes, sizes.axes)):
            warn(f"The labels of {key} differ from those of y, but their cells are paired by position.")
        request[key] = _forms.numbers(key, sizes)
        nodes.label(key, sizes if flat or several else None)
    if parts is not None:
        parts = _forms.column("parts", _unpack("parts", parts))
        name = name if isinstance(name := getattr(parts, "name", None), str) and name not in _COLUMNS else "part"
        request |= {"parts": _forms.labels("parts", parts), "parts.name": name}
        labels[name] = pd.Series(parts).drop_duplicates().tolist()
        nodes.label("parts", parts)
    request |= nodes.request() | options
    reply = call("denoise", request, _TERMS)

    count = len(labels["signal"]) if several else 1
    lams = reply["path.lambda"].reshape(count, -1)
    order = np.zeros(1, int) if lam is None else np.searchsorted(-lams[0], -np.atleast_1d(np.asarray(lam, float)))
    fits: Any = np.moveaxis(reply["values"].reshape(*lams.shape, *shape)[:, order], (0, 1), (-2, -1))
    fits = fits if several else fits[..., 0, :]
    if lam is None or np.ndim(lam) == 0:
        fits = fits[..., 0]
    if isinstance(y, pd.Series):
        fits = pd.Series(fits, y.index, name=y.name) if fits.ndim == 1 else pd.DataFrame(fits, y.index, lams[0, order])
    elif isinstance(y, pd.DataFrame) and several and fits.ndim == 2:
        fits = pd.DataFrame(fits, y.index, y.columns)
    table = _figures(reply, (np.arange(count)[:, None] * lams.shape[1] + order).ravel())
    if several:
        table["signal"] = [label for label in labels["signal"] for _ in order]
    if "table.columns" not in reply:
        return Denoised(fits, table)
    pieces = _segments(reply, y.index if request.get("y.rows") else None, labels)
    return Denoised(
        fits, table, pieces.assign(signal=labels["signal"] * len(pieces)) if several and count == 1 else pieces
    )
