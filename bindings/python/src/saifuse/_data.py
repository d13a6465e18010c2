"""Turns the samples and the parameters into the vectors of a request."""

import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import NDArray

from . import _forms, _graph, _images
from ._message import Message, matrix
from ._server import ARGUMENTS, call, warn

_KEYS = {spelling: key for key, spelling in ARGUMENTS.items()}
_WORDS = ("tree", "edge-weights", "ties", "loss", "normalize")
_SWITCHES = ("nonnegative", "no-intercept", "standardize", "impute", "nested", "keep-unmeasured")
_MEASURES = {
    "neg_mean_squared_error": "mse",
    "neg_root_mean_squared_error": "mse",
    "r2": "mse",
    "neg_mean_absolute_error": "mae",
    "neg_log_loss": "deviance",
    "neg_mean_poisson_deviance": "deviance",
    "roc_auc": "auc",
    "accuracy": "class",
} | {name: name for name in ("mse", "mae", "deviance", "auc", "class", "concordance")}
_LOSSES_OF_SCORERS = {"neg_log_loss": ("logistic", "multinomial"), "neg_mean_poisson_deviance": ("poisson",)}
_CLASS_TYPES = {"boolean": "boolean", "integer": "integer", "floating": "number", "mixed-integer-float": "number"}


@dataclass
class Features:
    """The numbers of X, with whatever labels came with them."""

    values: Any
    names: list[str] | None = None
    rows: Any = None
    annotations: dict[str, Any] = field(default_factory=dict)
    images: Message | None = None
    """The files of images, which the command reads. The values then have only their rows."""
    numbered: bool = False
    """Whether the columns have the labels 0, 1, 2 and so on, which are no names."""


def features(x: Any, levels: Mapping[str, list[str]] | None = None, fitted: Collection[str] = ()) -> Features:
    """Unpack X. New samples come with the fitted features, and the levels that a model from R has indicators of."""
    if hasattr(x, "var_names") and hasattr(x, "X"):
        return _from_anndata(x)
    if _images.holds_images(x):
        return _from_images(x)
    x = _forms.unpack("X", x, "an array, a data frame, a sparse matrix, an AnnData or images")
    if scipy.sparse.issparse(x):
        _forms.numbers("X", np.empty(0, x.dtype))
        return Features(x)
    if not isinstance(x, pd.DataFrame):
        return Features(_forms.numbers("X", x))
    for name, known in (levels or {}).items():
        if name in x:
            x = pd.concat([x.drop(columns=name), _indicators(name, x[name], known)], axis=1)
    if fitted and any(kind.kind not in "biuf" for kind in set(x.dtypes)):
        x = _without_unused_texts(x, set(fitted))
    kinds = set(x.dtypes)
    sparse = kinds and all(isinstance(kind, pd.SparseDtype) and kind.fill_value == 0 for kind in kinds)
    values = x.sparse.to_coo() if sparse else _forms.numbers("X", x)
    return Features(values, _forms.names_of(x.columns), x.index, numbered=_forms.is_counting(x.columns))


def _without_unused_texts(x: pd.DataFrame, fitted: set[str]) -> pd.DataFrame:
    """Leave out what holds no numbers and is no feature, from a frame whose columns are found by name."""

    def is_kept(heading: Any, column: Any) -> bool:
        try:
            return str(heading) in fitted or _forms.numbers("X", column) is not None
        except _forms.FormError:
            return False

    return x if fitted.isdisjoint(_forms.texts(x.columns)) else x.loc[:, [is_kept(*item) for item in x.items()]]


def _from_images(x: Any) -> Features:
    files = _images.files("x", x, "X")
    count = len(files["x.files.1"])
    if count == 1:
        count = int(call("count", files)["count"][0])
    rows = x.index if isinstance(x, pd.Series) and len(x) == count else None
    return Features(np.empty((count, 0)), rows=rows, images=files)


