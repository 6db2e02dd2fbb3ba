"""The models that are functions, and the general problem.

x0 and dual0 are where a solve starts: the x and dual of an earlier Result.
"""

import ctypes
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _marshal
from ._call import Call
from ._marshal import Floats, Map, Matrix, Theta, is_complex, matrix, vector
from ._result import Result, reported, run


def solve(F: Map, x0: ArrayLike, theta: Theta = None, *, gradient: bool = False, **settings: Any) -> Result:
    """Find x with θ(y) − θ(x) + (y − x)ᵀF(x) ≥ 0 for every y, starting from x0.

    Parameters
    ----------
    F : callable, or a pair (M, q)
        A monotone Lipschitz map: a function from a vector to a vector, or Mx + q.
    x0 : array of shape (n,)
    theta : str, dict, callable or None
        An operator of the prox catalogue, such as "nonneg" or {"kind": "l1", "weight": 2}, or a function
        prox(v, step) that returns the u minimising step·θ(u) + ½‖u − v‖². None is zero.
    gradient : bool
        Says that F is the gradient of a convex function, which allows faster methods.
    **settings
        tol (1e-8), max_iter (1000000), timeout (seconds), threads, method ("auto"), stop ("relative" or
        "natural"), the method's beta, nu, mu, gamma and rho, and callback, which receives a Progress at each
        iteration and cancels the solve by returning True.
    """
    call = Call()
    start = vector(call, "x0", x0)
    problem = _abi.Problem(
        size=start.size, start=start, gradient=bool(gradient),
        theta=ctypes.pointer(_marshal.theta(call, theta, start.size)), **_marshal.monotone_map(call, F, start.size))
    return reported(run(call, "mgvi_solve", problem, start.size, None, settings))


def lasso(
    A: Matrix, b: ArrayLike, lam: float, *, weights: ArrayLike | None = None, x0: ArrayLike | None = None,
    **settings: Any,
) -> Result:
    """Minimise ½‖Ax − b‖² + lam·Σ weights[j]·|x[j]|. Unlike the estimator Lasso, it takes operators and complex data.

    The settings are those of solve.
    """
    call, complex_ = Call(brief_iterations=True), is_complex(A, b)
    a = matrix(call, "A", A, complex_)
    problem = _abi.Regression(
        a=ctypes.pointer(a), b=vector(call, "b", b, complex_), lambda_=lam, weights=vector(call, "weights", weights),
        start=vector(call, "x0", x0, complex_))
    return reported(run(call, "mgvi_solve_regression", problem, a.cols, None, settings, complex_))


def basis_pursuit(
    A: Matrix, b: ArrayLike, *, x0: ArrayLike | None = None, dual0: ArrayLike | None = None,
    **settings: Any,
) -> Result:
    """Minimise ‖x‖₁ subject to Ax = b, which may be complex. The settings are those of solve."""
    call, complex_ = Call(brief_iterations=True), is_complex(A, b)
    a = matrix(call, "A", A, complex_)
    problem = _abi.BasisPursuit(
        a=ctypes.pointer(a), b=vector(call, "b", b, complex_), **_starts(call, x0, dual0, complex_))
    return reported(run(call, "mgvi_solve_basis_pursuit", problem, a.cols, a.rows, settings, complex_))


def bpdn(
    A: Matrix, b: ArrayLike, sigma: float, *, x0: ArrayLike | None = None, dual0: ArrayLike | None = None,
    **settings: Any,
) -> Result:
    """Minimise ‖x‖₁ subject to ‖Ax − b‖₂ ≤ sigma. A and b may be complex. The settings are those of solve."""
    call, complex_ = Call(brief_iterations=True), is_complex(A, b)
    a = matrix(call, "A", A, complex_)
    problem = _abi.Denoising(
        a=ctypes.pointer(a), b=vector(call, "b", b, complex_), sigma=sigma, **_starts(call, x0, dual0, complex_))
    return reported(run(call, "mgvi_solve_denoising", problem, a.cols, a.rows, settings, complex_))


