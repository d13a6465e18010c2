import json
import subprocess

import anndata
import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import saifuse as sf
from saifuse._server import _binary


def command(*words):
    return subprocess.run([_binary(), *map(str, words)], check=True, capture_output=True, text=True).stdout


def test_same_fit_and_file_as_the_command(example, tmp_path):
    command("fit", *example.flags, "--fusion", 0.5, "--lambda", 20, "--out", tmp_path / "go.json")
    ours = sf.FusedLasso(example.file, fusion=0.5, lam=20).fit(example.x, example.y)
    theirs = sf.load(tmp_path / "go.json")
    assert np.count_nonzero(ours.coef_) > 5
    np.testing.assert_array_equal(ours.coef_, theirs.coef_)
    np.testing.assert_array_equal(ours.predict(example.x), theirs.predict(example.x.iloc[:, ::-1]))
    ours.save(tmp_path / "python.json")
    assert command("coef", tmp_path / "python.json") == command("coef", tmp_path / "go.json")
    command("verify", tmp_path / "python.json", *example.flags[:4])


def test_search_is_that_of_analyze(example, tmp_path):
    printed = json.loads(command("analyze", *example.flags, "--json", "--out", tmp_path))
    model = sf.FusedLassoCV(example.edges, nested=True).fit(example.x, example.y)
    assert (model.lam_, model.fusion_) == (printed["chosen"]["lambda"], printed["chosen"]["fusion"])
    assert model.nested_["mean"] == printed["nested"]["mean"]
    listed = pd.read_csv(tmp_path / "modules.tsv", sep="\t")
    assert model.modules_["members"].map(",".join).tolist() == listed["members"].tolist()
    assert "stability" in model.modules_
    model.report(tmp_path / "ours.html")
    assert "Methods" in (tmp_path / "ours.html").read_text()
    assert "<svg" in model.plot(tmp_path / "modules.png").svg
    assert (tmp_path / "modules.png").read_bytes().startswith(b"\x89PNG")


def test_every_form_of_the_data_gives_one_fit(example):
    x, edges = example.x, example.edges
    ends = [x.columns.get_indexer(edges[end]) for end in ("from", "to")]
    adjacency = scipy.sparse.coo_array((edges["score"], tuple(ends)), (x.shape[1],) * 2)
    named = pd.DataFrame(adjacency.toarray(), x.columns, x.columns).iloc[::-1, ::-1]
    network = networkx.from_pandas_edgelist(edges.rename(columns={"score": "weight"}), "from", "to", "weight")

    def fit(values, graph):
        return sf.FusedLasso(graph, fusion=0.5, lam=20, edge_weights="score").fit(values, example.y).coef_

    want = fit(x, example.file)
    for values, graph in [
        (x, edges),
        (x.rename(columns=str.upper), list(edges.itertuples(index=False))),
        (x, network),
        (x, named),
        (np.asfortranarray(x), adjacency),
        (np.ascontiguousarray(x), np.column_stack([*ends, edges["score"]])),
        (scipy.sparse.csr_matrix(x), adjacency + adjacency.T),
        (anndata.AnnData(scipy.sparse.csc_matrix(x), var=pd.DataFrame(index=x.columns)), edges),
    ]:
        np.testing.assert_allclose(fit(values, graph), want, atol=1e-7)


def test_path(example, tmp_path):
    covariate = example.x["g001"]
    x = example.x.drop(columns="g001")
    path = sf.path(
        x, example.y, example.edges, fusion=0.5, nlambda=8, covariates=covariate, penalty_factors={"g002": 0}
    )
    assert path.coefs.shape == (x.shape[1], 8)
    assert (np.count_nonzero(path.coefs, axis=0) == path.table["nonzero"]).all()
    path.save(tmp_path / "path.json")
    assert isinstance(sf.load(tmp_path / "path.json"), sf.Path)
    one = sf.load(tmp_path / "path.json", path.lams[5])
    by_hand = x @ one.coef_ + one.intercept_ + one.covariate_coef_["g001"] * covariate
    np.testing.assert_allclose(path.predict(x, path.lams[5], covariates=covariate), by_hand)
    assert "<svg" in path.plot().svg
    assert sf.FusedLasso(lam=1e9).fit(x, example.y).modules_.empty


def test_denoise():
    # Each of two levels moves by lam times the edges between them, over its size.
    np.testing.assert_allclose(sf.denoise([0, 0, 4, 4], lam=[1, 2]).values, [[0.5, 1], [0.5, 1], [3.5, 3], [3.5, 3]])
    np.testing.assert_allclose(sf.denoise([[0, 4], [0, 4]], lam=1).values, [[1, 3], [1, 3]])
    np.testing.assert_allclose(sf.denoise([0, 2, 4, 6], lam=9, parts=list("aabb")).values, [1, 1, 5, 5])
    linked = sf.denoise(pd.Series({"a": 0, "c": 4}), [("c", "b"), ("b", "a")], 1)
    assert linked.values.to_dict() == {"a": 1, "c": 3}


@pytest.mark.parametrize(
    ("parameters", "error", "phrase"),
    [
        ({"lam": -1}, ValueError, "lam is -1"),
        ({"lam": [1, 2]}, ValueError, "lam must be one number"),
        ({"lam": "big"}, ValueError, "lam must hold only numbers"),
        ({"tol": 2}, ValueError, "tol is 2"),
        ({"graph": "chain", "fusion": 1}, ValueError, "fusion is 1"),
        ({"graph": "absent.csv"}, FileNotFoundError, "absent.csv"),
        ({"graph": [("p", "q")]}, ValueError, "graph: no feature name in common"),
        ({"graph": [(0, 10**6)]}, ValueError, "edge number 1 of graph"),
        ({"graph": np.eye(4)}, ValueError, "graph has 4 nodes"),
        ({"graph": [(0, 1)], "tree": "score"}, ValueError, "have no scores"),
        ({"penalty_factors": [1, 2]}, ValueError, "penalty_factors has 2 values"),
        ({"penalty_factors": {"nobody": 2}}, ValueError, "nobody"),
    ],
)
def test_errors_name_the_argument(example, parameters, error, phrase):
    with pytest.raises(error, match=phrase):
        sf.FusedLasso(**parameters).fit(example.x, example.y)


def test_notes_are_warnings(example):
    with pytest.warns(sf.SaifuseWarning, match="no effect without graph") as seen:
        sf.FusedLasso(fusion=0.5, lam=50).fit(example.x, example.y)
    assert seen[0].filename == __file__


def test_leukaemia(genes):
    x = pd.read_csv(genes / "all_leukemia/expression.csv.gz", index_col=0)
    y = pd.read_csv(genes / "all_leukemia/outcome.csv", index_col=0)["bcr_abl"]
    model = sf.FusedLogisticCV(genes / "ppi.tsv.gz").fit(x, y)
    assert "ABL1" in set(model.modules_["members"].head().explode())
