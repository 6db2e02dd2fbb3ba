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
    return threading.get_ident() == threading.main_thread().ident


def inherit(work: Work, settings: _abi.Settings) -> None:
    """Work on a thread that gets no signals, and stop with the solve that called us back, if any."""
    flag = _cancel.get()
    if flag is not None:
        settings.cancel = ctypes.pointer(flag)
    work()


class _Poller:
    """A progress callback that lets handlers run, and cancels the solve if one raises."""

    def __init__(self) -> None:
        self.raised: list[BaseException] = []
        answers = self._answers(self.raised)
        next(answers)
        self._callback = _Poll(answers.send)
        self.function = _abi.ProgressFunction.from_buffer_copy(self._callback)

    @staticmethod
    def _answers(raised: list[BaseException]) -> Generator[int, object, None]:
        try:  # unlike a function, a generator is entered inside its try statement
            while True:
                yield 0
        except GeneratorExit:
            return
        except BaseException as error:
            raised.append(error)
        while True:
            yield 1


_idle: list[_Poller] = []  # making one takes a tenth of a small solve, and a handler may solve too


def poll(work: Work, settings: _abi.Settings) -> None:
    """Work on this thread, and run handlers in the progress callback. It suits a solve with no other callback."""
    poller = _idle.pop() if _idle else _Poller()
    settings.progress, settings.progress_interval = poller.function, _PERIOD
    if not poller.raised:
        work()
    if poller.raised:
        raise poller.raised.pop()
    _idle.append(poller)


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
