"""Stepping through a request: its tokens, its prologue, its IRIs and literals."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeAlias

import pyoxigraph as ox

from rhodf.errors import InputError, ParseError
from rhodf.rdf.limits import DEEPEST
from rhodf.rdf.prefixes import NOT_IN_AN_IRI, SCHEME
from rhodf.rdf.tokens import CLOSING, OPENING, Token, error_at, token_at
from rhodf.rdf.vocabulary import XSD
from rhodf.sparql.syntax import Node, NodeKind

NamespaceLookup: TypeAlias = Callable[[str], str | None]
"""What an undeclared prefix means. It raises `InputError`, or gives `None` to keep the name."""

IRIS = frozenset({"iri", "name"})
NUMBERS = frozenset({"integer", "decimal", "double"})
LITERALS = NUMBERS | {"string", "boolean"}

_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))", re.DOTALL)
_ESCAPED = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))
_NOT_IN_AN_IRI = re.compile(rf"[{NOT_IN_AN_IRI}\ud800-\udfff]")
_SCHEME = re.compile(SCHEME)
_WORD = re.compile(r"\w{1,40}")


class Cursor:
    """The place reached in a request, and the tree of what has been read so far."""

    def __init__(
        self, text: str, name: str, namespaces: NamespaceLookup, base_iri: str | None
    ) -> None:
        self._text = text
        self._name = name
        self._namespaces = namespaces
        self._prefixes: dict[str, str | None] = {}
        self._depth = 0
        self.base_iri = base_iri
        self.next = token_at(text, 0)
        self.parts: list[Token | Node] = []
        """Of the node that is being read."""

    def error(self, cause: str, token: Token | None = None) -> ParseError:
        return error_at(self._text, (token or self.next).start, cause, self._name)

    def unexpected(self, wanted: str) -> ParseError:
        token = self.next
        found = repr(token.text[:40])
        if token.kind == "end":
            found = "the end"
        elif token.text in ("'", '"'):
            found = "a string that is not closed"
        elif token.kind != "name" and _WORD.match(token.text):  # which may be part of a word
            before = _WORD.match(self._text[max(token.start - 40, 0) : token.start][::-1])
            after = _WORD.findall(self._text, token.start, token.start + 40)[0]
            found = repr(before[0][::-1] + after if before else after)
        return self.error(f"not valid SPARQL: expected {wanted}, found {found}")

    def skip(self) -> Token:
        """Step over the next token, leaving it out of the tree."""
        token = self.next
        if token.kind in OPENING:
            if self._depth == DEEPEST:
                raise self.error(
                    f"brackets are nested more than {DEEPEST} deep, which is the limit"
                )
            self._depth += 1
        elif token.kind in CLOSING:
            self._depth -= 1
        self.next = token_at(self._text, token.start + len(token.text))
        return token

    def emit(self, kind: str, text: str, place: Token) -> str:
        self.parts.append(Token(kind, text, place.start))
        return text

    def take(self) -> Token:
        token = self.skip()
        self.parts.append(token)
        return token

    def accept(self, kind: str) -> bool:
        if is_next := self.next.kind == kind:
            self.take()
        return is_next

    def require(self, kinds: Collection[str], wanted: str) -> None:
        if self.next.kind not in kinds:
            if self.next.kind == "name":
                self._namespace()  # a keyword that touches a name shows as an unknown prefix
            raise self.unexpected(wanted)

    def expect(self, kind: str, wanted: str | None = None) -> Token:
        self.require((kind,), wanted or f"`{kind}`")
        return self.take()

    @contextmanager
    def node(self, kind: NodeKind) -> Iterator[Node]:
        outer, node = self.parts, Node(kind, [])
        outer.append(node)
        self.parts = node.parts
        yield node
        self.parts = outer

    def prologue(self) -> None:
        while self.next.kind in ("BASE", "PREFIX", "VERSION"):
            keyword = self.skip().kind
            if keyword == "VERSION":
                if self.next.kind != "string" or _is_long(self.next.text):
                    raise self.unexpected("a version in quotes")
                self.skip()
            elif keyword == "BASE":
                self.base_iri = self._absolute_iri()
            else:
                prefix, _, local = self.next.text.partition(":")
                if self.next.kind != "name" or local:
                    raise self.unexpected("a prefix such as ex:")
                self.skip()
                self._prefixes[prefix] = self._absolute_iri()

    def variable(self) -> str:
        self.require(("variable",), "a variable")
        token = self.skip()
        return self.emit("variable", f"?{token.text[1:]}", token)

    def iri(self) -> str:
        token = self.next
        return self.emit("iri", self._spelt_iri(), token)

    def literal(self) -> str:
        token = self.skip()
        if token.kind != "string":
            value = token.text.lower() if token.kind == "boolean" else token.text
            return self.emit("literal", f'"{value}"^^<{XSD}{token.kind}>', token)
        quotes = 3 if _is_long(token.text) else 1
        try:
            spelt = str(ox.Literal(self._unescaped(token, quotes)))
        except ValueError:
            raise self.error("this string holds half of a surrogate pair", token) from None
        if self.next.kind == "language":
            if self.next.text.partition("--")[2] not in ("", "ltr", "rtl"):
                raise self.unexpected("the direction ltr or rtl")
            spelt += self.skip().text.lower()
        elif self.next.kind == "^^":
            self.skip()
            spelt += f"^^{self._spelt_iri()}"
        return self.emit("literal", spelt, token)

    def _spelt_iri(self) -> str:
        if self.next.kind != "name":
            return f"<{self._absolute_iri()}>"
        namespace, token = self._namespace(), self.skip()
        if namespace is None:
            return token.text
        local = token.text.partition(":")[2].replace("\\", "")
        return f"<{self._checked(namespace + local, token)}>"

    def _namespace(self) -> str | None:
        prefix = self.next.text.partition(":")[0]
        if prefix not in self._prefixes:
            try:
                self._prefixes[prefix] = self._namespaces(prefix)
            except InputError as error:
                raise self.error(str(error)) from None
        return self._prefixes[prefix]

    def _absolute_iri(self) -> str:
        self.require(("iri",), "an IRI")
        token = self.skip()
        iri = self._checked(self._unescaped(token, 1), token)
        if _SCHEME.match(iri):
            return iri
        try:
            [quad] = ox.parse(f"<{iri}> a 0 .", ox.RdfFormat.TURTLE, base_iri=self.base_iri)
        except (SyntaxError, ValueError):
            if self.base_iri:
                why = f"cannot be resolved against <{self.base_iri}>"
            else:
                why = "is relative, and there is no BASE"
            raise self.error(f"IRI parsing failed: <{iri}> {why}", token) from None
        return str(quad.subject.value)

    def _checked(self, iri: str, token: Token) -> str:
        if found := _NOT_IN_AN_IRI.search(iri):
            raise self.error(f"an IRI cannot hold {found[0]!r}", token)
        return iri

    def _unescaped(self, token: Token, delimiters: int) -> str:
        def character(escape: re.Match[str]) -> str:
            try:
                return _ESCAPED[escape[3]] if escape[3] else chr(int(escape[1] or escape[2], 16))
            except (KeyError, ValueError, OverflowError):
                raise self.error(f"{escape[0]} is not a valid escape", token) from None

        return _ESCAPE.sub(character, token.text[delimiters:-delimiters])


def _is_long(string: str) -> bool:
    return string.startswith(('"""', "'''"))
