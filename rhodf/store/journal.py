"""An undo log on disk, for changes that Oxigraph cannot make in one atomic write.

Each record reaches the file before its change reaches the store, and deleting the file commits
them all. So a journal found at opening belongs to an edit that was never acknowledged.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import pyoxigraph as ox

from rhodf.rdf import vocabulary as v
from rhodf.store.changes import QuadChange, drop_if_empty, parsed
from rhodf.store.graphs import graph_name

_ADDED, _REMOVED, _WAS_EMPTY = b"+", b"-", b"0"


def is_empty(store: ox.Store) -> bool:
    """Whether it holds nothing but its own state."""
    state = graph_name(v.STATE_GRAPH)
    return all(quad.graph_name == state for quad in store)


def empty_out(store: ox.Store) -> None:
    store.clear_graph(ox.DefaultGraph())
    for graph in set(store.named_graphs()) - {graph_name(v.STATE_GRAPH)}:
        store.remove_graph(graph)


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.folder = path.parent

    def record(self, change: QuadChange, store: ox.Store) -> None:
        with self._path.open("ab") as file:
            if change.is_bulk and is_empty(store):
                _append(file, _WAS_EMPTY, [b""])
            else:
                _append(file, _REMOVED, change.removed.nquads())
                _append(file, _ADDED, change.added.nquads())

    def size(self) -> int:
        return self._path.stat().st_size if self._path.exists() else 0

    def cut_to(self, size: int) -> None:
        """Forget the later records; cutting to nothing commits."""
        if size:
            with self._path.open("r+b") as file:
                file.truncate(size)
        else:
            self._path.unlink(missing_ok=True)

    def undo(self, store: ox.Store) -> bool:
        """Undo what was recorded, if anything was. It is safe to be killed and to start again."""
        if not self._path.exists():
            return False
        self.undo_in(store)
        store.flush()
        self.cut_to(0)
        return True

    def undo_in(self, store: ox.Store) -> None:
        """The same, but the journal stays, as it must if the store is a copy."""
        for sign, quads in self._last_first():
            if sign == _WAS_EMPTY:
                empty_out(store)
            for quad in quads:
                if sign == _ADDED:
                    store.remove(quad)
                else:
                    store.add(quad)
        drop_if_empty(store, store.named_graphs())

    def has_reached(self, store: ox.Store) -> bool:
        """Whether undoing might change the store."""
        return self._path.exists() and any(
            not is_empty(store)
            if sign == _WAS_EMPTY
            else any((quad in store) == (sign == _ADDED) for quad in quads)
            for sign, quads in self._last_first()
        )

    def _last_first(self) -> Iterator[tuple[bytes, Iterator[ox.Quad]]]:
        with self._path.open("rb") as file:
            for sign, start, size in reversed(list(_records(file, self.size()))):
                file.seek(start)
                yield sign, parsed([file.read(size)])


def _append(file: IO[bytes], sign: bytes, texts: Iterable[bytes]) -> None:
    for text in texts:
        file.write(b"%s %d\n" % (sign, len(text)))
        file.write(text)


def _records(file: IO[bytes], end: int) -> Iterator[tuple[bytes, int, int]]:
    """The sign, start and size of each whole record. A torn one never reached the store."""
    while (header := file.readline()).endswith(b"\n"):
        sign, size = header[:1], int(header[2:])
        if file.tell() + size > end:
            return
        yield sign, file.tell(), size
        file.seek(size, 1)
