"""What each of rdflib's graphs on one store reads and writes. docs/rdflib.md states the rule."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, unquote

import pyoxigraph as ox
from rdflib import BNode, ConjunctiveGraph, Graph, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.namespace import NamespaceManager
from rdflib.term import Identifier, Node

from rhodf import Reasoner
from rhodf.rdf import Prefixes, fault_in_iri, resolve_graph
from rhodf.store import DEFEASIBLE, STRICT, GraphName, asserted_graphs, graph_name
from sparql_ext.plugin.convert import to_rdflib

DEFAULT = ox.DefaultGraph()
_INFERRED_GRAPHS: list[GraphName] = [STRICT, DEFEASIBLE]
_MADE_UP_LABEL = re.compile("N[0-9a-f]{32}")
"""What rdflib calls a graph that is given no identifier."""
_NOT_AN_IRI = "urn:x-rdflib:name:"
"""Goes before the name of a graph such as `Graph(identifier="people")`."""
_parsing: ContextVar["GraphRoles | None"] = ContextVar("parsing", default=None)


class ListedGraph(Graph):
    """One graph of a dataset's listing. Even the default graph is then without its inferences."""


class ReadScope(Enum):
    """What a graph reads."""

    OWN = auto()
    WITH_INFERENCES = auto()
    WHOLE_STORE = auto()
    UNION = auto()
    """All graphs of a dataset, even those that are apart from the main graph."""


class GraphView(NamedTuple):
    """The stored graph that one of rdflib's writes to, and what it reads."""

    own: GraphName
    scope: ReadScope


UNION = GraphView(DEFAULT, ReadScope.UNION)
WHOLE = GraphView(DEFAULT, ReadScope.WHOLE_STORE)
DATASETS_DEFAULT = GraphView(DEFAULT, ReadScope.WITH_INFERENCES)


@dataclass
class GraphRoles:
    """Which graph is the main one, and how the others stand to it."""

    main: Node | None = None
    whole: set[Node] = field(default_factory=set)
    """The main graph if it is the whole store, and any that was so before a reopening."""
    met: set[Node] = field(default_factory=set)
    """The graphs without an identifier that have used the store."""
    is_just_opened: bool = False
    has_dataset: bool = False
    is_written: bool = False
    is_shared: bool = False
    """Whether anything but the main graph, and the parsers that it runs, has written."""
    apart: set[GraphName] = field(default_factory=set)
    """The graphs with blank names that those others have written to."""

    def meet_dataset(self) -> None:
        if _parsing.get() is not self:
            self.has_dataset = True

    @contextmanager
    def parsing_into(self, graph: Graph, kb: Reasoner) -> Iterator[None]:
        """The graphs and datasets that a parser makes for the main graph are no strangers to it."""
        self.view_of_graph(graph, kb)
        token = _parsing.set(self if self._is_main(graph.identifier) else None)
        try:
            yield
        finally:
            _parsing.reset(token)

    def view_of_graph(self, graph: Graph, kb: Reasoner) -> GraphView:
        if isinstance(graph, ConjunctiveGraph):
            is_union, graph = graph.default_union, default_graph_of(graph)
            if is_union:
                return GraphView(self.stored_name(graph.identifier), self.view_of_union().scope)
        if isinstance(graph, ListedGraph):
            return GraphView(self.stored_name(graph.identifier), ReadScope.OWN)
        return self._view(graph.identifier, _is_of_a_dataset(graph), kb)

    def view_of_union(self) -> GraphView:
        if self.main is None and self.has_dataset:
            self.main = DATASET_DEFAULT_GRAPH_ID
        return UNION

    def view_of_request(self, identifier: Node, kb: Reasoner) -> GraphView:
        """Of a query or an update, rdflib gives only the name of the graph."""
        return self._view(identifier, self.has_dataset and not self._is_main(identifier), kb)

    def _is_main(self, identifier: Node) -> bool:
        return identifier == self.main or identifier in self.whole

    def _view(self, identifier: Node, is_of_a_dataset: bool, kb: Reasoner) -> GraphView:
        self._meet(DATASET_DEFAULT_GRAPH_ID if is_of_a_dataset else identifier, kb)
        own = self.stored_name(identifier)
        if self._is_main(identifier) and not is_of_a_dataset:
            return WHOLE if identifier in self.whole else GraphView(own, ReadScope.WITH_INFERENCES)
        may_look_on = self.whole and not self.is_written and not is_of_a_dataset
        if may_look_on and _is_blank_slate(identifier, kb):
            return GraphView(own, ReadScope.WHOLE_STORE)
        return GraphView(own, ReadScope.WITH_INFERENCES if own == DEFAULT else ReadScope.OWN)

    def _meet(self, identifier: Node, kb: Reasoner) -> None:
        """`open` does not say which graph calls it, so a new one that comes next counts."""
        if self.main is None or (self.is_just_opened and identifier not in self.met):
            if (self.whole or not self.has_dataset) and _is_blank_slate(identifier, kb):
                self.main, self.is_written = identifier, False
                self.whole.add(identifier)
            elif self.main is None:
                is_member = self.has_dataset and not _is_made_up(identifier)
                self.main = DATASET_DEFAULT_GRAPH_ID if is_member else identifier
        self.is_just_opened = False
        if _is_made_up(identifier):
            self.met.add(identifier)

    def stored_name(self, identifier: Node) -> GraphName:
        """A made-up name is gone with the program, so the main graph keeps to the default graph."""
        return DEFAULT if identifier in self.whole else _as_named(identifier)

    def read_by(self, view: GraphView, store: ox.Store) -> list[GraphName]:
        if view.scope is ReadScope.OWN:
            return [view.own]
        if view.scope is ReadScope.WITH_INFERENCES:
            return [view.own, *_INFERRED_GRAPHS]
        hidden = self.apart if view.scope is ReadScope.WHOLE_STORE else ()
        return [DEFAULT, *(g for g in asserted_graphs(store) if g not in hidden), *_INFERRED_GRAPHS]

    def note_writing(self, view: GraphView) -> None:
        self.is_written = True
        if view != WHOLE and _parsing.get() is not self:
            self.is_shared = True
            if isinstance(view.own, ox.BlankNode):
                self.apart.add(view.own)

    def removes_everywhere(self, view: GraphView) -> bool:
        return view.scope is ReadScope.UNION or (view == WHOLE and not self.is_shared)


