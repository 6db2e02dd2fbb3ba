"""scikit-learn, HiGHS and spgl1 as peers; the argument names one. process.go describes the protocol."""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy  # type: ignore
import sklearn  # type: ignore
from numpy.typing import NDArray
from scipy import optimize, sparse
from sklearn.linear_model import lars_path, lasso_path  # type: ignore

Array = NDArray[np.float64]

# A Solve is what is timed. It takes a tolerance, and returns a function that
# lays out the answer, with a row for each point, once the clock has stopped.
Solve = Callable[[float], Callable[[], Array]]


class Option(NamedTuple):
    name: str
    loosest: float
    tightest: float
    prepare: Callable[[], Solve]


class Problem:
    """The problem in the current folder, with A by columns."""

    def __init__(self) -> None:
        self.kind = Path("kind").read_text().strip()
        shape = np.fromfile("shape", "<i4")
        self.rows, self.cols, self.intercept, self.outputs, self.group_size, self.targets, self.folds = map(int, shape)
        self.b = np.fromfile("b", "<f8")
        self.lambdas = np.fromfile("lambdas", "<f8")
        self.largest = float(np.fromfile("largest", "<f8")[0])
        self.delta = float(np.fromfile("delta", "<f8")[0])
        values = np.fromfile("values", "<f8")
        start = np.fromfile("start", "<i4")
        self.a: Any
        if start.size:
            arrays = values, np.fromfile("index", "<i4"), start
            self.a = sparse.csc_matrix(arrays, (self.rows, self.cols))
        else:
            self.a = values.reshape((self.rows, self.cols), order="F")


def regression(p: Problem, fit: Callable[[Any, Array, float], Array]) -> Solve:
    """Wrap fit, which returns a column for each λ, in the centring."""

    def solve(tol: float) -> Callable[[], Array]:
        if p.intercept:
            mean_a, mean_b = p.a.mean(axis=0), p.b.mean()
            x = fit(p.a - mean_a, p.b - mean_b, tol)
            c = mean_b - mean_a @ x
        else:
            x = fit(p.a, p.b, tol)
            c = np.zeros(x.shape[1])
        return lambda: np.vstack([x, c]).T

    return solve


def descent(p: Problem, gram: bool, selection: str, steps: int) -> Solve:
    """Coordinate descent, after a rough path of steps - 1 larger values."""
    alphas = p.lambdas / p.rows
    approach = np.geomspace(p.largest / p.rows, alphas[0], steps + 1)[1:-1]

    def fit(a: Any, b: Array, tol: float) -> Array:
        # This is what Lasso.fit calls, without its checks and copies.
        path = partial(
            lasso_path, a, b, check_input=False, copy_X=False,
            precompute=a.T @ a if gram else False,
            Xy=a.T @ b if gram else None,
            selection=selection, random_state=random, max_iter=10**7)
        x = None
        if approach.size:
            x = path(alphas=approach, tol=1e-3)[1][:, -1].copy()
        coefs: Array = path(alphas=alphas, tol=tol, coef_init=x)[1]
        return coefs

    # Seeding a generator takes longer than a small solve, so only the random
    # order, which must repeat, pays for it.
    random = 0 if selection == "random" else None
    return regression(p, fit)


def lars(p: Problem, gram: bool) -> Solve:
    """Least angle regression, which is exact and linear between its knots."""
    alphas = p.lambdas / p.rows

    def fit(a: Any, b: Array, tol: float) -> Array:
        knots, _, coefs = lars_path(
            a, b, Gram=a.T @ a if gram else None, copy_Gram=False,
            method="lasso", alpha_min=alphas[-1], return_path=alphas.size > 1,
            max_iter=min(4 * p.rows, 4 * p.cols))
        if alphas.size == 1:
            return np.reshape(coefs, (-1, 1))
        x = np.zeros((p.cols, alphas.size))
        for j in np.flatnonzero(coefs.any(axis=1)):
            x[j] = np.interp(-alphas, -knots, coefs[j])
        return x

    return regression(p, fit)


def sklearn_options(p: Problem) -> list[Option]:
    dense = not sparse.issparse(p.a)
    # A Gram matrix of very wide data can only pay along a path.
    worth_gram = dense and (p.cols < 5 * p.rows or p.kind == "path")
    grams = [False, True] if worth_gram else [False]
    if p.rows > p.cols:
        grams.reverse()
    options = []
    for gram in grams:
        suffix = ",gram" if gram else ""
        if dense:
            options.append(Option(
                "lars" + suffix, 1, 1, partial(lars, p, gram)))
        for steps in [1] if p.kind == "path" else [5, 1]:
            for selection in "cyclic", "random":
                name = selection + suffix + (f",{steps}-steps" * (steps > 1))
                options.append(Option(
                    name, 1e-4, 1e-12,
                    partial(descent, p, gram, selection, steps)))
    return options


class Program(NamedTuple):
    """Minimise cost·z subject to matrix·z = rhs and the bounds."""

    cost: Array
    matrix: Any
    rhs: Array
    bounds: list[tuple[float, float]]
    answer: Callable[[Array, Array], list[Any]]  # from z and the multipliers


POSITIVE, FREE = (0, np.inf), (-np.inf, np.inf)


