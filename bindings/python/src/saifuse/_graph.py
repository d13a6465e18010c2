"""Unpacks a graph into a table of cells. The command decides whether that is edges, an adjacency matrix or a mesh."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from . import _forms
from ._message import Message, matrix

_FORMS = (
    "edges, triangles, an adjacency matrix, a dict of neighbours, a NetworkX or igraph graph, "
    'a file, "chain" or "grid:RxC"'
)


def request(graph: Any) -> Message:
    """Describe a graph in any of its forms."""
    if graph is None:
        return {}
    if isinstance(graph, str | os.PathLike):
        text = os.fspath(graph)
        return {"graph": text if text == "chain" or text.startswith("grid:") else os.path.abspath(text)}
    table = _table(graph)
    if scipy.sparse.issparse(table):
        _forms.numbers("graph", table.data)
        return matrix("graph.cells", table)
    if table.ndim != 2:
        raise _forms.FormError(f"graph has the shape {table.shape}, but must be {_FORMS}")
    if isinstance(table, np.ndarray) and table.dtype.kind not in "OUT":
        return matrix("graph.cells", _forms.numbers("graph", table))
    frame = pd.DataFrame(table)
    return _cells(frame) | {"graph.rows": _forms.names_of(frame.index), "graph.columns": _forms.names_of(frame.columns)}


def _table(graph: Any) -> Any:
    if hasattr(graph, "is_multigraph"):  # NetworkX
        return _edges(graph.edges(data=True))
    if _forms.library_of(graph) == "igraph" and hasattr(graph, "get_edgelist"):
        nodes = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
        return _edges((nodes[edge.source], nodes[edge.target], edge.attributes()) for edge in graph.es)
    if scipy.sparse.issparse(graph):
        return graph.tocsr()
    if isinstance(graph, Mapping) and not isinstance(graph, Set):  # NetworkX's view of the edges is both
        return _from_mapping(graph)
    plain = isinstance(graph, list | tuple | Set | Iterator) or _forms.library_of(graph) in ("builtins", "collections")
    if isinstance(graph, Iterable) and (plain or _forms.library_of(graph) == "networkx"):
        return _from_rows(graph)
    table = _forms.unpack("graph", graph, _FORMS)
    return _from_rows(table) if table.ndim == 1 and table.dtype == object else table


def _edges(edges: Iterable[tuple[Any, Any, Any]]) -> pd.DataFrame:
    """Tabulate two ends with a score, None, or a mapping of attributes."""
    rows = [(u, v, s.get("weight", s.get("score")) if isinstance(s, Mapping) else s) for u, v, s in edges]
    frame = pd.DataFrame(rows, columns=["from", "to", "score"])
    if frame["score"].isna().all():
        return frame[["from", "to"]]
    return frame.assign(score=np.where(frame["score"].isna(), 1, _forms.numbers("the scores of graph", frame["score"])))


def _is_collection(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def _from_mapping(graph: Mapping[Any, Any]) -> pd.DataFrame:
    if all(isinstance(key, tuple) and len(key) == 2 for key in graph) and not any(
        isinstance(value, list | tuple | Set) for value in graph.values()
    ):
        return _edges((u, v, score) for (u, v), score in graph.items())
    if not all(map(_is_collection, graph.values())):
        raise _forms.FormError("graph is a dict, so it must map each node to its neighbours, or each edge to its score")
    if {"from", "to"} <= graph.keys() or {"source", "target"} <= graph.keys():
        return pd.DataFrame(graph)
    if any(isinstance(near, pd.Series) for near in graph.values()):
        raise _forms.FormError("graph is a dict of series; make a data frame of it, or give lists of neighbours")
    edges = ((u, v, near[v] if isinstance(near, Mapping) else None) for u, near in graph.items() for v in near)
    return _edges(edge for edge in edges if edge[2] != 0)  # a frame's to_dict() also lists the absent edges


def _from_rows(graph: Iterable[Any]) -> pd.DataFrame:
    rows = list(graph)
    if not rows and isinstance(graph, Iterator):
        raise ValueError("graph is an iterator that is empty, or that an earlier fit has used up; give a list")
    for row in {type(row): row for row in rows}.values():
        if not _is_collection(row):
            raise _forms.wrong_form("an edge of graph", row, "a pair of nodes, with or without a score")
    if not rows or isinstance(rows[0], Mapping):
        return pd.DataFrame(rows) if rows else _edges([])
    if len(set(map(len, rows))) > 1:
        raise _forms.FormError("the rows of graph differ in length; give edges, or a dict of each node's neighbours")
    if len(rows[0]) == 3 and isinstance(list(rows[0])[2], Mapping):
        return _edges(rows)
    return pd.DataFrame(rows if isinstance(rows[0], list | tuple) else list(map(list, rows)))


def _cells(frame: pd.DataFrame) -> Message:
    """Describe a frame as numbers, where a cell of a column of texts is its place among the words."""
    if all(dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        return matrix("graph.cells", _forms.numbers("graph", frame))
    frame = frame.astype(object).infer_objects()
    worded = np.array([dtype.kind not in "biuf" for dtype in frame.dtypes])
    cells = np.empty(frame.shape, order="F")
    cells[:, ~worded] = _forms.numbers("graph", frame.loc[:, ~worded])
    try:
        places, words = pd.factorize(frame.loc[:, worded].to_numpy(object).ravel("F"))
    except TypeError as error:
        raise _forms.FormError(f"the cells of graph must be names or numbers: {error}") from None
    cells[:, worded] = np.where(places < 0, np.nan, places).reshape((len(frame), worded.sum()), order="F")
    return matrix("graph.cells", cells) | {"graph.words": _forms.texts(words) or None, "graph.worded": worded}