def _is_made_up(identifier: Node) -> bool:
    return isinstance(identifier, BNode) and bool(_MADE_UP_LABEL.fullmatch(identifier))


def _is_blank_slate(identifier: Node, kb: Reasoner) -> bool:
    """Whether the graph was given no identifier, and the store has nothing under its label."""
    return _is_made_up(identifier) and not kb.store.contains_named_graph(_as_named(identifier))


@lru_cache
def _as_named(identifier: Node) -> GraphName:
    if isinstance(identifier, URIRef) and fault_in_iri(str(identifier)):
        return ox.NamedNode(_NOT_AN_IRI + quote(identifier))
    return graph_name(resolve_graph(identifier, Prefixes()))


def identifier_of(graph: GraphName) -> Identifier:
    if isinstance(graph, ox.DefaultGraph):
        return DATASET_DEFAULT_GRAPH_ID
    if graph.value.startswith(_NOT_AN_IRI):
        return URIRef(unquote(graph.value.removeprefix(_NOT_AN_IRI)))
    return to_rdflib(graph)


def default_graph_of(dataset: ConjunctiveGraph) -> Graph:
    """`Dataset` has renamed it, and warns of the old name."""
    name = "default_graph" if hasattr(dataset, "default_graph") else "default_context"
    graph: Graph = getattr(dataset, name)
    return graph


def manager_of(graph: Graph) -> NamespaceManager | None:
    """Asking for `namespace_manager` would make one, which binds rdflib's prefixes anew."""
    return getattr(graph, "_Graph__namespace_manager", None)


def _is_of_a_dataset(graph: Graph) -> bool:
    """A dataset lends its namespace manager to each graph that it hands out."""
    manager = manager_of(graph)
    owner = manager.graph if manager else None
    return isinstance(owner, ConjunctiveGraph) and owner.store is graph.store
