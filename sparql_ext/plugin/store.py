"""The rdflib store `RhoDF`."""

import atexit
import os
import sys
import traceback
import weakref
from collections.abc import Generator, Iterable, Iterator, Mapping
from dataclasses import astuple
from itertools import islice
from pathlib import Path
from typing import Any

import pyoxigraph as ox
from rdflib import BNode, ConjunctiveGraph, Graph, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.memory import SimpleMemory
from rdflib.query import Result
from rdflib.store import VALID_STORE, Store
from rdflib.term import Identifier, Node

from rhodf import Reasoner
from rhodf.errors import InputError, RhodfError, StoreError, notify
from rhodf.prefixes import is_usable
from rhodf.sparql_tokens import tokenise
from rhodf.store import directory
from rhodf.store.graphs import DEFEASIBLE, RESERVED, STRICT, GraphName, graph_name
from rhodf.terms import from_rdflib, resolve_graph
from sparql_ext.plugin.convert import to_rdflib, to_rdflib_result, to_rdflib_triple
from sparql_ext.querying import query as run_query
from sparql_ext.updating import update as run_update

_INFERRED: list[GraphName] = [STRICT, DEFEASIBLE]
_DEFAULT = ox.DefaultGraph()


class _AsStored(Graph):
    """One graph of a dataset's listing. Even the default graph is then without its inferences."""

    def __hash__(self) -> int:
        return hash(self.identifier)


