"""Where output goes: a file that is replaced once it is whole, a device, or an open descriptor."""

import errno
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from rhodf.files.options import PathLike
from rhodf.files.terminal import safe_for_a_terminal
from rhodf.system import stopping

_NO_ROOM = errno.ENOSPC, errno.EFBIG, errno.EDQUOT
_MOST_LINKS = 40


def descriptor_named(path: PathLike) -> int | None:
    """1 for /dev/stdout, and so on for whatever leads to an open file of this process."""
    link = Path(path)
    for _ in range(_MOST_LINKS):
        link = Path(os.path.realpath(link.parent), link.name)
        if found := re.fullmatch(r"/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d+)", str(link)):
            is_own = found[1] in (None, Path(os.path.realpath("/proc/self")).name)
            return int(found[2]) if is_own else None
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    return None


def _descriptor(target: PathLike | IO[bytes]) -> int | None:
    if isinstance(target, str | os.PathLike):
        return descriptor_named(target)
    with suppress(AttributeError, OSError, ValueError):  # in memory, or closed
        return target.fileno()
    return None


def status_of(target: PathLike | IO[bytes]) -> os.stat_result | None:
    with suppress(OSError):
        if isinstance(target, str | os.PathLike):
            return Path(target).stat()
        if (descriptor := _descriptor(target)) is not None:
            return os.fstat(descriptor)
    return None


def is_appending(target: PathLike | IO[bytes]) -> bool:
    if (descriptor := _descriptor(target)) is None:
        return False
    if sys.platform == "win32":
        return 0 < os.fstat(descriptor).st_size <= os.lseek(descriptor, 0, os.SEEK_CUR)
    import fcntl

    return bool(fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND)


@contextmanager
def opened_for_writing(name: str) -> Iterator[IO[bytes]]:
    path = Path(name)
    try:
        if (descriptor := descriptor_named(name)) is not None:
            for earlier in filter(None, (sys.stdout, sys.stderr)):
                earlier.flush()
            # Opening it again by name would start at the beginning of a file.
            with os.fdopen(descriptor, "wb", closefd=False) as stream:
                yield safe_for_a_terminal(stream)
        elif path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            with path.open("wb") as stream:
                yield safe_for_a_terminal(stream)
        else:
            with _whole_or_nothing(name) as stream:
                yield stream
    except OSError as error:
        if error.errno in (*_NO_ROOM, errno.EBADF) and not error.filename:
            error.filename = name
        raise


@contextmanager
def _whole_or_nothing(name: str) -> Iterator[IO[bytes]]:
    with suppress(FileNotFoundError):
        # Renaming asks only the folder for permission, and root needs none.
        if not (Path(name).stat().st_mode & 0o222 and os.access(name, os.W_OK)):
            raise PermissionError(errno.EACCES, "the file is read-only", name)
    target = Path(name).resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with stopping.temporary(partial):
            with partial.open("xb") as stream:
                can_stand_in = not target.exists() or _made_like(target, partial)
                yield stream
            if can_stand_in:
                partial.replace(target)
            else:
                _copy_into(target, partial)
    except OSError as error:
        if error.filename == str(partial):
            error.filename = name
        raise


def _made_like(old: Path, new: Path) -> bool:
    """Give it the same owner, group, mode and access list. Only root may give a file away."""
    wanted, given = old.stat(), new.stat()
    if (wanted.st_uid, wanted.st_gid) != (given.st_uid, given.st_gid):
        try:
            os.chown(new, wanted.st_uid, wanted.st_gid)
        except OSError:
            new.chmod(0o600)
            return False
    shutil.copystat(old, new)
    os.utime(new)
    return True


def _copy_into(target: Path, whole: Path) -> None:
    with stopping.postponed(), whole.open("rb") as new, target.open("r+b", buffering=0) as old:
        # The part that needs more room goes first, so that a full disk changes nothing.
        size = new.seek(old.seek(0, os.SEEK_END))
        try:
            with target.open("ab") as longer:
                shutil.copyfileobj(new, longer)
        except OSError:
            old.truncate(size)
            raise
        new.seek(0)
        with target.open("r+b") as again:
            shutil.copyfileobj(new, again)
            again.truncate()