def _from_anndata(cells: Any) -> Features:
    if (x := cells.X) is None:
        raise ValueError("X is an AnnData without X; pass one of its layers, as in to_df(layer)")
    x = x.to_memory() if hasattr(x, "to_memory") else x.compute() if hasattr(x, "compute") else x
    obs = getattr(getattr(cells, "_adata", cells), "obs", {})  # the raw part shares its parent's
    annotations = {str(name): column for name, column in obs.items() if column.dtype.kind == "O"}
    return Features(features(x).values, _forms.texts(cells.var_names), cells.obs_names, annotations)


def _indicators(name: str, values: Any, levels: list[str]) -> pd.DataFrame:
    cells = np.array(_level_texts(values))
    if unknown := sorted(set(cells) - {*levels, ""}):
        raise ValueError(f'the column "{name}" of X holds "{unknown[0]}", which the fit never saw')
    columns = {f"{name}={level}": np.where(cells == "", np.nan, cells == level) for level in levels[1:]}
    return pd.DataFrame(columns, values.index)


def _level_texts(values: Any) -> list[str]:
    """Spell each level alike in a column of integers and in one that a missing value has made floats."""
    cells = [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in values.tolist()]
    return ["" if missing else str(cell) for cell, missing in zip(cells, pd.isna(values), strict=True)]


def _is_amount(name: str, values: Any, fitting: bool) -> bool:
    """Tell a covariate of numbers from one of levels. Texts such as "01" are levels, and texts such as "1" numbers."""
    if values.dtype.kind not in "OU":
        return True
    cells = values.dropna().tolist()
    words = [cell for cell in cells if isinstance(cell, str)]
    if len(words) < len(cells) or not cells:
        return True  # so that a word among numbers is refused
    if pd.to_numeric(pd.Series(words, dtype=object), errors="coerce").count() < len(words):
        return False
    if fitting and any(re.fullmatch(r"0\d+", word) for word in words):
        return False
    if fitting:
        warn(f'{name} holds numbers as texts, and gets one slope. Use astype(float), or astype("category") for levels.')
    return True


