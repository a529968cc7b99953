"""What a forked process may do with its parent's stores.

A fork copies no threads. Oxigraph's on-disk store needs its own to write, to open and to close.
"""

import os
import weakref
from typing import Literal, TypeAlias

import pyoxigraph as ox

from rhodf.errors import StoreError
from rhodf.store.graphs import StoreHandle
from rhodf.store.lock import FairLock

_ADVICE = (
    'start workers with multiprocessing.get_context("spawn"), and let each open its own reasoner'
)

StoreOrigin: TypeAlias = Literal["memory", "folder", "caller"]
"""Where a store is from. The caller's own may be on disk, for all that we know."""

_watched: weakref.WeakKeyDictionary[StoreHandle, tuple[FairLock, StoreOrigin]] = (
    weakref.WeakKeyDictionary()
)
_process_with_disk_threads: int | None = None


def store_in(folder: os.PathLike[str], read_only: bool = False) -> ox.Store:
    """Oxigraph's store in a folder, unless opening one would hang."""
    global _process_with_disk_threads
    if _process_with_disk_threads not in (None, os.getpid()):
        raise StoreError(
            f"{folder}: a process forked from one that has used a store on disk cannot use one; "
            + _ADVICE
        )
    _process_with_disk_threads = os.getpid()
    return (ox.Store.read_only if read_only else ox.Store)(os.fspath(folder))


def watch(handle: StoreHandle, lock: FairLock, origin: StoreOrigin) -> None:
    _watched[handle] = lock, origin


def _after_fork() -> None:
    if _process_with_disk_threads:
        _skip_clean_up_at_exit()
    for handle, (lock, origin) in list(_watched.items()):
        was_in_use = lock.forget_other_threads()
        if not handle.is_open or (origin == "memory" and not was_in_use):
            continue
        _never_free(handle.store)
        if was_in_use or origin == "folder":
            handle.close(f"it belongs to the process that this one was forked from; {_ADVICE}")
        else:
            handle.why_read_only = f"a forked process cannot edit its parent's store; {_ADVICE}"


def _never_free(store: ox.Store) -> None:
    """Freeing it, even at exit, would write to the parent's files and wait for its threads."""
    import ctypes

    ctypes.pythonapi.Py_IncRef(ctypes.py_object(store))


def _skip_clean_up_at_exit() -> None:
    """Once Python has finished, RocksDB's own clean-up would wait for ever for its threads."""
    import ctypes

    libc = ctypes.CDLL(None)
    if hasattr(libc, "on_exit"):  # which hands the exit status on; only glibc has it
        libc.on_exit(libc._exit, None)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
