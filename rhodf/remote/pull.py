"""The whole result of a CONSTRUCT query: its solutions are fetched, and its template filled here.

An endpoint's own CONSTRUCT cannot be counted or paged, and so could be cut short unnoticed.
"""

from typing import NoReturn

import pyoxigraph as ox

from rhodf.errors import InputError, ParseError
from rhodf.files.source import Source
from rhodf.rdf.prefixes import fault_in_iri
from rhodf.rdf.vocabulary import is_blank
from rhodf.remote.booleans import with_casts
from rhodf.remote.client import Endpoint
from rhodf.remote.fetching import SelectQuery, SolutionFetcher
from rhodf.sparql import TriplePattern, fill, parse_query, variables_in, written
from rhodf.sparql.templates import slots_in
from rhodf.system.progress import Progress

_UNBOUND = "rhodf_unbound"
"""Selected for a template with no variable, where only the number of solutions matters."""


def pull(endpoint: Endpoint, query: str | None, graph: str | None, progress: Progress) -> Source:
    """A query's result; or else a named graph, or the default one."""
    if query and graph:
        raise InputError("give either a query or a graph to pull from the endpoint")
    try:
        template, select = _taken_apart(query or _query_for(graph), endpoint.name)
    except ParseError as error:
        raise InputError(f"the endpoint needs a valid CONSTRUCT {error}") from None
    lines = (
        f"{subject} {predicate} {object_} .\n"
        for solution in SolutionFetcher(endpoint, select, progress).solutions()
        for subject, predicate, object_, _ in fill(template, solution)
    )
    return Source(endpoint.name, ox.RdfFormat.N_TRIPLES, None, "".join(lines).encode())


def _query_for(graph: str | None) -> str:
    if not graph:
        return "CONSTRUCT WHERE { ?s ?p ?o }"
    if fault := fault_in_iri(graph):
        raise InputError(f"the graph {graph!r} is not an IRI: {fault}")
    return f"CONSTRUCT {{ ?s ?p ?o }} {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"


def _taken_apart(text: str, base_iri: str) -> tuple[list[TriplePattern], SelectQuery]:
    """The pattern goes on in its own words, and may use prefixes that only the endpoint knows."""
    query = parse_query(text, lambda _prefix: None, base_iri)
    if query.form != "CONSTRUCT":
        raise InputError("the query for an endpoint must be a CONSTRUCT query")
    tree = query.tree
    template_alone = f"CONSTRUCT {written(tree.children('template'))} {{}}"
    try:
        template = parse_query(template_alone, _refuse_prefix).template
    except ParseError as error:
        raise InputError(f"the template of the CONSTRUCT query {error.msg}") from None
    start = tree.children("group")[0].tokens()[0].start
    return template, SelectQuery(
        prologue=text[: tree.tokens()[0].start],
        variables=variables_in(template) or [_UNBOUND],
        dataset=written(tree.children("dataset")),
        pattern=with_casts(text, tree)[start:] + "\n",  # to end a comment
        keeps_repeats=any(map(is_blank, slots_in(template))),
    )


def _refuse_prefix(prefix: str) -> NoReturn:
    raise InputError(f"uses the prefix {prefix}:, which the query must declare")
