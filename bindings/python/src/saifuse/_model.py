"""A path of fits, held as the command's model file with the figures that describe it."""

import contextlib
import os
import pathlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _data, _forms, _images
from ._message import Message
from ._server import call, warn

File = str | os.PathLike[str]
Factors = Mapping[str, float] | ArrayLike | None
Numbers = float | Sequence[float] | NDArray[np.float64] | None
Tree = Literal["score", "correlation"] | None
EdgeWeights = Literal["unit", "score", "degree"]
Normalization = Literal["log2", "log-cpm", "clr"] | None
Ties = Literal["breslow", "efron"]
MapValue = Literal["coefficients", "pattern", "modules", "clusters", "stability"]
Choice = float | Literal["min", "1se"] | None


@dataclass(frozen=True, repr=False)
class Figure:
    """A plot, which a notebook shows."""

    svg: str

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Evaluation:
    """How a model does on another cohort."""

    measures: pd.DataFrame
    """A row for each measure, with its value and the ends of its 95% interval."""
    clusters: pd.DataFrame
    """The leading clusters, each with its effect on this cohort, that effect's interval, and a p-value."""


def _table(reply: Message, numbered: str) -> pd.DataFrame:
    """Build a table whose rows have lists of members. Rows are numbered from 1, as in the command's tables."""
    columns: dict[str, Any] = {}
    for name in reply["table.columns"]:
        values, lengths = reply[f"table.{name}"], reply.get(f"table.{name}.lengths")
        if lengths is not None:
            items = list(map(int, values)) if name == "modules" else values
            ends = zip(lengths.cumsum(), lengths, strict=True)
            values = pd.Series([items[end - length : end] for end, length in ends], dtype=object)
        columns[name] = values
    if "class" in columns:  # each numbers its own
        return pd.DataFrame(columns).set_index(numbered)
    columns.pop(numbered, None)
    table = pd.DataFrame(columns)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name=numbered))


