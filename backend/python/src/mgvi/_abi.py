"""What the package uses of mgvi.h, for ctypes."""

from ctypes import (
    CFUNCTYPE, POINTER, Structure, c_char, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_void_p, sizeof,
)
from typing import Any

ABI_VERSION = 1

OK, NOT_CONVERGED = 0, 1
ERROR_NULL, ERROR_SIZE, ERROR_INVALID = -1, -2, -3
ROW_MAJOR, COL_MAJOR, CSR, CSC, MATRIX_FREE = range(5)
FLOAT64, FLOAT32, COMPLEX128 = range(3)
LOSS_SQUARED, LOSS_LOGISTIC, LOSS_POISSON, LOSS_MULTINOMIAL = range(4)
STOPS = ("relative", "natural")


def _fields(**kinds: Any) -> list[tuple[str, Any]]:
    return list(kinds.items())


class Array(Structure):
    """Any of mgvi_vector, mgvi_indices, mgvi_buffer and mgvi_int_buffer."""

    _fields_ = _fields(data=c_void_p, size=c_int64)
    LAYOUT = [("data", "uintp"), ("size", "int64")]  # for NumPy


class Sized(Structure):
    """A struct that starts with its size."""

    _fields_ = _fields(struct_size=c_size_t)

    def __init__(self, **fields: Any) -> None:
        Structure.__init__(self, sizeof(self), **fields)


class Progress(Sized):
    _fields_ = _fields(iteration=c_int64, residual=c_double, beta=c_double, x=Array)


MapFunction = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_int64)
ProxFunction = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_int64, c_double)
ProgressFunction = CFUNCTYPE(c_int, c_void_p, POINTER(Progress))


class Matrix(Sized):
    _fields_ = _fields(
        format=c_int64, rows=c_int64, cols=c_int64, values=c_void_p, value_count=c_int64, value_type=c_int64,
        stride=c_int64, starts=c_void_p, indices=c_void_p, index_type=c_int64,
        apply=MapFunction, apply_transpose=MapFunction, user=c_void_p)


JacobianFunction = CFUNCTYPE(c_int, c_void_p, POINTER(c_void_p), c_void_p, c_int64)


class Theta(Sized):
    _fields_ = _fields(json=c_char_p, prox=ProxFunction, user=c_void_p)


class Settings(Sized):
    _fields_ = _fields(
        tolerance=c_double, max_iterations=c_int64, time_limit=c_double, threads=c_int64, stop=c_int64,
        method=c_char_p, beta=c_double, nu=c_double, mu=c_double, gamma=c_double, rho=c_double,
        cancel=POINTER(c_int32), progress=ProgressFunction, user=c_void_p, progress_interval=c_double)


class Result(Sized):
    _fields_ = _fields(
        message=c_char * 512, x=Array, dual=Array, status=c_int64, iterations=c_int64,
        residual=c_double, objective=c_double, intercept=c_double, lambda_=c_double, intercepts=Array)


class Problem(Sized):
    _fields_ = _fields(
        size=c_int64, f=MapFunction, user=c_void_p, gradient=c_int64, m=POINTER(Matrix), q=Array,
        theta=POINTER(Theta), start=Array, steps=Array, multipliers=c_int64)


class Regression(Sized):
    _fields_ = _fields(
        a=POINTER(Matrix), b=Array, loss=c_int64, targets=c_int64, offset=Array, row_weights=Array,
        lambda_=c_double, lambda_ratio=c_double, l2=c_double, l2_per_lambda=c_double, weights=Array,
        groups=POINTER(Array), group_count=c_int64, group_weights=Array, l1_share=c_double,
        non_negative=c_int64, intercept=c_int64, standardize=c_int64, start=Array)


class Path(Sized):
    _fields_ = _fields(
        lasso=c_void_p, lambdas=Array, count=c_int64, min_ratio=c_double,
        folds=c_int64, train=POINTER(Array), test=POINTER(Array), regression=POINTER(Regression), best_only=c_int64)


class PathResult(Sized):
    _fields_ = _fields(
        x=Array, lambdas=Array, intercepts=Array, objectives=Array, residuals=Array, statuses=Array,
        iterations=Array, fold_errors=Array, mean_errors=Array, standard_errors=Array,
        fitted=c_int64, best=c_int64, one_se=c_int64)


class BasisPursuit(Sized):
    _fields_ = _fields(a=POINTER(Matrix), b=Array, start=Array, dual_start=Array)


class Denoising(Sized):
    _fields_ = _fields(a=POINTER(Matrix), b=Array, sigma=c_double, start=Array, dual_start=Array)


class Dantzig(Sized):
    _fields_ = _fields(a=POINTER(Matrix), b=Array, delta=c_double, start=Array, dual_start=Array)


class Blocks(Sized):
    _fields_ = _fields(
        count=c_int64, matrices=POINTER(POINTER(Matrix)), thetas=POINTER(POINTER(Theta)),
        lower=Array, upper=Array, equals=Array, start=Array, dual_start=Array,
        f=MapFunction, user=c_void_p, gradient=c_int64, m=POINTER(Matrix), q=Array, jacobian=JacobianFunction)


class QP(Sized):
    _fields_ = _fields(
        p=POINTER(Matrix), q=Array, constant=c_double, a=POINTER(Matrix), lower=Array, upper=Array, equals=Array,
        x_lower=Array, x_upper=Array, start=Array, dual_start=Array)


class Game(Sized):
    _fields_ = _fields(a=POINTER(Matrix), start=Array, dual_start=Array)


class LCP(Sized):
    _fields_ = _fields(m=POINTER(Matrix), q=Array, start=Array)
