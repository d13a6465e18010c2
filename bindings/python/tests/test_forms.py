"""Each form of an argument gives the fit of the plainest form, or is refused by name. The data is simulated."""

import datetime
import tracemalloc

import anndata
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import xarray

import saifuse as sf

pytestmark = pytest.mark.filterwarnings("error::saifuse.SaifuseWarning")

RANDOM = np.random.default_rng(0)
NAMES = list("ABCDEF")
X = pd.DataFrame(RANDOM.normal(size=(40, 6)).round(2), [f"s{i}" for i in range(40)], NAMES)
Y = X.A + X.B - 2 * X.E + RANDOM.normal(size=40)
EDGES = [("A", "C"), ("B", "D"), ("D", "E"), ("E", "F"), ("A", "F")]
ENDS = np.array([[NAMES.index(end) for end in edge] for edge in EDGES])
LISTED = pd.DataFrame(EDGES, columns=["from", "to"])
SQUARE = nx.to_pandas_adjacency(nx.Graph(EDGES), NAMES)
DAYS = np.arange(1, 41)


def fit(graph=EDGES, x=X, y=Y, **parts):
    return sf.FusedLasso(graph, lam=10, fusion=0.5, n_jobs=1).fit(x, y, **parts).coef_


GRAPHS = {
    "a set": set(map(frozenset, EDGES)),
    "a generator": iter(EDGES),
    "positions": ENDS,
    "positions in columns": ENDS.T,
    "positions and scores in columns": np.vstack([ENDS.T, np.full(5, 0.5)]),
    "nonzero": np.nonzero(SQUARE.to_numpy()),
    "names in columns": np.array(EDGES).T,
    "a transposed frame": LISTED.T,
    "ends after other columns": LISTED.assign(weight=0.5, n=range(5))[["n", "weight", "from", "to"]],
    "categories": LISTED.astype("category"),
    "records": LISTED.to_records(index=False),
    "dicts": LISTED.to_dict("records"),
    "a dict of columns": LISTED.to_dict("list"),
    "a dict of neighbours": nx.to_dict_of_lists(nx.Graph(EDGES)),
    "a dict of dicts": nx.to_dict_of_dicts(nx.Graph(EDGES)),
    "a dict of edges": dict.fromkeys(EDGES, 0.5),
    "a dict of cells": SQUARE.to_dict(),
    "a MultiIndex": pd.MultiIndex.from_tuples(EDGES),
    "polars": pl.from_pandas(LISTED),
    "pyarrow": pa.Table.from_pandas(LISTED),
    "a multigraph": nx.MultiDiGraph(EDGES + EDGES),
    "a view of edges": nx.Graph(EDGES).edges,
    "edges with attributes": nx.Graph(EDGES).edges(data=True),
    "igraph": igraph.Graph.TupleList(EDGES),
    "igraph without names": igraph.Graph(ENDS.tolist()),
    "adjacency in another order": SQUARE.iloc[::-1, [1, 0, 2, 3, 5, 4]],
    "adjacency with headings": SQUARE.reset_index(drop=True),
    "adjacency with headings, sorted": SQUARE.reset_index(drop=True).iloc[::-1],
    "adjacency with row labels": SQUARE.set_axis(range(6), axis=1),
    "adjacency with a column of labels": SQUARE.iloc[::-1].reset_index(),
    "adjacency without labels, sorted": pd.DataFrame(SQUARE.to_numpy()).iloc[::-1, ::-1],
    "adjacency in lists": SQUARE.to_numpy().tolist(),
    "adjacency of booleans": SQUARE > 0,
    "adjacency in polars": pl.from_pandas(SQUARE.reset_index()),
    "adjacency in polars without labels": pl.DataFrame(SQUARE.to_numpy()),
    "adjacency in xarray": xarray.DataArray(SQUARE.iloc[::-1]),
    "adjacency in a np.matrix": scipy.sparse.csr_matrix(SQUARE).todense(),
    "adjacency in a dict of keys": scipy.sparse.dok_array(np.triu(SQUARE)),
    "a cross-tabulation": pd.crosstab(LISTED["from"], LISTED["to"]),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_graphs(name):
    np.testing.assert_allclose(fit(GRAPHS[name]), fit(), atol=1e-7)


@pytest.mark.parametrize(
    ("graph", "phrase"),
    [
        (["AC", "BD"], "an edge of graph is of the type str"),
        ([[1], [0, 2], [1]], "differ in length"),
        (iter([]), "used up"),
        (7, "graph is of the type int"),
        (SQUARE.to_numpy()[:5], "shape 5 × 6"),
        (SQUARE.where(SQUARE > 0), "NaN in row"),
        (SQUARE.set_axis(list("uvwxyz")), "different labels"),
        (np.ones((3, 3)) - np.eye(3), "3 nodes"),
        (LISTED.assign(score=1).set_index("from"), "row labels"),
        (RANDOM.random((5, 2)), "whole numbers"),
        ({"A": "B"}, "neighbours"),
        (pd.DataFrame({"p": [1, 1, 1, 0, 0, 0], "q": [0, 0, 0, 1, 1, 1]}, NAMES), "a row for each of some features"),
        (pl.LazyFrame(EDGES, orient="row"), "LazyFrame"),
    ],
)
def test_refused_graphs(graph, phrase):
    with pytest.raises(ValueError, match=phrase):
        fit(graph)


def test_doubtful_graphs_warn():
    with pytest.warns(sf.SaifuseWarning, match="transpose"):
        fit(ENDS[:3].T)
    with pytest.warns(sf.SaifuseWarning, match="negative"):
        fit(-SQUARE)
    with pytest.warns(sf.SaifuseWarning, match="two neighbours"):
        fit([((k - 1) % 6, (k + 1) % 6) for k in range(6)])


def test_triangles_are_their_sides():
    faces = np.array([(0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 1), (5, 2, 1), (5, 3, 2), (5, 4, 3), (5, 1, 4)])
    want = fit(np.r_[faces[:, :2], faces[:, 1:], faces[:, ::2]])
    for mesh in (faces, faces.T, np.array(NAMES)[faces], pd.DataFrame(faces, columns=list("ijk"))):
        np.testing.assert_allclose(fit(mesh), want, atol=1e-7)


def test_numbers_that_name_features():
    x = X.set_axis([*"12345", "age"], axis=1)
    np.testing.assert_allclose(fit([(1, 2), (4, 5)], x), fit([("A", "B"), ("D", "E")]), atol=1e-7)


def test_forms_of_x_and_y(tmp_path):
    cells = anndata.AnnData(X)
    cells.write_h5ad(tmp_path / "cells.h5ad")
    cells.raw = cells.copy()
    for x in (
        pl.from_pandas(X),
        pa.Table.from_pandas(X),
        xarray.DataArray(X),
        X.convert_dtypes(),
        X.convert_dtypes(dtype_backend="pyarrow"),
        X.astype(object),
        X.astype(pd.SparseDtype(float, 0)),
        X.astype(pd.SparseDtype(float, X.iloc[0, 0])),
        X.to_records(index=False),
        cells.raw,
        anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r"),
    ):
        np.testing.assert_allclose(fit(x=x), fit(), atol=1e-7)
    for x in (scipy.sparse.csr_matrix(X).todense(), X.to_numpy().tolist(), np.repeat(X.to_numpy(), 2, 1)[:, ::2]):
        np.testing.assert_allclose(fit(ENDS, x), fit(), atol=1e-7)
    for y in (pl.Series(Y.to_numpy()), pa.array(Y), xarray.DataArray(Y), Y.astype("Float64"), Y.array, tuple(Y)):
        np.testing.assert_allclose(fit(y=y), fit(), atol=1e-7)


def test_masked_values_are_missing():
    hidden = np.eye(40, 6, dtype=bool)
    masked, model = np.ma.array(np.where(hidden, -9999, X), mask=hidden), sf.FusedLasso(impute=True)
    want = model.fit(X.mask(hidden), Y).coef_
    np.testing.assert_allclose(model.fit(masked, Y).coef_, want)
    with pytest.raises(ValueError, match="NaN"):
        fit(None, masked)
    for name in ("y", "sample_weight", "offset", "covariates"):
        with pytest.raises(ValueError, match=name):
            fit(**{name: np.ma.masked_equal(DAYS, 3)})
    np.testing.assert_allclose(sf.denoise(np.ma.masked_equal([0, 9, 0, 4], 9), lam=1).values[[0, 3]], [0.5, 3])


DISGUISED = [
    (DAYS.astype("timedelta64[D]"), "durations"),
    (pd.Series(pd.to_datetime(DAYS, unit="D", utc=True)), "dates"),
    ([datetime.timedelta(int(day)) for day in DAYS], "durations"),
    (pl.Series(DAYS).cast(pl.Date), "dates"),
    (pd.period_range("2020", periods=40), "dates"),
    (DAYS + 1j, "Complex"),
    (["n.d.", *DAYS[1:]], "n.d."),
    (pd.Categorical(DAYS % 3), "categorical"),
    (pl.Series(DAYS % 3).cast(pl.String).cast(pl.Categorical), "categorical"),
    (pa.array(DAYS % 3).dictionary_encode(), "categorical"),
]


@pytest.mark.parametrize(("values", "phrase"), DISGUISED)
def test_what_is_no_amount_is_refused(values, phrase):
    column = sf._forms.unpack("values", values)
    calls = [lambda name=name: fit(**{name: values}) for name in ("y", "sample_weight", "offset")]
    calls += [
        lambda: fit(x=X.reset_index(drop=True).assign(F=column)),
        lambda: sf.FusedCox().fit(X, pd.DataFrame({"time": column, "event": 1})),
        lambda: sf.FusedCox().fit(X, np.c_[DAYS, DAYS > 0]).predict_survival(X, values),
        lambda: sf.denoise(values),
    ]
    if phrase != "categorical":
        calls.append(lambda: fit(covariates=values))
    for call in calls:
        with pytest.raises(ValueError, match=phrase):
            call()


@pytest.mark.parametrize(
    "sites",
    [
        pd.DataFrame({"site": pd.Categorical([3, 1, 2, 4] * 10)}),
        pd.DataFrame({"site": list("cabd") * 10}),
        pl.DataFrame({"site": list("cabd") * 10}, {"site": pl.Enum(list("edcba"))}),
        {"site": list("cabd") * 10},
        np.array(list("cabd") * 10),
    ],
)
def test_categorical_covariates(sites, tmp_path):
    design = np.column_stack([X, np.tile(np.eye(4), (10, 1))])
    want = design @ np.linalg.lstsq(design, Y, rcond=None)[0]
    sf.FusedLasso(lam=0).fit(X, Y, covariates=sites).save(tmp_path / "model.json")
    model = sf.load(tmp_path / "model.json")
    np.testing.assert_allclose(model.predict(X, covariates=sites), want, atol=1e-5)
    first = {"site": sites["site"][:1]} if isinstance(sites, dict) else sites[:1]
    np.testing.assert_allclose(model.predict(X[:1], covariates=first), want[:1], atol=1e-5)


@pytest.mark.parametrize("name", ["y", "sample_weight", "offset", "covariates"])
@pytest.mark.parametrize("index", [X.index, pd.RangeIndex(40)])
def test_labels_in_another_order_warn(name, index):
    parts = {"y": Y.set_axis(index), name: pd.Series(DAYS / 40, index)[::-1]}
    with pytest.warns(sf.SaifuseWarning, match=f"{name} and X .* another order"):
        fit(x=X.set_axis(index), **parts)


def test_score_and_denoise_check_the_order_too():
    with pytest.warns(sf.SaifuseWarning, match="another order"):
        sf.FusedLasso().fit(X, Y).score(X, Y[::-1])
    with pytest.warns(sf.SaifuseWarning, match="another order"):
        sf.denoise(Y, lam=1, weights=Y.abs()[::-1])


def test_a_shape_and_a_graph_must_agree():
    picture = np.array([[0, 5, 9], [0, 5, 9]])
    np.testing.assert_allclose(sf.denoise(picture, "grid:2x3", 1).values, [[1, 5, 8]] * 2)
    for graph in ("chain", "grid:3x2"):
        with pytest.raises(ValueError, match="shape 2x3"):
            sf.denoise(picture, graph, 1)


@pytest.mark.parametrize("dtype", [np.float32, np.int8])
def test_narrow_numbers_are_not_copied(dtype):
    x = (10 * RANDOM.normal(size=(2000, 2000))).astype(dtype)
    model = sf.FusedLasso(lam=1e5, n_jobs=1)
    want = model.fit(x.astype(float), x[:, 0]).coef_
    tracemalloc.start()
    got = model.fit(x, x[:, 0]).coef_
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(got, want)
    assert want[0] > 0
    assert peak < x.size
