import pickle

import numpy as np
import pytest
from sklearn.linear_model import ElasticNet, LogisticRegression, PoissonRegressor
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import saifuse as sf

# A repeated sample can fall in two folds, and a weighted one cannot.
FOLDS_DIFFER = {f"check_sample_weight_equivalence_on_{kind}_data": "the folds differ" for kind in ("dense", "sparse")}


@parametrize_with_checks(
    [
        sf.FusedLasso(),
        sf.FusedLasso("chain", fusion=0.5),
        sf.FusedLogistic("chain", fusion=0.5),
        sf.FusedPoisson("chain", fusion=0.5),
        sf.FusedLassoCV(cv=3),
        sf.FusedLogisticCV(cv=3),
        sf.FusedPoissonCV(cv=3),
    ],
    expected_failed_checks=lambda estimator: FOLDS_DIFFER if hasattr(estimator, "cv") else {},
)
def test_conventions(estimator, check):
    check(estimator)


def test_agrees_with_scikit_learn(example):
    x, y, n = example.x.iloc[:, :8], example.y, len(example.y)
    counts = np.exp(y / y.std()).round()
    for ours, theirs, outcome in [
        (sf.FusedLasso(lam=0.1 * n, ridge=0.1 * n), ElasticNet(0.2, l1_ratio=0.5, tol=1e-12), y),
        (sf.FusedLogistic(lam=0, ridge=2), LogisticRegression(C=0.5, tol=1e-12), np.where(y > 0, "up", "down")),
        (sf.FusedPoisson(lam=0, ridge=n), PoissonRegressor(tol=1e-12), counts),
    ]:
        np.testing.assert_allclose(ours.fit(x, outcome).coef_, theirs.fit(x, outcome).coef_, atol=1e-5)
        method = "predict_proba" if hasattr(ours, "predict_proba") else "predict"
        np.testing.assert_allclose(getattr(ours, method)(x), getattr(theirs, method)(x), atol=1e-4)


def test_grid_search_of_a_pipeline(example):
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), sf.FusedLasso(example.edges, fusion=0.8))
    search = GridSearchCV(pipeline, {"fusedlasso__lam": [1e4, 10]}, cv=3).fit(example.x, example.y)
    assert search.best_params_ == {"fusedlasso__lam": 10}
    assert search.best_score_ > 0.5
    copy = pickle.loads(pickle.dumps(search))
    np.testing.assert_array_equal(copy.predict(example.x), search.predict(example.x))


def test_cox(example):
    time = np.exp(-example.y / example.y.std()).to_numpy()
    event = np.arange(len(time)) % 4 > 0
    model = sf.FusedCox(example.edges, fusion=0.5, lam=10, ties="efron").fit(example.x, np.column_stack([time, event]))
    risk = model.predict(example.x)
    comparable = (time[:, None] < time) & event[:, None]
    records = np.rec.fromarrays([event, time], names=["dead", "days"])
    assert model.score(example.x, records) == pytest.approx((risk[:, None] > risk)[comparable].mean())
    survival = model.predict_survival(example.x, [0.5, 1])
    np.testing.assert_allclose(np.log(survival[1]) / np.log(survival[0]), np.exp(risk[1] - risk[0]))
    assert sf.FusedCoxCV(example.edges).fit(example.x, records).score(example.x, records) > 0.8