def pursuit_primal(p: Problem) -> Program:
    """x = u - v with u, v ≥ 0."""
    n = p.cols
    return Program(
        np.ones(2 * n), np.hstack([p.a, -p.a]), p.b, [POSITIVE] * (2 * n),
        lambda z, _: [z[:n] - z[n:], 0])


def pursuit_dual(p: Problem) -> Program:
    """Maximise b·y with Aᵀy = s and |s| ≤ 1; x is the multiplier."""
    n = p.cols
    return Program(
        np.r_[-p.b, np.zeros(n)], np.hstack([p.a.T, -np.eye(n)]), np.zeros(n),
        [FREE] * p.rows + [(-1, 1)] * n, lambda _, y: [-y, 0])


def dantzig_gram(p: Problem) -> Program:
    """AᵀA(u - v) - s = Aᵀb with |s| ≤ δ."""
    n, gram = p.cols, p.a.T @ p.a
    return Program(
        np.r_[np.ones(2 * n), np.zeros(n)],
        np.hstack([gram, -gram, -np.eye(n)]), p.a.T @ p.b,
        [POSITIVE] * (2 * n) + [(-p.delta, p.delta)] * n,
        lambda z, y: [z[:n] - z[n:2 * n], 0, y])


def dantzig_residual(p: Problem) -> Program:
    """A(u - v) - r = b and Aᵀr - s = 0 with |s| ≤ δ."""
    m, n = p.rows, p.cols
    matrix = sparse.bmat([[p.a, -p.a, -sparse.eye(m), None],
                          [None, None, p.a.T, -sparse.eye(n)]])
    return Program(
        np.r_[np.ones(2 * n), np.zeros(m + n)], matrix,
        np.r_[p.b, np.zeros(n)],
        [POSITIVE] * (2 * n) + [FREE] * m + [(-p.delta, p.delta)] * n,
        lambda z, y: [z[:n] - z[n:2 * n], 0, y[m:]])


def highs(p: Problem, form: Callable[[Problem], Program], method: str,
          presolve: bool) -> Solve:
    """State the linear program before the clock starts."""
    lp = form(p)
    matrix, bounds = sparse.coo_matrix(lp.matrix), np.array(lp.bounds)

    def solve(tol: float) -> Callable[[], Array]:
        result = optimize.linprog(
            lp.cost, A_eq=matrix, b_eq=lp.rhs, bounds=bounds, method=method,
            options={"presolve": presolve,
                     "primal_feasibility_tolerance": tol,
                     "dual_feasibility_tolerance": tol})
        if not result.success:
            raise RuntimeError(result.message)
        return lambda: np.hstack(lp.answer(result.x, result.eqlin.marginals))

    return solve


def highs_options(p: Problem) -> list[Option]:
    forms = {"primal": pursuit_primal, "dual": pursuit_dual}
    if p.kind == "dantzig":
        forms = {"gram": dantzig_gram, "residual": dantzig_residual}
    return [
        Option(f"{method},{name}" + ",presolve" * presolve, 1e-7, 1e-10,
               partial(highs, p, form, method, presolve))
        for presolve in (False, True)
        for method in ("highs-ds", "highs-ipm")
        for name, form in forms.items()]


def spgl1(p: Problem, **options: Any) -> Solve:
    call = import_module("spgl1").spgl1

    def solve(tol: float) -> Callable[[], Array]:
        x = call(p.a, p.b, opt_tol=tol, bp_tol=tol, ls_tol=tol, iter_lim=10**5, **options)[0]
        return lambda: np.hstack([x, 0])

    return solve


def spgl1_options(p: Problem) -> list[Option]:
    """Its line search looks back over a few values, and it may minimise on the support."""
    return [
        Option(f"{history}-back" + ",subspace" * subspace, 1e-6, 1e-14,
               partial(spgl1, p, n_prev_vals=history, subspace_min=subspace))
        for subspace in (False, True) for history in (3, 10)]


def shortest(solve: Solve, tol: float, span: float) -> float:
    """Solve for span seconds, save the answer and return the best time."""
    best, end = np.inf, time.perf_counter() + span
    while True:
        cpu, start = time.process_time(), time.perf_counter()
        answer = solve(tol)
        stop = time.perf_counter()
        best = min(best, stop - start, time.process_time() - cpu)
        if stop >= end:
            answer().astype("<f8").tofile("answer")
            return best


def serve(version: str, options: list[Option]) -> None:
    print(version)
    for option in options:
        print(option.name, option.loosest, option.tightest)
    print(flush=True)
    by_name = {option.name: option for option in options}
    for line in sys.stdin:
        name, tol, span = line.split()
        try:
            solve = by_name[name].prepare()
            print(shortest(solve, float(tol), float(span)), flush=True)
        except (RuntimeError, ValueError, MemoryError) as error:
            print("failed:", *str(error).split(), flush=True)


def main() -> None:
    warnings.simplefilter("ignore")
    p = Problem()
    if sys.argv[1] == "scikit-learn":
        serve(f"scikit-learn {sklearn.__version__}", sklearn_options(p))
    elif sys.argv[1] == "spgl1":
        serve(f"spgl1 {version('spgl1')}", spgl1_options(p))
    else:
        serve(f"HiGHS in SciPy {scipy.__version__}", highs_options(p))


if __name__ == "__main__":
    main()
