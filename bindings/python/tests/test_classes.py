import json
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

import saifuse as sf


@pytest.fixture
def stage(example):
    return pd.qcut(example.y, [0, 0.25, 0.6, 1], ["low", "middle", "high"]).astype(str)


@pytest.mark.parametrize("class_weight", [None, "balanced"])
def test_agrees_with_scikit_learn(example, stage, class_weight):
    x = example.x.iloc[:, :8]
    ours = sf.FusedLogistic(lam=0, ridge=2, class_weight=class_weight).fit(x, stage)
    theirs = LogisticRegression(C=0.5, tol=1e-12, class_weight=class_weight).fit(x, stage)
    for name in ("coef_", "intercept_"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-4)
    for method in ("predict_proba", "decision_function"):
        np.testing.assert_allclose(getattr(ours, method)(x), getattr(theirs, method)(x), atol=1e-4)
    assert ours.predict(x).tolist() == theirs.predict(x).tolist()
    assert ours.score(x, stage) == theirs.score(x, stage)


def test_search_by_class(example, stage):
    age = pd.DataFrame({"age": np.cos(np.arange(len(stage)))}, stage.index)
    model = sf.FusedLogisticCV(example.edges, fusion=[0.8], cv=3).fit(example.x, stage, covariates=age)
    assert model.covariate_coef_["age"].sum() == pytest.approx(0, abs=1e-12)
    for k, label in enumerate(model.classes_):
        members = model.modules_.loc[model.modules_["class"] == label, "members"].sum() or []
        assert sorted(members) == sorted(example.x.columns[model.coef_[k] != 0])
    with pytest.warns(UserWarning, match="too hopeful"):
        measures = model.evaluate(example.x, stage, covariates=age).measures
    assert measures.loc["class", "value"] == pytest.approx(1 - model.score(example.x, stage, covariates=age))
    assert "<svg" in model.plot(label="high").svg
    with pytest.raises(ValueError, match=r"name one of .* in label"):
        model.plot()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).coef_, model.coef_)


def test_a_loaded_model_sorts_its_classes(example, stage, tmp_path):
    path = sf.path(example.x, stage, loss="multinomial", lam=[8, 4])
    assert path.coefs.shape == (3, example.x.shape[1], 2)
    path.save(file := tmp_path / "model.json")
    saved = json.loads(file.read_text())
    saved["loss_parameters"]["Classes"] = saved["origin"]["classes"] = ["c", "a", "b"]
    file.write_text(json.dumps(saved))
    model = sf.load(file, lam=4)
    assert model.classes_.tolist() == ["a", "b", "c"]
    np.testing.assert_array_equal(model.coef_, path.coefs[[1, 2, 0], :, 1])
    np.testing.assert_array_equal(model.predict_proba(example.x), path.predict(example.x, 4)[:, [1, 2, 0]])
    assert model.score(example.x, model.predict(example.x)) == 1
    with pytest.raises(ValueError, match="multinomial"):
        sf.path(example.x, stage, loss="logistic")


def test_a_class_may_be_called_na():
    X, regions = np.tile(np.eye(3), (10, 1)), ["NA", "EU", "AS"] * 10
    assert sf.FusedLogistic(lam=0.1).fit(X, regions).predict(X).tolist() == regions