class RhoDFStore(Store):
    """A `Reasoner` as an rdflib store. `options` are the reasoner's."""

    context_aware = True
    graph_aware = True
    formula_aware = True  # or rdflib would not parse N3 at all; `add` refuses its formulas

    def __init__(
        self,
        configuration: str | None = None,
        identifier: Identifier | None = None,
        *,
        reasoner: Reasoner | None = None,
        **options: Any,
    ) -> None:
        self._options = options
        self._reasoner = reasoner or Reasoner(**options)
        self._empty_graphs: set[GraphName] = set()
        self._namespaces = SimpleMemory()
        self._folder: Path | None = None
        self._main: Node | None = None
        """The identifier of the graph that sees the inferences."""
        # `Graph(store="RhoDF")` never tells its store which graph it is, so look at the caller.
        if isinstance(owner := sys._getframe(1).f_locals.get("self"), Graph):
            self._main = (
                DATASET_DEFAULT_GRAPH_ID
                if isinstance(owner, ConjunctiveGraph)
                else owner.identifier
            )
        self._adopt_prefixes()
        super().__init__(configuration, identifier)

    @property
    def reasoner(self) -> Reasoner:
        """The reasoner behind the store, with the prefixes that have been bound."""
        self.commit()
        return self._reasoner

    def open(self, configuration: str | tuple[str, str], create: bool = False) -> int:
        folder = Path(os.fspath(configuration))  # type: ignore[arg-type]
        if not create and not directory.holds_a_store(folder):
            # rdflib's way is to return NO_STORE, after which all that is added would be lost.
            raise StoreError(f"{folder}: there is no store here; pass create=True to make one")
        if self._folder is None and self._reasoner.summary().asserted:
            raise InputError("open the folder before adding triples")
        self.close()
        self._reasoner, self._folder = Reasoner(folder, **self._options), folder
        self._adopt_prefixes()
        atexit.register(lambda alive: _write_what_is_buffered(alive()), weakref.ref(self))
        return VALID_STORE

    def close(self, commit_pending_transaction: bool = False) -> None:
        if self._folder:
            self._folder = None
            with self._reasoner:
                self.commit()

    def __del__(self) -> None:
        if getattr(self, "_folder", None) and not sys.is_finalizing():
            _write_what_is_buffered(self)

    def commit(self) -> None:
        """Write the buffered triples and the prefixes."""
        with self._reasoner.reading():
            bound = self._bound_since_opening()
        for prefix, namespace in bound:
            self._reasoner.bind(prefix, namespace)

    def _bound_since_opening(self) -> list[tuple[str, str]]:
        given = Graph().namespace_manager.store.namespace
        return [
            (prefix, str(iri))
            for prefix, iri in self.namespaces()
            if given(prefix) != iri
            and self._reasoner.prefixes.get(prefix) != str(iri)
            and is_usable(prefix, iri)
        ]

    def _adopt_prefixes(self) -> None:
        for prefix, namespace in self._reasoner.prefixes.items():
            self._namespaces.bind(prefix, URIRef(namespace))

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        self._namespaces.bind(prefix, namespace, override)

    def prefix(self, namespace: URIRef) -> str | None:
        return self._namespaces.prefix(namespace)

    def namespace(self, prefix: str) -> URIRef | None:
        return self._namespaces.namespace(prefix)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        return self._namespaces.namespaces()

    def _graph(self, identifier: Node) -> GraphName:
        """A plain graph's made-up name means the default graph, or it could not be reopened."""
        if self._main is None:
            self._main = identifier
        if identifier == self._main and isinstance(identifier, BNode):
            return _DEFAULT
        return graph_name(resolve_graph(identifier, self._reasoner.prefixes))

    def _sees_all(self, identifier: Node) -> bool:
        """A plain graph with no name of its own is the whole store."""
        return isinstance(identifier, BNode) and self._graph(identifier) == _DEFAULT

    def _visible(self, identifier: Node) -> list[GraphName]:
        graph = self._graph(identifier)
        return [graph, *_INFERRED] if identifier == self._main or graph == _DEFAULT else [graph]

    def _context(self, graph: GraphName) -> Graph:
        if not isinstance(graph, ox.DefaultGraph):
            return _AsStored(self, to_rdflib(graph))
        return _AsStored(
            self, self._main if isinstance(self._main, BNode) else DATASET_DEFAULT_GRAPH_ID
        )

    def add(self, triple: Any, context: Graph, quoted: bool = False) -> None:
        if quoted:
            raise InputError("RhoDF cannot hold the quoted formulas of N3")
        graph = self._graph(context.identifier)
        if graph in RESERVED:  # as in a file that a dataset wrote
            notify(f"skipped triples in {graph}, which the reasoner alone writes")
            return
        try:
            quad = ox.Quad(*map(from_rdflib, triple), graph)  # type: ignore[arg-type, call-arg]
        except (ValueError, TypeError) as error:
            raise InputError(f"not valid RDF: {triple} ({error})") from None
        self._reasoner.defer(quad)
        super().add(triple, context, quoted)

    def _quads(self, pattern: Any, context: Graph | None) -> list[ox.Quad]:
        """The matches, all read at once: callers edit a graph while they go through it."""
        kb = self._reasoner
        with kb.reading():
            graphs, store = self._graphs_of(context), kb.store
            try:
                terms = [None if term is None else from_rdflib(term) for term in pattern]
                return [q for g in graphs for q in store.quads_for_pattern(*terms, g)]  # type: ignore[arg-type, call-arg]
            except (ValueError, TypeError):  # a term that cannot be in that place matches nothing
                return []

    def _graphs_of(self, context: Graph | None) -> list[GraphName]:
        if context is None or isinstance(context, ConjunctiveGraph):
            return [_DEFAULT, *self._reasoner.dataset().named_graphs]
        # The TriG writer takes the default graph from the dataset itself, not from its listing.
        is_default = context.identifier == DATASET_DEFAULT_GRAPH_ID
        if isinstance(context, _AsStored) or (
            is_default and _called_by("rdflib.plugins.serializers.trig")
        ):
            return [self._graph(context.identifier)]
        return (
            self._graphs_of(None)
            if self._sees_all(context.identifier)
            else self._visible(context.identifier)
        )

    def triples(
        self, triple_pattern: Any, context: Graph | None = None
    ) -> Iterator[tuple[Any, Iterator[Graph]]]:
        holders: dict[ox.Triple, list[GraphName]] = {}
        for quad in self._quads(triple_pattern, context):
            holders.setdefault(quad.triple, []).append(quad.graph_name)
        for triple, graphs in holders.items():
            yield to_rdflib_triple(triple), map(self._context, graphs)

    def __len__(self, context: Graph | None = None) -> int:
        kb = self._reasoner
        with kb.reading():
            graphs = self._graphs_of(context)
            if len(graphs) == len(self._graphs_of(None)):
                return sum(astuple(kb.summary()))
            [[count]] = kb.store.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", default_graph=graphs)  # type: ignore[misc]
        return int(count.value)

    def remove(self, triple: Any, context: Graph | None = None) -> None:
        found = self._quads(triple, context)
        asserted = [quad for quad in found if quad.graph_name not in RESERVED]
        # Of a match that is only inferred nothing can be removed, and the reasoner says so.
        own = self._graphs_of(context)[0]
        inferred = [(*quad.triple, own) for quad in found if quad.graph_name in RESERVED]
        self._empty_graphs.update(quad.graph_name for quad in asserted)
        self._reasoner.remove(*asserted, *inferred)

    def contexts(self, triple: Any = None) -> Generator[Graph, None, None]:
        graphs: Iterable[GraphName]
        if triple is None or triple == (None, None, None):
            kb = self._reasoner
            with kb.reading():
                listed = self._graphs_of(None)
                graphs = [
                    g
                    for g in listed
                    if any(True for _ in kb.store.quads_for_pattern(None, None, None, g))
                ]
            graphs = {*graphs, *self._empty_graphs, _DEFAULT}
        else:
            graphs = {quad.graph_name for quad in self._quads(triple, None)}
        yield from map(self._context, graphs)

    def add_graph(self, graph: Graph) -> None:
        if (name := self._graph(graph.identifier)) not in RESERVED:
            self._empty_graphs.add(name)

    def remove_graph(self, graph: Graph) -> None:
        # rdflib's N-Quads parser drops the default graph, taking it to be new and unused.
        if not _called_by("rdflib.plugins.parsers.nquads"):
            self.remove((None, None, None), _AsStored(self, graph.identifier))
            self._empty_graphs.discard(self._graph(graph.identifier))

    def _request(
        self,
        request: Any,
        namespaces: Mapping[str, Any],
        bindings: Mapping[str, Identifier],
        graph: Any,
        base: str | None,
    ) -> tuple[str, dict[str, Any]]:
        """The text of a request, prepared or not, and the arguments to run it with."""
        if not isinstance(request, str):
            request, prepared, base = request._original_args
            namespaces = {**namespaces, **prepared}
        known = {**dict(self.namespaces()), **namespaces}
        arguments: dict[str, Any] = {
            "prefixes": {p: str(iri) for p, iri in known.items() if is_usable(p, str(iri))},
            "substitutions": {
                str(name): term for name, term in bindings.items() if term is not None
            },
            "base_iri": base,
        }
        is_union = graph in (None, "__UNION__") or self._sees_all(graph)
        if not is_union and not any(t.keyword == "FROM" for t in tokenise(request)):
            arguments["default_graph"] = self._visible(graph)
        return request, arguments

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Identifier],
        queryGraph: Any,
        base: str | None = None,
        **_unused: Any,
    ) -> Result:
        text, arguments = self._request(query, initNs, initBindings, queryGraph, base)
        return to_rdflib_result(run_query(self._reasoner, text, **arguments))

    def update(
        self,
        update: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Identifier],
        queryGraph: Any,
        base: str | None = None,
        **_unused: Any,
    ) -> None:
        text, arguments = self._request(update, initNs, initBindings, queryGraph, base)
        graph = self._graph(queryGraph) if "default_graph" in arguments else None
        run_update(self._reasoner, text, graph=graph, **arguments)


def _called_by(module: str) -> bool:
    """rdflib tells a store nothing of why it asks, and two of its plugins need their own answer."""
    frames = islice(traceback.walk_stack(sys._getframe()), 12)
    return any(frame.f_globals.get("__name__") == module for frame, _ in frames)


def _write_what_is_buffered(store: RhoDFStore | None) -> None:
    """For a program that never closes its graph. Nobody is left to catch an error."""
    if store is not None and store._folder:
        try:
            store.commit()
        except RhodfError as error:
            print(f"rhodf: {error}", file=sys.stderr)
