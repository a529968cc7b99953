"""Many readers or one writer, served in the order in which they came."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rhodf.errors import InputError


class FairLock:
    """Neither side can starve the other. A thread may enter again, and a writer may read."""

    def __init__(self) -> None:
        self._turn = threading.Condition()
        self._queue: dict[int, bool] = {}
        """By thread, holders first: whether it writes."""

    @contextmanager
    def held(self, writing: bool) -> Iterator[None]:
        thread = threading.get_ident()
        if thread in self._queue:
            if writing and not self._queue[thread]:
                raise InputError("the reasoner cannot be edited from inside a query")
            yield
            return
        try:
            with self._turn:
                self._queue[thread] = writing
                self._turn.wait_for(lambda: self._may_enter(thread, writing))
            yield
        finally:
            with self._turn:
                self._queue.pop(thread, None)
                self._turn.notify_all()

    def is_held_for(self, writing: bool) -> bool:
        """By this thread."""
        return self._queue.get(threading.get_ident()) is writing

    def _may_enter(self, thread: int, writing: bool) -> bool:
        for earlier, writes in self._queue.items():
            if earlier == thread or writing or writes:
                return earlier == thread
        return True
