"""SPARQL queries under an entailment."""

from collections.abc import Mapping
from typing import TypeAlias

import pyoxigraph as ox

from rhodf.errors import InputError, RhodfError
from rhodf.options import Entailment
from rhodf.store.graphs import GraphName, NamedGraph, graph_name, without_empty_defeasible
from rhodf.terms import Term, TermLike, node, resolve, resolve_graph
from sparql_ext.bindings import bind
from sparql_ext.calls import Function, Queryable, functions
from sparql_ext.network import require_local
from sparql_ext.request import Request

Results: TypeAlias = ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples
Graphs: TypeAlias = TermLike | ox.DefaultGraph | list[TermLike | ox.DefaultGraph]
Substitutions: TypeAlias = Mapping[ox.Variable, TermLike] | Mapping[str, TermLike]


def query(
    kb: Queryable,
    text: str,
    entailment: Entailment = "defeasible",
    *,
    default_graph: Graphs | None = None,
    named_graphs: Graphs | None = None,
    substitutions: Substitutions | None = None,
    prefixes: Mapping[str, str] | None = None,
    base_iri: str | None = None,
    custom_functions: Mapping[ox.NamedNode, Function] | None = None,
    allow_network: bool = True,
) -> Results:
    """Run a query, with the `rhodf:` functions and the prefixes of the loaded files.

    The default graph is the union of the asserted graphs and the inferences of the entailment,
    unless the text (`FROM`) or the caller (`default_graph`, `named_graphs`) names a dataset.
    The results are those of the store as it is now, whatever is edited while they are read.
    Without `allow_network`, a query that uses `SERVICE` is refused.
    """
    values = values_of(kb, substitutions)
    request = Request(text, "query", kb.prefixes, prefixes, values)
    text, handing_in = bind(request.text, request.tokens, values) if values else (request.text, {})
    failures: list[RhodfError] = []
    with kb.reading():
        union = kb.dataset(entailment)
        default: list[GraphName] | None = without_empty_defeasible(kb.store, union.default_graph)
        named: list[NamedGraph] | None = union.named_graphs
        if request.has("FROM"):
            default = named = None
        if default_graph is not None:
            default = _graphs(kb, default_graph)
        if named_graphs is not None:
            named = [g for g in _graphs(kb, named_graphs) if not isinstance(g, ox.DefaultGraph)]
        with request.reporting_errors():
            if not allow_network:
                require_local(text, False, request.prefixes, base_iri)
            results = kb.store.query(
                text,
                base_iri=base_iri,
                prefixes=request.prefixes,
                default_graph=default,
                named_graphs=named,
                custom_functions={
                    **functions(kb, failures),
                    **handing_in,
                    **(custom_functions or {}),
                },
            )
            results = _evaluated(results) if request.calls_functions else results
    if failures:  # an unbound value would pass for "no"
        raise failures[0]
    return results


def values_of(kb: Queryable, substitutions: Substitutions | None) -> dict[str, Term]:
    return {
        _variable(name): node(resolve(term, kb.prefixes))
        for name, term in (substitutions or {}).items()
    }


def _evaluated(results: Results) -> Results:
    """Oxigraph reads a snapshot lazily, but our functions read the reasoner as it is by then."""
    if isinstance(results, ox.QuerySolutions):
        written = results.serialize(format=ox.QueryResultsFormat.TSV)
        return ox.parse_query_results(written, ox.QueryResultsFormat.TSV)
    if isinstance(results, ox.QueryTriples):
        scratch = ox.Store()
        scratch.extend(ox.Quad(*triple) for triple in results)
        return scratch.query("CONSTRUCT WHERE { ?s ?p ?o }")
    return results


def _variable(name: ox.Variable | str) -> str:
    try:
        return (name if isinstance(name, ox.Variable) else ox.Variable(name.lstrip("?$"))).value
    except ValueError:
        raise InputError(f"{name!r} is not the name of a variable") from None


def _graphs(kb: Queryable, graphs: Graphs) -> list[GraphName]:
    listed = graphs if isinstance(graphs, list | tuple) else [graphs]
    return [graph_name(resolve_graph(graph, kb.prefixes)) for graph in listed]
