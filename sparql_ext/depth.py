"""Oxigraph recurses once for each bracket and each link of a chain, and its stack can overflow."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rhodf.limits import DEEPEST
from rhodf.sparql_tokens import Token

LONGEST_CHAIN = 3000

_USUAL_STACK_BYTES = 8 << 20
_WEIGHTS = dict.fromkeys(["{", "+", "-", "*", "/", "|", "&", "!", "FILTER"], 1) | {"AS": 3}
_SIGNS = {(sign, before) for sign in "+-" for before in ",("}


@dataclass
class _Room:
    stack_bytes: int = _USUAL_STACK_BYTES


_room = _Room()


def enlarge_stacks(size: int) -> None:
    """For a program that runs every query in a thread that it starts from now on."""
    threading.stack_size(size)
    _room.stack_bytes = size


def first_too_deep(tokens: Sequence[Token]) -> tuple[Token, str] | None:
    """The token at which a limit is passed, and what to say of it."""
    for token in tokens:
        if token.depth > DEEPEST:
            return token, f"brackets are nested more than {DEEPEST} deep, which is the limit"
    limit = LONGEST_CHAIN * _room.stack_bytes // _USUAL_STACK_BYTES
    length, last = 0, None
    for token in _outside_lists(tokens):
        is_doubled = (
            last and token.text in "|&" and (last.text, last.end) == (token.text, token.start)
        )
        length += 0 if is_doubled else _WEIGHTS.get(token.keyword or token.text, 0)
        if length > limit:
            cause = f"it has more than {limit:,} operators and groups, which is the limit"
            return token, f"{cause}; VALUES and IN take lists of any length"
        length, last = 0 if (token.text, token.depth) == (";", 0) else length, token
    return None


def _outside_lists(tokens: Sequence[Token]) -> Iterator[Token]:
    """Leaves out the blocks of VALUES and DATA, and the signs of numbers that stand alone."""
    is_awaited, depth, last = False, None, ""
    for token in tokens:
        if depth is not None and token.depth <= depth:
            depth = None
        if depth is None and (token.text, last) not in _SIGNS:
            yield token
        if is_awaited and token.text == "{":
            is_awaited, depth = False, token.depth
        is_awaited, last = is_awaited or token.keyword in ("VALUES", "DATA"), token.text
