"""Checks parameters as scikit-learn does. A name means the same in every estimator, so it has one rule."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from sklearn.utils import check_scalar

try:  # the class that its users catch has no public name
    from sklearn.utils._param_validation import InvalidParameterError as _Theirs
except ImportError:
    class _Theirs(ValueError, TypeError):  # type: ignore[no-redef]
        pass


class InvalidParameterError(_Theirs):
    """A parameter has the wrong type or value."""


# The concrete types come first, since testing an abstract one is slow.
_REAL, _INTEGRAL = (float, int, numbers.Real), (int, numbers.Integral)


def is_number(value: Any, high: float = math.inf) -> bool:
    """Whether value is finite and between 0 and high."""
    if type(value) is float:
        return 0 <= value <= high and value != math.inf
    return isinstance(value, _REAL) and 0 <= float(value) <= high and math.isfinite(value)


def is_integer(value: Any, low: float = -math.inf, high: float = math.inf) -> bool:
    return isinstance(value, _INTEGRAL) and low <= int(value) <= high


def is_array(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return True
    return not isinstance(value, (str, Mapping)) and np.ndim(value) > 0


def is_word(value: Any, *words: str) -> bool:
    return isinstance(value, str) and value in words


def _is_flag(value: Any) -> bool:
    return value is True or value is False or isinstance(value, np.bool_) or is_integer(value, 0, 1)


def _are_numbers(value: Any, high: float = math.inf) -> bool:
    return is_array(value) and len(value) > 0 and all(is_number(item, high) for item in value)


def _is_cv(value: Any) -> bool:
    splits = hasattr(value, "split") or isinstance(value, Iterable)
    return value is None or is_integer(value, 2) or splits and not isinstance(value, str)


Rule = tuple[Callable[[Any], bool], str]

_FLAG: Rule = _is_flag, "an instance of 'bool'"
_COUNT: Rule = lambda v: is_integer(v, 1), "an int in the range [1, inf)"
_NON_NEGATIVE: Rule = is_number, "a float in the range [0, inf)"
_POSITIVE: Rule = lambda v: is_number(v) and v > 0, "a float in the range (0, inf)"

RULES: dict[str, Rule] = {
    **dict.fromkeys(["check_input", "copy_X", "fit_intercept", "positive", "return_n_iter", "warm_start"], _FLAG),
    "alpha": _NON_NEGATIVE,
    "tol": _NON_NEGATIVE,
    "eps": _POSITIVE,
    "solver": (lambda v: isinstance(v, str), "an instance of 'str'"),
    "l1_ratio": (lambda v: is_number(v, 1), "a float in the range [0, 1]"),
    # "deprecated" and "warn" are the defaults of some releases, and stand for ours.
    "n_alphas": (lambda v: is_integer(v, 1) or is_word(v, "deprecated"), "an int in the range [1, inf)"),
    "alphas": (
        lambda v: v is None or is_integer(v, 1) or is_word(v, "warn") or is_array(v) and len(v) > 0,
        "an int in the range [1, inf), an array-like that is not empty or None"),
    "max_iter": (lambda v: v is None or is_integer(v, 1), "an int in the range [1, inf) or None"),
    "n_jobs": (lambda v: v is None or is_integer(v), "an instance of 'int' or None"),
    "verbose": (lambda v: _is_flag(v) or is_integer(v, 0), "an int in the range [0, inf) or an instance of 'bool'"),
    "selection": (lambda v: is_word(v, "cyclic", "random"), "a str among {'cyclic', 'random'}"),
    "precompute": (
        lambda v: _is_flag(v) or is_word(v, "auto") or is_array(v), "an instance of 'bool', 'auto' or an array-like"),
    "random_state": (
        lambda v: v is None or is_integer(v, 0, 2**32 - 1) or isinstance(v, np.random.RandomState) or v is np.random,
        "an int in the range [0, 4294967295], an instance of 'numpy.random.mtrand.RandomState' or None"),
    "cv": (_is_cv, "an int in the range [2, inf), an object implementing 'split', an iterable or None"),
}

# Cross-validation can choose among several.
CV_RULES: dict[str, Rule] = RULES | {
    "l1_ratio": (lambda v: is_number(v, 1) or _are_numbers(v, 1), "a float in the range [0, 1] or an array-like"),
}

CELER_RULES: dict[str, Rule] = {"max_epochs": _COUNT, "p0": _COUNT, "prune": _FLAG}


def alphas(given: Any, n_alphas: Any) -> Any:
    """Return the alphas to try, or how many as an int."""
    if given is None or isinstance(given, str):
        given = 100 if isinstance(n_alphas, str) else n_alphas
    if is_integer(given):
        return int(given)
    return [check_scalar(alpha, f"alphas[{k}]", numbers.Real, min_val=0.0) for k, alpha in enumerate(given)]


def check(owner: str, values: Mapping[str, Any], rules: Mapping[str, Rule] = RULES) -> None:
    """Check each of the values that has a rule."""
    for name, value in values.items():
        if (rule := rules.get(name)) and not rule[0](value):
            raise refusal(owner, name, value, rule[1])


def refusal(owner: str, name: str, value: Any, expected: str) -> InvalidParameterError:
    return InvalidParameterError(f"The {name!r} parameter of {owner} must be {expected}. Got {value!r} instead.")
