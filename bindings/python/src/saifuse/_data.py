"""Turns the forms that Python users hold their data in into the vectors of a request."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import NDArray

from ._message import Message
from ._server import ARGUMENTS


def unwrap(x: Any) -> tuple[Any, list[str] | None]:
    """Return the values of a matrix, a data frame or an AnnData, and its columns' names if it has any."""
    if hasattr(x, "var_names") and hasattr(x, "X"):
        return (x.to_memory() if x.isbacked else x).X, texts(x.var_names)
    columns = getattr(x, "columns", None)
    return x, None if columns is None or _is_counting(columns) else texts(columns)


def _is_counting(labels: Any) -> bool:
    labels = pd.Index(labels)
    return labels.dtype.kind in "iu" and labels.equals(pd.RangeIndex(len(labels)))


def texts(values: Iterable[Any]) -> list[str]:
    return list(map(str, values.tolist() if hasattr(values, "tolist") else values))


def numbers(name: str, values: Any) -> NDArray[np.float64]:
    try:
        if isinstance(values, pd.DataFrame | pd.Series):
            values = values.to_numpy(np.float64, na_value=np.nan)
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{ARGUMENTS.get(name, name)} must hold only numbers: {error}") from None


def vector(name: str, values: Any, length: int) -> NDArray[np.float64] | None:
    """Return a number for each sample, or None."""
    if values is None:
        return None
    array = numbers(name, values)
    if array.shape != (length,):
        raise ValueError(f"{name} has the shape {array.shape}, but there are {length} samples")
    return array


def labels(name: str, values: Any) -> list[str] | None:
    if values is not None and pd.isna(np.asarray(values, object)).any():
        raise ValueError(f"{name} has a missing value; give each sample a label")
    return None if values is None else texts(values)


def matrix(name: str, values: Any, names: list[str] | None) -> Message:
    """Describe a matrix as it lies in memory, so that it is copied only into the file."""
    request: Message = {f"{name}.names": names}
    if scipy.sparse.issparse(values):
        values = values if values.format == "csr" else values.tocsc()
        if values.nnz >= 2**31:
            raise ValueError("a sparse matrix can have up to 2**31 entries; leave out features or samples")
        request[f"{name}.starts"] = values.indptr.astype(np.int32, copy=False)
        request[f"{name}.indices"] = values.indices[: values.nnz].astype(np.int32, copy=False)
        by_rows, content = values.format == "csr", numbers(name, values.data[: values.nnz])
    else:
        values = numbers(name, values)
        by_rows = not values.flags.f_contiguous
        content = values if by_rows else values.T
    if values.ndim != 2:
        raise ValueError(f"{ARGUMENTS.get(name, name)} must have a row for each sample and a column for each feature")
    return request | {name: content, f"{name}.shape": values.shape, f"{name}.by_rows": by_rows}


def samples(x: Any, names: list[str] | None, weights: Any, offset: Any, covariates: Any, strata: Any) -> Message:
    """Describe all that is known of the samples but their outcomes."""
    request = matrix("x", x, names)
    count = request["x.shape"][0]
    request |= {"weights": vector("sample_weight", weights, count), "offset": vector("offset", offset, count)}
    if covariates is not None:
        frame = pd.DataFrame(covariates)
        request |= matrix("covariates", *unwrap(frame))
    return request | {"strata": labels("strata", strata)}


def survival(y: Any) -> Message:
    """Take the columns time and event, or scikit-survival's records."""
    fields = getattr(getattr(y, "dtype", None), "names", None)
    if fields and len(fields) == 2:
        y = np.column_stack([y[field] for field in sorted(fields, key=lambda field: y[field].dtype == bool)])
    elif isinstance(y, pd.DataFrame) and {"time", "event"} <= set(y.columns):
        y = y[["time", "event"]]
    array = numbers("y", y)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError("y must have two columns: the time, and 1 for an event or 0 for a censored time")
    return {"y": array[:, 0], "event": array[:, 1]}


