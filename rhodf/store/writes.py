"""Changes that happen whole or not at all, whatever stops them."""

from collections.abc import Iterator
from contextlib import contextmanager

from rhodf.errors import StoreError
from rhodf.store.changes import Change
from rhodf.store.graphs import Handle
from rhodf.store.journal import Journal


class Writer:
    def __init__(self, handle: Handle, journal: Journal | None) -> None:
        self._handle = handle
        self._journal = journal
        self._undo: list[Change] = []
        self._depth = 0
        self.count = 0
        """How many changes have been begun."""

    def write(self, *changes: Change) -> None:
        """Make the changes. The caller has a transaction open, to undo them if need be."""
        for change in changes:
            one_write = change.as_one_write()
            is_atomic = one_write and len(changes) == 1 and self._depth == 1
            if self._journal and not is_atomic:
                self._journal.record(change, self._handle.store)
            self._undo.append(change)
            self.count += 1
            change.write(self._handle.store, one_write)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        start = len(self._undo)
        recorded = self._journal.size() if self._journal and self._depth else 0
        self._depth += 1
        try:
            yield
            self._handle.require_open()  # or a failed undo, caught inside the block, would commit
            if self._journal and self._depth == 1:
                self._journal.cut_to(0)
        except BaseException as error:
            if self._handle.is_open:
                self._roll_back(start, recorded, error)
            raise
        finally:
            self._depth -= 1
            if not self._depth:
                self._undo.clear()

    def _roll_back(self, start: int, recorded: int, cause: BaseException) -> None:
        try:
            while len(self._undo) > start:
                undoing = self._undo.pop().reversed()
                undoing.write(self._handle.store, undoing.as_one_write())
            if self._journal:
                self._journal.cut_to(recorded)
        except BaseException as error:
            # Oxigraph takes no more writes once one has failed. The journal is left for later.
            self._handle.close("a write failed; open the store again, which undoes that edit")
            if isinstance(error, Exception):
                raise StoreError(
                    f"the edit failed ({cause}), and the reasoner is now closed. "
                    "Opening the store again undoes the edit; nothing else is lost"
                ) from cause
            raise
