"""Errors on their way from an executor to the driver. Spark passes on only their text."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager

from rhodf.errors import BudgetError, InputError, ParseError, RefusedError, RhodfError


class SparkError(RhodfError, RuntimeError):
    """Spark cannot start, or cannot finish the job."""


class MissingSparkError(RhodfError, ImportError):
    """PySpark is not installed."""


_SORTS: list[type[RhodfError]] = [
    ParseError,
    RefusedError,
    InputError,
    BudgetError,
    SparkError,
    RhodfError,
]
_SENT = re.compile(r"\[rhodf:([0-9a-f]+)\]")


@contextmanager
def sending_errors() -> Iterator[None]:
    try:
        yield
    except RhodfError as error:
        sort = next(at for at, sort in enumerate(_SORTS) if isinstance(error, sort))
        sent = json.dumps([sort, *error.__reduce__()[1]]).encode().hex()
        raise RuntimeError(f"[rhodf:{sent}] {error}") from None


@contextmanager
def receiving_errors() -> Iterator[None]:
    """Raise the error that an executor sent, in place of Spark's report of it."""
    try:
        yield
    except RhodfError:
        raise
    except Exception as error:
        if not (sent := _SENT.search(str(error))):
            raise
        sort, *arguments = json.loads(bytes.fromhex(sent[1]))
        raise _SORTS[sort](*(tuple(a) if isinstance(a, list) else a for a in arguments)) from None
