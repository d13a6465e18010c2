"""The estimators: each loss, alone and with a search."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_softmax
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.metrics import accuracy_score, r2_score

from . import _forms
from ._base import Base, Searched, Single
from ._model import Choice, File, Path, Ties
from ._server import call, warn


@dataclass(repr=False, eq=False, kw_only=True)
class _Regression(RegressorMixin, Base):
    _loss = "squared"

    fit_intercept: bool = True

    def predict(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the expected outcome. Columns that have names are found by them."""
        return self._predict("response", self._samples(X, offset=offset, covariates=covariates))

    def score(self, X: Any, y: Any, sample_weight: Any = None, *, offset: Any = None, covariates: Any = None) -> float:
        """Return R squared."""
        samples = self._samples(X, y, weights=sample_weight, offset=offset, covariates=covariates)
        return float(r2_score(samples["y"], self._predict("response", samples), sample_weight=samples["weights"]))


class _Counts(_Regression):
    _loss = "poisson"

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        return tags


@dataclass(repr=False, eq=False, kw_only=True)
class _Classes(ClassifierMixin, Base):
    _loss = "logistic"

    fit_intercept: bool = True
    class_weight: Mapping[Any, float] | Literal["balanced"] | None = None

    def decision_function(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the log odds of the second class, or for several a column of linear predictors for each."""
        link = self._predict("link", self._samples(X, offset=offset, covariates=covariates))
        return self._sign * link if self._order is None else link[:, self._order]

    def predict_proba(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return a column of probabilities for each class."""
        chances = self._predict("response", self._samples(X, offset=offset, covariates=covariates))
        if self._order is not None:
            return chances[:, self._order]
        return np.column_stack([1 - chances, chances][:: self._sign])

    def predict_log_proba(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the logarithms of the probabilities, which stay finite where those round to 0."""
        link = self.decision_function(X, offset=offset, covariates=covariates)
        return np.asarray(log_softmax(link if link.ndim == 2 else np.column_stack([np.zeros_like(link), link]), axis=1))

    def predict(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[Any]:
        """Return the likeliest class."""
        codes = _likeliest(self.decision_function(X, offset=offset, covariates=covariates))
        return np.asarray(self.classes_[codes])

    def score(
        self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        offset: Any = None,
        covariates: Any = None,
        trials: Any = None,
    ) -> float:
        """Return the share of the samples, or of the trials, whose class is predicted."""
        samples = self._samples(X, y, weights=sample_weight, offset=offset, covariates=covariates, trials=trials)
        codes = _likeliest(self._predict("link", samples))
        if (counts := samples["trials"]) is not None:
            weights = 1 if samples["weights"] is None else samples["weights"]
            right = np.where(codes == 1, samples["y"], counts - samples["y"])
            return float(np.sum(weights * right) / np.sum(weights * counts))
        return float(accuracy_score(samples["y"], codes, sample_weight=samples["weights"]))


def _likeliest(link: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.asarray(link.argmax(axis=1) if link.ndim == 2 else link > 0, np.intp)


@dataclass(repr=False, eq=False, kw_only=True)
class _Survival(Base):
    _loss = "cox"

    ties: Ties = "breslow"

    def predict(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the log relative hazard, which is higher for those at more risk."""
        return self._predict("link", self._samples(X, offset=offset, covariates=covariates))

    def predict_survival(
        self, X: Any, times: ArrayLike, *, offset: Any = None, covariates: Any = None, strata: Any = None
    ) -> NDArray[np.float64]:
        """Return a column for each time, with the probability of no event up to it."""
        samples, at = (
            self._samples(X, offset=offset, covariates=covariates, strata=strata),
            _forms.numbers("times", times),
        )
        return np.reshape(self._predict("survival", samples, times=at), (samples.count, at.size))

    def score(
        self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        offset: Any = None,
        covariates: Any = None,
        strata: Any = None,
    ) -> float:
        """Return Harrell's concordance, or NaN if no two samples can be compared."""
        samples = self._samples(X, y, weights=sample_weight, offset=offset, covariates=covariates, strata=strata)
        if not samples["event"].any():
            return np.nan
        return float(self.path_._call("concordance", self.path_._index(self.lam_), samples.request())["values"][0])


@dataclass(repr=False, eq=False)
class FusedLasso(_Regression, Single):
    """Least squares with the graph fused lasso, at one lam.

    Parameters
    ----------
    graph : edges, triangles, adjacency, dict of neighbours, NetworkX or igraph graph, file, "chain" or "grid:RxC"
        The network over the features. Without it or a tree, the model is the lasso.
    taxonomy : file, data frame of ranks, or series of lineages
        In place of graph. A tree's inner nodes are kept, as are those of a Newick file.
    keep_unmeasured : bool
        Keep the nodes of any graph that are no features. Their values are unmeasured_.
    normalize : "log2", "log-cpm" or "clr"
        Transforms counts, also those that are predicted.
    gene_sets : GMT file, or dict of lists
        Names each cluster by the sets that it overlaps most.
    lam : float
        The command's lambda. The loss is a sum, so it is scikit-learn's alpha times the number of samples.
    gamma, fusion : float
        The weight of the L1 term relative to lam; or, in its place, the balanced penalty, from 0 to below 1.
        On a network start from fusion=0.5.
    ridge : float
        The weight of half the sum of squared coefficients.
    tree : "score" or "correlation"
        Cuts the graph down to its maximum spanning forest.
    edge_weights : "unit", "score" or "degree"
    penalty_factors : mapping by name, or one number for each feature
    mask, atlas, surface : image or path, or a list with one for each hemisphere
        Where X is images: the voxels to use, the labels that name the clusters, and the mesh of surface data.
        A fitted nilearn masker serves as the mask or the atlas.
    regions, resample : bool
        Fit the means of the atlas's regions; bring the mask and the atlas onto the grid of the data.
    nonnegative, fit_intercept, standardize, impute : bool
    tol : float
        The largest duality gap, as a share of the null model's loss.
    n_jobs : int
        The number of cores. None means all.

    Attributes
    ----------
    coef_, intercept_, covariate_coef_, clusters_, modules_, lam_, dual_gap_, path_, summary_
    coef_img_, pattern_img_ : after a fit to images
    """


@dataclass(repr=False, eq=False)
class FusedLassoCV(_Regression, Searched):
    """Least squares, with the penalty and lam chosen as by the command's analyze.

    Parameters
    ----------
    cv : int, splitter or list of splits
        The number of folds, or splits that test each sample once.
    scoring : str
        A scorer's name, such as "neg_mean_absolute_error", "roc_auc" or "accuracy".
    nested : bool
        Also score the whole search on samples that it never saw, and give each cluster a p-value.
        It goes with the default search alone, and so not with scoring, gamma, fusion or ridge.
    shuffles : int
        Also score the search on so many copies of the graph with shuffled node names.
    standardize : bool
        None tries both scalings.
    random_state : int
        Determines the folds. None is 0, so that every fit can be repeated.
    gamma, fusion, ridge : lists of floats
        Given any, these are searched in place of the short list that suits the graph.

    The other parameters are those of FusedLasso.

    Attributes
    ----------
    Those of FusedLasso, and fusion_, gamma_, ridge_, standardize_, nested_, shuffled_, finding_.
    """


@dataclass(repr=False, eq=False)
class FusedLogistic(_Classes, Single):
    """Logistic regression of two or more classes. The parameters are FusedLasso's, and class_weight."""


@dataclass(repr=False, eq=False)
class FusedLogisticCV(_Classes, Searched):
    """Logistic regression of two or more classes. The parameters are FusedLassoCV's, and class_weight."""


@dataclass(repr=False, eq=False)
class FusedPoisson(_Counts, Single):
    """Poisson regression of counts. The parameters are those of FusedLasso."""


@dataclass(repr=False, eq=False)
class FusedPoissonCV(_Counts, Searched):
    """Poisson regression of counts. The parameters are those of FusedLassoCV."""


@dataclass(repr=False, eq=False)
class FusedCox(_Survival, Single):
    """Cox regression, where y has the columns time and event. The parameters are FusedLasso's, and ties."""


@dataclass(repr=False, eq=False)
class FusedCoxCV(_Survival, Searched):
    """Cox regression, where y has the columns time and event. The parameters are FusedLassoCV's, and ties."""


def load(file: File, lam: Choice = None) -> Any:
    """Read a model that Python, R, Go or the command saved.

    It returns a fitted estimator, at lam or at the model's own choice. A path with no choice comes as a Path.
    """
    path = Path(call("load", {"path": os.path.abspath(file)}))
    reply = path._reply
    if lam is None and "chosen" not in reply:
        return path
    kinds = (FusedLasso, FusedLogistic, FusedPoisson, FusedCox)
    estimator = next(kind for kind in kinds if kind._loss == path.loss.replace("multinomial", "logistic"))()
    named = path.features != [f"x{j + 1}" for j in range(len(path.features))]
    named = named or reply.get("keep.columns") == ["named"]
    estimator._adopt(path, lam, named, path._classes())
    if estimator._sign < 0 and "offset" in reply:
        first, second = estimator.classes_.tolist()
        warn(
            f"This model's offset adds to the log odds of {first!r}, but in a new fit it adds to those of {second!r}. "
            "Predict with the offset as it was, and negate it to fit the model again."
        )
    if "refit.lacks" in reply:
        warn(f"The loaded graph lacks {reply['refit.lacks'][0]}, so set graph before fitting this model again.")
    return estimator.set_params(lam=estimator.lam_, **_refitting(path, named, estimator.get_params()))


def _refitting(path: Path, named: bool, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters that fit a saved model again."""
    saved = path._named("refit.")
    found: dict[str, Any] = {}
    for key in ("fusion", "gamma", "ridge", "tol", "tree", "edge-weights", "ties", "normalize"):
        if key in saved:
            found[key.replace("-", "_")] = saved[key][0] if isinstance(saved[key], list) else float(saved[key][0])
    found |= {key: bool(saved.get(key, [False])[0]) for key in ("nonnegative", "standardize", "impute")}
    found["fit_intercept"] = not saved.get("no-intercept", [False])[0]
    if "penalty-factors" in saved:
        found["penalty_factors"] = dict(
            zip(saved["penalty-factors.names"], saved["penalty-factors"].tolist(), strict=True)
        )
        if not named:
            found["penalty_factors"] = [found["penalty_factors"].get(name, 1.0) for name in path.features]
    if "graph.from" in saved:
        nodes = np.array(path.features, object) if named else np.arange(len(path.features))
        if unmeasured := path._reply.get("unmeasured.names"):
            nodes, found["keep_unmeasured"] = np.array(path.features + unmeasured, object), True
        found["graph"] = pd.DataFrame({end: nodes[saved[f"graph.{end}"]] for end in ("from", "to")})
        if "graph.scores" in saved:
            found["graph"]["score"] = saved["graph.scores"]
    if (weights := path._reply.get("keep.class-weight")) and (classes := path._classes()) is not None:
        balanced = weights == ["balanced"]
        found["class_weight"] = (
            "balanced" if balanced else dict(zip(classes.tolist(), map(float, weights), strict=True))
        )
    return {name: value for name, value in found.items() if name in parameters}
