"""A fork copies none of Polars's threads, and in the child Polars would wait for them for ever.

The first query starts them, so no module may run one while it is imported.
"""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from rhodf.errors import RhodfError

_POLARS_THREAD = re.compile(r"polars-\d|async-executor")

_is_used = False
_is_broken = False


def require_polars() -> None:
    """Call this before bulk work."""
    global _is_used
    if _is_broken:
        raise RhodfError(
            "this process was forked from one that had used Polars, which would hang here; start "
            'workers with the "spawn" method, as in multiprocessing.get_context("spawn").Pool()'
        )
    _is_used = True


def _before_fork() -> None:
    """The caller may have used Polars too. Linux shows that by the names of the threads."""
    global _is_used
    if "polars" in sys.modules and not _is_used:
        for name in Path("/proc/self/task").glob("*/comm"):
            with suppress(OSError):  # the thread has just ended
                _is_used |= bool(_POLARS_THREAD.match(name.read_text(errors="replace")))


def _in_child() -> None:
    global _is_broken
    _is_broken = _is_used


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_in_child)
