"""GroupLasso and GroupLassoCV."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _parameters, _paths, _threads, _validation
from ._base import LinearRegressor
from ._cross_validation import CrossValidated
from ._estimators import SeparateTargets
from ._limits import Limits
from ._marshal import Lists, Matrix, joined
from ._parameters import is_array, is_integer, is_number
from ._regression import Regression, falling


def _is_grouping(value: Any) -> bool:
    if not is_array(value):
        return value is None or is_integer(value, 1)
    return len(value) > 0 and (
        all(is_integer(size, 1) for size in value)
        or all(is_array(group) and all(is_integer(j, 0) for j in group) for group in value))


class _Grouped(LinearRegressor):
    _rules = _parameters.RULES | _parameters.CELER_RULES | {
        "groups": (_is_grouping, "a size, a list of sizes or a list of lists of feature indices"),
        "weights": (lambda v: v is None or is_array(v), "an array-like or None"),
        "l1_share": _parameters.RULES["l1_ratio"],
    }
    _pace = 10

    groups: Any
    weights: ArrayLike | None
    l1_share: float
    positive: bool

    def path(
        self, X: Matrix, y: ArrayLike, alphas: ArrayLike, coef_init: ArrayLike | None = None,
        return_n_iter: bool = False,
    ) -> tuple[Any, ...]:
        """Fit without an intercept at falling alphas, and return what enet_path does."""
        X = self._begin_fit(X)[0]
        y = _validation.one_target(self, y, X.shape[0])
        limits = Limits(float(self.tol), self.max_iter, _threads.allowed(), self._pace)
        problem = Regression(X, None, limits, non_negative=bool(self.positive), **self._penalty(X.shape[1]))
        return _paths.follow(problem, X, y, falling(alphas), 1, coef_init)[:4 if return_n_iter else 3]

    def _penalty(self, n_features: int) -> dict[str, Any]:
        groups = _members(1 if self.groups is None else self.groups, n_features)
        count, share = len(groups.sizes), float(self.l1_share)
        weights = np.ones(count) if self.weights is None else self.weights
        if self.weights is not None and (np.shape(weights) != (count,) or not all(map(is_number, np.asarray(weights)))):
            expected = f"a float in the range [0, inf) for each of the {count} groups"
            raise _parameters.refusal(type(self).__name__, "weights", self.weights, expected)
        if count == n_features and (groups.sizes == 1).all():  # a lasso, which is solved exactly
            in_order = np.asarray(weights)[np.argsort(groups.indices)]
            return dict(feature_weights=(1 - share) * in_order + share)
        return dict(groups=groups, group_weights=weights, l1_share=share)


def _members(groups: Any, n_features: int) -> Lists:
    features = np.arange(n_features, dtype=np.int64)
    if is_integer(groups):
        if n_features % groups:
            raise ValueError(f"n_features ({n_features}) is not a multiple of the desired group size ({groups})")
        return Lists(features, np.full(n_features // groups, groups, np.int64))
    if is_integer(groups[0]):
        if sum(groups) != n_features:
            raise ValueError(f"The sizes of the groups add up to {sum(groups)}, and X has {n_features} features.")
        return Lists(features, np.array(groups, np.int64))
    members = joined(groups)
    if len(missing := np.setdiff1d(features, members.indices)):
        raise ValueError(f"Feature {missing[0]} is in no group. To leave it free, give it a group of weight 0.")
    return members


class GroupLasso(_Grouped, SeparateTargets):
    """Linear regression that selects groups of features, in place of celer's GroupLasso.

    Minimises ‖y − Xw − c‖²/(2·n_samples) + alpha·(1 − l1_share)·Σ weights[g]·‖w[g]‖₂ + alpha·l1_share·‖w‖₁.

    Parameters
    ----------
    groups : int, list of int or list of lists of int, default=1
        The size of every group, or of each, in the order of the features; or the features of each group.
    weights : array-like of shape (n_groups,), default=None
        None means ones, and 0 leaves a group without its penalty.
    l1_share : float, default=0.0
        Above 0, the sparse group lasso.
    alpha, max_iter, tol, fit_intercept, warm_start, positive
        As in ElasticNet, whose attributes it has.
    max_epochs, p0, verbose, prune
        Accepted, and without effect.
    """

    def __init__(
        self, groups: Any = 1, alpha: float = 1.0, max_iter: int = 100, max_epochs: int = 50000, p0: int = 10,
        verbose: int = 0, tol: float = 1e-4, prune: bool = True, fit_intercept: bool = True,
        weights: ArrayLike | None = None, warm_start: bool = False, *, l1_share: float = 0.0, positive: bool = False,
    ) -> None:
        self.groups = groups
        self.alpha = alpha
        self.max_iter = max_iter
        self.max_epochs = max_epochs
        self.p0 = p0
        self.verbose = verbose
        self.tol = tol
        self.prune = prune
        self.fit_intercept = fit_intercept
        self.weights = weights
        self.warm_start = warm_start
        self.l1_share = l1_share
        self.positive = positive


class GroupLassoCV(_Grouped, CrossValidated):
    """A GroupLasso whose alpha is chosen by cross-validation, in place of celer's GroupLassoCV.

    The parameters are those of GroupLasso and LassoCV, and the attributes those of LassoCV. groups=None means 1.
    """

    def __init__(
        self, groups: Any = None, eps: float = 1e-3, n_alphas: int = 100, alphas: ArrayLike | None = None,
        fit_intercept: bool = True, max_iter: int = 100, tol: float = 1e-4, cv: Any = None, verbose: int = 0,
        max_epochs: int = 50000, p0: int = 10, prune: bool = True, precompute: Any = "auto", positive: bool = False,
        n_jobs: int | None = None, *, weights: ArrayLike | None = None, l1_share: float = 0.0,
    ) -> None:
        super().__init__(eps, n_alphas, alphas, fit_intercept, max_iter, tol, cv, verbose, n_jobs)
        self.groups = groups
        self.max_epochs = max_epochs
        self.p0 = p0
        self.prune = prune
        self.precompute = precompute
        self.positive = positive
        self.weights = weights
        self.l1_share = l1_share
