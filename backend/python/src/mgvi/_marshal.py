"""Describes arrays, matrices, operators and functions to the library."""

import ctypes
import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from . import _abi
from ._call import Call

Floats = NDArray[np.float64]
Matrix = Any  # an array, a SciPy sparse matrix or a LinearOperator; SciPy has no annotations
Map = Callable[[Floats], ArrayLike] | tuple[Matrix, ArrayLike]
Theta = str | Mapping[str, Any] | Callable[[Floats, float], ArrayLike] | None

_VALUE_TYPES: list[Any] = [np.dtype(np.float64), np.dtype(np.float32), np.dtype(np.complex128)]
_INDEX_TYPES = [np.dtype(np.int32), np.dtype(np.int64)]
_NOTHING = _abi.Array()  # a struct that is given it takes a copy


def is_complex(*values: Any) -> bool:
    """Whether any of the arrays, sparse matrices or operators is complex."""
    for value in values:
        if value.dtype.kind == "c" if type(value) is np.ndarray else np.iscomplexobj(value):
            return True
    return False


def _numbers(name: str, values: ArrayLike, complex_: bool) -> NDArray[Any]:
    """Return values as complex128, or else as float64 or float32, without a copy if they already are."""
    if type(values) is not np.ndarray and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries")
    array = np.asarray(values)
    if array.dtype.kind not in ("biufOc" if complex_ else "biufO"):
        raise ValueError(f"{name} must hold {'' if complex_ else 'real '}numbers, not {array.dtype}")
    types = _VALUE_TYPES[_abi.COMPLEX128:] if complex_ else _VALUE_TYPES[:_abi.COMPLEX128]
    return array if array.dtype in types and array.flags.aligned else array.astype(types[0])


def packed(array: NDArray[Any], dtype: Any) -> NDArray[Any]:
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    return np.array(array, dtype, order="C")


def view(call: Call, array: NDArray[Any]) -> _abi.Array:
    """Describe a contiguous array as it is."""
    return _abi.Array(call.address(array), array.size)


def vector(call: Call, name: str, values: ArrayLike | None, complex_: bool = False) -> _abi.Array:
    if values is None:
        return _NOTHING
    if type(values) is np.ndarray and values.ndim == 1 and _is_ready(values) and not complex_:
        return view(call, values)
    array = _numbers(name, values, complex_)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not shape {array.shape}")
    return view(call, _doubles(array))


def _is_ready(array: NDArray[Any]) -> bool:
    """Whether an array is of the commonest kind, which needs no further look."""
    return array.dtype is _VALUE_TYPES[_abi.FLOAT64] and array.flags.carray


def _doubles(array: NDArray[Any]) -> Floats:
    """Return a vector as the library reads it, a complex one as pairs."""
    return packed(array, np.complex128).view(np.float64) if array.dtype.kind == "c" else packed(array, np.float64)


class Lists(NamedTuple):
    """Lists of indices, end to end."""

    indices: NDArray[np.int64]
    sizes: NDArray[np.int64]


def joined(lists: Iterable[ArrayLike]) -> Lists:
    parts = [np.asarray(part, np.int64) for part in lists]
    return Lists(np.concatenate(parts), np.array([part.size for part in parts], np.int64))


def index_lists(call: Call, lists: Lists) -> Any:
    """Describe them as an array of mgvi_indices."""
    first, sizes = call.address(lists.indices), lists.sizes
    table = np.zeros(len(sizes), np.dtype(_abi.Array.LAYOUT, align=True))
    table["data"], table["size"] = first + sizes.itemsize * (sizes.cumsum() - sizes), sizes
    return ctypes.cast(call.address(table), ctypes.POINTER(_abi.Array))


def matrix(call: Call, name: str, a: Matrix, complex_: bool = False) -> _abi.Matrix:
    """Describe a matrix, in place if the library can read its layout."""
    if type(a) is np.ndarray and a.ndim == 2 and not complex_:
        for layout, lines in (_abi.ROW_MAJOR, a), (_abi.COL_MAJOR, a.T):
            if _is_ready(lines):
                rows, cols = a.shape
                return _abi.Matrix(format=layout, rows=rows, cols=cols, values=call.address(lines), value_count=a.size)
    is_sparse = not isinstance(a, np.ndarray) and sparse.issparse(a)
    if not is_sparse and hasattr(a, "matvec"):
        return _matrix_free(call, name, a, complex_)
    if not is_sparse:
        a = _numbers(name, a, complex_)
    if a.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, not shape {a.shape}")
    return _sparse(call, name, a, complex_) if is_sparse else _dense(call, a)


