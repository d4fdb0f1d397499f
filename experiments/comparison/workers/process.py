"""A worker process that does one item at a time, so that a crash has one known cause."""

import faulthandler
import os
import re
import signal
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from multiprocessing import active_children, current_process, set_start_method
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any, TextIO

from .payloads import WorkerSetup

_IDLE_SECONDS = 120
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

# These two are set in a worker process only.
_crash_log: TextIO | None = None
_is_installed = False


class Worker:
    """The process starts with its first item, and keeps one setup until it ends."""

    def __init__(self, setup: WorkerSetup) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self.setup = setup
        descriptor, name = tempfile.mkstemp(prefix="mixbus-worker-")
        os.close(descriptor)
        self._crash_log = Path(name)
        weakref.finalize(self, _remove, name)
        self._executor: Any = ProcessPoolExecutor(
            1,
            timeout=_IDLE_SECONDS,
            initializer=_start,
            initargs=(os.getpid(), name),
            env={limit: os.environ.get(limit, "1") for limit in _THREAD_LIMITS},
        )

    def submit(self, function: Callable[[Any], Any], item: Any) -> Future[Any]:
        """The future fails with loky's `BrokenProcessPool` if the process dies."""
        # A Dask worker is a daemon, which may not have children; ours end with their parent.
        current_process().daemon = False
        return self._executor.submit(_call, self.setup, os.getcwd(), function, item)  # noqa: PTH109

    def cause_of_death(self, error: Exception) -> tuple[str, str]:
        """A sentence, and the traceback that the process left, if any."""
        details = self._written()[1]
        if details.startswith("Timeout"):
            return "It was still running at the study's timeout, and was stopped.", details
        code = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
        hint = " The system may have run out of memory." if code and "SIGKILL" in code[1] else ""
        return f"It killed its process: {code[1] if code else 'no exit code'}.{hint}", details

    def dismiss(self) -> None:
        """End an idle process, which may have ended by itself long ago."""
        self._executor.shutdown(kill_workers=True)

    def kill(self) -> None:
        """End a process that was busy, and any that its run has started."""
        self._executor.shutdown(kill_workers=True)
        if (group := self._written()[0]) and os.name == "posix":
            with suppress(OSError):
                os.killpg(int(group), signal.SIGKILL)

    def _written(self) -> tuple[str, str]:
        """The process's number, and any traceback that it wrote as it died."""
        text = self._crash_log.read_text("utf-8", "replace") if self._crash_log.exists() else ""
        number, _, details = text.partition("\n")
        return number, details


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """In a worker, end the process if the block outlasts the limit, even inside compiled code."""
    if seconds is None or _crash_log is None:
        yield
        return
    faulthandler.dump_traceback_later(seconds, exit=True, file=_crash_log)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def _call(setup: WorkerSetup, folder: str, function: Callable[[Any], Any], item: Any) -> Any:
    global _is_installed
    os.chdir(folder)
    if not _is_installed:
        setup.install()
        _is_installed = True
    return function(item)


def _start(parent: int, crash_log: str) -> None:
    """Leave Ctrl-C and standard output to the parent, and exit if the parent is killed."""
    global _crash_log

    def watch() -> None:
        _wait_for_the_end_of(parent)
        _remove(crash_log)
        if os.name == "posix":
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    set_start_method(None, force=True)  # a plug-in's own pool gets the system's method, not loky's
    Finalize(None, _end_children, exitpriority=0)
    os.dup2(2, 1)
    _crash_log = Path(crash_log).open("w", encoding="utf-8")  # noqa: SIM115
    if os.name == "posix":
        os.setpgid(0, 0)
    print(os.getpid(), file=_crash_log, flush=True)
    faulthandler.enable(_crash_log)
    threading.Thread(target=watch, daemon=True).start()


def _wait_for_the_end_of(parent: int) -> None:
    if sys.platform == "win32":  # There, getppid keeps giving the number of a dead parent.
        import _winapi

        with suppress(OSError):  # It has ended already.
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)


def _end_children() -> None:
    """A worker that exits waits for its children, and a pool that a plug-in keeps never ends."""
    for child in active_children():
        child.terminate()


def _remove(file: str) -> None:
    with suppress(OSError):
        Path(file).unlink()
