"""The `rhodf:` functions in rdflib's own SPARQL engine.

rdflib imports this module with its engine, so nothing heavy is imported until a function is called.
"""

from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import pyoxigraph as ox
from rdflib import URIRef
from rdflib.plugins.sparql.operators import register_custom_function
from rdflib.plugins.sparql.sparql import SPARQLError
from rdflib.term import Identifier

from rhodf.rdf import RHODF, from_rdflib
from sparql_ext.calls import ARITIES, CustomFunction, functions
from sparql_ext.plugin.convert import to_rdflib_value
from sparql_ext.plugin.graphs import triples_of_graph

_last_run: WeakKeyDictionary[Any, tuple[object, dict[ox.NamedNode, CustomFunction]]] = (
    WeakKeyDictionary()
)


def _functions_for(context: Any) -> dict[ox.NamedNode, CustomFunction]:
    """On any other store than ours, the graph is reasoned over once for each run of a query."""
    from rhodf import Reasoner
    from sparql_ext.plugin.store import RhoDFStore

    # All contexts of one run share their `bnodes`, and a prepared query keeps its prologue.
    run, known = _last_run.get(context.prologue, (None, {}))
    if run is not context.bnodes:
        graph = context.graph if context._dataset is None else context._dataset
        if isinstance(graph.store, RhoDFStore):
            kb = graph.store.reasoner
        else:
            kb = Reasoner()
            kb.add(*triples_of_graph(graph))
        _, known = _last_run[context.prologue] = context.bnodes, functions(kb)
    return known


def _call(name: ox.NamedNode, expression: Any, solution: Any) -> Identifier:
    arguments = expression.expr or ()
    if all(isinstance(argument, Identifier) for argument in arguments):
        value = _functions_for(solution.ctx)[name](*map(from_rdflib, arguments))
        if value is not None:
            return to_rdflib_value(value)
    raise SPARQLError(f"{name} has no value")


def decline(_context: Any, _part: Any) -> None:
    """The entry point that has rdflib import this module. It evaluates no part of a query."""
    raise NotImplementedError


for _name in ARITIES:
    _iri = RHODF + _name
    register_custom_function(URIRef(_iri), partial(_call, ox.NamedNode(_iri)), True, raw=True)
