import numpy as np
import pandas as pd
import pytest
import scipy.stats

import saifuse as sf

NAMES = [f"otu{j}" for j in range(12)]
RANKS = pd.DataFrame({"Kingdom": "K", "Genus": [f"G{j // 4}" for j in range(12)]}, NAMES)


@pytest.fixture
def counts():
    x = pd.DataFrame(np.random.default_rng(3).poisson(9, (60, 12)), columns=NAMES)
    ratios = np.log1p(x).sub(np.log1p(x).mean(axis=1), axis=0)
    return x, ratios, ratios.iloc[:, 4:8].sum(axis=1) + np.random.default_rng(4).normal(0, 0.1, 60)


def test_every_form_of_a_tree_gives_one_fit(counts, tmp_path):
    x, ratios, y = counts
    (tmp_path / "tree.nwk").write_text(
        "(" + ",".join(f"({','.join(NAMES[k * 4 :][:4])})G{k}" for k in range(3)) + ")K;"
    )
    edges = [("K", f"G{k}") for k in range(3)] + list(zip(RANKS["Genus"], NAMES, strict=True))
    numbered = [(12, 13 + k) for k in range(3)] + [(13 + j // 4, j) for j in range(12)]
    want = sf.FusedLasso(tmp_path / "tree.nwk", gamma=0.1).fit(ratios, y)
    assert want.modules_["clade"].iloc[0] == "G1"
    assert want.unmeasured_["G1"] == want.coef_[4] > 0.5
    for values, more in [
        (x, dict(taxonomy=RANKS, normalize="clr")),
        (ratios, dict(taxonomy=RANKS.reset_index())),
        (ratios, dict(taxonomy=RANKS.agg("; ".join, axis=1))),
        (ratios, dict(graph=edges, keep_unmeasured=True)),
        (ratios.to_numpy(), dict(graph=numbered, keep_unmeasured=True)),
    ]:
        sf.FusedLasso(gamma=0.1, **more).fit(values, y).save(tmp_path / "model.json")
        loaded = sf.load(tmp_path / "model.json")
        np.testing.assert_allclose(loaded.predict(values), want.predict(ratios), atol=1e-7)
        np.testing.assert_allclose(loaded.fit(values, y).coef_, want.coef_, atol=1e-7)


def test_log_ratios_of_new_data_are_over_the_fitted_features(counts):
    x, _, y = counts
    model = sf.FusedLasso(taxonomy=RANKS, gamma=0.1, normalize="clr").fit(x, y)
    np.testing.assert_allclose(model.predict(x.assign(other=1000).iloc[:, ::-1]), model.predict(x))


def test_gene_sets(counts):
    _, ratios, y = counts
    model = sf.FusedLasso(taxonomy=RANKS, gamma=0.1, gene_sets={"one": NAMES[3:8]}).fit(ratios, y)
    assert model.clusters_["gene_sets"].iloc[0] == f"one (4 of 5, p = {scipy.stats.hypergeom.sf(3, 12, 5, 4):.3g})"


def test_trials_are_repeated_samples(counts):
    x, ratios, _ = counts
    successes, failures = x["otu0"], x["otu1"]
    both = pd.concat([ratios, ratios], ignore_index=True)
    want = sf.FusedLogistic().fit(both, np.repeat([1, 0], 60), np.r_[successes, failures])
    got = sf.FusedLogistic().fit(ratios, successes, trials=successes + failures)
    np.testing.assert_allclose(got.predict_proba(ratios), want.predict_proba(ratios), atol=1e-6)


def test_cutting_a_time_in_two_changes_nothing(counts):
    _, ratios, y = counts
    time, event = np.exp(-y).to_numpy(), np.arange(60) % 3 > 0
    cut = pd.DataFrame(
        {"start": np.r_[0 * time, time / 2], "stop": np.r_[time / 2, time], "event": np.r_[0 * time, event]}
    )
    want = sf.FusedCox().fit(ratios, np.column_stack([time, event]))
    got = sf.FusedCox().fit(both := pd.concat([ratios, ratios], ignore_index=True), cut)
    np.testing.assert_allclose(got.predict_survival(ratios, [1]), want.predict_survival(ratios, [1]), atol=1e-6)
    assert got.score(both, cut) == pytest.approx(want.score(ratios, np.column_stack([time, event])))


def test_the_score_of_trials_is_that_of_the_single_trials():
    random = np.random.default_rng(1)
    X, trials = random.normal(size=(30, 3)), random.integers(1, 6, 30)
    successes = random.binomial(trials, 1 / (1 + np.exp(-2 * X[:, 0])))
    model = sf.FusedLogistic(lam=1).fit(X, successes, trials=trials)
    singles = np.concatenate([np.arange(n) < k for k, n in zip(successes, trials, strict=True)])
    want = np.mean(np.repeat(model.predict(X), trials) == singles)
    assert model.score(X, successes, trials=trials) == pytest.approx(want)
