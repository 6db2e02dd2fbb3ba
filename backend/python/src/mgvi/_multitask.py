"""The estimators whose targets share their features."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _validation
from ._base import LinearRegressor
from ._cross_validation import CrossValidated
from ._estimators import SparseCoefficients
from ._marshal import Floats, Matrix
from ._paths import enet_path, lasso_path

_Self = TypeVar("_Self", bound="MultiTaskElasticNet")


class _MultiTask(LinearRegressor):
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output, tags.target_tags.single_output = True, False
        return tags

    def _more_tags(self) -> dict[str, Any]:
        return {"multioutput_only": True}

    def _targets(self, y: ArrayLike, rows: int) -> Floats:
        targets = _validation.targets(self, y, rows)
        if targets.ndim == 1:
            raise ValueError(f"For mono-task outputs, use {type(self).__name__.removeprefix('MultiTask')}")
        return targets


class MultiTaskElasticNet(SparseCoefficients, _MultiTask):
    """The elastic net for targets that share their features, in place of scikit-learn's MultiTaskElasticNet.

    Minimises ‖Y − XWᵀ − c‖²/(2·n_samples) + alpha·l1_ratio·Σ‖Wⱼ‖₂ + alpha·(1 − l1_ratio)·‖W‖²/2, where Wⱼ holds the
    coefficients of feature j. The parameters and attributes are those of ElasticNet, but there is one dual_gap_ and
    one n_iter_, and eps_ is the gap at which scikit-learn would stop.
    """

    path = staticmethod(enet_path)

    def __init__(
        self, alpha: float = 1.0, *, l1_ratio: float = 0.5, fit_intercept: bool = True, copy_X: bool = True,
        max_iter: int | None = 1000, tol: float = 1e-4, warm_start: bool = False, random_state: Any = None,
        selection: str = "cyclic",
    ) -> None:
        self.alpha = alpha
        self.l1_ratio = l1_ratio
        self.fit_intercept = fit_intercept
        self.copy_X = copy_X
        self.max_iter = max_iter
        self.tol = tol
        self.warm_start = warm_start
        self.random_state = random_state
        self.selection = selection

    def fit(self: _Self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None) -> _Self:
        """Fit y, which has a column for each target."""
        X, names = self._begin_fit(X)
        rows, cols = X.shape
        y, weights = self._targets(y, rows), _validation.weights(sample_weight, rows)
        problem = self._regression(X, weights, width=y.shape[1])
        fits = problem.fit(y, float(self.alpha), float(self.l1_ratio), self._start(y.shape[1], cols))
        self._adopt(fits, y, X.dtype, flat=False)
        centred = y - np.average(y, axis=0, weights=weights) if self.fit_intercept else y
        self.eps_ = self.tol * rows * float(np.average((centred**2).sum(axis=1), weights=weights))
        self._end_fit(X, names)
        return self


class MultiTaskLasso(MultiTaskElasticNet):
    """MultiTaskElasticNet with l1_ratio fixed at 1, in place of scikit-learn's MultiTaskLasso."""

    def __init__(
        self, alpha: float = 1.0, *, fit_intercept: bool = True, copy_X: bool = True, max_iter: int | None = 1000,
        tol: float = 1e-4, warm_start: bool = False, random_state: Any = None, selection: str = "cyclic",
    ) -> None:
        super().__init__(
            alpha, l1_ratio=1.0, fit_intercept=fit_intercept, copy_X=copy_X, max_iter=max_iter, tol=tol,
            warm_start=warm_start, random_state=random_state, selection=selection)


class MultiTaskElasticNetCV(_MultiTask, CrossValidated):
    """A MultiTaskElasticNet chosen by cross-validation. The parameters and attributes are those of ElasticNetCV."""

    path = staticmethod(enet_path)

    def __init__(
        self, *, l1_ratio: ArrayLike = 0.5, eps: float = 1e-3, n_alphas: int = 100, alphas: ArrayLike | None = None,
        fit_intercept: bool = True, max_iter: int = 1000, tol: float = 1e-4, cv: Any = None, copy_X: bool = True,
        verbose: int = 0, n_jobs: int | None = None, random_state: Any = None, selection: str = "cyclic",
    ) -> None:
        super().__init__(eps, n_alphas, alphas, fit_intercept, max_iter, tol, cv, verbose, n_jobs)
        self.l1_ratio = l1_ratio
        self.copy_X = copy_X
        self.random_state = random_state
        self.selection = selection


class MultiTaskLassoCV(_MultiTask, CrossValidated):
    """A MultiTaskLasso chosen by cross-validation. The parameters and attributes are those of LassoCV."""

    path = staticmethod(lasso_path)

    def __init__(
        self, *, eps: float = 1e-3, n_alphas: int = 100, alphas: ArrayLike | None = None, fit_intercept: bool = True,
        max_iter: int = 1000, tol: float = 1e-4, copy_X: bool = True, cv: Any = None, verbose: int = False,
        n_jobs: int | None = None, random_state: Any = None, selection: str = "cyclic",
    ) -> None:
        super().__init__(eps, n_alphas, alphas, fit_intercept, max_iter, tol, cv, verbose, n_jobs)
        self.copy_X = copy_X
        self.random_state = random_state
        self.selection = selection