def dantzig(
    A: Matrix, b: ArrayLike, delta: float, *, x0: ArrayLike | None = None, dual0: ArrayLike | None = None,
    **settings: Any,
) -> Result:
    """Minimise ‖x‖₁ subject to ‖Aᵀ(Ax − b)‖∞ ≤ delta. The settings are those of solve."""
    call = Call()
    a = matrix(call, "A", A)
    problem = _abi.Dantzig(a=ctypes.pointer(a), b=vector(call, "b", b), delta=delta, **_starts(call, x0, dual0))
    return reported(run(call, "mgvi_solve_dantzig", problem, a.cols, a.cols, settings))


def game(A: Matrix, *, x0: ArrayLike | None = None, dual0: ArrayLike | None = None, **settings: Any) -> Result:
    """Solve min over x, max over y, of yᵀAx, for probability vectors. dual is y. The settings are those of solve."""
    call = Call()
    a = matrix(call, "A", A)
    problem = _abi.Game(a=ctypes.pointer(a), **_starts(call, x0, dual0))
    return reported(run(call, "mgvi_solve_game", problem, a.cols, a.rows, settings))


def lcp(M: Matrix, q: ArrayLike, *, x0: ArrayLike | None = None, **settings: Any) -> Result:
    """Find x ≥ 0 with w = Mx + q ≥ 0 and xᵀw = 0, for a monotone M. dual is w. The settings are those of solve."""
    call = Call()
    m = matrix(call, "M", M)
    problem = _abi.LCP(m=ctypes.pointer(m), q=vector(call, "q", q), start=vector(call, "x0", x0))
    return reported(run(call, "mgvi_solve_lcp", problem, m.cols, m.rows, settings))


def blocks(
    terms: Iterable[tuple[Matrix, Theta]], *, lower: ArrayLike | None = None, upper: ArrayLike | None = None,
    equals: ArrayLike | None = None, F: Map | None = None, jacobian: Callable[[Floats], Matrix] | None = None,
    gradient: bool = False, x0: ArrayLike | None = None, dual0: ArrayLike | None = None, **settings: Any,
) -> Result:
    """Minimise Σθᵢ(xᵢ) subject to lower ≤ ΣAᵢxᵢ ≤ upper, or to ΣAᵢxᵢ = equals, for terms (Aᵢ, θᵢ).

    With an F, find instead the x within those constraints that has θ(u) − θ(x) + (u − x)ᵀF(x) ≥ 0 for every u within
    them. jacobian(x) returns the derivative of a function F as an array or a sparse matrix, and allows Newton steps.
    The objective includes F only if that is a pair (M, q) with a symmetric M.

    A bound may be one number for all rows. x is the blocks end to end. Each θ, F, gradient and the settings are as
    in solve.
    """
    call = Call()
    matrices, thetas = [], []
    for k, (a, theta) in enumerate(terms):
        matrices.append(matrix(call, f"the matrix of terms[{k}]", a))
        thetas.append(_marshal.theta(call, theta, matrices[-1].cols))
    if not matrices:
        raise ValueError("there are no terms")
    rows, size = matrices[0].rows, sum(a.cols for a in matrices)
    fields = {} if F is None else _marshal.monotone_map(call, F, size)
    if jacobian is not None:
        if not callable(F) or not callable(jacobian):
            raise TypeError("jacobian must be a function, and goes with an F that is one")
        fields["jacobian"] = _marshal.jacobian(call, jacobian)
    problem = _abi.Blocks(
        count=len(matrices), matrices=_pointers(matrices), thetas=_pointers(thetas), gradient=bool(gradient), **fields,
        **_starts(call, x0, dual0), **_bounds(call, rows, lower=lower, upper=upper, equals=equals))
    return reported(run(call, "mgvi_solve_blocks", problem, size, rows, settings))


