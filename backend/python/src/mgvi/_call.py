"""Calls the library so that Ctrl-C and the exceptions of callbacks reach the caller."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _abi, _signals
from ._library import library

_SMALL = 1 << 16  # bytes of data, below which starting a thread could cost more than the solve
_byte_at: Callable[[Any], ctypes.c_char] = ctypes.c_char.from_buffer


class Call:
    """Owns what the structs of a solve point at, and what its callbacks raise."""

    def __init__(self, *, brief_iterations: bool = False) -> None:
        self._brief_iterations, self._calls_back = brief_iterations, False
        self._kept: list[np.ndarray[Any, Any]] = []
        self._raised: list[BaseException] = []

    def address(self, array: np.ndarray[Any, Any]) -> int:
        """Return the address of an array, which then lives as long as the call."""
        self._kept.append(array)
        try:  # several times as fast
            return ctypes.addressof(_byte_at(array))
        except (TypeError, ValueError):  # it is empty, read-only or strided
            return array.ctypes.data

    def guard(self, callback: Callable[..., int]) -> Callable[..., int]:
        """Wrap a callback for C, dropping its user argument. An exception ends the solve."""
        raised, floating_errors, self._calls_back = self._raised, np.geterr(), True

        def guarded(_user: object, *args: Any) -> int:
            try:
                if raised:
                    return 1
                with np.errstate(**floating_errors):  # NumPy 1 keeps these for each thread
                    return callback(*args)
            except BaseException as error:
                raised.append(error)
                return 1

        return guarded

    def run(self, name: str, problem: _abi.Sized, settings: _abi.Settings, result: _abi.Result, *more: Any) -> bool:
        """Call a solve function. Return whether it converged, and raise if it gave no point."""
        function = getattr(library(), name)
        args = tuple(map(ctypes.byref, (problem, settings, result, *more)))
        codes: list[int] = []

        def work() -> None:  # holds self, and so the data, even if the caller stops waiting
            try:
                codes.append(function(*args))
            except BaseException as error:
                self._raised.append(error)

        if not _signals.on_main_thread():
            _signals.inherit(work, settings)
        elif not self._calls_back and (self._brief_iterations or sum(a.nbytes for a in self._kept) < _SMALL):
            _signals.poll(work, settings)
        else:
            _signals.supervise(work, settings)
        if self._raised:
            raise self._raised.pop()
        if codes[0] in (_abi.OK, _abi.NOT_CONVERGED):
            return codes[0] == _abi.OK
        refused = codes[0] in (_abi.ERROR_NULL, _abi.ERROR_SIZE, _abi.ERROR_INVALID)
        raise (ValueError if refused else RuntimeError)(result.message.decode())


def count(n: int) -> int:
    """Clamp to int64, where ctypes would wrap round."""
    return n if -2**63 <= n < 2**63 else 2**63 - 1 if n > 0 else -2**63
