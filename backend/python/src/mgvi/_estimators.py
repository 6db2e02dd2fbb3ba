"""ElasticNet and Lasso."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn import get_config
from sklearn.base import MultiOutputMixin

from . import _routing, _validation
from ._base import LinearRegressor
from ._marshal import Matrix
from ._paths import enet_path

_Self = TypeVar("_Self", bound="SeparateTargets")


class SparseCoefficients:
    coef_: NDArray[Any]

    @property
    def sparse_coef_(self) -> Matrix:
        """coef_ as a sparse matrix."""
        kind = sparse.csr_array if get_config().get("sparse_interface") == "sparray" else sparse.csr_matrix
        return kind(np.atleast_2d(self.coef_))


class SeparateTargets(SparseCoefficients, MultiOutputMixin, LinearRegressor):
    """A model that fits each target on its own, at a given alpha."""

    __metadata_request__fit = {"check_input": _routing.UNUSED}

    alpha: float

    def fit(
        self: _Self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None, check_input: bool = True,
    ) -> _Self:
        """Fit each column of y on its own. The input is checked whatever check_input says."""
        X, names = self._begin_fit(X)
        rows, cols = X.shape
        y = _validation.targets(self, y, rows)
        problem, count = self._regression(X, _validation.weights(sample_weight, rows)), y.size // rows
        fit = problem.fit if count == 1 else problem.fit_each
        fits = fit(y, float(self.alpha), float(getattr(self, "l1_ratio", 1)), self._start(count, cols))
        self._adopt(fits, y, X.dtype, flat=count == 1)
        self._end_fit(X, names)
        return self


class ElasticNet(SeparateTargets):
    """Linear regression with L1 and L2 penalties, in place of scikit-learn's ElasticNet.

    Minimises ‖y − Xw − c‖²/(2·n_samples) + alpha·l1_ratio·‖w‖₁ + alpha·(1 − l1_ratio)·‖w‖²/2.

    Parameters
    ----------
    alpha : float, default=1.0
    l1_ratio : float, default=0.5
    fit_intercept : bool, default=True
    max_iter : int, default=1000
        Allows max_iter·min(max_iter, 100) iterations, each far cheaper than an epoch of coordinate descent.
    tol : float, default=1e-4
        The solver aims for a duality gap of tol², and at most 1e-8, times the objective.
    warm_start : bool, default=False
        Start from the last coef_, if it has the right shape.
    positive : bool, default=False
        Keep the coefficients from being negative.
    precompute, copy_X, random_state, selection
        Accepted, and without effect: X is never written to, and the solver is deterministic.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,) or (n_targets, n_features)
    sparse_coef_ : sparse matrix of shape (n_targets, n_features)
    intercept_, dual_gap_ : float, or ndarray of shape (n_targets,)
    n_iter_ : int or list of int
        The least max_iter that allows the iterations that were made.
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features,)
        Only if X had string names for its columns.
    """

    path = staticmethod(enet_path)

    def __init__(
        self, alpha: float = 1.0, *, l1_ratio: float = 0.5, fit_intercept: bool = True, precompute: Any = False,
        max_iter: int | None = 1000, copy_X: bool = True, tol: float = 1e-4, warm_start: bool = False,
        positive: bool = False, random_state: Any = None, selection: str = "cyclic",
    ) -> None:
        self.alpha = alpha
        self.l1_ratio = l1_ratio
        self.fit_intercept = fit_intercept
        self.precompute = precompute
        self.max_iter = max_iter
        self.copy_X = copy_X
        self.tol = tol
        self.warm_start = warm_start
        self.positive = positive
        self.random_state = random_state
        self.selection = selection


class Lasso(ElasticNet):
    """Linear regression with an L1 penalty, in place of scikit-learn's Lasso.

    Minimises ‖y − Xw − c‖²/(2·n_samples) + alpha·‖w‖₁. The parameters and attributes are those of ElasticNet,
    with l1_ratio fixed at 1.
    """

    def __init__(
        self, alpha: float = 1.0, *, fit_intercept: bool = True, precompute: Any = False, copy_X: bool = True,
        max_iter: int | None = 1000, tol: float = 1e-4, warm_start: bool = False, positive: bool = False,
        random_state: Any = None, selection: str = "cyclic",
    ) -> None:
        super().__init__(
            alpha, l1_ratio=1.0, fit_intercept=fit_intercept, precompute=precompute, max_iter=max_iter, copy_X=copy_X,
            tol=tol, warm_start=warm_start, positive=positive, random_state=random_state, selection=selection)