def qp(
    P: Matrix | None, q: ArrayLike, A: Matrix | None = None, lower: ArrayLike | None = None,
    upper: ArrayLike | None = None, *, equals: ArrayLike | None = None, bounds: Any = None, constant: float = 0,
    x0: ArrayLike | None = None, dual0: ArrayLike | None = None, **settings: Any,
) -> Result:
    """Minimise ½xᵀPx + qᵀx + constant subject to lower ≤ Ax ≤ upper, or to Ax = equals, and to bounds on x.

    P is positive semidefinite with both triangles given, or None for a linear program. bounds is a pair (least x,
    greatest x) or a scipy.optimize.Bounds; a 2 × 2 pair is ambiguous, and must be a tuple of two NumPy arrays. Any
    bound may be one number for all, and it or any entry may be None or infinite. If there is no least value, the
    status is "diverged" and the message says "unbounded". The settings are those of solve.
    """
    sides = dict(lower=lower, upper=upper, equals=equals)
    return reported(quiet_qp(P, q, A, sides, bounds, constant, x0, dual0, settings))


def quiet_qp(
    P: Matrix | None, q: ArrayLike, A: Matrix | None, sides: dict[str, ArrayLike | None], bounds: Any, constant: float,
    x0: ArrayLike | None, dual0: ArrayLike | None, settings: dict[str, Any],
) -> Result:
    call = Call()
    costs = vector(call, "q", q)
    matrices = {name.lower(): matrix(call, name, a) for name, a in (("P", P), ("A", A)) if a is not None}
    if A is None and any(side is not None for side in sides.values()):
        raise ValueError("lower, upper and equals bound Ax, and there is no A; give bounds on x as bounds")
    rows = 0 if A is None else matrices["a"].rows
    least, greatest = _pair(bounds)
    problem = _abi.QP(
        q=costs, constant=constant, **{name: ctypes.pointer(a) for name, a in matrices.items()},
        **_bounds(call, rows, **sides), **_bounds(call, costs.size, x_lower=least, x_upper=greatest),
        **_starts(call, x0, dual0))
    return run(call, "mgvi_solve_qp", problem, costs.size, rows, settings)


def _pair(bounds: Any) -> Any:
    if bounds is None:
        return None, None
    if hasattr(bounds, "lb"):
        return [np.ravel(side)[0] if np.size(side) == 1 else side for side in (bounds.lb, bounds.ub)]
    if not (isinstance(bounds, (tuple, list)) or np.ndim(bounds)) or len(bounds) != 2:
        raise ValueError("bounds must be one pair (least x, greatest x), not a pair for each unknown")
    two_vectors = isinstance(bounds, tuple) and all(isinstance(side, np.ndarray) for side in bounds)
    if not two_vectors and all(np.shape(side) == (2,) for side in bounds):
        raise ValueError(
            "bounds is 2 × 2, so it could be one pair (least x, greatest x) or a pair for each unknown; "
            "give scipy.optimize.Bounds(least, greatest)")
    return bounds


def _bounds(call: Call, size: int, **bounds: ArrayLike | None) -> dict[str, _abi.Array]:
    return {name: vector(call, name, _side(name, bound, size)) for name, bound in bounds.items() if bound is not None}


def _side(name: str, bound: Any, size: int) -> Any:
    """Return a bound as a vector, with an infinity for each entry that is None."""
    if not np.ndim(bound):
        return np.full(size, bound)
    if name == "equals" or np.asarray(bound).dtype != object:
        return bound
    absent = -np.inf if name.endswith("lower") else np.inf
    return [absent if entry is None else entry for entry in bound]


def _starts(call: Call, x0: ArrayLike | None, dual0: ArrayLike | None, complex_: bool = False) -> dict[str, _abi.Array]:
    return dict(start=vector(call, "x0", x0, complex_), dual_start=vector(call, "dual0", dual0, complex_))


def _pointers(structs: list[Any]) -> Any:
    pointers = [ctypes.pointer(struct) for struct in structs]
    return (type(pointers[0]) * len(pointers))(*pointers)
