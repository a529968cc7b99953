"""The text of a query or an update, checked for what Oxigraph reports badly or not at all."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from rhodf.errors import InputError, ParseError, suggestion
from rhodf.prefixes import Prefixes
from rhodf.vocabulary import RHODF
from sparql_ext.calls import ARITIES, wrong_count
from sparql_ext.tokens import Token, error_at, inside, split, tokenise

_POSITION = re.compile(r"error at (\d+):(\d+): (.*)", re.DOTALL)
_LONGEST_EXPECTATION = 70


class Request:
    def __init__(
        self, text: str, name: str, known: Prefixes, given: Mapping[str, str] | None = None
    ) -> None:
        self.text = text.removeprefix("\ufeff")
        self.name = name
        self.tokens = tokenise(self.text)
        self.prefixes = dict(given or {})
        """The prefixes that the text relies on without declaring them."""
        declared: dict[str, str] = {}
        for at, token in enumerate(self.tokens):
            following = self.tokens[at + 1].text if at + 1 < len(self.tokens) else ""
            iri = token.text[1:-1] if token.kind == "iri" else ""
            if token.kind == "name":
                prefix, _, local = token.text.partition(":")
                if at and self.tokens[at - 1].keyword == "PREFIX":
                    declared[prefix] = following[1:-1]
                    continue
                if prefix not in declared and prefix not in self.prefixes:
                    self._borrow(prefix, known, token)
                iri = declared.get(prefix, self.prefixes.get(prefix, "")) + local
            if iri.startswith(RHODF) and following == "(":
                self._check_call(iri.removeprefix(RHODF), token, inside(self.tokens, at + 1))

    def _borrow(self, prefix: str, known: Prefixes, token: Token) -> None:
        try:
            self.prefixes[prefix] = known.namespace(prefix)
        except InputError as error:
            raise self.error(token, str(error)) from None

    def _check_call(self, name: str, token: Token, within: Sequence[Token]) -> None:
        if name not in ARITIES:
            if name.startswith("typically"):  # a predicate, followed by a list
                return
            raise self.error(token, f"there is no function rhodf:{name}{suggestion(name, ARITIES)}")
        arguments = list(split(within, ",", token.depth + 1)) if within else []
        if complaint := wrong_count(name, len(arguments)):
            raise self.error(token, complaint)
        for argument in arguments[:2]:
            if len(argument) == 1 and argument[0].kind in ("string", "number"):
                cause = f"rhodf:{name} needs an IRI here, not the literal {argument[0].text}"
                raise self.error(argument[0], cause)

    def error(self, token: Token, cause: str) -> ParseError:
        return error_at(self.text, token.start, cause, self.name)

    def has(self, keyword: str) -> bool:
        return any(token.keyword == keyword for token in self.tokens)

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Turn Oxigraph's complaints about this text into rhodf's errors."""
        try:
            yield
        except SyntaxError as error:
            found = _POSITION.match(error.msg)
            if not found:
                raise ParseError(error.msg, self.name) from None
            cause = " ".join(found[3].split())
            if cause.startswith("expected") and len(cause) > _LONGEST_EXPECTATION:
                cause = "not valid SPARQL at or just before this point"
            elif cause.startswith("expected"):
                cause = f"not valid SPARQL at or just before this point ({cause})"
            raise ParseError(cause, self.name, int(found[1]), int(found[2])) from None
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{self.name}: {error}") from None