class Samples:
    """Gathers what is known of the samples, with the row labels of each part, by which the command checks the order."""

    def __init__(self, x: Features | None = None) -> None:
        self._request: Message = {}
        self._rows: dict[str, Any] = {}
        self._annotations = x.annotations if x else {}
        if x is None:
            return
        if x.values.ndim != 2:
            raise ValueError("X must have a row for each sample and a column for each feature")
        self._request = dict(x.images or matrix("x", x.values))
        self._rows, self.count = {"x": x.rows}, x.values.shape[0]
        self._request |= {"x.names": x.names, "keep.columns": "numbered" if x.numbered else None}

    def __getitem__(self, key: str) -> Any:
        return self._request.get(key)

    def request(self) -> Message:
        """Return the vectors. The labels 0, 1, 2 say nothing, unless another part has such numbers in other places."""
        rows = {key: index for key, index in self._rows.items() if index is not None}
        numbered = any(index.dtype.kind in "iu" and not _forms.is_counting(index) for index in rows.values())
        told = {key: index for key, index in rows.items() if numbered or not _forms.is_counting(index)}
        request = self._request | {f"{key}.rows": _forms.texts(index) or None for key, index in told.items()}
        about = dict(self._annotations)
        for index in rows.values():
            if isinstance(index, pd.MultiIndex) and "x" in self._rows:  # a level may name the patients
                about = {str(name): index.get_level_values(k) for k, name in enumerate(index.names) if name} | about
        request |= {f"annotations.{k}": _level_texts(column) for k, column in enumerate(about.values(), 1)}
        return request | {"annotations.names": list(about) or None}

    def label(self, key: str, values: Any) -> None:
        """Note the row labels of a part that has any."""
        self._rows[key] = getattr(values, "index", None)

    def column(self, key: str, values: Any) -> Any:
        """Return one value for each sample, and note their labels."""
        name = ARGUMENTS.get(key, key)
        values = _forms.column(name, values)
        if len(values) != self.count:
            raise ValueError(f"{name} has the shape {values.shape}, but there are {self.count} samples")
        self.label(key, values)
        return values

    def add(self, *, covariates: Any = None, levels: Collection[str] | None = None, **parts: Any) -> "Samples":
        """Add any of weights, offset, strata, groups and covariates. The levels name the model's categories."""
        for key, values in parts.items():
            if values is not None:
                read = _forms.labels if key in ("strata", "groups") else _forms.numbers
                self._request[key] = read(ARGUMENTS.get(key, key), self.column(key, values))
        if covariates is not None:
            self._add_covariates(covariates, levels)
        return self

    def _add_covariates(self, covariates: Any, categories: Collection[str] | None) -> None:
        if isinstance(covariates, Mapping):
            columns = {name: _forms.column(f'the covariate "{name}"', cells) for name, cells in covariates.items()}
            indexes = [cells.index for cells in columns.values() if isinstance(cells, pd.Series)]
            if not all(index.equals(indexes[0]) for index in indexes):
                raise ValueError("the series in covariates differ in their index; put them in one order")
            covariates = pd.DataFrame(columns)
        else:
            covariates = _forms.unpack("covariates", covariates, "a data frame, a dict of columns, or an array")
        covariates = covariates.toarray() if scipy.sparse.issparse(covariates) else covariates
        if covariates.ndim not in (1, 2) or len(covariates) != self.count:
            raise ValueError(f"covariates has the shape {covariates.shape}, but there are {self.count} samples")
        self.label("covariates", covariates)
        frame = pd.DataFrame(covariates)
        self._request["covariates.names"] = _forms.names_of(frame.columns) or None
        for k, (heading, values) in enumerate(frame.items(), 1):
            key, name = f"covariates.{k}", f'the column "{heading}" of covariates'
            if _forms.is_category(values):
                values = values if hasattr(values, "cat") else pd.Series(values.tolist(), dtype="category")
                used = values.cat.remove_unused_categories().cat.categories
                self._request |= {key: _level_texts(values), f"{key}.levels": _level_texts(used) or None}
                continue
            _forms.refuse_times(name, values)
            fitted_as = str(heading) if self["covariates.names"] else f"z{k}"
            as_numbers = fitted_as not in (categories or ()) and _is_amount(name, values, categories is None)
            self._request[key] = _forms.numbers(name, values) if as_numbers else _level_texts(values)

    def add_outcomes(self, loss: str, y: Any, classes: NDArray[Any] | None = None) -> NDArray[Any] | None:
        """Add y. If it holds classes it returns them, sorted unless they are given. Their places are their codes."""
        if loss == "cox":
            self._add_survival(y)
            return None
        y = self.column("y", y)
        self._request["y.name"] = name if isinstance(name := getattr(y, "name", None), str) else None
        if loss not in ("logistic", "multinomial") or self["trials"] is not None:
            self._request["y"] = _forms.numbers("y", y)
            return np.array([0, 1]) if loss == "logistic" else None
        _forms.labels("y", y)
        _forms.refuse_times("y", y)
        values = np.asarray(y.astype(object).infer_objects() if isinstance(y, pd.Series) else y)
        if classes is None:
            classes = _classes(values, loss)
            kind = _CLASS_TYPES.get(pd.api.types.infer_dtype(classes), "text")
            kind = "bytes" if isinstance(classes[0], bytes) else kind
            labels = [label.decode(errors="backslashreplace") for label in classes] if kind == "bytes" else classes
            self._request |= {"classes": _forms.texts(labels), "keep.class-type": kind}
        if unknown := set(values.tolist()) - set(classes.tolist()):
            cure = "; counts of successes need trials" if classes.tolist() == [0, 1] else ""
            raise ValueError(f"y holds {unknown.pop()!r}, but the model's classes are {classes.tolist()}{cure}")
        codes = {label: code for code, label in enumerate(classes.tolist())}
        self._request["y"] = np.array([codes[label] for label in values.tolist()], float)
        return classes

    def _add_survival(self, y: Any) -> None:
        y = _forms.unpack("y", y)
        if isinstance(y, pd.DataFrame):
            headings = {str(heading).lower(): heading for heading in y.columns}
            event = headings.get("event", headings.get("status"))
            stop = headings.get("stop", headings.get("time"))
            if y.shape[1] > 2 and stop is not None and event is not None:
                if (start := headings.get("start", headings.get("entry"))) is not None:
                    self._request["start"] = _forms.numbers("y", y[start])
                y = y[[stop, event]]
            elif y.shape[1] == 2 and (y.columns[0] == event or y.dtypes.iloc[0].kind == "b"):
                y = y.iloc[:, ::-1]
            if y.shape[1] == 2 and isinstance(y.columns[1], str):
                self._request["event.name"] = y.columns[1]
        array = _forms.numbers("y", y)
        if array.shape != (self.count, 2):
            forms = (
                "two columns: the time, and 1 for an event or 0 for a censored time (or start, stop and event by name)"
            )
            raise ValueError(f"y must have {forms}; it has the shape {array.shape}, for {self.count} samples")
        self.label("y", y)
        self._request |= {"y": array[:, 0], "event": array[:, 1]}

    def weigh_classes(self, class_weight: Any, classes: NDArray[Any]) -> None:
        """Multiply each sample's weight by that of its class, as scikit-learn does."""
        if self["trials"] is not None:
            raise ValueError("class_weight needs classes, so it cannot go with trials; use sample_weight")
        codes = self._request["y"].astype(int)
        weights = self._request.get("weights", np.ones(self.count))
        if isinstance(class_weight, str) and class_weight == "balanced":
            totals = np.bincount(codes, weights, len(classes))
            factors, kept = totals.sum() / (len(classes) * np.where(totals > 0, totals, 1)), ["balanced"]
        elif isinstance(class_weight, Mapping):
            if unknown := set(class_weight) - set(classes.tolist()):
                raise ValueError(f"class_weight names {unknown.pop()!r}, but the classes are {classes.tolist()}")
            factors = _forms.numbers("class_weight", [class_weight.get(label, 1) for label in classes.tolist()])
            kept = _forms.texts(factors.astype(float))
        else:
            raise _forms.FormError(f'class_weight is {class_weight!r}, but must be "balanced" or a dict by class')
        self._request |= {"weights": weights * factors[codes], "keep.class-weight": kept}

    def add_folds(self, cv: Any, x: Any, groups: Any) -> None:
        """Add the folds of a scikit-learn splitter, or of a list of splits."""
        if hasattr(cv, "split") and not isinstance(cv, str):
            cv = cv.split(
                x, self._request.get("event", self._request["y"]), None if groups is None else np.ravel(groups)
            )
        forms = "a number of folds, a scikit-learn splitter, or pairs of training and test rows"
        if isinstance(cv, str) or not isinstance(cv, Iterable):
            raise _forms.wrong_form("cv", cv, forms)
        rows, fold_of, tested = np.arange(self.count), np.zeros(self.count, int), np.zeros(self.count, int)
        for fold, split in enumerate(cv, 1):
            try:
                train, test = (rows[np.asarray(part)] for part in split)
            except (TypeError, ValueError, IndexError):
                raise _forms.FormError(f"cv must be {forms}; for labels of samples, pass groups to fit") from None
            if not np.array_equal(np.sort(np.concatenate([train, test])), rows):
                raise ValueError(
                    f"split {fold} of cv must train on all the samples that it does not test, as KFold's do"
                )
            fold_of[test], tested[test] = fold, tested[test] + 1
        if (tested != 1).any():
            raise ValueError("the splits of cv must test each sample once, as those of KFold and GroupKFold do")
        self._request["fold-of"] = _forms.texts(fold_of)


