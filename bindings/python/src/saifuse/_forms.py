"""Unpacks the containers that Python users hold their data in, and refuses the rest by name."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import NDArray

_TIMES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64, pd.Period)


class FormError(ValueError, TypeError):
    """An argument has none of its forms. It is also a TypeError, which scikit-learn expects of some."""


def wrong_form(name: str, value: Any, forms: str) -> FormError:
    return FormError(f"{name} is of the type {type(value).__name__}, but must be {forms}")


def library_of(value: Any) -> str:
    """Name the package of a value's class, so that none has to be imported."""
    return type(value).__module__.partition(".")[0]


def unpack(name: str, value: Any, forms: str = "an array, a list, a series or a data frame") -> Any:
    """Return an array, a Series, a DataFrame or a sparse matrix, with the value's labels and types."""
    if isinstance(value, pd.DataFrame | pd.Series) or scipy.sparse.issparse(value):
        return value
    if isinstance(value, pd.MultiIndex):
        return pd.Series(value.to_flat_index())
    if isinstance(value, pd.Index | pd.api.extensions.ExtensionArray):
        return pd.Series(value)
    if isinstance(value, np.ma.MaskedArray):
        return _unmasked(name, value)
    library, kind = library_of(value), type(value).__name__
    if library == "polars" and kind in ("DataFrame", "Series"):
        return _from_polars(value)
    if library == "pyarrow" and hasattr(value, "to_pandas"):
        return value.to_pandas()
    if library == "xarray" and kind == "DataArray" and value.ndim in (1, 2):
        return value.to_pandas()
    listed = isinstance(value, Sequence) and not isinstance(value, str | bytes)
    if not listed and not (
        hasattr(value, "__array__") and (library, kind) != ("xarray", "Dataset") and kind != "LazyFrame"
    ):
        raise wrong_form(name, value, forms)
    if listed and any(isinstance(row, np.ma.MaskedArray) for row in value):
        return _unmasked(name, np.ma.stack(value))
    try:
        array = np.asarray(value)
    except ValueError:
        raise FormError(f"the rows of {name} differ in length") from None
    if listed and array.dtype.kind == "U":
        return np.array(value, object)  # NumPy turns numbers and NaN beside a text into texts
    return pd.DataFrame(array) if array.dtype.names and array.ndim == 1 else array


def _unmasked(name: str, value: Any) -> Any:
    if value.dtype.names:
        return pd.DataFrame({field: _unmasked(name, value[field]) for field in value.dtype.names})
    if not np.any(value.mask) or value.dtype.kind in "mMc":
        return np.asarray(value.data)
    kind = value.dtype.kind
    return np.asarray(value.astype(value.dtype if kind == "f" else float if kind in "biu" else object).filled(np.nan))


def _from_polars(value: Any) -> Any:
    if hasattr(value, "columns"):
        kinds = set(value.dtypes)
        if len(kinds) == 1 and kinds.pop().is_numeric():
            return pd.DataFrame(value.to_numpy(), columns=value.columns, copy=False)
        return pd.DataFrame({column.name: _from_polars(column) for column in value})
    kind = value.dtype.base_type().__name__
    if kind in ("Categorical", "Enum"):
        levels = value.dtype.categories.to_list() if kind == "Enum" else None
        return pd.Series(pd.Categorical(value.to_list(), levels), name=value.name or None)
    return pd.Series(value.to_list() if value.dtype.is_nested() else value.to_numpy(), name=value.name or None)


def is_counting(labels: Any) -> bool:
    """Tell the labels 0, 1, 2 and so on, which pandas gives to what has none."""
    return bool(labels.dtype.kind in "iu" and labels.equals(pd.RangeIndex(len(labels))))


def texts(values: Iterable[Any]) -> list[str]:
    return list(map(str, values.tolist() if hasattr(values, "tolist") else values))


def names_of(labels: Any) -> list[str] | None:
    return None if labels is None or is_counting(labels) else texts(labels)


def is_category(values: Any) -> bool:
    dtype = values.dtype
    return isinstance(dtype, pd.CategoricalDtype) or str(getattr(dtype, "pyarrow_dtype", "")).startswith("dictionary")


def _is_real(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"


def refuse_times(name: str, values: Any) -> None:
    """Refuse dates and durations, which would be cast to a count of whatever unit they are stored in."""
    kinds = set(map(type, np.ravel(values))) if values.dtype.kind == "O" else set()
    if values.dtype.kind in "mM" or any(issubclass(kind, _TIMES) and kind is not type(pd.NaT) for kind in kinds):
        cure = 'give numbers in one unit, as in (end - start) / pandas.Timedelta("1D")'
        raise FormError(f"{name} holds dates or durations; {cure}")


def numbers(name: str, values: Any) -> NDArray[Any]:
    """Return real numbers, without a copy where they are such already. What is missing or masked is NaN."""
    values = np.asarray(values) if np.isscalar(values) or isinstance(values, _TIMES) else unpack(name, values)
    if scipy.sparse.issparse(values):
        raise wrong_form(name, values, "dense")
    if isinstance(values, pd.DataFrame):
        if all(map(_is_real, kinds := set(values.dtypes))):
            return np.asarray(values.to_numpy(np.result_type(*kinds) if kinds else float))
        columns = [numbers(f'the column "{heading}" of {name}', column) for heading, column in values.items()]
        return np.array(columns).T
    if _is_real(values.dtype):
        return np.asarray(values)
    if is_category(values):
        cure = "use astype(float) if its levels are amounts, or else make indicators or pass it in covariates"
        raise FormError(f"{name} is categorical, but must hold only numbers; {cure}")
    refuse_times(name, values)
    if values.dtype.kind == "c":
        raise FormError(f"Complex data not supported: {name} must hold only real numbers")
    try:
        if isinstance(values, pd.Series) and values.dtype.kind in "biuf":
            return np.asarray(values.to_numpy(np.float64, na_value=np.nan))
        cells = np.asarray(values, object)
        return np.where(pd.isna(cells), np.nan, cells).astype(np.float64)
    except (TypeError, ValueError) as error:
        raise FormError(f"{name} must hold only numbers: {error}") from None


def column(name: str, values: Any) -> Any:
    """Return a Series or an array of one dimension. A table of one column counts as that column."""
    values = unpack(name, values)
    if scipy.sparse.issparse(values):
        raise wrong_form(name, values, "dense")
    if values.ndim == 2 and values.shape[1] == 1:
        return values.iloc[:, 0] if isinstance(values, pd.DataFrame) else values[:, 0]
    if values.ndim != 1:
        raise FormError(f"{name} has the shape {values.shape}, but must have one value for each sample")
    return values


def labels(name: str, values: Any) -> list[str]:
    if pd.isna(values).any():
        raise ValueError(f"{name} has a missing value; give each sample a label")
    return texts(values)
