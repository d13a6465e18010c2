"""What a fitted estimator offers, also after it was saved. The data is simulated."""

import pickle
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import r2_score
from sklearn.model_selection import GroupKFold, KFold, ShuffleSplit, TimeSeriesSplit, cross_val_predict, cross_val_score

import saifuse as sf
from saifuse._server import _binary

RANDOM = np.random.default_rng(0)
X = pd.DataFrame(RANDOM.normal(size=(60, 6)), columns=list("ABCDEF"))
Y = X.A + X.B - X.E + RANDOM.normal(size=60)
TIMES = np.c_[np.exp(-Y), np.arange(60) % 4 > 0]
EDGES = [("A", "B", 0.9), ("B", "C", 0.5), ("A", "C", 0.2), ("D", "E", 0.7)]


def reloaded(model, folder):
    model.save(folder / "model.json")
    return sf.load(folder / "model.json")


@pytest.mark.parametrize("labels", [(False, True), (-1, 1), (0.0, 1.0), ("1", "2"), ("10", "9"), ("False", "True")])
def test_classes_keep_their_type(labels, tmp_path):
    model = sf.FusedLogistic().fit(X, np.where(Y > 0, *labels))
    np.testing.assert_array_equal(reloaded(model, tmp_path).predict(X), model.predict(X), strict=True)


def test_classes_of_the_command_come_sorted(tmp_path):
    status = np.where(Y > 0, "case", "control")
    X.assign(status=status).to_csv(tmp_path / "d.csv", index=False)
    flags = ["--x=d.csv", "--response=status", "--loss=logistic", "--positive=case", "--lambda=1", "--out=m.json"]
    subprocess.run([_binary(), "fit", *flags], cwd=tmp_path, check=True, capture_output=True)
    loaded, own = sf.load(tmp_path / "m.json"), sf.FusedLogistic().fit(X, status)
    np.testing.assert_allclose(loaded.coef_, own.coef_, atol=1e-5)
    np.testing.assert_allclose(loaded.predict_proba(X), own.predict_proba(X), atol=1e-5)
    np.testing.assert_allclose(loaded.clusters_["effect"], own.clusters_["effect"], atol=1e-5)
    assert loaded.score(X, status) == own.score(X, status) == np.mean(loaded.predict(X) == status)
    np.testing.assert_allclose(loaded.fit(X, status).predict_proba(X), own.predict_proba(X))


@pytest.mark.parametrize(
    ("model", "y"),
    [
        (sf.FusedLasso(EDGES, lam=9, fusion=0.8, ridge=3, edge_weights="score", standardize=True), Y),
        (sf.FusedLasso(EDGES, lam=9, gamma=0.3, tree="score", nonnegative=True, fit_intercept=False), Y),
        (sf.FusedLasso(EDGES, lam=9, fusion=0.5, edge_weights="degree", penalty_factors={"F": 0}), Y),
        (sf.FusedLasso(tree="correlation", lam=9, fusion=0.5, impute=True), Y),
        (sf.FusedLogistic("chain", lam=2, fusion=0.5, class_weight={True: 3}), Y > 0),
        (sf.FusedCox("grid:2x3", lam=3, gamma=1, ties="efron"), np.ceil(TIMES)),
        (sf.FusedLassoCV(EDGES), Y),
    ],
)
def test_a_loaded_model_refits(model, y, tmp_path):
    loaded = reloaded(model.fit(X, y), tmp_path)
    np.testing.assert_allclose(clone(loaded).fit(X, y).coef_, model.coef_, atol=1e-4)


def test_pickles_of_the_released_package():
    saved = pickle.loads((Path(__file__).parent / "data/released.pickle").read_bytes())
    x, covariates = pd.DataFrame(saved["x"]), pd.DataFrame(saved["covariates"])
    for model, y, want in saved["fits"].values():
        np.testing.assert_array_equal(model.predict(x, covariates=covariates), want)
        assert model.clusters_["size"].sum() == model.modules_["size"].sum() == np.count_nonzero(model.coef_)
        assert clone(model).fit(x, y, covariates=covariates).score(x, y, covariates=covariates) > 0.5


@pytest.mark.parametrize("class_weight", ["balanced", {True: 4}])
def test_class_weight_is_that_of_scikit_learn(class_weight):
    ours = sf.FusedLogistic(lam=0, ridge=2, class_weight=class_weight).fit(X, Y > 1)
    theirs = LogisticRegression(C=0.5, tol=1e-12, class_weight=class_weight).fit(X, Y > 1)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-5)


