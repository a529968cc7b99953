"""Oxigraph recurses once for each link of a chain, and its stack can overflow."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass

from rhodf.rdf import Token

LONGEST_CHAIN = 3000

_USUAL_STACK_BYTES = 8 << 20
_WEIGHTS = dict.fromkeys("{ + - * / | || && ! != FILTER".split(), 1) | {"AS": 3}


@dataclass
class _Stack:
    size: int = _USUAL_STACK_BYTES


_stack = _Stack()


def enlarge_stacks(size: int) -> None:
    """For a program that runs every query in a thread that it starts from now on."""
    threading.stack_size(size)
    _stack.size = size


def first_too_long(tokens: Iterable[Token]) -> tuple[Token, str] | None:
    """The token at which the limit is passed, and what to say of it."""
    limit = LONGEST_CHAIN * _stack.size // _USUAL_STACK_BYTES
    length = 0
    for token in tokens:
        length += _WEIGHTS.get(token.kind, 0)
        if length > limit:
            cause = f"it has more than {limit:,} operators and groups, which is the limit"
            return token, f"{cause}; VALUES and IN take lists of any length"
    return None
