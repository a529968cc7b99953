"""Keeping the booleans that a query computes from arriving as integers.

Virtuoso computes them as 0 and 1, and past a UNION, an IF or an EXISTS even its own DATATYPE takes
them for integers. A cast makes them booleans there, and changes no value anywhere else.
"""

from collections.abc import Iterator
from itertools import pairwise

from rhodf.rdf import Token
from rhodf.rdf.vocabulary import XSD
from rhodf.sparql import Node

_BOOLEAN = f"<{XSD}boolean>"
_CONSTANTS = {f'"{value}"^^{_BOOLEAN}' for value in ("true", "false", "1", "0")}
_GIVING_A_BOOLEAN = frozenset(
    """|| && ! = != < > <= >= IN EXISTS ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC ISTRIPLE HASLANG
    HASLANGDIR LANGMATCHES CONTAINS STRSTARTS STRENDS SAMETERM REGEX""".split()
)


def with_casts(text: str, tree: Node) -> str:
    """The query's text, with a cast around each boolean in an expression before AS."""
    insertions: list[tuple[int, str]] = []
    for node in (tree, *tree.walk()):
        for part, following in pairwise(node.parts if isinstance(node, Node) else ()):
            if isinstance(following, Node) and following.kind == "assignment":
                for start, end in _booleans_in([part, following]):
                    insertions += (start, f" {_BOOLEAN}("), (end, ")")
    for place, insertion in sorted(insertions, reverse=True):
        text = text[:place] + insertion + text[place:]
    return text


def _booleans_in(parts: list[Token | Node]) -> Iterator[tuple[int, int]]:
    """Where the outermost ones start, and where the token after each does."""
    for at, part in enumerate(parts):
        if isinstance(part, Token):
            continue
        if part.kind == "expression" and _is_boolean(part):
            yield _start_of(part), _start_of(parts[at + 1])
        else:
            yield from _booleans_in(part.parts)


def _is_boolean(expression: Node) -> bool:
    """Operands in brackets are nodes of their own, so these parts are its top level."""
    return any(
        part.kind == "bound"
        if isinstance(part, Node)
        else part.kind in _GIVING_A_BOOLEAN or part.text in _CONSTANTS
        for part in expression.parts
    )


def _start_of(part: Token | Node) -> int:
    return (part.tokens()[0] if isinstance(part, Node) else part).start
