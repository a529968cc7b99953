"""Many readers or one writer, served in the order in which they came."""

import sys
import threading
from collections.abc import Generator
from contextvars import ContextVar
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from rhodf.errors import InputError, notify
from rhodf.store.with_blocks import block

if TYPE_CHECKING:
    from asyncio import Task

_SECONDS_BEFORE_NOTICE = 5.0
_EDIT_IN_A_READ = "the reasoner cannot be edited from inside a query or a `reading()` block"
_OTHER_TASK = (
    "another asyncio task has a `{}` block open on this reasoner, and waiting for it would stop "
    "the event loop; do not await inside the block, or run all of it in asyncio.to_thread"
)
_STARTED_INSIDE = (
    "this thread was started from a `{}` block that is still open, so each would wait for the "
    "other; run the whole block in one thread, as with asyncio.to_thread"
)
_MAY_BE_AWAITED = (
    "this thread is waiting for an asyncio task that awaits inside a `{}` block. If it awaits this "
    "thread, as with run_in_executor, both wait for ever; run the whole block in one thread"
)


class _Ticket:
    """One block's place in the queue."""

    __slots__ = ("is_over", "task", "thread", "wake", "writing")

    def __init__(self, writing: bool) -> None:
        self.writing = writing
        self.thread = threading.get_ident()
        self.task = _current_task()
        self.wake: SimpleQueue[None] | None = None
        self.is_over = False

    @property
    def name(self) -> str:
        return "transaction()" if self.writing else "reading()"

    def encloses(self, other: "_Ticket", started_from: "tuple[_Ticket, ...]") -> bool:
        """Also the tasks created inside it, and those of an event loop that it runs."""
        is_inside = self.task in (None, other.task) or self in started_from
        return is_inside and self.thread == other.thread

    def is_awaiting(self) -> bool:
        task = self.task
        return task is not None and sys.modules["asyncio"].current_task(task.get_loop()) is not task


_STARTED_FROM: ContextVar[tuple[_Ticket, ...]] = ContextVar("rhodf_tickets", default=())
"""The open blocks of this code, or of the code whose context its task or thread was given."""


def _current_task() -> "Task[object] | None":
    asyncio = sys.modules.get("asyncio")
    # The function is missing while another thread is still importing asyncio.
    running_loop = getattr(asyncio, "_get_running_loop", None)
    return asyncio.current_task() if asyncio and running_loop and running_loop() else None


class FairLock:
    """Neither side can starve the other. Blocks may be nested, and a writer may read.

    Each step is one operation on a list, so there is no inner lock for Ctrl-C or a fork to strand.
    """

    def __init__(self) -> None:
        self._queue: list[_Ticket] = []
        """Holders first."""

    @block
    def held(self, writing: bool) -> Generator[None, None, None]:
        ticket = _Ticket(writing)
        try:
            try:
                self._enter(ticket)
                yield
            finally:
                self._leave(ticket)
        except BaseException:
            self._leave(ticket)  # again, in case that is what was interrupted
            raise

    def _enter(self, ticket: _Ticket) -> None:
        queue, started_from = self._queue.copy(), _STARTED_FROM.get()
        _STARTED_FROM.set((*[t for t in started_from if not t.is_over], ticket))
        if related := [t for t in queue if t.thread == ticket.thread or t in started_from]:
            _require_compatible(ticket, related, started_from)
            self._queue.insert(0, ticket)
            if any(other in self._queue for other in related):
                return
            self._queue.remove(ticket)  # their thread has left meanwhile
        ticket.wake = SimpleQueue()
        self._queue.append(ticket)
        patience: float | None = _SECONDS_BEFORE_NOTICE
        while not self._is_turn_of(ticket):
            try:
                ticket.wake.get(timeout=patience)
            except Empty:
                # Nothing tells whether that task awaits this thread, so it cannot be an error.
                if awaiting := next(filter(_Ticket.is_awaiting, self._queue.copy()), None):
                    notify(_MAY_BE_AWAITED.format(awaiting.name))
                    patience = None

    def _is_turn_of(self, ticket: _Ticket) -> bool:
        queue = self._queue.copy()
        earlier = queue[: queue.index(ticket)]
        return not earlier or not (ticket.writing or any(other.writing for other in earlier))

    def _leave(self, ticket: _Ticket) -> None:
        if ticket in self._queue:
            self._queue.remove(ticket)
        ticket.is_over, ticket.task, ticket.wake = True, None, None
        for other in self._queue.copy():
            if (wake := other.wake) and wake.empty():
                wake.put(None)

    def is_held_for(self, writing: bool) -> bool:
        """By this thread."""
        thread = threading.get_ident()
        own = [ticket.writing for ticket in self._queue.copy() if ticket.thread == thread]
        return bool(own) and any(own) == writing

    def forget_other_threads(self) -> bool:
        """After a fork, which copies one thread only. Says whether another was using the lock."""
        before = self._queue
        self._queue = [ticket for ticket in before if ticket.thread == threading.get_ident()]
        return self._queue != before


def _require_compatible(
    ticket: _Ticket, related: list[_Ticket], started_from: tuple[_Ticket, ...]
) -> None:
    """None of those blocks can end while this one waits, so it enters at once or not at all."""
    for other in related:
        if (ticket.writing or other.writing) and not other.encloses(ticket, started_from):
            message = _OTHER_TASK if other.thread == ticket.thread else _STARTED_INSIDE
            raise InputError(message.format(other.name))
    if ticket.writing and not any(other.writing for other in related):
        raise InputError(_EDIT_IN_A_READ)