def _classes(values: NDArray[Any], loss: str) -> NDArray[Any]:
    try:
        classes: NDArray[Any] = np.unique(values)
    except TypeError:
        raise _forms.FormError("y mixes texts and numbers; give its classes one type") from None
    if len(classes) < 2:
        raise ValueError("y has only one class, and needs at least two")
    if len(classes) > 2 and loss == "logistic":
        raise ValueError(f'y has {len(classes)} classes, but the logistic loss takes two; use loss="multinomial"')
    return classes


def options(parameters: Mapping[str, Any]) -> Message:
    """Translate the parameters that the estimators, path and denoise share. None is left to the command."""
    if parameters.get("graph") is not None and parameters.get("taxonomy") is not None:
        raise ValueError("taxonomy takes the place of graph; give one of the two")
    losses = _LOSSES_OF_SCORERS.get(str(scoring := parameters.get("scoring")))
    if losses and parameters["loss"] not in losses:
        raise ValueError(f'scoring is {scoring!r}, which needs the {losses[0]} loss; "deviance" is each model\'s own')
    request: Message = {}
    for name, value in parameters.items():
        if value is not None:
            request |= _option(_KEYS.get(name, name), name, value)
    return request


def _taxonomy(ranks: Any) -> Message:
    """Describe a table whose index, or else whose first column, holds the features."""
    forms = "a file, a data frame of ranks, or a series or dict of lineages"
    table = _forms.unpack("taxonomy", pd.Series(ranks) if isinstance(ranks, Mapping) else ranks, forms)
    if not isinstance(table, pd.DataFrame | pd.Series) or len(table) == 0:
        raise _forms.wrong_form("taxonomy", ranks, forms)
    if isinstance(table, pd.Series):
        table = table.map(lambda cell: ";".join(cell) if isinstance(cell, list | tuple) else cell).to_frame()
    columns = [] if _forms.is_counting(table.index) and table.shape[1] > 1 else [table.index]
    columns += [column for _, column in table.items()]
    return {f"taxonomy.{k}": _level_texts(column) for k, column in enumerate(columns, 1)}


