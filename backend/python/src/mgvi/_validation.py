"""Checks an estimator's input as scikit-learn does."""

import inspect
import numbers
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.utils import assert_all_finite, check_array, column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from ._marshal import Floats, Matrix

# Renamed in scikit-learn 1.6. Where there are both names, the new one sorts first.
_FINITE = min({"ensure_all_finite", "force_all_finite"} & set(inspect.signature(check_array).parameters))

_FLOATS = (np.dtype(np.float64), np.dtype(np.float32))
_COMPRESSED = (sparse.csc_matrix, sparse.csr_matrix, sparse.csc_array, sparse.csr_array)


def features(estimator: object, X: Matrix, *, finite: bool) -> Matrix:
    """Return X as a float array or a CSC or CSR matrix, without a copy if it is one."""
    if type(X) is np.ndarray and X.ndim == 2 and X.size and X.dtype in _FLOATS:
        if finite:
            assert_all_finite(X, estimator_name=type(estimator).__name__, input_name="X")
        return X
    if not finite and type(X) in _COMPRESSED and X.ndim == 2 and all(X.shape) and X.dtype in _FLOATS:
        return X  # the library checks the indices and the values
    return check_array(
        X, accept_sparse=["csc", "csr"], dtype=list(_FLOATS), estimator=estimator, input_name="X", **{_FINITE: finite})


def targets(estimator: object, y: ArrayLike | None, rows: int) -> Floats:
    """Return y in float64, with one or two dimensions. The library checks that it is finite."""
    _require_given(estimator, y)
    plain = type(y) is np.ndarray and y.ndim in (1, 2) and y.size and y.dtype == _FLOATS[0]
    checked = np.asarray(y) if plain else check_array(
        y, ensure_2d=False, dtype=np.float64, estimator=estimator, input_name="y")
    _require_length(checked, rows)
    return checked


def one_target(estimator: object, y: ArrayLike | None, rows: int) -> Floats:
    checked = targets(estimator, y, rows)
    return checked if checked.ndim == 1 else np.asarray(column_or_1d(checked, warn=True))


def labels(estimator: object, y: ArrayLike | None, rows: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the sorted classes, and the place of each label among them."""
    _require_given(estimator, y)
    checked = column_or_1d(y, warn=True)
    _require_length(checked, rows)
    assert_all_finite(checked, input_name="y")
    if checked.dtype.kind not in "biu":
        check_classification_targets(checked)
    classes, codes = np.unique(checked, return_inverse=True)
    if len(classes) < 2:
        raise ValueError(f"A classifier needs samples of at least 2 classes, and y has only one class: {classes[0]}")
    return classes, codes


def _require_given(estimator: object, y: object) -> None:
    if y is None:
        name = estimator if isinstance(estimator, str) else type(estimator).__name__
        raise ValueError(f"{name} requires y to be passed, but the target y is None.")


def _require_length(y: NDArray[Any], rows: int) -> None:
    if len(y) != rows:
        raise ValueError(f"Found input variables with inconsistent numbers of samples: {[rows, len(y)]}")


def per_sample(name: str, values: ArrayLike, rows: int) -> Floats:
    checked: Floats = check_array(values, ensure_2d=False, dtype=np.float64, input_name=name)
    if checked.shape != (rows,):
        raise ValueError(f"{name}.shape == {checked.shape}, expected {(rows,)}!")
    return checked


def unscaled_weights(sample_weight: ArrayLike, rows: int) -> Floats:
    w = per_sample("sample_weight", sample_weight, rows)
    if w.min() < 0:
        raise ValueError("Negative values in data passed to `sample_weight`.")
    if w.max() == 0:
        raise ValueError("Sample weights must contain at least one non-zero number.")
    return w


def weights(sample_weight: ArrayLike | None, rows: int) -> Floats | None:
    """Return the weights scaled to a mean of 1, or None if they are one number for all."""
    if sample_weight is None or isinstance(sample_weight, numbers.Number):
        return None
    given = unscaled_weights(sample_weight, rows)
    w: Floats = given / given.max()  # so that the mean cannot overflow
    w /= w.mean()
    return w


def feature_names(X: Matrix) -> NDArray[Any] | None:
    """Return the names of a table's columns, if they are strings."""
    if isinstance(X, np.ndarray) or type(X) in _COMPRESSED:
        return None
    names = list(_column_names(X))
    strings = sum(isinstance(name, str) for name in names)
    if 0 < strings < len(names):
        raise TypeError(
            "Feature names are only supported if all input features have string names; "
            "convert them with X.columns = X.columns.astype(str).")
    return np.array(names, dtype=object) if strings else None


def _column_names(X: Matrix) -> Any:
    """Ask the type, since a pandas frame has an attribute for each of its columns."""
    if hasattr(type(X), "column_names"):  # Arrow, whose columns are the data
        return X.column_names
    if hasattr(X, "columns"):
        return X.columns
    return X.__dataframe__().column_names() if hasattr(type(X), "__dataframe__") else ()


def compare_names(estimator: object, names: NDArray[Any] | None) -> None:
    """Complain, in the words that scikit-learn's users filter on, of names unlike those seen in fit."""
    fitted, kind = getattr(estimator, "feature_names_in_", None), type(estimator).__name__
    if fitted is None:
        if names is not None:
            warnings.warn(f"X has feature names, but {kind} was fitted without feature names", stacklevel=3)
    elif names is None:
        warnings.warn(f"X does not have valid feature names, but {kind} was fitted with feature names", stacklevel=3)
    elif list(names) != list(fitted):
        detail = _listing("unseen at fit time", set(names) - set(fitted))
        detail += _listing("seen at fit time, yet now missing", set(fitted) - set(names))
        raise ValueError(
            "The feature names should match those that were passed during fit.\n"
            + (detail or "Feature names must be in the same order as they were in fit.\n"))


def _listing(title: str, names: set[str]) -> str:
    shown = sorted(names)[:5] + ["..."] * (len(names) > 5)
    return f"Feature names {title}:\n" + "".join(f"- {name}\n" for name in shown) if names else ""
