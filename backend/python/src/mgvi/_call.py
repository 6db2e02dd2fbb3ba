"""Calls the library so that Ctrl-C and the exceptions of callbacks reach the caller."""

import contextvars
import ctypes
import os
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _abi
from ._library import library

# The flag of the outermost solve, which also cancels the solves that its callbacks make.
_cancel: contextvars.ContextVar[ctypes.c_int32 | None] = contextvars.ContextVar("cancel", default=None)


class Call:
    """Owns what the structs of a solve point at, and what its callbacks raise."""

    def __init__(self) -> None:
        self._kept: list[object] = []
        self._raised: list[BaseException] = []

    def address(self, array: np.ndarray[Any, Any]) -> int:
        """Return the address of an array, which then lives as long as the call."""
        self._kept.append(array)
        return array.ctypes.data

    def guard(self, callback: Callable[..., int]) -> Callable[..., int]:
        """Wrap a callback for C, dropping its user argument. An exception ends the solve."""
        raised, floating_errors = self._raised, np.geterr()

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
        flag = _cancel.get()
        if flag is None:
            flag = ctypes.c_int32()
        settings.cancel = ctypes.pointer(flag)
        args = [ctypes.byref(arg) for arg in (problem, settings, result, *more)]
        codes: list[int] = []

        def work() -> None:  # holds self, and so the data, even if the caller stops waiting
            try:
                codes.append(function(*args))
            except BaseException as error:
                self._raised.append(error)

        if threading.current_thread() is threading.main_thread():
            _interruptibly(work, flag)
        else:
            work()
        if self._raised:
            raise self._raised.pop()
        if codes[0] in (_abi.OK, _abi.NOT_CONVERGED):
            return codes[0] == _abi.OK
        refused = codes[0] in (_abi.ERROR_NULL, _abi.ERROR_SIZE, _abi.ERROR_INVALID)
        raise (ValueError if refused else RuntimeError)(result.message.decode())


def _interruptibly(work: Callable[[], None], flag: ctypes.c_int32) -> None:
    """Do the work on another thread, and set the flag if a signal handler raises.

    Python runs signal handlers only on the main thread and between bytecodes:
    within a C call they would wait, and on entry to a callback their exceptions
    would be lost.
    """
    done = threading.Event()

    def run() -> None:
        try:
            _cancel.set(flag)
            work()
        finally:
            done.set()

    thread = threading.Thread(target=contextvars.copy_context().run, args=[run], name="mgvi", daemon=True)
    try:
        thread.start()
        _wait(done)
    except BaseException:
        flag.value = 1
        if thread.is_alive():
            _wait(done)
        raise


def _wait(done: threading.Event) -> None:
    while not done.wait(0.05):  # a signal that another thread receives does not end a wait
        pass


def default_threads() -> int:
    """Return the limit in the environment, or 0. joblib sets OMP_NUM_THREADS in its workers."""
    for name in ("MGVI_NUM_THREADS", "OMP_NUM_THREADS"):
        value = os.environ.get(name, "").partition(",")[0].strip()
        if value.isdecimal():
            return count(int(value))
    return 0


def count(n: int) -> int:
    """Clamp to int64, where ctypes would wrap round."""
    return max(-2**63, min(n, 2**63 - 1))