def graph(value: Any, names: list[str] | None) -> Message:
    """Describe a graph. Whole numbers are positions from 0, unless the features have such names."""
    if value is None:
        return {}
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        return {"graph": text if text == "chain" or text.startswith("grid:") else os.path.abspath(text)}
    if scipy.sparse.issparse(value) or _is_adjacency(value):
        return _adjacency(value)
    if hasattr(value, "edges") and hasattr(value, "nodes"):  # NetworkX
        edges = list(value.edges(data="weight"))
        weighted = any(edge[2] is not None for edge in edges)
        value = [(u, v, 1 if weight is None else weight) if weighted else (u, v) for u, v, weight in edges]
    frame = pd.DataFrame(value if isinstance(value, pd.DataFrame | np.ndarray) else list(value))
    if frame.empty:
        return {"graph.from": np.empty(0, np.int32), "graph.to": np.empty(0, np.int32)}
    if frame.shape[1] < 2 or frame.iloc[:, :2].isna().to_numpy().any():
        raise ValueError("each edge of graph needs its two ends, and may have a score")
    scored = [name for name in frame.columns[2:] if frame.shape[1] == 3 or name in ("score", "weight")]
    scored = [name for name in scored if pd.api.types.is_numeric_dtype(frame[name])]
    request: Message = {"graph.scores": numbers("graph", frame[scored[0]]) if scored else None}
    ends = np.concatenate([frame.iloc[:, 0].to_numpy(), frame.iloc[:, 1].to_numpy()])
    if ends.dtype.kind == "f" and np.array_equal(ends, ends.round()):
        ends = ends.astype(np.int64)
    if ends.dtype.kind in "iu" and not (names and all(map(str.isdigit, names))):
        places = ends.astype(np.int64).clip(-1, 2**31 - 1)
    else:
        places, nodes = pd.factorize(ends)
        request["graph.nodes"] = texts(nodes)
    starts, stops = places.astype(np.int32).reshape(2, -1)
    return request | {"graph.from": starts, "graph.to": stops}


def _is_adjacency(value: Any) -> bool:
    """Tell a square matrix from a list of two or three edges by its labels, or its symmetry."""
    if isinstance(value, pd.DataFrame):
        return value.index.equals(value.columns) and (value.shape[0] > 3 or not _is_counting(value.columns))
    square = isinstance(value, np.ndarray) and value.ndim == 2 and value.shape[0] == value.shape[1]
    return bool(square and (len(value) > 3 or np.array_equal(value, value.T)))


def _adjacency(value: Any) -> Message:
    value, nodes = unwrap(value)
    entries = scipy.sparse.coo_array(value if scipy.sparse.issparse(value) else numbers("graph", value), copy=True)
    if entries.shape[0] != entries.shape[1]:
        raise ValueError(f"graph has the shape {entries.shape}, but an adjacency matrix is square")
    entries.sum_duplicates()
    entries.eliminate_zeros()
    return {
        "graph.nodes": nodes,
        "graph.size": entries.shape[0],
        "graph.from": entries.row.astype(np.int32),
        "graph.to": entries.col.astype(np.int32),
        "graph.scores": numbers("graph", entries.data),
    }


def options(parameters: Mapping[str, Any], names: list[str] | None) -> Message:
    """Translate the parameters that the estimators, path and denoise share."""
    wire = {spelling: name for name, spelling in ARGUMENTS.items()}
    given = {wire.get(name, name): value for name, value in parameters.items() if value is not None}
    request = graph(given.pop("graph", None), names)
    if isinstance(factors := given.get("factors"), Mapping | pd.Series):
        named = pd.Series(factors, dtype=object)
        given["factors"], request["factors.names"] = named, None if _is_counting(named.index) else texts(named.index)
    if isinstance(jobs := given.get("threads"), int) and jobs < 0:
        given["threads"] = max((os.cpu_count() or 1) + 1 + jobs, 1)  # as joblib counts
    if isinstance(seed := given.get("seed"), np.random.RandomState):
        given["seed"] = seed.randint(2**31 - 1)
    request["no_intercept"] = not given.pop("fit_intercept", True)
    for name, value in given.items():
        request[name] = str(value) if name in ("tree", "edge_weights", "ties", "loss") else numbers(name, value)
        if np.size(request[name]) == 0 and name != "factors":
            raise ValueError(f"{ARGUMENTS.get(name, name)} is empty; give a value, or None")
    return request
