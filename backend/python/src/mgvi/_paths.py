"""enet_path and lasso_path."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _parameters, _threads, _validation
from ._limits import Limits
from ._marshal import Floats, Matrix
from ._regression import Regression, falling

_WITHOUT_EFFECT = {"random_state", "selection", "do_screening", "early_stopping"}


def enet_path(
    X: Matrix, y: ArrayLike, *, l1_ratio: float = 0.5, eps: float = 1e-3, n_alphas: int = 100,
    alphas: ArrayLike | None = None, precompute: Any = "auto", Xy: ArrayLike | None = None, copy_X: bool = True,
    coef_init: ArrayLike | None = None, verbose: int = False, return_n_iter: bool = False, positive: bool = False,
    check_input: bool = True, **params: Any,
) -> tuple[Any, ...]:
    """Fit the elastic net without an intercept at falling alphas, in place of scikit-learn's enet_path.

    A y with two dimensions gets the multi-task penalty. params may hold tol, max_iter and sample_weight. The other
    parameters are those of ElasticNetCV; Xy has no effect.

    Returns
    -------
    alphas : ndarray of shape (n_alphas,)
    coefs : ndarray of shape (n_features, n_alphas) or (n_targets, n_features, n_alphas)
    dual_gaps : ndarray of shape (n_alphas,)
    n_iters : list of int
        Only with return_n_iter.
    """
    return _path("enet_path", dict(locals()))


def lasso_path(
    X: Matrix, y: ArrayLike, *, eps: float = 1e-3, n_alphas: int = 100, alphas: ArrayLike | None = None,
    precompute: Any = "auto", Xy: ArrayLike | None = None, copy_X: bool = True, coef_init: ArrayLike | None = None,
    verbose: int = False, return_n_iter: bool = False, positive: bool = False, **params: Any,
) -> tuple[Any, ...]:
    """enet_path with l1_ratio=1, in place of scikit-learn's lasso_path."""
    return _path("lasso_path", dict(locals(), l1_ratio=1.0))


def _path(name: str, given: dict[str, Any]) -> tuple[Any, ...]:
    params = given.pop("params")
    if unexpected := params.keys() - _WITHOUT_EFFECT - {"tol", "max_iter", "sample_weight", "check_input"}:
        raise ValueError(f"Unexpected parameters in params: {sorted(unexpected)}")
    given = dict(tol=1e-4, max_iter=1000, sample_weight=None) | given | params
    _parameters.check(name, given)
    X = _validation.features(name, given["X"], finite=False)
    y = _validation.targets(name, given["y"], X.shape[0])
    if y.ndim > 1 and given["positive"]:
        raise ValueError("positive=True is not allowed for multi-output (y.ndim != 1)")
    problem = Regression(
        X, _validation.weights(given["sample_weight"], len(y)),
        Limits(float(given["tol"]), given["max_iter"], _threads.allowed()),
        width=y.size // len(y), non_negative=bool(given["positive"]))
    l1_ratio, asked = float(given["l1_ratio"]), _parameters.alphas(given["alphas"], given["n_alphas"])
    alphas = problem.grid(y, l1_ratio, given["eps"], asked) if isinstance(asked, int) else falling(asked)
    return follow(problem, X, y, alphas, l1_ratio, given["coef_init"])[:4 if given["return_n_iter"] else 3]


def follow(
    problem: Regression, X: Matrix, y: Floats, alphas: Floats, l1_ratio: float, start: ArrayLike | None,
) -> tuple[Any, ...]:
    """Return a path in scikit-learn's shapes."""
    _check_start(start, (*y.shape[1:], X.shape[1]))
    coefs, _, gaps, n_iters = problem.path(y, alphas, l1_ratio, start)
    return alphas, (coefs[0] if y.ndim == 1 else coefs).astype(X.dtype, copy=False), gaps, n_iters


def at_each(
    problem: Regression, X: Matrix, y: Floats, alphas: Floats, l1_ratio: float, start: ArrayLike | None, width: int = 1,
) -> tuple[Floats, Floats, Floats]:
    """Return the coefficients, intercepts and gaps of a path whose alphas come in any order, along their last axis."""
    _check_start(None if start is None else np.atleast_2d(start), (width, X.shape[1]))
    order = np.argsort(-alphas)
    coefs, intercepts, gaps, _ = problem.path(y, alphas[order], l1_ratio, start)
    if width == 1:
        coefs, intercepts = coefs[0], intercepts[0]
    back = np.argsort(order)
    return coefs[..., back].astype(X.dtype, copy=False), intercepts[..., back].astype(X.dtype), gaps[back]


def strengths(values: ArrayLike, inverse: bool) -> Floats:
    """Return the strengths of the penalty along a path, from alphas or from their inverses."""
    with np.errstate(divide="ignore", over="ignore"):
        alphas: Floats = np.asarray(values, dtype=np.float64) ** (-1 if inverse else 1)
    if alphas.ndim != 1 or not alphas.size or not (np.isfinite(alphas) & (alphas >= 0)).all():
        name, span = ("Cs", "(0, inf]") if inverse else ("alphas", "[0, inf)")
        raise ValueError(f"{name} must be a list of floats in the range {span}")
    return alphas


def _check_start(start: ArrayLike | None, shape: tuple[int, ...]) -> None:
    if start is not None and np.shape(start) != shape:
        raise ValueError(f"coef_init has shape {np.shape(start)}; it must have {shape}")
