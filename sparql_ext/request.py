"""The text of a query or an update, checked for what Oxigraph reports badly or not at all."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from rhodf.errors import InputError, ParseError, RhodfError, notify, suggestion
from rhodf.rdf import OWN_TERMS, RHODF, XSD, Prefixes, Token, error_at, stored_spelling, token_at
from rhodf.sparql import Node, Query
from sparql_ext.calls import ARITIES, wrong_count
from sparql_ext.depth import first_too_long
from sparql_ext.network import NetworkRefusedError, hints_at_network

ReadT = TypeVar("ReadT")

_OWN = f"<{RHODF}"
_INTEGER = f"<{XSD}integer>"
_POSITION = re.compile(r"error at (\d+):\d+: (.*)", re.DOTALL)
# Among the tokens that Oxigraph says it expected, it sometimes lists a real reason.
_REASON = re.compile(
    r"\b[A-Z][A-Za-z]* [a-z*]+ [^,]*|\bThe [A-Z]+ [^,]*|language tag parsing failed"
)
_RULES_OF_SCOPE = (
    "AS may set only a new variable, a blank node's label holds in only one group, "
    "and aggregates stand only in SELECT, HAVING and ORDER BY"
)
_NOT_STANDARD = "; here Oxigraph takes only a standard one, so give it as a substitution"


class RequestText:
    """A query or an update as the user wrote it, in which errors are given their place."""

    def __init__(self, text: str, name: str, allow_network: bool) -> None:
        if not isinstance(text, str):
            raise InputError(f"the {name} must be a string, not {type(text).__name__}")
        self._text = text.removeprefix("\ufeff")
        self._name = name
        self._allow_network = allow_network

    def read(
        self,
        parse: Callable[[str, Callable[[str], str], str | None], ReadT],
        known: Prefixes,
        given: Mapping[str, str] | None,
        base_iri: str | None,
    ) -> ReadT:
        def namespace(prefix: str) -> str:
            return str(given[prefix]) if given and prefix in given else known.namespace(prefix)

        try:
            return parse(self._text, namespace, base_iri)
        except RecursionError:
            raise ParseError("brackets are nested past Python's limit", self._name) from None
        except ParseError:
            if not self._allow_network and hints_at_network(self._text):
                raise NetworkRefusedError from None
            raise

    def require_network(self) -> None:
        if not self._allow_network:
            raise NetworkRefusedError

    def check(self, query: Query, bound: Collection[str]) -> bool:
        """Refuse what must not run. Gives whether the query calls a `rhodf:` function."""
        tokens = query.tree.tokens()
        if any(token.kind == "SERVICE" for token in tokens):
            self.require_network()
        if excess := first_too_long(tokens):
            raise self.error(*excess)
        if any(token.kind in ("DATATYPE", "STRDT") for token in tokens):
            self._check_datatypes(query)
        own = [token for token in tokens if token.text.startswith(_OWN)]
        if not own:
            return False
        uses = Counter([*(t.text[1:] for t in tokens if t.kind == "variable"), *bound])
        calls = {call.parts[0]: call for call in query.calls() if call.parts[0] in own}
        for token in own:
            if token in calls:
                self._check_call(token, calls[token].children("expression"), uses)
        self.check_terms(token.text for token in own if token not in calls)
        return bool(calls)

    def _check_datatypes(self, query: Query) -> None:
        expressions = (
            n for n in query.tree.walk() if isinstance(n, Node) and n.kind == "expression"
        )
        iris = {
            p.text for e in expressions for p in e.parts if isinstance(p, Token) and p.kind == "iri"
        }
        for iri in sorted(iris):
            stored = {stored_spelling(f'"{number}"^^{iri}') for number in (1, -1)}
            if iri != _INTEGER and any(term.endswith(_INTEGER) for term in stored):
                notify(
                    f"{self._name}: SPARQL sees every {Prefixes().shorten(iri)} as an xsd:integer, "
                    "so DATATYPE never gives that type, and STRDT does not keep it"
                )

    def check_terms(self, terms: Iterable[str]) -> None:
        for term in dict.fromkeys(term for term in terms if term.startswith(_OWN)):
            if (name := _own_name(term)) and term not in OWN_TERMS:
                nearest = suggestion(name, map(_own_name, OWN_TERMS))
                notify(f"{self._name}: rhodf:{name} is not a term of rhodf{nearest}")

    def _check_call(self, token: Token, arguments: list[Node], uses: Counter[str]) -> None:
        name = _own_name(token.text)
        if name not in ARITIES:
            raise self.error(token, f"there is no function rhodf:{name}{suggestion(name, ARITIES)}")
        if complaint := wrong_count(name, len(arguments)):
            raise self.error(token, complaint)
        for position, argument in enumerate(arguments):
            first = argument.tokens()[0]
            if first.kind == "literal" and position < 2:
                shown = token_at(self._text, first.start).text
                raise self.error(first, f"rhodf:{name} needs an IRI here, not the literal {shown}")
            if first.kind == "variable" and uses[first.text[1:]] < 2:
                raise self.error(first, f"nothing binds {first.text}, so rhodf:{name} has no value")

    def error(self, token: Token, cause: str) -> ParseError:
        return error_at(self._text, token.start, cause, self._name)

    @contextmanager
    def reporting_errors(self, lines: Sequence[Token]) -> Iterator[None]:
        """Turn Oxigraph's complaints into rhodf's errors. It was given one token on each line."""
        try:
            yield
        except RhodfError:
            raise
        except SyntaxError as error:
            found = _POSITION.match(error.msg)
            if not found:
                raise ParseError(error.msg, self._name) from None
            reason = told[0] if (told := _REASON.search(found[2])) else _RULES_OF_SCOPE
            cause = f"not valid SPARQL at or before this point: {reason}"
            if "parsing failed" in reason:
                cause += _NOT_STANDARD
            raise self.error(lines[int(found[1]) - 1], cause) from None
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{self._name}: {error}") from None


def _own_name(term: str) -> str:
    return term[len(_OWN) : -1]
