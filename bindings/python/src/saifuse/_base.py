"""What all the estimators share: fitting through the command, and what a fitted one offers."""

import os
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, ClassVar, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d

from . import _data, _forms, _images
from ._model import EdgeWeights, Evaluation, Factors, Figure, File, MapValue, Normalization, Numbers, Path, Tree
from ._server import call, warn

Self = TypeVar("Self", bound="Base")


# The parameters are fields, whose defaults also serve a pickle from before there was such a parameter.
@dataclass(repr=False, eq=False)
class Base(BaseEstimator):
    """An estimator of any loss, with or without a search."""

    _loss: ClassVar[str]
    _operation: ClassVar[str]

    graph: Any = None
    _: KW_ONLY
    taxonomy: Any = None
    keep_unmeasured: bool = False
    normalize: Normalization = None
    gene_sets: Any = None
    tree: Tree = None
    edge_weights: EdgeWeights = "unit"
    penalty_factors: Factors = None
    mask: Any = None
    atlas: Any = None
    surface: Any = None
    regions: bool = False
    resample: bool = False
    nonnegative: bool = False
    impute: bool = False
    tol: float = 1e-9
    n_jobs: int | None = None

    # This is -1 for a loaded classifier whose saved class 1 sorts first, since classes_ must be sorted.
    _sign = 1
    # With several classes this holds the model's place of each of classes_.
    _order = cast(Any, None)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.input_tags.allow_nan, tags.target_tags.required = True, self.impute, True
        return tags

    def __sklearn_clone__(self) -> Any:
        twin = super().__sklearn_clone__()
        twin.mask, twin.atlas = self.mask, self.atlas  # a masker must stay fitted
        return twin

    def _checked(self, x: _data.Features, least: int) -> _data.Features:
        if x.images:
            return x
        finite = "allow-nan" if self.impute else True
        checks = {"ensure_all_finite": finite, "ensure_min_samples": least, "estimator": self, "input_name": "X"}
        x.values = check_array(x.values, accept_sparse=("csr", "csc"), dtype=None, **checks)
        return x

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
        trials: Any = None,
    ) -> Self:
        """Fit the model.

        The covariates are numbers or categories that are not penalised. For Cox, each label in strata has a baseline
        hazard of its own. A search keeps together the samples that share a label in groups. With trials, the y
        of a logistic model counts the successes.
        """
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        x, y = self._checked(_data.features(X), 2), _forms.unpack("y", y)
        if self._loss != "cox" and y.ndim == 2 and y.shape[1] == 1:
            column_or_1d(np.zeros(y.shape), warn=True)
        if self._loss == "logistic" and np.asarray(y).dtype.kind == "f" and trials is None:
            check_classification_targets(np.asarray(y))
        if self._operation == "fit" and groups is not None:
            warn(f"groups has no effect on {type(self).__name__}, which has no folds.")
            groups = None
        samples = _data.Samples(x).add(trials=trials)
        may_be_several = self._loss == "logistic" and trials is None
        classes = samples.add_outcomes("multinomial" if may_be_several else self._loss, y)
        loss = "multinomial" if classes is not None and len(classes) > 2 else self._loss
        samples.add(weights=sample_weight, offset=offset, covariates=covariates, strata=strata, groups=groups)
        parameters = self.get_params(deep=False) | {"loss": loss}
        if (class_weight := parameters.pop("class_weight", None)) is not None and classes is not None:
            samples.weigh_classes(class_weight, classes)
        if not isinstance(parameters.get("cv"), Real | None):
            samples.add_folds(parameters.pop("cv"), x.values, groups)
        if parameters.get("random_state", 0) is None:
            parameters["random_state"] = 0
        request = samples.request() | _data.options(parameters)
        if self._operation == "fit" and np.size(request.get("lambda", ())) != 1:
            raise ValueError("lam must be one number; saifuse.path fits several, and the CV estimators choose one")
        self._adopt(Path(call(self._operation, request)), None, bool(x.names or x.images), classes)
        return self

    def _adopt(self, path: Path, lam: Any, named: bool, classes: NDArray[Any] | None) -> None:
        for name in [name for name in vars(self) if name.endswith("_") or name in ("_sign", "_order")]:
            delattr(self, name)
        if classes is not None and path._blocks > 1:
            self._order = np.argsort(classes)
        elif classes is not None and classes[0] > classes[1]:
            classes, self._sign = classes[::-1], -1
        reply, index = path._reply, path._index(lam)
        self.path_, self.lam_ = path, float(path.lams[index])
        self.coef_: Any = self._sign * path._coefficients()[:, [index]].toarray().ravel() + 0.0  # which has no -0
        self.intercept_: Any = self._sign * float(reply["path.intercept"][index])
        self.dual_gap_ = float(reply["path.gap"][index])
        if classes is not None:  # shaped as in LogisticRegression
            self.classes_, self.coef_, self.intercept_ = classes, self.coef_[None], np.array([self.intercept_])
        if self._order is not None:
            self.classes_, self.coef_ = self.classes_[self._order], self.coef_.reshape(path._blocks, -1)[self._order]
            self.intercept_ = reply["intercepts"].reshape(len(path.lams), -1)[index, self._order]
        self.covariate_coef_ = self._named_values(reply["effects"], reply["covariates"], index)
        self.unmeasured_ = self._named_values(reply.get("unmeasured", []), reply.get("unmeasured.names", []), index)
        self.n_features_in_ = self.coef_.shape[-1]
        self.summary_: list[str] = reply.get("summary", []) + reply.get("notes", [])
        if named:
            self.feature_names_in_ = np.array(reply["features"], object)
        if "finding" in reply:
            self.gamma_, self.ridge_ = float(reply["gamma"][0]), float(reply["ridge"][0])
            self.finding_, self.standardize_ = reply["finding"][0], bool(reply["standardized"][0])
            self.fusion_ = float(reply["fusion"][0]) if "fusion" in reply else None
            self.nested_ = pd.Series(reply["nested"], ["mean", "se", "lasso"]) if "nested" in reply else None
            self.shuffled_ = reply.get("shuffled")

    def _named_values(self, values: Any, names: list[str], index: int) -> Any:
        """Return one fit's part of the values: a series, or for several classes a row for each."""
        own = np.reshape(values, (len(self.path_.lams), self.path_._blocks, len(names)))[index]
        if self._order is None:
            return pd.Series(self._sign * own[0], names)
        return pd.DataFrame(own[self._order], self.classes_, names)

    def _samples(self, X: Any, y: Any = None, **parts: Any) -> _data.Samples:
        """Gather new samples, whose columns are found by name if both they and the fitted ones have names."""
        x = self._checked(self._fitted()._features(X), 1)
        if not hasattr(self, "feature_names_in_") and set(x.names or ()) != set(self.path_.features):
            if (
                x.names is not None
                and set(x.names) == set(counting := _forms.texts(range(len(x.names))))
                and x.names != counting
            ):
                warn("The columns of X are numbered in another order than in the fit, but are taken by position.")
            x.names = None
        if x.names is None and not x.images and x.values.shape[1] != self.n_features_in_:
            expected = f"{type(self).__name__} is expecting {self.n_features_in_} features as input"
            raise ValueError(f"X has {x.values.shape[1]} features, but {expected}")
        samples = self.path_._samples(x, **parts)
        if y is not None and self._order is not None:
            samples.add_outcomes("multinomial", y, self.classes_[np.argsort(self._order)])
        elif y is not None:
            samples.add_outcomes(self._loss, y, self.classes_[:: self._sign] if self._loss == "logistic" else None)
        return samples

    def _predict(self, kind: str, samples: _data.Samples, **more: Any) -> NDArray[np.float64]:
        request = samples.request() | {"type": kind} | more
        if samples["weights"] is not None:  # for their labels alone, since a weight of 0 would leave the sample out
            request["weights"] = np.ones(samples.count)
        return self.path_._predicted(self.path_._index(self.lam_), request)

    def _fitted(self) -> Path:
        check_is_fitted(self)
        return self.path_

    def _oriented(self, table: pd.DataFrame) -> pd.DataFrame:
        """Give a table's effects the direction of coef_."""
        if self._sign > 0:
            return table
        signed = table.columns.intersection(["coefficient", "effect_per_sd", "sign", "effect"])
        ends = {"low": -table["high"], "high": -table["low"]} if "low" in table else {}
        return table.assign(**{name: -table[name] for name in signed}, **ends)

    @property
    def clusters_(self) -> pd.DataFrame:
        """The finding: touching modules of one sign, by ascending p-value. That is NaN without nested=True."""
        return self._oriented(self._fitted().clusters(self.lam_))

    @property
    def modules_(self) -> pd.DataFrame:
        """The connected sets of features that share a nonzero coefficient, the strongest first."""
        return self._oriented(self._fitted().modules(self.lam_))

    @property
    def coef_img_(self) -> Any:
        """The coefficients as a nibabel image that overlays the fitted ones, or a dict with one for each class."""
        return self._image_attribute("coefficients")

    @property
    def pattern_img_(self) -> Any:
        """Each feature's covariance with the prediction, whose sign, unlike a coefficient's, is that of the effect."""
        return self._image_attribute("pattern")

    def _image_attribute(self, value: MapValue) -> Any:
        if "images" not in self._fitted()._reply:
            raise AttributeError("only a model that was fitted to images has an image of its own")
        if self._order is not None:  # as nilearn's Decoder has them
            return {label: self.to_image(value, label=label) for label in self.classes_.tolist()}
        return self.to_image(value)

    def to_image(self, value: MapValue = "coefficients", *, label: Any = None) -> Any:
        """Return a map as a nibabel image, or for two hemispheres in GIFTI a dict with the keys left and right."""
        return _images.image_of(self._fitted()._map(value, self.lam_, label, sign=self._sign))

    def write_map(self, file: File, value: MapValue = "coefficients", *, label: Any = None) -> None:
        """Write a map in the format that the file's ending names. It does not need nibabel."""
        self._fitted()._map(value, self.lam_, label, sign=self._sign, path=os.path.abspath(file))

    def evaluate(
        self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        offset: Any = None,
        covariates: Any = None,
        strata: Any = None,
        groups: Any = None,
        trials: Any = None,
    ) -> Evaluation:
        """Measure the model on another cohort, and test its leading clusters there again."""
        parts = dict(weights=sample_weight, offset=offset, covariates=covariates, strata=strata, groups=groups)
        samples = self._samples(X, y, trials=trials, **parts)
        found = self.path_._evaluate(samples, self.lam_)
        return Evaluation(found.measures, self._oriented(found.clusters))

    def save(self, file: File) -> None:
        """Write the model file that the command, Go and R read."""
        self._fitted().save(file)

    def report(self, file: File) -> None:
        """Write the report, as one HTML page that works offline."""
        self._fitted().report(file, self.lam_)

    def plot(self, file: File | None = None, *, figure: str = "modules", label: Any = None) -> Figure:
        """Draw one of the report's figures, and save it if a file ending in .svg, .pdf or .png is named."""
        return self._fitted().plot(file, self.lam_, figure=figure, label=label)


@dataclass(repr=False, eq=False, kw_only=True)
class Single(Base):
    """Fits one penalty at one lam."""

    _operation = "fit"

    lam: float = 1.0
    gamma: float | None = None
    fusion: float | None = None
    ridge: float = 0.0
    standardize: bool = False


@dataclass(repr=False, eq=False, kw_only=True)
class Searched(Base):
    """Chooses the penalty and lam by cross-validation."""

    _operation = "search"
    # Under metadata routing, a search asks for the groups as a splitter of groups does.
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"groups": True}

    cv: Any = None
    scoring: str | None = None
    nested: bool = False
    shuffles: int | None = None
    random_state: Any = 1
    gamma: Numbers = None
    fusion: Numbers = None
    ridge: Numbers = None
    standardize: bool | None = None
