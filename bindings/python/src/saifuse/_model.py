"""A path of fits, held as the command's model file with the figures that describe it."""

import os
import pathlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _data
from ._message import Message
from ._server import call

File = str | os.PathLike[str]
Factors = Mapping[str, float] | ArrayLike | None
Numbers = float | Sequence[float] | NDArray[np.float64] | None
Tree = Literal["score", "correlation"] | None
EdgeWeights = Literal["unit", "score", "degree"]
Ties = Literal["breslow", "efron"]
Choice = float | Literal["min", "1se"] | None


@dataclass(frozen=True, repr=False)
class Figure:
    """A plot, which a notebook shows."""

    svg: str

    def _repr_svg_(self) -> str:
        return self.svg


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
        """A row for each feature and a column for each fit, as scikit-learn's lasso_path has."""
        return np.asarray(self._coefficients().toarray())

    @property
    def table(self) -> pd.DataFrame:
        """A row for each fit: its size, its objective, the gap that certifies it, and any cross-validated error."""
        columns = {name.removeprefix("path."): value for name, value in self._reply.items() if name.startswith("path.")}
        return pd.DataFrame({"lam": columns.pop("lambda"), **columns})

    def _coefficients(self) -> Any:
        reply = self._reply
        shape = len(reply["features"]), len(reply["path.lambda"])
        return scipy.sparse.csc_array((reply["coef"], reply["coef.indices"], reply["coef.starts"]), shape)

    def _index(self, lam: Choice) -> int:
        if lam is None or isinstance(lam, str):
            places = self._reply.get(lam or "chosen", []) if lam in (None, "min", "1se") else []
        else:
            distances = np.abs(self.lams - lam)
            places = [distances.argmin()] if distances.min() <= 1e-5 * lam else []  # as it is printed
        if len(places) == 0:
            raise ValueError(f"lam is {lam}, but must name one of the fits, from {self.lams[0]:g} to {self.lams[-1]:g}")
        return int(places[0])

    def _call(self, operation: str, index: int | None, request: Mapping[str, Any]) -> Message:
        return call(operation, {"model": self._reply["model"], "index": index, **request})

    def _optional(self, lam: Choice) -> int | None:
        return None if lam is None else self._index(lam)

    def predict(self, X: Any, lam: Choice = None, *, offset: Any = None, covariates: Any = None) -> NDArray[np.float64]:
        """Return the outcome, the probability, the expected count or the relative hazard."""
        request = _data.samples(*_data.unwrap(X), None, offset, covariates, None) | {"type": "response"}
        return np.asarray(self._call("predict", self._index(lam), request)["values"])

    def modules(self, lam: Choice = None) -> pd.DataFrame:
        """Return the connected sets of features that share a nonzero coefficient, the strongest first."""
        reply = self._call("modules", self._index(lam), {})
        names = ("coefficient", "size", "hub", "effect_per_sd", "stability", "first_lambda")
        table = pd.DataFrame({name: reply[f"table.{name}"] for name in names if f"table.{name}" in reply})
        ends = reply["table.size"].cumsum()
        members = [reply["members"][end - size : end] for end, size in zip(ends, table["size"], strict=True)]
        table["members"] = pd.Series(members, dtype=object)
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="module"))

    def save(self, file: File) -> None:
        """Write the model file that the command, Go and R read."""
        self._call("save", None, {"path": os.path.abspath(file)})

    def report(self, file: File, lam: Choice = None) -> None:
        """Write the report, as one HTML page that works offline."""
        self._call("report", self._optional(lam), {"path": os.path.abspath(file)})

    def plot(self, file: File | None = None, lam: Choice = None, *, figure: str = "paths") -> Figure:
        """Draw one of the report's figures, and save it if a file ending in .svg, .pdf or .png is named."""

        def draw(ending: str) -> bytes:
            return bytes(self._call("figure", self._optional(lam), {"figure": figure, "format": ending})["figure"])

        if file is not None:
            pathlib.Path(file).write_bytes(draw(pathlib.Path(file).suffix.lower().removeprefix(".")))
        return Figure(draw("svg").decode())


def outcomes(loss: str, y: Any, count: int) -> tuple[Message, NDArray[Any] | None]:
    """Describe the outcomes. For the logistic loss it also returns the classes, of which the later is coded 1."""
    request: Message = {"loss": loss, "response": name if isinstance(name := getattr(y, "name", None), str) else None}
    if loss == "cox":
        return request | _data.survival(y), None
    if loss != "logistic":
        return request | {"y": _data.vector("y", y, count)}, None
    _data.labels("y", y)
    classes, codes = np.unique(y, return_inverse=True)
    if len(classes) != 2:
        raise ValueError(f"Only binary classification is supported. y has {len(classes)} class(es), and needs two")
    return request | {"y": _data.vector("y", codes, count), "classes": _data.texts(classes)}, classes


def path(
    X: Any,
    y: Any,
    graph: Any = None,
    *,
    loss: Literal["squared", "logistic", "poisson", "cox"] = "squared",
    lam: Numbers = None,
    nlambda: int | None = None,
    lambda_min_ratio: float | None = None,
    sample_weight: Any = None,
    offset: Any = None,
    covariates: Any = None,
    strata: Any = None,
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
    ties: Ties | None = None,
    tol: float = 1e-9,
    n_jobs: int | None = None,
) -> Path:
    """Fit each value of lam, by default 100 of them. The parameters are those of the estimators."""
    parameters = dict(locals())
    values, names = _data.unwrap(parameters.pop("X"))
    known = [parameters.pop(name) for name in ("sample_weight", "offset", "covariates", "strata")]
    request = _data.samples(values, names, *known)
    request |= outcomes(loss, parameters.pop("y"), request["x.shape"][0])[0]
    if ties is not None and loss != "cox":
        raise ValueError('ties needs loss="cox"')
    return Path(call("fit", request | _data.options(parameters, names)))
