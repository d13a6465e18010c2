"""The command, Python and R make the same of a study. It needs all three installed. The studies are simulated."""

import json
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import saifuse
from saifuse._server import _binary

# Each study's estimator, the columns of y.csv by the argument that takes them, and a phrase of its outcome.
STUDIES = {
    "squared": (
        saifuse.FusedLassoCV,
        {"y": "amount", "covariates": ["age", "site"], "weights": "w"},
        "one sample only",
    ),
    "logistic": (saifuse.FusedLogisticCV, {"y": "status"}, "confirmed at"),
    "cox": (saifuse.FusedCoxCV, {"y": "time", "event": "event", "strata": "arm"}, "confirmed at"),
    "noise": (saifuse.FusedLassoCV, {"y": "noise"}, "kept together"),
}


def write_study(name, folder):
    random = np.random.default_rng(1)
    x, ids = random.normal(size=(90, 30)), [f"s{i}" for i in range(90)]
    if name == "noise":
        x, ids = np.repeat(x[:30], 3, 0) + 0.2 * x, [f"TCGA-A1-{i // 3:04}-0{i % 3 + 1}" for i in range(90)]
    signal = x[:, 10:16].sum(axis=1) + random.normal(size=90)
    y = pd.DataFrame(
        {
            "amount": signal,
            "status": np.where(signal > 0, "ill", "healthy"),
            "time": np.ceil(20 * np.exp(-signal / 3)),
            "event": (np.arange(90) % 4 > 0) * 1,
            "arm": ["a", "b"] * 45,
            "noise": np.repeat(random.normal(size=30), 3),
            "age": random.integers(20, 80, 90),
            "site": ["west", "north"] * 44 + ["west", "south"],
            "w": 1 + np.arange(90) % 3,
        },
        ids,
    )
    # Multiples of 1/64 are read exactly, also by R.
    x = pd.DataFrame(np.round(x * 64) / 64, ids).add_prefix("g")
    y[["amount", "noise"]] = np.round(y[["amount", "noise"]] * 64) / 64
    edges = pd.DataFrame({"from": x.columns[:-1], "to": x.columns[1:]})
    x.to_csv(folder / "x.csv", index_label="id")
    y[np.hstack(list(STUDIES[name][1].values()))].to_csv(folder / "y.csv", index_label="id")
    edges.to_csv(folder / "edges.csv", index=False)
    return x, y, edges


def run(folder, *words):
    done = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def plain(texts):
    return [re.sub(r"\s+", " ", text).lower() for text in texts]


@pytest.mark.parametrize("name", STUDIES)
def test_one_study_in_three_languages(name, tmp_path):
    estimator, roles, phrase = STUDIES[name]
    x, y, edges = write_study(name, tmp_path)

    flags = [f"--{'response' if role == 'y' else role}={','.join(np.ravel(roles[role]))}" for role in roles]
    command = run(tmp_path, _binary(), "analyze", "--x=x.csv", "--y=y.csv", "--graph=edges.csv", "--out=go", *flags)

    parts = {role.replace("weights", "sample_weight"): y[columns] for role, columns in roles.items()}
    if "event" in parts:
        parts["y"] = y[["time", "event"]]
        del parts["event"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", saifuse.SaifuseWarning)
        model = estimator(edges, nested=True).fit(x, **parts)
    model.save(tmp_path / "python.json")
    warned = plain(str(warning.message) for warning in caught if warning.category is saifuse.SaifuseWarning)

    r = json.loads(run(tmp_path, "Rscript", Path(__file__).with_name("study.R"), name).stdout)

    files = [tmp_path / file for file in ("go/model.json", "python.json", "r.json")]
    for loaded in map(saifuse.load, files):
        np.testing.assert_array_equal(loaded.path_.coefs, model.path_.coefs)
        pd.testing.assert_frame_equal(loaded.path_.table, model.path_.table, check_exact=True)
        pd.testing.assert_series_equal(loaded.covariate_coef_, model.covariate_coef_, check_exact=True)
        pd.testing.assert_frame_equal(loaded.clusters_, model.clusters_, check_exact=True)
        assert loaded.finding_ == model.finding_ == r["finding"]
    assert r["same_coefficients"]
    assert plain(np.atleast_1d(r["warnings"])) == warned
    assert plain(re.findall(r"^warning: (.*)", command.stderr, re.MULTILINE | re.IGNORECASE)) == warned
    assert phrase in " ".join([model.finding_, *model.summary_, *warned])
    assert (model.clusters_["p_value"] <= 0.05).any() == (name != "noise")
