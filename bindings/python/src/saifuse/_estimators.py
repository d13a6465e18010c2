"""The estimators: each loss, alone and with a search."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import ClassifierMixin, RegressorMixin

from . import _data
from ._base import Base, Searched, Single
from ._model import Choice, EdgeWeights, Factors, File, Numbers, Path, Ties, Tree
from ._server import call


class _Regression(RegressorMixin, Base):
    _loss = "squared"

    def predict(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the expected outcome. Columns that have names are found by them."""
        return np.asarray(self._predict("response", X, offset, covariates))


class _Counts(_Regression):
    _loss = "poisson"

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        return tags


class _Classes(ClassifierMixin, Base):
    _loss = "logistic"

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def decision_function(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the log odds of the second class."""
        return np.asarray(self._predict("link", X, offset, covariates))

    def predict_proba(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return a column of probabilities for each class."""
        second = self._predict("response", X, offset, covariates)
        return np.column_stack([1 - second, second])

    def predict(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[Any]:
        """Return the likelier class."""
        second = self.decision_function(X, offset=offset, covariates=covariates) > 0
        return np.asarray(self.classes_[second.astype(int)])


class _Survival(Base):
    _loss = "cox"

    def predict(self, X: Any, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the log relative hazard, which is higher for those at more risk."""
        return np.asarray(self._predict("link", X, offset, covariates))

    def predict_survival(
        self, X: Any, times: ArrayLike, *, offset: Any = None, covariates: Any = None, strata: Any = None
    ) -> NDArray[np.float64]:
        """Return a column for each time, with the probability of no event up to it."""
        values = self._predict("survival", X, offset, covariates, strata, times=_data.numbers("times", times))
        return np.reshape(values, (-1, np.size(times)))

    def score(self, X: Any, y: Any, *, offset: Any = None, covariates: Any = None, strata: Any = None) -> float:
        """Return Harrell's concordance, or NaN if no two samples can be compared."""
        values = self._predict("concordance", X, offset, covariates, strata, **_data.survival(y))
        return float(values[0]) if len(values) else np.nan


class FusedLasso(_Regression, Single):
    """Least squares with the graph fused lasso, at one lam.

    Parameters
    ----------
    graph : edges, adjacency, NetworkX graph, file, "chain" or "grid:RxC"
        The network over the features. Without it or a tree, the model is the lasso.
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
    nonnegative, fit_intercept, standardize, impute : bool
    tol : float
        The largest duality gap, as a share of the null model's loss.
    n_jobs : int
        The number of cores. None means all.

    Attributes
    ----------
    coef_, intercept_, covariate_coef_, modules_, lam_, dual_gap_, path_
    """


class FusedLassoCV(_Regression, Searched):
    """Least squares, with the penalty and lam chosen as by the command's analyze.

    Parameters
    ----------
    cv : int
        The number of folds.
    nested : bool
        Also score the whole search on samples that it never saw, and measure the modules' stability.
    random_state : int
        Determines the folds.
    gamma, fusion, ridge : lists of floats
        Given any, these are searched in place of the short list that suits the graph.

    The other parameters are those of FusedLasso.

    Attributes
    ----------
    Those of FusedLasso, and fusion_, gamma_, ridge_, nested_, and the result in words as finding_.
    """


class FusedLogistic(_Classes, Single):
    """Logistic regression of two classes. The parameters are those of FusedLasso."""


class FusedLogisticCV(_Classes, Searched):
    """Logistic regression of two classes. The parameters are those of FusedLassoCV."""


class FusedPoisson(_Counts, Single):
    """Poisson regression of counts. The parameters are those of FusedLasso."""


class FusedPoissonCV(_Counts, Searched):
    """Poisson regression of counts. The parameters are those of FusedLassoCV."""


class FusedCox(_Survival, Single):
    """Cox regression, where y has the columns time and event. The parameters are FusedLasso's, and ties."""

    def __init__(
        self,
        graph: Any = None,
        *,
        lam: float = 1.0,
        gamma: float | None = None,
        fusion: float | None = None,
        ridge: float = 0.0,
        tree: Tree = None,
        edge_weights: EdgeWeights = "unit",
        penalty_factors: Factors = None,
        nonnegative: bool = False,
        ties: Ties = "breslow",
        standardize: bool = False,
        impute: bool = False,
        tol: float = 1e-9,
        n_jobs: int | None = None,
    ) -> None:
        self._store(locals())


class FusedCoxCV(_Survival, Searched):
    """Cox regression, where y has the columns time and event. The parameters are FusedLassoCV's, and ties."""

    def __init__(
        self,
        graph: Any = None,
        *,
        cv: int | None = None,
        nested: bool = False,
        random_state: Any = 1,
        gamma: Numbers = None,
        fusion: Numbers = None,
        ridge: Numbers = None,
        tree: Tree = None,
        edge_weights: EdgeWeights = "unit",
        penalty_factors: Factors = None,
        nonnegative: bool = False,
        ties: Ties = "breslow",
        standardize: bool = False,
        impute: bool = False,
        tol: float = 1e-9,
        n_jobs: int | None = None,
    ) -> None:
        self._store(locals())


def load(file: File, lam: Choice = None) -> Any:
    """Read a model that Python, R, Go or the command saved.

    It returns a fitted estimator, at lam or at the model's own choice. A path with no choice comes as a Path.
    """
    path = Path(call("load", {"path": os.path.abspath(file)}))
    reply = path._reply
    if lam is None and "chosen" not in reply:
        return path
    kinds = (FusedLasso, FusedLogistic, FusedPoisson, FusedCox)
    estimator = next(kind for kind in kinds if kind._loss == path.loss)()
    classes = np.array(reply["classes"] or [0, 1]) if path.loss == "logistic" else None
    if classes is not None and all(str(name).removeprefix("-").isdecimal() for name in classes):
        classes = classes.astype(int)
    estimator._adopt(path, lam, path.features != [f"x{j + 1}" for j in range(len(path.features))], classes)
    return estimator.set_params(lam=estimator.lam_, impute="means" in reply)
