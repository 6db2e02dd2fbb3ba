"""The estimators that choose their penalty by cross-validation."""

import re
from typing import Any, TypeVar

import numpy as np
import sklearn
from numpy.typing import ArrayLike
from sklearn.model_selection import check_cv

from . import _parameters, _routing, _threads, _validation
from ._base import LinearRegressor
from ._marshal import Floats, Matrix
from ._paths import enet_path, lasso_path
from ._regression import falling

_Self = TypeVar("_Self", bound="CrossValidated")

# The grid follows the installed scikit-learn, which ignored sample weights before 1.6.
_WEIGHTED_GRID = [int(part) for part in re.findall(r"\d+", sklearn.__version__)[:2]] >= [1, 6]


class CrossValidated(LinearRegressor):
    """A model that tries a grid of alphas for each l1_ratio, if it has that parameter."""

    _rules = _parameters.CV_RULES

    def __init__(
        self, eps: float, n_alphas: int, alphas: ArrayLike | None, fit_intercept: bool, max_iter: int, tol: float,
        cv: Any, verbose: int, n_jobs: int | None,
    ) -> None:
        self.eps = eps
        self.n_alphas = n_alphas
        self.alphas = alphas
        self.fit_intercept = fit_intercept
        self.max_iter = max_iter
        self.tol = tol
        self.cv = cv
        self.verbose = verbose
        self.n_jobs = n_jobs

    def fit(self: _Self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None, **params: Any) -> _Self:
        """Choose the penalty, and fit all the samples with it. params are routed to cv."""
        routed = _routing.for_splitter(self, sample_weight, params)
        X, names = self._begin_fit(X)
        rows = X.shape[0]
        y, weights = self._targets(y, rows), _validation.weights(sample_weight, rows)
        splits = list(check_cv(self.cv).split(X, y, **routed))
        if not splits:
            raise _parameters.refusal(type(self).__name__, "cv", self.cv, "a source of at least one split")

        n_jobs = _threads.configured_jobs() if self.n_jobs is None else self.n_jobs
        problem = self._regression(X, weights, n_jobs, width=y.size // rows)
        ratios = np.atleast_1d(getattr(self, "l1_ratio", 1))
        asked = _parameters.alphas(self.alphas, self.n_alphas)
        if isinstance(asked, int):
            gauge = problem if _WEIGHTED_GRID else self._regression(X, None, n_jobs, width=y.size // rows)
            grids = np.array([gauge.grid(y, float(ratio), self.eps, asked) for ratio in ratios])
        else:
            grids = np.tile(falling(asked), (len(ratios), 1))
        trials = [problem.cross_validate(y, grid, float(ratio), splits) for ratio, grid in zip(ratios, grids)]

        best = int(np.argmin([trial.errors[trial.best].mean() for trial in trials]))
        alpha = grids[best, trials[best].best]
        self._adopt(trials[best].fits or problem.fit(y, alpha, float(ratios[best])), y, X.dtype, flat=y.ndim == 1)
        self.alpha_, self.mse_path_ = alpha, np.squeeze([trial.errors for trial in trials])
        self.alphas_ = grids if isinstance(asked, int) and len(ratios) > 1 else grids[0]
        if hasattr(self, "l1_ratio"):
            self.l1_ratio_ = ratios[best]
        self._end_fit(X, names)
        return self

    def get_metadata_routing(self) -> Any:
        """Return the router that passes metadata, such as groups, from fit to cv."""
        return _routing.router(self)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = False
        return tags

    def _more_tags(self) -> dict[str, Any]:
        """The tags before scikit-learn 1.6, whose own LassoCV is excused from the same check."""
        return {"_xfail_checks": {"check_sample_weights_invariance": "adding samples of weight zero moves the folds"}}

    def _targets(self, y: ArrayLike, rows: int) -> Floats:
        targets = _validation.targets(self, y, rows)
        if targets.size > rows and isinstance(self, (LassoCV, ElasticNetCV)):
            raise ValueError(f"For multi-task outputs, use MultiTask{type(self).__name__}")
        return _validation.one_target(self, targets, rows)


class LassoCV(CrossValidated):
    """A Lasso whose alpha is chosen by cross-validation, in place of scikit-learn's LassoCV.

    Parameters
    ----------
    eps : float, default=1e-3
        The least alpha of the grid over the largest, which is the least that gives zero coefficients.
    n_alphas : int, default=100
    alphas : array-like, int or None, default=None
        The alphas to try, or how many, in place of n_alphas.
    cv : int, splitter, iterable of (train, test) or None, default=None
        None means five consecutive folds.
    n_jobs : int or None, default=None
        A limit on the threads; None means that of joblib.parallel_config, or all processors.
    fit_intercept, max_iter, tol, positive
        As in ElasticNet.
    precompute, copy_X, verbose, random_state, selection
        Accepted, and without effect.

    Attributes
    ----------
    alpha_ : float
    alphas_ : ndarray of shape (n_alphas,), falling
    mse_path_ : ndarray of shape (n_alphas, n_folds)
    coef_, intercept_, dual_gap_, n_iter_, n_features_in_, feature_names_in_
        Those of a Lasso at alpha_, fitted to all the samples.
    """

    path = staticmethod(lasso_path)

    def __init__(
        self, *, eps: float = 1e-3, n_alphas: int = 100, alphas: ArrayLike | None = None, fit_intercept: bool = True,
        precompute: Any = "auto", max_iter: int = 1000, tol: float = 1e-4, copy_X: bool = True, cv: Any = None,
        verbose: int = False, n_jobs: int | None = None, positive: bool = False, random_state: Any = None,
        selection: str = "cyclic",
    ) -> None:
        super().__init__(eps, n_alphas, alphas, fit_intercept, max_iter, tol, cv, verbose, n_jobs)
        self.precompute = precompute
        self.copy_X = copy_X
        self.positive = positive
        self.random_state = random_state
        self.selection = selection


class ElasticNetCV(CrossValidated):
    """An ElasticNet chosen by cross-validation, in place of scikit-learn's ElasticNetCV.

    The parameters and attributes are those of LassoCV, and l1_ratio, which may be a list to choose l1_ratio_ from.
    With a list, mse_path_ has a first axis for it, and so has alphas_ unless the alphas were given.
    """

    path = staticmethod(enet_path)

    def __init__(
        self, *, l1_ratio: ArrayLike = 0.5, eps: float = 1e-3, n_alphas: int = 100, alphas: ArrayLike | None = None,
        fit_intercept: bool = True, precompute: Any = "auto", max_iter: int = 1000, tol: float = 1e-4, cv: Any = None,
        copy_X: bool = True, verbose: int = 0, n_jobs: int | None = None, positive: bool = False,
        random_state: Any = None, selection: str = "cyclic",
    ) -> None:
        super().__init__(eps, n_alphas, alphas, fit_intercept, max_iter, tol, cv, verbose, n_jobs)
        self.l1_ratio = l1_ratio
        self.precompute = precompute
        self.copy_X = copy_X
        self.positive = positive
        self.random_state = random_state
        self.selection = selection
