"""The whole result of a CONSTRUCT query, from an endpoint that may cap its answers in silence.

The solutions are counted first, then fetched, and the template is filled in here. Solutions with a
blank node must all come in one answer, since a label means nothing in the next.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyoxigraph as ox

from rhodf.errors import EndpointError, InputError
from rhodf.files.source import Source
from rhodf.progress import Progress
from rhodf.remote.client import Endpoint, Row
from rhodf.sparql_tokens import Token, inside, prologue_length, tokenise
from rhodf.terms import Term

_WHOLE_GRAPH = "CONSTRUCT WHERE { ?s ?p ?o }"
_LARGEST_PAGE = 100_000
_CELL = "urn:x-rhodf:cell:"


class _Construct(NamedTuple):
    prologue: str
    template: str
    variables: list[str]
    dataset: str
    pattern: str
    """With its modifiers."""


def _parsed(text: str) -> _Construct:
    tokens = tokenise(text)

    def text_of(run: Sequence[Token]) -> str:
        return text[run[0].start : run[-1].end] if run else ""

    first = prologue_length(tokens)
    braces = [at for at, token in enumerate(tokens) if token.text == "{" and token.depth == 0]
    is_short = bool(braces) and braces[0] != first + 1
    if not braces[0 if is_short else 1 :] or tokens[first].keyword != "CONSTRUCT":
        raise InputError("the query for an endpoint must be a CONSTRUCT query")
    template, where = inside(tokens, braces[0]), braces[0 if is_short else 1]
    after_template = first + 1 if is_short else braces[0] + len(template) + 2
    dataset = [token for token in tokens[after_template:where] if token.keyword != "WHERE"]
    variables = list(dict.fromkeys(t.text[1:] for t in template if t.kind == "variable"))
    if not variables:
        raise InputError("the template of the CONSTRUCT query has no variable")
    return _Construct(
        text_of(tokens[:first]),
        text_of(template),
        variables,
        text_of(dataset),
        text_of(tokens[where:]),
    )


def pull(endpoint: Endpoint, query: str | None, graph: str | None, progress: Progress) -> Source:
    """A query's result; or else a named graph, or the default one."""
    if query and graph:
        raise InputError("give either a query or a graph to pull from the endpoint")
    try:
        in_graph = (
            graph and f"CONSTRUCT {{ ?s ?p ?o }} {{ GRAPH {ox.NamedNode(graph)} {{ ?s ?p ?o }} }}"
        )
    except ValueError as error:
        raise InputError(f"the graph {graph!r} is not an IRI: {error}") from None
    construct = _parsed(query or in_graph or _WHOLE_GRAPH)
    rows = _Solutions(endpoint, construct, progress).all()
    as_they_are = (ox.Triple(*row) for row in rows)  # type: ignore[arg-type]
    triples = _filled(construct, rows, endpoint.name) if query else as_they_are
    content = ox.serialize(triples, format=ox.RdfFormat.N_TRIPLES) or b""
    return Source(endpoint.name, ox.RdfFormat.N_TRIPLES, None, content)