class Path:
    """The fits at descending values of lam. Methods name one by its lam, or after a search by "min" or "1se"."""

    def __init__(self, reply: Message) -> None:
        self._reply = reply

    def __repr__(self) -> str:
        return f"<saifuse.Path: {len(self.lams)} {self.loss} fits of {len(self.features)} features>"

    @property
    def loss(self) -> str:
        """The name of the loss."""
        return str(self._reply["loss"][0])

    @property
    def features(self) -> list[str]:
        """The names of the features; x1, x2 and so on if X had none."""
        return list(self._reply["features"])

    @property
    def lams(self) -> NDArray[np.float64]:
        """The value of lam in each fit."""
        return np.array(self._reply["path.lambda"])

    @property
    def coefs(self) -> NDArray[np.float64]:
        """A row for each feature and a column for each fit, as scikit-learn's lasso_path has.

        Several classes have such a matrix each, along the first axis.
        """
        coefs = np.asarray(self._coefficients().toarray())
        return coefs.reshape(self._blocks, -1, len(self.lams)) if self._blocks > 1 else coefs

    @property
    def classes(self) -> NDArray[Any] | None:
        """The classes, in the order of the coefficients and of the predictions, or None."""
        return self._classes()

    @property
    def _blocks(self) -> int:
        """The number of coefficients of each feature."""
        return len(self._reply["classes"]) if self.loss == "multinomial" else 1

    @property
    def table(self) -> pd.DataFrame:
        """A row for each fit: its size, its objective, the gap that certifies it, and any cross-validated error."""
        columns = {name.removeprefix("path."): value for name, value in self._reply.items() if name.startswith("path.")}
        if self._blocks > 1:
            del columns["intercept"]
        return pd.DataFrame({"lam": columns.pop("lambda"), **columns})

    def _coefficients(self) -> Any:
        reply = self._reply
        shape = self._blocks * len(reply["features"]), len(reply["path.lambda"])
        return scipy.sparse.csc_array((reply["coef"], reply["coef.indices"], reply["coef.starts"]), shape)

    def _index(self, lam: Choice) -> int:
        if lam is None or isinstance(lam, str):
            places = self._reply.get(lam or "chosen", []) if lam in (None, "min", "1se") else []
        else:
            distances = np.abs(self.lams - lam)
            places = [distances.argmin()] if distances.min() <= 1e-5 * lam else []  # as it is printed
        if len(places) == 0 and lam in ("min", "1se"):
            raise ValueError(f'lam is "{lam}", which only a model from a search has; give a number, or leave it out')
        if len(places) == 0 and len(self.lams) == 1:
            raise ValueError(f"lam is {lam}, but must name one of the fits, and the only one is at {self.lams[0]:g}")
        if len(places) == 0:
            raise ValueError(f"lam is {lam}, but must name one of the fits, from {self.lams[0]:g} to {self.lams[-1]:g}")
        return int(places[0])

    def _call(self, operation: str, index: int | None, request: Mapping[str, Any]) -> Message:
        return call(operation, {"model": self._reply["model"], "index": index, **request})

    def _optional(self, lam: Choice) -> int | None:
        return None if lam is None else self._index(lam)

    def _named(self, prefix: str) -> Message:
        return {key.removeprefix(prefix): value for key, value in self._reply.items() if key.startswith(prefix)}

    def _classes(self) -> NDArray[Any] | None:
        """Return the label of each class, in the type that they were fitted in."""
        if self.loss not in ("logistic", "multinomial"):
            return None
        labels = self._reply["classes"] or ["0", "1"]
        kind = self._reply.get("keep.class-type", [None])[0]  # the command reads texts, and keeps no type
        if kind in ("boolean", None) and {label.lower() for label in labels} == {"false", "true"}:
            return np.array([label.lower() == "true" for label in labels])
        if kind == "bytes":
            return np.array([label.encode() for label in labels])
        for name, convert in (("integer", int), ("number", float)):
            with contextlib.suppress(ValueError):
                if kind in (name, None) and len(set(map(convert, labels))) == len(labels):
                    return np.array(list(map(convert, labels)))
        return np.array(labels)

    def _label(self, label: Any) -> str | None:
        """Return a class as the model spells it."""
        known = self._classes()
        if label is None or known is None or label not in known.tolist():
            return None if label is None else str(label)
        return str((self._reply["classes"] or ["0", "1"])[known.tolist().index(label)])

    def _predicted(self, index: int, request: Mapping[str, Any]) -> NDArray[np.float64]:
        values = np.asarray(self._call("predict", index, request)["values"])
        return values.reshape(-1, self._blocks) if self._blocks > 1 else values

    def _features(self, X: Any) -> _data.Features:
        x = _data.features(X, self._named("keep.levels."), self._reply["features"])
        self._match_numbers(x)
        if "images" in self._reply and not x.images and x.names is None:
            warn("The columns of X are taken in the order of the model's voxels, which is not nilearn's. Give images.")
        return x

    def _match_numbers(self, x: _data.Features) -> None:
        """Name columns whose labels are numbers as the model does, if the fit's were numbers too."""
        fitted = self._reply["features"]
        if x.numbered and all(name.isdecimal() for name in fitted):
            labels = names = _forms.texts(range(x.values.shape[1]))
            doubtful = not set(fitted).isdisjoint(labels)
        elif x.names and self._reply.get("keep.columns") == ["numbered"] and all(map(str.isdecimal, x.names)):
            labels, names, doubtful = x.names, [f"x{int(label) + 1}" for label in x.names], True
        else:
            return
        x.names = names if set(fitted) <= set(names) else None
        if x.names is None and doubtful and len(labels) == len(fitted):
            warn(
                f"The columns of X, from {labels[0]} on, have other labels than in the fit, and are taken by position."
            )

    def _samples(self, x: _data.Features, **parts: Any) -> _data.Samples:
        return _data.Samples(x).add(levels=self._named("levels."), **parts)

    def predict(self, X: Any, lam: Choice = None, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the outcome, the probability or that of each class, the mean count or the relative hazard."""
        request = self._samples(self._features(X), offset=offset, covariates=covariates).request()
        return self._predicted(self._index(lam), request | {"type": "response"})

    def evaluate(
        self,
        X: Any,
        y: Any,
        lam: Choice = None,
        *,
        sample_weight: Any = None,
        offset: Any = None,
        covariates: Any = None,
        strata: Any = None,
        groups: Any = None,
        trials: Any = None,
    ) -> Evaluation:
        """Measure one fit on another cohort, and test its leading clusters there again."""
        parts = dict(weights=sample_weight, offset=offset, covariates=covariates, strata=strata, groups=groups)
        samples = self._samples(self._features(X), trials=trials, **parts)
        samples.add_outcomes(self.loss, y, self._classes())
        return self._evaluate(samples, lam)

    def _evaluate(self, samples: _data.Samples, lam: Choice) -> Evaluation:
        reply = self._call("evaluate", self._index(lam), samples.request())
        measures = {name: reply.get(f"measures.{name}", []) for name in ("value", "low", "high")}
        return Evaluation(pd.DataFrame(measures, reply.get("measures.names", [])), _table(reply, "cluster"))

    def clusters(self, lam: Choice = None) -> pd.DataFrame:
        """Return the touching modules of one sign, by ascending p-value. That is NaN without a nested search."""
        return _table(self._call("clusters", self._index(lam), {}), "cluster")

    def modules(self, lam: Choice = None) -> pd.DataFrame:
        """Return the connected sets of features that share a nonzero coefficient, the strongest first."""
        return _table(self._call("modules", self._index(lam), {}), "module")

    def _map(self, value: MapValue, lam: Choice, label: Any, **more: Any) -> Message:
        return self._call("map", self._index(lam), {"value": value, "class": self._label(label), **more})

    def to_image(self, value: MapValue = "coefficients", lam: Choice = None, *, label: Any = None) -> Any:
        """Return a map of one fit to images, as a nibabel image. The label names one of several classes."""
        return _images.image_of(self._map(value, lam, label))

    def write_map(self, file: File, value: MapValue = "coefficients", lam: Choice = None, *, label: Any = None) -> None:
        """Write such a map in the format that the file's ending names."""
        self._map(value, lam, label, path=os.path.abspath(file))

    def save(self, file: File) -> None:
        """Write the model file that the command, Go and R read."""
        self._call("save", None, {"path": os.path.abspath(file)})

    def report(self, file: File, lam: Choice = None) -> None:
        """Write the report, as one HTML page that works offline."""
        self._call("report", self._optional(lam), {"path": os.path.abspath(file)})

    def plot(self, file: File | None = None, lam: Choice = None, *, figure: str = "paths", label: Any = None) -> Figure:
        """Draw one of the report's figures, and save it if a file ending in .svg, .pdf or .png is named."""

        def draw(ending: str) -> bytes:
            request = {"figure": figure, "format": ending, "class": self._label(label)}
            return bytes(self._call("figure", self._optional(lam), request)["figure"])

        if file is not None:
            pathlib.Path(file).write_bytes(draw(pathlib.Path(file).suffix.lower().removeprefix(".")))
        return Figure(draw("svg").decode())


def path(
    X: Any,
    y: Any,
    graph: Any = None,
    *,
    loss: Literal["squared", "logistic", "multinomial", "poisson", "cox"] = "squared",
    lam: Numbers = None,
    nlambda: int | None = None,
    lambda_min_ratio: float | None = None,
    sample_weight: Any = None,
    offset: Any = None,
    covariates: Any = None,
    strata: Any = None,
    trials: Any = None,
    taxonomy: Any = None,
    keep_unmeasured: bool = False,
    normalize: Normalization = None,
    gene_sets: Any = None,
    gamma: float | None = None,
    fusion: float | None = None,
    ridge: float = 0.0,
    tree: Tree = None,
    edge_weights: EdgeWeights = "unit",
    penalty_factors: Factors = None,
    mask: Any = None,
    atlas: Any = None,
    surface: Any = None,
    regions: bool = False,
    resample: bool = False,
    nonnegative: bool = False,
    fit_intercept: bool = True,
    standardize: bool = False,
    impute: bool = False,
    ties: Ties | None = None,
    tol: float = 1e-9,
    n_jobs: int | None = None,
) -> Path:
    """Fit each value of lam, by default 100 of them. The parameters are those of the estimators."""
    parameters = dict(locals())
    samples = _data.Samples(_data.features(parameters.pop("X"))).add(weights=parameters.pop("sample_weight"))
    samples.add(**{name: parameters.pop(name) for name in ("offset", "covariates", "strata", "trials")})
    samples.add_outcomes(loss, parameters.pop("y"))
    return Path(call("fit", samples.request() | _data.options(parameters)))
