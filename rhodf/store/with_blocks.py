"""`with` blocks that always end, even if Ctrl-C comes just as one is entered or left.

At those moments `contextlib.contextmanager` leaves its generator suspended for as long as the
traceback lives. A lock would stay held, and later edits would join a transaction that never ends.
"""

import weakref
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
ValueT = TypeVar("ValueT")


def block(
    steps: Callable[Arguments, Generator[ValueT, None, None]],
) -> Callable[Arguments, AbstractContextManager[ValueT]]:
    """Like `contextmanager`, for a generator that lets every exception through."""

    @wraps(steps)
    def start(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Any:
        return _Block(steps(*arguments, **keywords))

    return start


def _leave(self: "_Block", _type: object, error: BaseException | None, _traceback: object) -> None:
    if error is None:
        next(self.steps, None)
        self.watch = None  # Python would swallow a Ctrl-C that came during its callback
        return
    try:
        self.steps.throw(error)
    except BaseException as raised:
        if raised is not error and not isinstance(error, StopIteration):
            raise


class _WatchedExit:
    """Only the `with` statement holds its `__exit__`, so that is freed however the block ends."""

    def __get__(self, block: "_Block | None", _owner: type) -> Callable[..., None]:
        if block is None:
            return _leave
        leave = partial(_leave, block)
        if not block.is_entered:
            block.watch = weakref.ref(leave, partial(_abandon, block.steps))
        return leave


def _abandon(steps: Any, _exit: object) -> None:
    if steps.gi_suspended:
        steps.close()


class _Block:
    """The context manager that `block` makes of a generator."""

    watch: object
    is_entered = False

    def __init__(self, steps: Generator[Any, None, None]) -> None:
        self.steps = steps

    def __enter__(self) -> Any:
        self.is_entered = True
        return next(self.steps)

    __exit__ = _WatchedExit()