def test_splitters_and_scoring():
    splits = list(KFold(3, shuffle=True, random_state=1).split(X))
    model = sf.FusedLassoCV("chain", cv=splits, fusion=[0.0], scoring="neg_mean_absolute_error").fit(X, Y)
    table = model.path_.table.set_index("lam")
    # A fold has two thirds of the samples, and so of lam.
    held_out = cross_val_predict(sf.FusedLasso(lam=model.lam_ * 2 / 3), X, Y, cv=splits)
    assert table.loc[model.lam_, "cv_mean"] == pytest.approx(np.abs(held_out - Y).mean(), rel=1e-4)
    assert "4 folds" in sf.FusedLassoCV(cv=GroupKFold(4)).fit(X, Y, groups=np.arange(60) // 3).finding_
    for cv, phrase in [(ShuffleSplit(3), "once"), (TimeSeriesSplit(3), "train on all"), (np.arange(60) % 3, "groups")]:
        with pytest.raises(ValueError, match=phrase):
            sf.FusedLassoCV(cv=cv).fit(X, Y)
    with pytest.raises(ValueError, match="scoring is 'f1'"):
        sf.FusedLogisticCV(scoring="f1").fit(X, Y > 0)


@pytest.mark.filterwarnings("error::saifuse.SaifuseWarning")
def test_score_takes_what_fit_takes():
    age, weights = RANDOM.normal(size=60), np.arange(60) % 3
    model = sf.FusedLasso().fit(X, Y, covariates=age)
    want = r2_score(Y, model.predict(X, covariates=age), sample_weight=weights)
    assert model.score(X, Y, weights, covariates=age) == pytest.approx(want)
    cox, repeated = sf.FusedCox().fit(X, TIMES), np.repeat(np.arange(60), weights > 0)
    assert cox.score(X, TIMES, weights > 0) == pytest.approx(cox.score(X.iloc[repeated], TIMES[repeated]))
    assert np.isnan(cox.score(X, TIMES * [1, 0]))
    assert np.isnan(cox.score(X[1:2], TIMES[1:2]))
    assert cox.score(X[:3], TIMES[:3]) in (0, 0.5, 1)
    with sklearn.config_context(enable_metadata_routing=True):
        for model, y in [(sf.FusedLogistic(), Y > 0), (sf.FusedCox(), TIMES)]:
            model.set_fit_request(covariates=True).set_score_request(covariates=True)
            assert cross_val_score(model, X, y, cv=2, params={"covariates": age}).min() > 0.6


def test_idle_arguments_warn():
    for call, phrase in [
        (lambda: sf.FusedLasso().fit(X, Y, groups=np.arange(60)), "groups has no effect"),
        (lambda: sf.FusedLasso(edge_weights="degree").fit(X, Y), "edge_weights has no effect"),
        (lambda: sf.path(X, Y, lam=[1, 2], nlambda=5), "nlambda has no effect"),
    ]:
        with pytest.warns(sf.SaifuseWarning, match=phrase):
            call()


def test_clusters_lead_and_are_tested_again():
    x = RANDOM.normal(size=(200, 30))
    y = x[:, 10:16].sum(axis=1) + RANDOM.normal(size=200)
    quick = sf.FusedLassoCV("chain").fit(x[:100], y[:100])
    assert quick.clusters_["p_value"].isna().all()
    assert "nested=True" in quick.finding_
    model = sf.FusedLassoCV("chain", nested=True, shuffles=2).fit(x[:100], y[:100])
    first = model.clusters_.loc[1]
    assert first["members"] == [f"x{j}" for j in range(11, 17)]
    assert first["p_value"] < 0.05
    assert model.finding_.index("confirmed") < model.finding_.index("folds")
    assert list(model.modules_.columns[-2:]) == ["cluster", "p_value"]
    assert (model.modules_.loc[first["modules"], "cluster"] == 1).all()
    assert len(model.shuffled_) == 2
    found = model.evaluate(x[100:], y[100:])
    assert found.measures.loc["mse", "value"] == pytest.approx(np.mean((model.predict(x[100:]) - y[100:]) ** 2))
    assert found.clusters.loc[1, "low"] > 0
