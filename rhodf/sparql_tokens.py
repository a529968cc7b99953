"""Enough of SPARQL's lexical grammar to tell keywords from strings, IRIs and comments."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rhodf.errors import ParseError

_NAME_CHARACTER = r"[\w\u00b7\u0300-\u036f\u203f\u2040-]"
_LOCAL_CHARACTER = rf"(?:{_NAME_CHARACTER}|[:%]|\\.)"
_LOCAL_NAME = rf"{_LOCAL_CHARACTER}(?:\.*{_LOCAL_CHARACTER})*+"
_KINDS = {
    "space": r"\s+|#[^\r\n]*",
    "string": "|".join(
        [
            *(rf"{q * 3}(?:[^{q}\\]|\\.|{q}(?!{q}{q}))*+{q * 3}" for q in "\"'"),
            *(rf"{q}(?:[^{q}\\\r\n]|\\.)*+{q}" for q in "\"'"),
        ]
    ),
    "iri": r"<(?:[^<>\"{}|^`\\\x00-\x20]|\\[uU])*+>",
    "variable": r"[?$][\w\u00b7\u0300-\u036f\u203f\u2040]+",
    "blank": rf"_:(?:\.*{_NAME_CHARACTER})+",
    "name": rf"(?:[^\W\d_](?:\.*{_NAME_CHARACTER})*+)?:(?:{_LOCAL_NAME})?",
    "language": r"@[A-Za-z]+(?:--?[A-Za-z0-9]+)*",
    "number": r"(?:[0-9]*\.)?[0-9]+(?:[eE][+-]?[0-9]+)?",
    "word": r"[^\W\d]\w*",
    "symbol": r"<<|>>|\^\^|.",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{form})" for kind, form in _KINDS.items()), re.DOTALL)
_DECLARATION_LENGTH = {"PREFIX": 3, "BASE": 2, "VERSION": 2}
_OPENING, _CLOSING = frozenset("({["), frozenset(")}]")


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    depth: int
    """How many brackets are open around it; a bracket does not count itself."""

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def keyword(self) -> str:
        return self.text.upper() if self.kind == "word" else ""


def tokenise(text: str) -> list[Token]:
    tokens = []
    depth = 0
    for found in _TOKEN.finditer(text):
        if found.lastgroup != "space":
            depth -= found[0] in _CLOSING
            tokens.append(Token(found.lastgroup or "", found[0], found.start(), depth))
            depth += found[0] in _OPENING
    return tokens


def split(tokens: Sequence[Token], separator: str, depth: int) -> Iterator[Sequence[Token]]:
    """The runs of tokens between separators that stand at the given depth."""
    start = 0
    for at, token in enumerate(tokens):
        if token.text == separator and token.depth == depth:
            yield tokens[start:at]
            start = at + 1
    yield tokens[start:]


def inside(tokens: Sequence[Token], opening: int) -> Sequence[Token]:
    """The tokens between the bracket at `opening` and its partner."""
    after = range(opening + 1, len(tokens))
    closing = next((at for at in after if tokens[at].depth <= tokens[opening].depth), len(tokens))
    return tokens[opening + 1 : closing]


def prologue_length(tokens: Sequence[Token]) -> int:
    """How many of the first tokens are declarations."""
    at = 0
    while at < len(tokens) and tokens[at].keyword in _DECLARATION_LENGTH:
        at += _DECLARATION_LENGTH[tokens[at].keyword]
    return min(at, len(tokens))


def error_at(text: str, offset: int, cause: str, name: str) -> ParseError:
    line_start = text.rfind("\n", 0, offset) + 1
    return ParseError(cause, name, text.count("\n", 0, offset) + 1, offset - line_start + 1)
