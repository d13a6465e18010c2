"""Input that could be read in two ways is read rightly, or gets a warning or a refusal. The data is simulated."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, cross_val_score

import saifuse as sf

pytestmark = pytest.mark.filterwarnings("error::saifuse.SaifuseWarning")

RANDOM = np.random.default_rng(0)
A = RANDOM.normal(size=(60, 8))
X = pd.DataFrame(A, columns=list("abcdefgh"))
Y = A[:, 0] + A[:, 1] - 2 * A[:, 6] + RANDOM.normal(size=60)
TIME, EVENT = np.exp(-Y / 3), (np.arange(60) % 4 > 0).astype(int)
ENDS = np.array([(0, 2), (1, 3), (3, 4), (4, 7), (2, 6)])
NAMED = pd.DataFrame(X.columns.to_numpy()[ENDS], columns=["i", "j"])
SQUARE = pd.crosstab(NAMED.i, NAMED.j).reindex(index=X.columns, columns=X.columns, fill_value=0)


def fit(graph, x=X):
    return sf.FusedLasso(graph, lam=10, fusion=0.5, n_jobs=1).fit(x, Y).coef_


def reloaded(model, folder):
    model.save(folder / "model.json")
    return sf.load(folder / "model.json")


@pytest.mark.parametrize("labels", [[f"x{j}" for j in range(1, 9)], range(8), range(7, -1, -1), range(1, 9)])
def test_columns_are_found_by_their_labels(labels, tmp_path):
    x = pd.DataFrame(A, columns=labels)
    model = sf.FusedLasso().fit(x, Y)
    loaded, want = reloaded(model, tmp_path), A @ model.coef_ + model.intercept_
    assert hasattr(loaded, "feature_names_in_") == hasattr(model, "feature_names_in_")
    for each in (model, loaded, model.path_):
        np.testing.assert_allclose(each.predict(x.iloc[:, ::-1]), want)


def test_other_columns():
    with pytest.warns(sf.SaifuseWarning, match="other labels"):
        sf.FusedLasso().fit(pd.DataFrame(A), Y).predict(pd.DataFrame(A, columns=range(8, 16)))
    model = sf.FusedLasso().fit(X, Y)
    np.testing.assert_array_equal(model.predict(X.assign(id="q")), model.predict(X))


@pytest.mark.parametrize("cells", [[0.5, 1.5, 2.5], [-1, 0, 1], ["0.5", "1.5", "2.5"], ["-1", "0", "1"]])
def test_a_word_among_numbers_is_refused(cells):
    with pytest.raises(ValueError, match="unknown"):
        sf.FusedLasso().fit(X, Y, covariates={"z": cells * 19 + ["unknown"] * 3})


def test_numbers_as_texts():
    codes = pd.Series(["01", "02", "10"] * 20, dtype="string")
    model, want = (sf.FusedLasso().fit(X, Y, covariates=z) for z in (codes, codes.astype("category")))
    assert list(model.covariate_coef_.index) == ["z1=02", "z1=10"]
    np.testing.assert_allclose(model.predict(X, covariates=codes), want.predict(X, covariates=codes))
    with pytest.warns(sf.SaifuseWarning, match="one slope"):
        sf.FusedLasso().fit(X, Y, covariates=["1", "2", "10"] * 20)


def test_an_offset_of_the_class_that_sorts_first(tmp_path):
    samples = sf._data.Samples(sf._data.features(X)).add(offset=A[:, 2])
    request = samples.request() | {"y": Y > 0, "classes": ["control", "case"], "loss": "logistic", "lambda": 1}
    with pytest.warns(sf.SaifuseWarning, match="negate"):
        loaded = reloaded(sf.Path(sf._server.call("fit", request)), tmp_path)
    again = clone(loaded).fit(X, np.where(Y > 0, "case", "control"), offset=-A[:, 2])
    np.testing.assert_allclose(again.coef_, loaded.coef_, atol=1e-4)


def test_survival_outcomes():
    for name in ("censored", "alive"):
        with pytest.warns(sf.SaifuseWarning, match=name):
            sf.FusedCox().fit(X, pd.DataFrame({"time": TIME, name: EVENT}))
    for y, cure in [(np.c_[EVENT, TIME], "swap"), (pd.DataFrame({"time": TIME, "status": EVENT + 1}), "subtract 1")]:
        with pytest.raises(ValueError, match=cure):
            sf.FusedCox().fit(X, y)
    y, strata = np.c_[TIME, EVENT], np.arange(60) % 3
    model = sf.FusedCox().fit(X, y, strata=strata)
    assert model.score(X, y, strata=strata) > 0.5
    for measure in (model.score, model.evaluate):
        with pytest.warns(sf.SaifuseWarning, match="3 strata"):
            measure(X, y)


GRAPHS = {
    "long": SQUARE.stack().rename_axis(["i", "j"]).reset_index(),
    "long in a dict": SQUARE.stack().to_dict(),
    "numbered positions": pd.DataFrame(ENDS, columns=["i", "j"]).reset_index(),
    "numbered names": NAMED.reset_index(),
    "SIF": [(u, "pp", v) for u, v in NAMED.to_numpy()],
}


@pytest.mark.parametrize("name", GRAPHS)
def test_graphs(name):
    np.testing.assert_allclose(fit(GRAPHS[name]), fit(ENDS), atol=1e-7)


def test_edges_between_numbered_columns():
    x = pd.DataFrame(A, columns=range(1, 9))
    np.testing.assert_allclose(fit([(2, 3), (4, 6)], x), fit([("b", "c"), ("d", "f")]), atol=1e-7)
    np.testing.assert_allclose(fit([(0, 1), (1, 2), (7, 8)], x), fit([("a", "b"), ("g", "h")]), atol=1e-7)
    with pytest.warns(sf.SaifuseWarning, match="positions from 0"):
        fit([(0, 1), (1, 2)], x)


def test_doubtful_graphs_warn():
    for graph in ([], {}, np.zeros((8, 8)), 0 * SQUARE):
        with pytest.warns(sf.SaifuseWarning, match="no edge"):
            fit(graph)
    with pytest.warns(sf.SaifuseWarning, match="score of 0"):
        fit(NAMED.assign(score=[0, 1, 1, 1, 1]))


def test_patients_in_an_index_and_under_routing():
    index = pd.MultiIndex.from_product([range(20), range(3)], names=["patient", "visit"])
    with pytest.warns(sf.SaifuseWarning, match="patient"):
        sf.FusedLassoCV(fusion=[0.0], cv=3).fit(X.set_axis(index), Y)
    with sklearn.config_context(enable_metadata_routing=True):
        model, groups = sf.FusedLassoCV(fusion=[0.0], cv=GroupKFold(3)), {"groups": np.arange(60) // 3}
        assert cross_val_score(model, X, Y, cv=GroupKFold(2), params=groups).min() > 0.5


def test_refusals_name_the_argument(tmp_path):
    for model, phrase in [
        (sf.FusedLassoCV(scoring="neg_log_loss"), "needs the logistic"),
        (sf.FusedLogisticCV(scoring="neg_mean_poisson_deviance"), "needs the poisson"),
        (sf.FusedLassoCV(scoring="r2", nested=True), "leave out scoring"),
    ]:
        with pytest.raises(ValueError, match=phrase):
            model.fit(X, Y > 0)
    sf.FusedLasso().fit(X, Y).save(tmp_path / "model.json")
    with pytest.raises(ValueError, match="from a search"):
        sf.load(tmp_path / "model.json", "1se")


def test_labels_of_bytes_and_log_probabilities(tmp_path):
    y = np.where(Y > 0, b"yes", b"no")
    model = sf.FusedLogistic().fit(X, y)
    for labels in (y, y.tolist(), pd.Series(y.tolist())):
        assert model.score(X, labels) == reloaded(model, tmp_path).score(X, labels) == np.mean(model.predict(X) == y)
    np.testing.assert_allclose(np.exp(model.predict_log_proba(X)), model.predict_proba(X), atol=1e-12)
