"""PoissonRegressor."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special
from sklearn.base import RegressorMixin

from . import _abi, _paths, _validation
from ._base import LinearModel
from ._marshal import Floats, Matrix

_Self = TypeVar("_Self", bound="PoissonRegressor")


class PoissonRegressor(RegressorMixin, LinearModel):
    """Regression for counts, in place of scikit-learn's PoissonRegressor. The mean is exp(Xw + c + offset).

    Minimises the mean deviance/2 + alpha·l1_ratio·‖w‖₁ + alpha·(1 − l1_ratio)·‖w‖²/2.

    Parameters
    ----------
    l1_ratio : float, default=0.0
        scikit-learn's default, a ridge. 1 gives the lasso's penalty.
    alpha, fit_intercept, max_iter, tol, warm_start
        As in ElasticNet, whose attributes it has for one target.
    solver, verbose
        Accepted, and without effect.
    """

    _pace = 10

    def __init__(
        self, *, alpha: float = 1.0, l1_ratio: float = 0.0, fit_intercept: bool = True, solver: str = "auto",
        max_iter: int = 100, tol: float = 1e-4, warm_start: bool = False, verbose: int = 0,
    ) -> None:
        self.alpha = alpha
        self.l1_ratio = l1_ratio
        self.fit_intercept = fit_intercept
        self.solver = solver
        self.max_iter = max_iter
        self.tol = tol
        self.warm_start = warm_start
        self.verbose = verbose

    def fit(
        self: _Self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None, offset: ArrayLike | None = None,
    ) -> _Self:
        """Fit y ≥ 0, which need not be whole. offset is usually the logarithm of each sample's exposure."""
        X, names = self._begin_fit(X)
        rows, cols = X.shape
        y, weights = _validation.one_target(self, y, rows), _validation.weights(sample_weight, rows)
        problem = self._regression(X, weights, loss=_abi.LOSS_POISSON, offset=_offsets(offset, rows))
        fits = problem.fit(y, float(self.alpha), float(self.l1_ratio), self._start(1, cols))
        self._adopt(fits, y, X.dtype, flat=True)
        self._end_fit(X, names)
        return self

    def path(
        self, X: Matrix, y: ArrayLike, alphas: ArrayLike, coef_init: ArrayLike | None = None,
        *, sample_weight: ArrayLike | None = None, offset: ArrayLike | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        """Fit at each of alphas, far faster than one by one. Return the coefficients, the gaps and the intercepts.

        The last axis of each follows alphas.
        """
        X = self._begin_fit(X)[0]
        rows, alphas = X.shape[0], _paths.strengths(alphas, inverse=False)
        y, weights = _validation.one_target(self, y, rows), _validation.weights(sample_weight, rows)
        problem = self._regression(X, weights, loss=_abi.LOSS_POISSON, offset=_offsets(offset, rows))
        coefs, intercepts, gaps = _paths.at_each(problem, X, y, alphas, float(self.l1_ratio), coef_init)
        return coefs, gaps, intercepts

    def predict(self, X: Matrix, offset: ArrayLike | None = None) -> NDArray[Any]:
        """Return the mean count of each sample."""
        scores = self._linear_prediction(X)
        return np.asarray(np.exp(scores if offset is None else scores + _offsets(offset, len(scores))))

    def score(
        self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None, offset: ArrayLike | None = None,
    ) -> float:
        """Return D², the share of the deviance explained, of that left by an intercept and the offset alone."""
        means = self.predict(X, offset)
        y, weights = _validation.one_target(self, y, len(means)), _validation.weights(sample_weight, len(means))
        if not (y >= 0).all():
            raise ValueError("y holds a count that is negative or NaN.")
        exposure = np.ones(len(y)) if offset is None else np.exp(_offsets(offset, len(y)))
        baseline = exposure * np.average(y, weights=weights) / np.average(exposure, weights=weights)
        left, whole = (np.average(special.kl_div(y, guess), weights=weights) for guess in (means, baseline))
        return float(1 - left / whole)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        return tags

    def _more_tags(self) -> dict[str, Any]:
        return {"requires_positive_y": True}


def _offsets(offset: ArrayLike | None, rows: int) -> Any:
    return None if offset is None else _validation.per_sample("offset", offset, rows)
