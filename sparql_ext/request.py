"""The text of a query or an update, checked for what Oxigraph reports badly or not at all."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rhodf.errors import InputError, ParseError, RhodfError, notify, suggestion
from rhodf.prefixes import Prefixes
from rhodf.sparql_tokens import Token, error_at, inside, prologue_length, split, tokenise
from rhodf.vocabulary import OWN_TERMS, RHODF
from sparql_ext.calls import ARITIES, wrong_count
from sparql_ext.depth import first_too_deep

_POSITION = re.compile(r"error at (\d+):(\d+): (.*)", re.DOTALL)
# Among the tokens that Oxigraph says it expected, it sometimes lists a real reason.
_REASON = re.compile(r"\b[A-Z][A-Za-z]* [a-z]+ [^,]*|\bThe [A-Z]+ [^,]*")
_QUERY_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_UPDATE_FORMS = (
    "INSERT",
    "DELETE",
    "WITH",
    "LOAD",
    "CLEAR",
    "DROP",
    "CREATE",
    "ADD",
    "COPY",
    "MOVE",
)


class Request:
    def __init__(
        self,
        text: str,
        name: str,
        known: Prefixes,
        given: Mapping[str, str] | None = None,
        bound: Iterable[str] = (),
    ) -> None:
        if not isinstance(text, str):
            raise InputError(f"the {name} must be a string, not {type(text).__name__}")
        self.text = text.removeprefix("\ufeff")
        self.name = name
        self.tokens = tokenise(self.text)
        if excess := first_too_deep(self.tokens):
            raise self.error(*excess)
        variables = (token.text[1:] for token in self.tokens if token.kind == "variable")
        self._bindable = Counter([*variables, *bound])
        self._check_form()
        self.calls_functions = False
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
            name = iri.removeprefix(RHODF)
            if name in (iri, "") or f"<{iri}>" in OWN_TERMS:
                continue
            if following == "(":
                self.calls_functions = True
                self._check_call(name, token, inside(self.tokens, at + 1))
            else:
                own = (term[1:-1].removeprefix(RHODF) for term in OWN_TERMS)
                notify(f"{self.name}: rhodf:{name} is not a term of rhodf{suggestion(name, own)}")

    def _check_form(self) -> None:
        body = self.tokens[prologue_length(self.tokens) :]
        is_query = self.name == "query"
        if not body and is_query:
            raise ParseError("the query is empty", self.name)
        if body and body[0].keyword in (_UPDATE_FORMS if is_query else _QUERY_FORMS):
            other = "an update" if is_query else "a query"
            raise self.error(body[0], f"{body[0].keyword} starts {other}, which cannot be run here")

    def _borrow(self, prefix: str, known: Prefixes, token: Token) -> None:
        try:
            self.prefixes[prefix] = known.namespace(prefix)
        except InputError as error:
            raise self.error(token, str(error)) from None

    def _check_call(self, name: str, token: Token, within: Sequence[Token]) -> None:
        if name not in ARITIES:
            raise self.error(token, f"there is no function rhodf:{name}{suggestion(name, ARITIES)}")
        arguments = list(split(within, ",", token.depth + 1)) if within else []
        if complaint := wrong_count(name, len(arguments)):
            raise self.error(token, complaint)
        for position, argument in enumerate(arguments):
            if not argument:
                continue
            first = argument[0]
            is_literal = first.kind in ("string", "number") or first.keyword in ("TRUE", "FALSE")
            if is_literal and position < 2:
                cause = f"rhodf:{name} needs an IRI here, not the literal {first.text}"
                raise self.error(first, cause)
            if first.text == "a":
                raise self.error(first, "`a` cannot stand in a function call; write rdf:type")
            if first.kind == "variable" and self._bindable[first.text[1:]] < 2:
                raise self.error(first, f"nothing binds {first.text}, so rhodf:{name} has no value")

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
            reason = _REASON.search(found[3])
            cause = "not valid SPARQL at or before this point" + (
                f": {reason[0]}" if reason else ""
            )
            raise ParseError(cause, self.name, int(found[1]), int(found[2])) from None
        except RhodfError:
            raise
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{self.name}: {error}") from None
