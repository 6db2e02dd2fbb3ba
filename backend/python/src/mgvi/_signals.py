"""Two ways to let a signal handler, such as that of Ctrl-C, stop a solve.

Python runs handlers only on the main thread and between bytecodes. Within a C
call they wait, and on entry to a callback, before any try statement, their
exceptions are lost.
"""

import contextvars
import ctypes
import threading
from collections.abc import Callable, Generator

from . import _abi

_PERIOD = 0.05  # seconds between looks at the signals

# The flag of the outermost solve, which also cancels the solves that its callbacks make.
_cancel: contextvars.ContextVar[ctypes.c_int32 | None] = contextvars.ContextVar("cancel", default=None)

# A progress callback that ignores all but its first argument.
_Poll = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)

Work = Callable[[], None]


def on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def inherit(work: Work, settings: _abi.Settings) -> None:
    """Work on a thread that gets no signals, and stop with the solve that called us back, if any."""
    flag = _cancel.get()
    if flag is not None:
        settings.cancel = ctypes.pointer(flag)
    work()


def poll(work: Work, settings: _abi.Settings) -> None:
    """Work on this thread, and run handlers in the progress callback. It suits a solve with no other callback."""
    raised: list[BaseException] = []

    def answers() -> Generator[int, object, None]:  # unlike a function, it is entered inside its try statement
        try:
            while True:
                yield 0
        except GeneratorExit:
            return
        except BaseException as error:
            raised.append(error)
        while True:
            yield 1

    generator = answers()
    next(generator)
    callback = _Poll(generator.send)
    settings.progress = _abi.ProgressFunction.from_buffer_copy(callback)
    settings.progress_interval = _PERIOD
    if not raised:
        work()
    generator.close()
    if raised:
        raise raised.pop()


def supervise(work: Work, settings: _abi.Settings) -> None:
    """Work on another thread, which costs more than poll but keeps handlers out of every callback."""
    flag, done = ctypes.c_int32(), threading.Event()

    def run() -> None:
        try:
            _cancel.set(flag)
            inherit(work, settings)
        finally:
            done.set()

    def wait() -> None:
        while not done.wait(_PERIOD):  # a signal that another thread receives does not end a wait
            pass

    thread = threading.Thread(target=contextvars.copy_context().run, args=[run], name="mgvi", daemon=True)
    try:
        thread.start()
        wait()
    except BaseException:
        flag.value = 1
        if thread.is_alive():
            wait()
        raise
