"""Runs a model with the settings that they all share, and returns its Result."""

import functools
import operator
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning

from . import _abi, _marshal, _threads
from ._call import Call, count
from ._library import library
from ._marshal import Floats


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of a solve. If it did not converge, x is the best point found."""

    x: NDArray[Any]  # complex if the data are
    status: str  # "converged", "iteration-limit", "time-limit", "canceled", "infeasible", "stalled" or "diverged"
    objective: float  # NaN where it is unknown
    residual: float  # what tol bounds, recomputed at x
    iterations: int
    dual: NDArray[Any] | None
    message: str  # why it did not converge

    @property
    def converged(self) -> bool:
        """Whether the certificate at x is within tolerance."""
        return self.status == "converged"


@dataclass(frozen=True, eq=False)
class Progress:
    """The state of a solve between iterations."""

    iteration: int  # 0 at the starting point
    residual: float  # a running estimate of what tol bounds
    beta: float  # the step size that the next iteration tries first
    x: Floats  # the method's iterate, which may include multipliers


def run(
    call: Call, name: str, problem: _abi.Sized, size: int, duals: int | None, settings: dict[str, Any],
    complex_: bool = False,
) -> Result:
    dtype = np.complex128 if complex_ else np.float64
    x, dual = np.empty(size, dtype), None if duals is None else np.full(duals, np.nan, dtype)
    out = _abi.Result(x=_marshal.vector(call, "x", x, complex_))
    if dual is not None:
        out.dual = _marshal.vector(call, "dual", dual, complex_)
    call.run(name, problem, _settings(call, **settings), out)
    return Result(x, _status(out.status), out.objective, out.residual, out.iterations, dual, out.message.decode())


@functools.cache
def _status(code: int) -> str:
    return str(library().mgvi_status_name(code).decode())


def reported(result: Result) -> Result:
    """Warn the caller of a model that it did not converge."""
    if not result.converged:
        warnings.warn(result.message, ConvergenceWarning, stacklevel=3)
    return result


def _settings(
    call: Call, *, tol: float | None = None, max_iter: int | None = None, timeout: float | None = None,
    threads: int | None = None, method: str = "auto", stop: str = "relative",
    beta: float = 0, nu: float = 0, mu: float = 0, gamma: float = 0, rho: float = 0,
    callback: Callable[[Progress], bool | None] | None = None, **unknown: Any,
) -> _abi.Settings:
    if unknown:
        raise TypeError(f"unknown setting {min(unknown)!r}")
    for name, value in (("tol", tol), ("max_iter", max_iter), ("timeout", timeout), ("threads", threads)):
        if value is not None and not value > 0:  # the library would take 0 for the default
            raise ValueError(f"{name} is {value}; it must be positive")
    if stop not in _abi.STOPS:
        raise ValueError(f"stop is {stop!r}; it must be one of {_abi.STOPS}")
    settings = _abi.Settings(
        tolerance=tol or 0, max_iterations=count(operator.index(max_iter or 0)), time_limit=timeout or 0,
        threads=count(operator.index(threads or _threads.allowed())), stop=_abi.STOPS.index(stop))
    if (method, beta, nu, mu, gamma, rho) != ("auto", 0, 0, 0, 0, 0):
        settings.method, settings.beta, settings.nu, settings.mu = method.encode(), beta, nu, mu
        settings.gamma, settings.rho = gamma, rho
    if callback is not None:
        settings.progress = _progress(call, callback)
    return settings


def _progress(call: Call, callback: Callable[[Progress], bool | None]) -> Any:
    def report(pointer: Any) -> int:
        p = pointer.contents
        return bool(callback(Progress(p.iteration, p.residual, p.beta, _marshal.copy_of(p.x.data, p.x.size))))

    return _abi.ProgressFunction(call.guard(report))
