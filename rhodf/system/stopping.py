"""Ending the program on Ctrl-C, SIGTERM or SIGHUP, promptly and with no temporary file left.

A signal raises an exception, which undoes an edit on its way up. But Python runs no handler while
Oxigraph works, so a thread watches, and ends the process itself if that takes too long. To a store
this is a kill, which it survives.
"""

import os
import shutil
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

_SECONDS_TO_NOTICE = 0.3
_SECONDS_TO_UNWIND = 3.0

_signals: list[int] = []
_received: list[int] = []
_temporary: set[Path] = set()
_unhurried_lock = threading.RLock()
_postponing: list[None] = []
"""One item for each `postponed` block that is open."""


class _Stop(KeyboardInterrupt):
    """What a signal raises. If it is swallowed, freeing it ends the program."""

    def __del__(self) -> None:
        # Oxigraph swallows an exception in a function that it calls, and goes on with no value.
        end_if_told()


def stop_signals() -> list[int]:
    """Those that this system has, less any that is ignored, as SIGHUP is under nohup."""
    known = (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP"))
    return [number for number in known if number and signal.getsignal(number) != signal.SIG_IGN]


def watch() -> None:
    """For a program's main thread. A command that sets a handler of its own takes over."""
    import socket

    for number in stop_signals():
        _signals.append(number)
        signal.signal(number, _on_signal)
    try:
        listener, bell = socket.socketpair()
    except OSError:  # a sandbox may forbid sockets, and the handlers work without the thread
        return
    bell.setblocking(False)
    signal.set_wakeup_fd(bell.detach(), warn_on_full_buffer=False)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: signal.set_wakeup_fd(-1))

    def enforce() -> None:
        while True:
            if (number := listener.recv(1)[0]) in _signals and _is_in_charge():
                time.sleep(_SECONDS_TO_NOTICE)
                time.sleep(_SECONDS_TO_UNWIND if _received else 0)
                with _unhurried_lock:
                    if _is_in_charge():
                        _end(number)

    threading.Thread(target=enforce, daemon=True).start()


def _is_in_charge() -> bool:
    return all(signal.getsignal(number) is _on_signal for number in _signals)


def _on_signal(number: int, _frame: object) -> None:
    _received.append(number)
    if len(_received) == 1 and not _postponing:  # a second must not break off the cleaning up
        raise _Stop


def end_if_told() -> None:
    if _received and _is_in_charge():
        _end(_received[0])


def _end(number: int) -> NoReturn:
    try:
        for path in list(_temporary):
            _remove(path)
        if number == signal.SIGINT:
            os.write(2, b"\r\x1b[Kinterrupted\n" if os.isatty(2) else b"interrupted\n")
    finally:
        os._exit(128 + number)


@contextmanager
def unhurried() -> Iterator[None]:
    """A block that is left only by an exception, however long its cleaning up takes."""
    with _unhurried_lock:
        yield


@contextmanager
def postponed() -> Iterator[None]:
    """A short block that a signal does not cut in two."""
    with unhurried():
        _postponing.append(None)
        try:
            yield
        finally:
            _postponing.pop()
    if _received:
        raise _Stop


@contextmanager
def temporary(path: Path) -> Iterator[None]:
    """Remove this file or folder after the block, even if a signal ends the program inside it."""
    path = path.absolute()
    _temporary.add(path)
    try:
        yield
    finally:
        _remove(path)
        _temporary.discard(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()
