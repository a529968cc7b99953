"""SPARQL queries under an entailment."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

import pyoxigraph as ox

from rhodf.errors import InputError
from rhodf.options import Entailment
from rhodf.store.graphs import GraphName, NamedGraph, graph_name
from rhodf.terms import TermLike, node, resolve, resolve_graph
from sparql_ext.calls import Function, functions
from sparql_ext.request import Request

if TYPE_CHECKING:
    from rhodf import Reasoner

Results: TypeAlias = ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples
Graphs: TypeAlias = TermLike | ox.DefaultGraph | list[TermLike | ox.DefaultGraph]


def query(
    kb: "Reasoner",
    text: str,
    entailment: Entailment = "defeasible",
    *,
    default_graph: Graphs | None = None,
    named_graphs: Graphs | None = None,
    substitutions: Mapping[ox.Variable | str, TermLike] | None = None,
    prefixes: Mapping[str, str] | None = None,
    base_iri: str | None = None,
    custom_functions: Mapping[ox.NamedNode, Function] | None = None,
) -> Results:
    """Run a query, with the `rhodf:` functions and the prefixes of the loaded files.

    The default graph is the union of the asserted graphs and the inferences of the entailment,
    unless the text (`FROM`) or the caller (`default_graph`, `named_graphs`) names a dataset.
    """
    bindings = {
        _variable(name): node(resolve(term, kb.prefixes))
        for name, term in (substitutions or {}).items()
    }
    request = Request(text, "query", kb.prefixes, prefixes, (name.value for name in bindings))
    union = kb.dataset(entailment)
    default: list[GraphName] | None = union.default_graph
    named: list[NamedGraph] | None = union.named_graphs
    if request.has("FROM"):
        default = named = None
    if default_graph is not None:
        default = _graphs(kb, default_graph)
    if named_graphs is not None:
        named = [g for g in _graphs(kb, named_graphs) if not isinstance(g, ox.DefaultGraph)]
    with request.reporting_errors():
        return kb.store.query(
            request.text,
            base_iri=base_iri,
            prefixes=request.prefixes,
            default_graph=default,
            named_graphs=named,
            substitutions=bindings,
            custom_functions={**functions(kb), **(custom_functions or {})},
        )


def _variable(name: ox.Variable | str) -> ox.Variable:
    try:
        return name if isinstance(name, ox.Variable) else ox.Variable(name.lstrip("?$"))
    except ValueError:
        raise InputError(f"{name!r} is not the name of a variable") from None


def _graphs(kb: "Reasoner", graphs: Graphs) -> list[GraphName]:
    listed = graphs if isinstance(graphs, list | tuple) else [graphs]
    return [graph_name(resolve_graph(graph, kb.prefixes)) for graph in listed]