def _dense(call: Call, a: NDArray[Any]) -> _abi.Matrix:
    for layout, lines in ((_abi.ROW_MAJOR, a), (_abi.COL_MAJOR, a.T)):
        count, width = lines.shape
        stride, rest = (width, 0) if lines.flags.c_contiguous else divmod(lines.strides[0], a.itemsize)
        if lines.flags.c_contiguous or lines.strides[1] == a.itemsize and stride >= width and rest == 0:
            return _abi.Matrix(
                format=layout, rows=a.shape[0], cols=a.shape[1], stride=stride, values=call.address(a),
                value_count=(count - 1) * stride + width, value_type=_VALUE_TYPES.index(a.dtype))
    return _dense(call, np.ascontiguousarray(a))


def _sparse(call: Call, name: str, a: Matrix, complex_: bool) -> _abi.Matrix:
    if a.format not in ("csr", "csc"):
        a = a.tocsc()
    values = _numbers(name, a.data, complex_)
    # The library takes the lengths of these two on trust.
    if len(a.indptr) != a.shape[a.format == "csc"] + 1 or len(a.indices) != len(values):
        raise ValueError(f"{name} is a damaged sparse matrix: its indptr, indices and data do not agree")
    wide = not (a.indptr.dtype == a.indices.dtype == _INDEX_TYPES[0])
    return _abi.Matrix(
        format=_abi.CSR if a.format == "csr" else _abi.CSC, rows=a.shape[0], cols=a.shape[1],
        values=call.address(packed(values, values.dtype)), value_count=len(values),
        value_type=_VALUE_TYPES.index(values.dtype), index_type=wide,
        starts=call.address(packed(a.indptr, _INDEX_TYPES[wide])),
        indices=call.address(packed(a.indices, _INDEX_TYPES[wide])))


def _matrix_free(call: Call, name: str, a: Matrix, complex_: bool) -> _abi.Matrix:
    rows, cols = a.shape
    apply, adjoint = a.matvec, a.rmatvec
    if complex_ and not is_complex(a):  # a real operator may drop an imaginary part
        apply, adjoint = _by_parts(apply), _by_parts(adjoint)
    return _abi.Matrix(
        format=_abi.MATRIX_FREE, rows=rows, cols=cols, value_type=_abi.COMPLEX128 if complex_ else _abi.FLOAT64,
        apply=_abi.MapFunction(function(call, f"{name}.matvec", apply, rows, complex_)),
        apply_transpose=_abi.MapFunction(function(call, f"{name}.rmatvec", adjoint, cols, complex_)))


def _by_parts(f: Callable[[Floats], ArrayLike]) -> Callable[[Any], ArrayLike]:
    return lambda z: np.array(f(z.real.copy())) + 1j * np.asarray(f(z.imag.copy()))


def copy_of(address: int, n: int) -> Floats:
    """Copy the library's vector, so that a callback is free to keep or change it."""
    array = np.empty(n)
    ctypes.memmove(array.ctypes.data, address, array.nbytes)
    return array


def function(
    call: Call, name: str, f: Callable[..., ArrayLike], size: int, complex_: bool = False,
) -> Callable[..., int]:
    """Make a map or a prox of f, which must return size numbers."""
    dtype = np.complex128 if complex_ else np.float64

    def evaluate(dst: int, x: int, n: int, *step: float) -> int:
        value = _numbers(f"the value of {name}", f(copy_of(x, n).view(dtype), *step), complex_)
        if value.shape != (size,):
            raise ValueError(f"{name} must return an array of shape ({size},), not {value.shape}")
        value = _doubles(value)
        ctypes.memmove(dst, value.ctypes.data, value.nbytes)
        return 0

    return call.guard(evaluate)


def monotone_map(call: Call, F: Map, size: int) -> dict[str, Any]:
    """Return the fields of a struct that describe F."""
    if callable(F):
        return dict(f=_abi.MapFunction(function(call, "F", F, size)))
    if isinstance(F, tuple) and len(F) == 2:
        return dict(m=ctypes.pointer(matrix(call, "M", F[0])), q=vector(call, "q", F[1]))
    raise TypeError(f"F must be a function or a pair (M, q), not {type(F).__name__}")


def jacobian(call: Call, j: Callable[[Floats], Matrix]) -> Any:
    latest: list[Any] = []  # the library has copied each matrix by the next call

    def evaluate(dst: Any, x: int, n: int) -> int:
        owner = Call()
        latest[:] = matrix(owner, "the value of jacobian", j(copy_of(x, n))), owner
        dst[0] = ctypes.addressof(latest[0])
        return 0

    return _abi.JacobianFunction(call.guard(evaluate))


def theta(call: Call, spec: Theta, size: int) -> _abi.Theta:
    if callable(spec):
        return _abi.Theta(prox=_abi.ProxFunction(function(call, "theta", spec, size)))
    return _abi.Theta(json=json.dumps(_plain("zero" if spec is None else spec)).encode())


def _plain(value: Any) -> Any:
    """Return value in the types that JSON has."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(item) for item in value]
    if hasattr(value, "__array__"):
        return _plain(np.asarray(value).tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value
