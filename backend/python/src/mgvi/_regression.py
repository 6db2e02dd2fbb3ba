"""Puts an estimator's problem in the library's terms."""

import ctypes
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import assert_all_finite

from . import _abi, _marshal
from ._call import Call
from ._limits import Limits, warn_unconverged
from ._marshal import Floats, Matrix

Splits = Sequence[tuple[ArrayLike, ArrayLike]]

_MATRIX_POINTER = ctypes.POINTER(_abi.Matrix)


class Fits(NamedTuple):
    coef: Floats  # a row for each target or class, of each fit in turn
    intercept: Floats
    gaps: list[float]  # one for each fit
    n_iter: list[int]


class Trial(NamedTuple):
    errors: Floats  # the mean squared error at each alpha in each fold
    best: int  # the place of the alpha whose mean is least
    fits: Fits | None  # of all the rows at that alpha, unless something fell short of the aim


class Regression:
    """A mean loss over the rows of X, plus alpha·l1_ratio·penalty(w) + alpha·(1 − l1_ratio)·‖w‖²/2.

    The weights have a mean of 1, so λ is alpha times the number of rows. Each row
    has `width` predictions. The options are the other fields of mgvi_regression.
    """

    def __init__(
        self, X: Matrix, weights: Floats | None, limits: Limits, *, width: int = 1, loss: int = _abi.LOSS_SQUARED,
        offset: ArrayLike | None = None, feature_weights: ArrayLike | None = None,
        groups: _marshal.Lists | None = None, group_weights: ArrayLike | None = None, **options: Any,
    ) -> None:
        self._X, self._limits, self._width = X, limits, width
        self._rows, self._cols = X.shape
        self._call = call = Call(brief_iterations=True)
        options["a"], options["loss"] = _MATRIX_POINTER(_marshal.matrix(call, "X", X)), loss
        if width > 1 and loss == _abi.LOSS_SQUARED:
            options["targets"] = width
        if not (weights is offset is feature_weights is group_weights is None):
            vectors = dict(row_weights=weights, offset=offset, weights=feature_weights, group_weights=group_weights)
            options.update({name: _marshal.vector(call, name, values) for name, values in vectors.items()})
        if groups:
            options.update(groups=_marshal.index_lists(call, groups), group_count=len(groups.sizes))
        self._shared = options

    def fit(self, y: Floats, alpha: float, l1_ratio: float, start: Floats | None = None) -> Fits:
        """Make one fit, of all the columns of y together. start has the shape of the coefficients."""
        problem, (result, table) = self._at(y, alpha, l1_ratio, start), self._result()
        self._run("mgvi_solve_regression", problem, self._limits.settings(self._limits.aim), result)
        return self._concluded(result, table)

    def fit_each(self, y: Floats, alpha: float, l1_ratio: float, start: Floats | None) -> Fits:
        """Fit each column of y on its own."""
        count, problem, result = y.shape[1], self._at(y, alpha, l1_ratio, start), self._result()[0]
        x, (intercepts, residuals, objectives) = np.empty((count, self._cols)), np.empty((3, count))
        problem.targets, iterations = count, np.empty(count, np.int64)
        fits = self._tables(
            x=x, intercepts=intercepts, residuals=residuals, objectives=objectives, iterations=iterations)
        self._run("mgvi_solve_each", problem, self._limits.settings(self._limits.aim), result, fits)
        gaps = [self._judge(*pair, result) for pair in zip(residuals.tolist(), objectives.tolist())]
        return Fits(x, intercepts.copy(), gaps, [self._limits.epochs(n) for n in iterations.tolist()])

    def grid(self, y: Floats, l1_ratio: float, eps: float, count: int) -> Floats:
        """Return alphas that fall by equal factors from the least that gives zero coefficients."""
        if l1_ratio == 0:
            raise ValueError(
                "Automatic alpha grid generation is not supported for l1_ratio=0. "
                "Please supply a grid by providing your estimator with the appropriate `alphas=` argument.")
        result, settings = self._result()[0], self._limits.settings(self._limits.required)
        problem = self._problem(y)
        problem.lambda_ratio = 1
        self._run("mgvi_solve_regression", problem, settings, result)
        top, least = result.lambda_ / (self._rows * l1_ratio), float(np.finfo(float).resolution)
        return falling(np.geomspace(top, top * eps, count) if top > least else np.full(count, least))

    def path(
        self, y: Floats, alphas: Floats, l1_ratio: float, start: ArrayLike | None,
    ) -> tuple[Floats, Floats, Floats, list[int]]:
        """Return the coefficients and intercepts at falling alphas, which are their last axis, the gaps and epochs."""
        count, result = len(alphas), self._result()[0]
        x, (residuals, objectives) = np.empty((count, self._cols, self._width)), np.empty((2, count))
        intercepts, iterations = np.empty((count, self._width)), np.empty(count, np.int64)
        fits = self._tables(
            x=x, intercepts=intercepts, residuals=residuals, objectives=objectives, iterations=iterations)
        path = self._path(y, alphas, l1_ratio, start)
        self._run("mgvi_solve_path", path, self._limits.settings(self._limits.aim), result, fits)
        if fits.fitted < count:
            raise RuntimeError(result.message.decode())
        gaps = [self._judge(residual, objective, result) for residual, objective in zip(residuals, objectives)]
        return x.T, intercepts.T, np.array(gaps), [self._limits.epochs(n) for n in iterations.tolist()]

    def cross_validate(self, y: Floats, alphas: Floats, l1_ratio: float, splits: Splits) -> Trial:
        """Try falling alphas on a target."""
        path, errors = self._path(y, alphas, l1_ratio), np.empty((len(splits), len(alphas)))
        path.folds, path.best_only = len(splits), True
        path.train, path.test = (
            _marshal.index_lists(self._call, _marshal.joined(map(self._row_numbers, side))) for side in zip(*splits))
        (result, best), fits = self._result(), self._tables(fold_errors=errors)
        # The folds' gaps are not reported, so a miss of the aim is tried again at what is required.
        for tolerance in sorted({self._limits.aim, self._limits.required}):
            if converged := self._run("mgvi_solve_path", path, self._limits.settings(tolerance), result, fits):
                break
            if fits.best < 0:
                raise RuntimeError(result.message.decode())
        else:
            warn_unconverged(f"({result.message.decode()})")
        aimed = converged and tolerance == self._limits.aim
        return Trial(errors.T / self._width, fits.best, self._concluded(result, best) if aimed else None)

    def _judge(self, residual: float, objective: float, result: _abi.Result) -> float:
        """Return the duality gap of the mean loss, and warn if it is too large."""
        if not math.isfinite(objective):
            raise ValueError("The fit overflowed. The data may hold very large values; consider rescaling them.")
        gap = float(residual * objective / self._rows)
        if not residual <= self._limits.required:
            allowed = self._limits.required * objective / self._rows
            warn_unconverged(f"Duality gap: {gap:.3e}, tolerance: {allowed:.3e} ({result.message.decode()})")
        return gap

    def _row_numbers(self, rows: Any) -> NDArray[np.int64]:
        """Resolve slices, masks and negative indices as indexing X would."""
        return np.ravel(np.arange(self._rows)[list(rows) if isinstance(rows, tuple) else rows])

    def _problem(self, y: Floats, start: ArrayLike | None = None) -> _abi.Regression:
        self._y, problem = y, _abi.Regression(**self._shared)
        problem.b = _marshal.vector(self._call, "y", y.ravel())
        if start is not None:
            problem.start = _marshal.vector(self._call, "the starting coefficients", np.ravel(start, order="F"))
        return problem

    def _path(self, y: Floats, alphas: Floats, l1_ratio: float, start: ArrayLike | None = None) -> _abi.Path:
        problem = self._problem(y, start)
        if l1_ratio > 0:
            problem.l2_per_lambda = (1 - l1_ratio) / l1_ratio
        else:  # λ scales the ridge alone
            problem.l2_per_lambda, problem.weights = 1, _marshal.view(self._call, np.zeros(self._cols))
        lambdas = alphas * (self._rows * (l1_ratio or 1))
        return _abi.Path(regression=ctypes.pointer(problem), lambdas=_marshal.vector(self._call, "alphas", lambdas))

    def _at(self, y: Floats, alpha: float, l1_ratio: float, start: Floats | None) -> _abi.Regression:
        problem, total = self._problem(y, start), alpha * self._rows
        problem.lambda_, problem.l2 = total * l1_ratio, total * (1 - l1_ratio)
        return problem

    def _result(self) -> tuple[_abi.Result, Floats]:
        """Return the struct of one fit, and the array that it points at: a row for each feature, and the intercepts."""
        result, table, size = _abi.Result(), np.empty((self._cols + 1, self._width)), self._cols * self._width
        address = self._call.address(table)
        result.x, result.intercepts = _abi.Array(address, size), _abi.Array(address + 8 * size, self._width)
        return result, table

    def _concluded(self, result: _abi.Result, table: Floats) -> Fits:
        gap = self._judge(result.residual, result.objective, result)
        return Fits(np.ascontiguousarray(table[:-1].T), table[-1], [gap], [self._limits.epochs(result.iterations)])

    def _tables(self, **tables: NDArray[Any]) -> _abi.PathResult:
        return _abi.PathResult(**{name: _marshal.view(self._call, table) for name, table in tables.items()})

    def _run(self, name: str, *args: Any) -> bool:
        try:
            return self._call.run(name, *args)
        except ValueError:
            assert_all_finite(self._X, input_name="X")  # if that was the cause, say it in scikit-learn's words
            assert_all_finite(self._y, input_name="y")
            raise


def falling(alphas: ArrayLike) -> Floats:
    return np.sort(np.asarray(alphas, dtype=np.float64))[::-1].copy()
