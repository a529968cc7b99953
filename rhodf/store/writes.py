"""Changes that happen whole or not at all, whatever stops them."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field

from rhodf.errors import InputError, StoreError
from rhodf.store.changes import QuadChange
from rhodf.store.graphs import StoreHandle
from rhodf.store.journal import Journal
from rhodf.store.with_blocks import block


@dataclass(eq=False)
class _Transaction:
    undo: list[QuadChange] = field(default_factory=list)
    """The changes begun so far, shared with the transactions around this one."""
    start: int = 0
    journal_size: int = 0


class TransactionalWriter:
    def __init__(self, handle: StoreHandle, journal: Journal | None) -> None:
        self._handle = handle
        self._journal = journal
        self._open: list[_Transaction] = []
        self.count = 0
        """How many changes have been begun."""

    def write(self, *changes: QuadChange) -> None:
        """Make the changes. The caller has a transaction open, to undo them if need be."""
        self._handle.require_writable()
        for change in changes:
            one_write = change.as_one_write()
            is_atomic = one_write and len(changes) == 1 and len(self._open) == 1
            if self._journal and not is_atomic:
                self._journal.record(change, self._handle.store)
            self.count += 1
            self._open[-1].undo.append(change)
            change.write(self._handle.store, one_write)

    @block
    def transaction(self, on_undo: Callable[[], None]) -> Generator[None, None, None]:
        """`on_undo` is called if, and only if, the block's changes are undone."""
        own = _Transaction()
        if self._open:
            undo = self._open[-1].undo
            own = _Transaction(undo, len(undo), self._journal.size() if self._journal else 0)
        try:
            self._open.append(own)
            yield
            self._handle.require_open()  # or a failed undo, caught inside the block, would commit
            if self._open[-1:] != [own]:
                raise InputError(
                    "two transactions overlapped without one lying inside the other, so both "
                    "were undone; do not yield from a generator inside `transaction()`, or end it "
                    "while a task has one open"
                )
            if self._journal and len(self._open) == 1:
                self._journal.cut_to(0)
            self._open.pop()  # the one step that commits
        except BaseException as error:
            if own in self._open:
                try:
                    self._roll_back(own, error)
                finally:
                    del self._open[self._open.index(own) :]
                    on_undo()
            raise

    def _roll_back(self, own: _Transaction, cause: BaseException) -> None:
        if not self._handle.is_open:
            return
        try:
            while len(own.undo) > own.start:
                undoing = own.undo[-1].reversed()
                undoing.write(self._handle.store, undoing.as_one_write())
                own.undo.pop()
            if self._journal:
                self._journal.cut_to(own.journal_size)
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and not self._journal:
                self._roll_back(own, cause)  # with no journal, nobody could finish it later
                raise
            # Oxigraph takes no more writes once one has failed. The journal is left for later.
            self._handle.close("a write failed; open the store again, which undoes that edit")
            if isinstance(error, Exception):
                raise StoreError(
                    f"the edit failed ({cause}), and the reasoner is now closed. "
                    "Opening the store again undoes the edit; nothing else is lost"
                ) from cause
            raise
