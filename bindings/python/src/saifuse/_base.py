"""What all the estimators share: fitting through the command, and what a fitted one offers."""

from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d

from . import _data
from ._message import Message
from ._model import EdgeWeights, Factors, Figure, File, Numbers, Path, Tree, outcomes
from ._server import call

Self = TypeVar("Self", bound="Base")


class Base(BaseEstimator):
    """An estimator of any loss, with or without a search."""

    _loss: ClassVar[str]
    _operation: ClassVar[str]
    impute: bool

    def _store(self, parameters: dict[str, Any]) -> None:
        for name, value in parameters.items():
            if name != "self":
                setattr(self, name, value)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.input_tags.allow_nan, tags.target_tags.required = True, self.impute, True
        return tags

    def _matrix(self, X: Any, least: int, missing: bool) -> tuple[Any, list[str] | None]:
        values, names = _data.unwrap(X)
        if isinstance(values, pd.DataFrame) and set(values.dtypes) == {np.dtype(float)}:
            values = values.to_numpy()  # check_array looks at each column's type, which takes longer than a fit
        finite = "allow-nan" if missing else True
        checks = {"ensure_all_finite": finite, "ensure_min_samples": least, "estimator": self, "input_name": "X"}
        return check_array(values, accept_sparse=("csr", "csc"), dtype=np.float64, **checks), names

    def fit(
        self: Self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        offset: Any = None,
        covariates: Any = None,
        strata: Any = None,
        groups: Any = None,
    ) -> Self:
        """Fit the model.

        The covariates are columns of numbers that are not penalised. For Cox, each label in strata has a baseline
        hazard of its own. A search keeps together the samples that share a label in groups.
        """
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        values, names = self._matrix(X, 2, self.impute)
        if self._loss != "cox" and not isinstance(y, pd.Series):
            y = column_or_1d(y, warn=True)
        if self._loss == "logistic":
            check_classification_targets(y)
        known, classes = outcomes(self._loss, y, values.shape[0])
        request = _data.samples(values, names, sample_weight, offset, covariates, strata) | known
        request |= _data.options(self.get_params(deep=False), names) | {"groups": _data.labels("groups", groups)}
        if self._operation == "fit" and np.size(request.get("lambda", ())) != 1:
            raise ValueError("lam must be one number; saifuse.path fits several, and the CV estimators choose one")
        self._adopt(Path(call(self._operation, request)), None, names is not None, classes)
        return self

    def _adopt(self, path: Path, lam: Any, named: bool, classes: NDArray[Any] | None) -> None:
        reply, index = path._reply, path._index(lam)
        self.path_, self.lam_ = path, float(path.lams[index])
        self.coef_: Any = path._coefficients()[:, [index]].toarray().ravel()
        self.intercept_: Any = float(reply["path.intercept"][index])
        self.dual_gap_ = float(reply["path.gap"][index])
        effects = reply["effects"].reshape(len(path.lams), -1)[index]
        self.covariate_coef_ = pd.Series(effects, reply["covariates"])
        self.n_features_in_ = len(self.coef_)
        self.__dict__.pop("feature_names_in_", None)
        if named:
            self.feature_names_in_ = np.array(reply["features"], object)
        if classes is not None:  # shaped as in LogisticRegression
            self.classes_, self.coef_, self.intercept_ = classes, self.coef_[None], np.array([self.intercept_])
        if "finding" in reply:
            self.gamma_, self.ridge_, self.finding_ = (
                float(reply["gamma"][0]),
                float(reply["ridge"][0]),
                reply["finding"][0],
            )
            self.fusion_ = float(reply["fusion"][0]) if "fusion" in reply else None
            self.nested_ = pd.Series(reply["nested"], ["mean", "se", "lasso"]) if "nested" in reply else None

    def _predict(self, kind: str, X: Any, offset: Any, covariates: Any, strata: Any = None, **more: Any) -> Any:
        check_is_fitted(self)
        values, names = self._matrix(X, 1, self.impute)
        if not hasattr(self, "feature_names_in_"):
            names = None
        if names is None and values.shape[1] != self.n_features_in_:
            expected = f"{type(self).__name__} is expecting {self.n_features_in_} features as input"
            raise ValueError(f"X has {values.shape[1]} features, but {expected}")
        request: Message = _data.samples(values, names, None, offset, covariates, strata) | {"type": kind} | more
        return self.path_._call("predict", self.path_._index(self.lam_), request)["values"]

    def _fitted(self) -> Path:
        check_is_fitted(self)
        return self.path_

    @property
    def modules_(self) -> pd.DataFrame:
        """The connected sets of features that share a nonzero coefficient, the strongest first."""
        return self._fitted().modules(self.lam_)

    def save(self, file: File) -> None:
        """Write the model file that the command, Go and R read."""
        self._fitted().save(file)

    def report(self, file: File) -> None:
        """Write the report, as one HTML page that works offline."""
        self._fitted().report(file, self.lam_)

    def plot(self, file: File | None = None, *, figure: str = "modules") -> Figure:
        """Draw one of the report's figures, and save it if a file ending in .svg, .pdf or .png is named."""
        return self._fitted().plot(file, self.lam_, figure=figure)


class Single(Base):
    """Fits one penalty at one lam."""

    _operation = "fit"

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
        fit_intercept: bool = True,
        standardize: bool = False,
        impute: bool = False,
        tol: float = 1e-9,
        n_jobs: int | None = None,
    ) -> None:
        self._store(locals())


class Searched(Base):
    """Chooses the penalty and lam by cross-validation."""

    _operation = "search"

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
        fit_intercept: bool = True,
        standardize: bool = False,
        impute: bool = False,
        tol: float = 1e-9,
        n_jobs: int | None = None,
    ) -> None:
        self._store(locals())
