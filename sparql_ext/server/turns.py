"""Who goes first, a reader or the update, when a reader may never end."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_FIRST_PATIENCE_SECONDS = 0.25


class ReadWriteTurns:
    """Many readers, or the one update that the web server lets through at a time.

    A waiting update holds new readers back, or it would starve. But once a running reader is
    overdue, they pass: the update must wait for that one anyway. A slow reader that ends shows
    that such a wait is worth it, so the update also gets through a stream of slow readers.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._started: dict[int, float] = {}
        """By thread, when each running reader began."""
        self._is_update_due = False
        self._patience = _FIRST_PATIENCE_SECONDS

    @contextmanager
    def reading(self) -> Iterator[None]:
        thread = threading.get_ident()
        with self._changed:
            while self._is_update_due and not self._has_overdue_reader():
                self._changed.wait(_FIRST_PATIENCE_SECONDS / 5)
            self._started[thread] = time.monotonic()
        try:
            yield
        finally:
            with self._changed:
                seconds = time.monotonic() - self._started.pop(thread)
                if self._is_update_due:
                    self._patience = max(self._patience, 1.5 * seconds)
                self._changed.notify_all()

    @contextmanager
    def writing(self) -> Iterator[None]:
        with self._changed:
            self._is_update_due = True
            self._changed.wait_for(lambda: not self._started)
        try:
            yield
        finally:
            with self._changed:
                self._is_update_due = False
                self._patience = _FIRST_PATIENCE_SECONDS
                self._changed.notify_all()

    def _has_overdue_reader(self) -> bool:
        now = time.monotonic()
        return any(now - start > self._patience for start in self._started.values())