class _Solutions:
    def __init__(self, endpoint: Endpoint, construct: _Construct, progress: Progress) -> None:
        self._endpoint = endpoint
        self._construct = construct
        self._progress = progress
        self._names = " ".join(f"?{name}" for name in construct.variables)
        self._has_blank = " || ".join(
            f"(BOUND(?{n}) && isBlank(?{n}))" for n in construct.variables
        )

    def _ask(self, head: str, condition: str, tail: str, variables: list[str]) -> list[Row]:
        construct = self._construct
        solutions = f"{{ SELECT {self._names} {construct.pattern} }}"
        distinct = f"{{ SELECT DISTINCT {self._names} {{ {solutions} }} }}"
        where = f"WHERE {{ {distinct} FILTER({condition}) }}"
        text = f"{construct.prologue}\nSELECT {head} {construct.dataset} {where} {tail}"
        return self._endpoint.select(text, variables)

    def _count(self, condition: str) -> int:
        match self._ask("(COUNT(*) AS ?rhodf_count)", condition, "", ["rhodf_count"]):
            case [(ox.Literal(value),)] if value.isdecimal():
                return int(value)
        raise self._failure("it does not say how many solutions there are")

    def _rows(self, condition: str, tail: str = "") -> list[Row]:
        return self._ask(self._names, condition, tail, self._construct.variables)

    def _failure(self, reason: str) -> EndpointError:
        return EndpointError(f"{self._endpoint.name}: nothing was loaded, because {reason}")

    def all(self) -> list[Row]:
        ground = f"!({self._has_blank})"
        expected = self._count(ground), self._count(self._has_blank)
        blank = self._rows(self._has_blank) if expected[1] else []
        if len(blank) < expected[1]:
            raise self._failure(
                f"it sends {len(blank):,} rows at a time and {expected[1]:,} have blank nodes, "
                "which cannot be matched from one answer to the next; "
                "narrow the query, or use a dump"
            )
        rows = self._rows(ground) if 0 < expected[0] <= _LARGEST_PAGE else []
        if len(rows) < expected[0]:
            rows = self._pages(ground, expected[0], len(rows) or _LARGEST_PAGE)
        received = len(set(rows)), len(set(blank))
        if received != expected or (self._count(ground), self._count(self._has_blank)) != expected:
            raise self._failure(
                f"it counted {sum(expected):,} solutions and sent {sum(received):,}; "
                "it limits paging, or its data changed meanwhile"
            )
        if any(
            isinstance(term, ox.Triple) and _has_blank_node(term) for row in rows for term in row
        ):
            raise self._failure("a triple term holds a blank node, which cannot be matched up")
        return [*dict.fromkeys(rows), *blank]

    def _pages(self, condition: str, total: int, size: int) -> list[Row]:
        # Values that compare equal, such as 1 and 1.0, need an order too.
        ties = " ".join(f"STR(?{n}) LANG(?{n}) DATATYPE(?{n})" for n in self._construct.variables)
        rows: list[Row] = []
        while len(rows) < total:
            page = self._rows(
                condition, f"ORDER BY {self._names} {ties} LIMIT {size} OFFSET {len(rows)}"
            )
            if not page:
                break
            rows += page
            self._progress(f"reading {self._endpoint.name}: {len(rows):,} of {total:,}")
        return rows


def _has_blank_node(term: Term) -> bool:
    return (
        any(map(_has_blank_node, term))
        if isinstance(term, ox.Triple)
        else isinstance(term, ox.BlankNode)
    )


def _filled(construct: _Construct, rows: list[Row], base_iri: str) -> Iterator[ox.Triple]:
    """Oxigraph fills the template in, from a scratch store that holds the rows cell by cell."""
    scratch, is_row = ox.Store(), ox.NamedNode(f"{_CELL}row")
    columns = [ox.NamedNode(f"{_CELL}{at}") for at in range(len(construct.variables))]
    for number, row in enumerate(rows):
        key = ox.NamedNode(f"{_CELL}row{number}")
        cells = (
            ox.Quad(key, c, term) for c, term in zip(columns, row, strict=True) if term is not None
        )
        scratch.extend([ox.Quad(key, is_row, is_row), *cells])
    optional = (
        f"OPTIONAL {{ ?rhodf_row {c} ?{n} }}"
        for c, n in zip(columns, construct.variables, strict=True)
    )
    pattern = f"?rhodf_row {is_row} [] {' '.join(optional)}"
    text = f"{construct.prologue}\nCONSTRUCT {{ {construct.template} }} {{ {pattern} }}"
    try:
        triples = scratch.query(text, base_iri=base_iri)
    except SyntaxError as error:
        raise InputError(f"the template of the CONSTRUCT query is not valid: {error}") from None
    assert isinstance(triples, ox.QueryTriples)
    yield from triples
