"""Loads libmgvi, on first use and again after fork."""

import ctypes
import mmap
import os
import shutil
import sys
import tempfile
import threading
from pathlib import Path

from . import _abi

_PATH = Path(__file__).with_name("libmgvi" + {"darwin": ".dylib", "win32": ".dll"}.get(sys.platform, ".so"))

_MIB = 1 << 20
_RUNTIME_RESERVE, _FIRST_THREADS, _MALLOC_ARENA = 1216 * _MIB, 7, 64 * _MIB

_lock = threading.Lock()
_loaded: ctypes.CDLL | None = None
_opened = False  # by this process or by one that it was forked from


def library() -> ctypes.CDLL:
    """Return a library whose Go runtime belongs to this process."""
    global _loaded, _opened
    if _loaded is not None:
        return _loaded
    with _lock:
        if _loaded is None:
            _require_address_space()
            if _opened:
                _loaded = _open_copy()
            else:
                _opened = True  # first, in case another thread forks meanwhile
                try:
                    _loaded = _open(_PATH)
                except OSError:
                    _opened = False
                    raise
        return _loaded


def _require_address_space() -> None:
    """Raise MemoryError where the Go runtime, finding too little under ulimit -v, would end the process."""
    if sys.platform != "linux" or sys.maxsize < 2**32:
        return
    import resource

    if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY:
        return
    stack = max(resource.getrlimit(resource.RLIMIT_STACK)[0], 8 * _MIB)
    needed = _RUNTIME_RESERVE + _FIRST_THREADS * (stack + _MALLOC_ARENA)
    try:
        mmap.mmap(-1, needed, mmap.MAP_PRIVATE, prot=0).close()
    except OSError:
        raise MemoryError(
            f"loading mgvi's library reserves {needed // _MIB} MiB of address space, "
            "and the limit of this process (ulimit -v) leaves less") from None


def _open(path: Path) -> ctypes.CDLL:
    opened = ctypes.CDLL(str(path))
    if opened.mgvi_abi_version() != _abi.ABI_VERSION:
        raise OSError(f"{path} has ABI version {opened.mgvi_abi_version()}, not {_abi.ABI_VERSION}")
    opened.mgvi_status_name.argtypes = [ctypes.c_int64]
    opened.mgvi_status_name.restype = ctypes.c_char_p
    return opened


def _open_copy() -> ctypes.CDLL:
    """Start a new runtime in a forked child, where the inherited one has no threads.

    The dynamic loader starts each file once, so this takes a copy of the file.
    """
    advice = (
        "mgvi was used before this process forked, and cannot start again here; "
        "use multiprocessing's 'spawn' start method or joblib's default backend")
    if sys.platform != "linux":
        raise RuntimeError(advice)
    try:
        with tempfile.TemporaryDirectory(prefix="mgvi-") as folder:
            return _open(Path(shutil.copy(_PATH, folder)))
    except OSError as error:
        raise RuntimeError(f"{advice} ({error})") from error


def _forget() -> None:
    global _lock, _loaded
    _lock, _loaded = threading.Lock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