def _option(key: str, name: str, value: Any) -> Message:
    if key == "graph":
        return _graph.request(value)
    if key in _images.PARAMETERS:
        return _images.options(**{key: value})
    if key in ("taxonomy", "gene-sets") and isinstance(value, str | os.PathLike):
        return {key: os.path.abspath(value)}
    if key == "taxonomy":
        return _taxonomy(value)
    if key == "gene-sets":
        if not isinstance(value, Mapping) or not value or any(isinstance(genes, str) for genes in value.values()):
            raise _forms.wrong_form(name, value, "a GMT file, or a dict of lists of features")
        members = {f"{key}.{k}": _forms.texts(list(genes)) or [""] for k, genes in enumerate(value.values(), 1)}
        return members | {f"{key}.names": _forms.texts(list(value))}
    if key == "penalty-factors":
        if isinstance(value, Mapping) and not value:
            return {}
        factors = _forms.column(name, pd.Series(value, dtype=object) if isinstance(value, Mapping) else value)
        return {key: _forms.numbers(name, factors), f"{key}.names": _forms.names_of(getattr(factors, "index", None))}
    if key == "measure":
        if not isinstance(value, str) or value not in _MEASURES:
            raise _forms.FormError(f"scoring is {value!r}, but must be one of {', '.join(_MEASURES)}")
        return {key: _MEASURES[value]}
    if key in _WORDS:
        if not isinstance(value, str):
            raise _forms.wrong_form(name, value, "a word")
        return {key: value}
    if key in _SWITCHES:
        if not isinstance(value, int | np.bool_ | np.integer) or value not in (0, 1):
            raise _forms.FormError(f"{name} is {value!r}, but must be True or False")
        if key == "impute":
            return {key: "mean" if value else None}
        return {key: not value if key == "no-intercept" else bool(value)}
    if key == "threads" and isinstance(value, int | np.integer) and value < 0:
        value = max((os.cpu_count() or 1) + 1 + int(value), 1)  # as joblib counts
    if key == "seed" and isinstance(value, np.random.RandomState | np.random.Generator):
        value = value.randint(2**31 - 1) if isinstance(value, np.random.RandomState) else value.integers(2**31 - 1)
    array = _forms.numbers(name, value)
    if array.size == 0:
        raise ValueError(f"{name} is empty; give a value, or None")
    if array.ndim > 1:
        raise _forms.FormError(f"{name} has the shape {array.shape}, but must be a number or a list of numbers")
    return {key: array}
