"""What each of rdflib's graphs on one store reads and writes. docs/rdflib.md states the rule."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import pyoxigraph as ox
from rdflib import BNode, ConjunctiveGraph, Graph
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.namespace import NamespaceManager
from rdflib.term import Node

from rhodf import Reasoner
from rhodf.prefixes import Prefixes
from rhodf.store.graphs import DEFEASIBLE, STRICT, GraphName, graph_name
from rhodf.terms import resolve_graph

DEFAULT = ox.DefaultGraph()
INFERRED: list[GraphName] = [STRICT, DEFEASIBLE]
_MADE_UP_LABEL = re.compile("N[0-9a-f]{32}")
"""What rdflib calls a graph that is given no identifier."""
_parsing: ContextVar["Roles | None"] = ContextVar("parsing", default=None)


class AsStored(Graph):
    """One graph of a dataset's listing. Even the default graph is then without its inferences."""


class Sight(Enum):
    """What a graph reads."""

    OWN = auto()
    WITH_INFERENCES = auto()
    WHOLE_STORE = auto()
    UNION = auto()
    """All graphs of a dataset, even those that are apart from the main graph."""


class View(NamedTuple):
    """The stored graph that one of rdflib's writes to, and what it reads."""

    own: GraphName
    sight: Sight


UNION = View(DEFAULT, Sight.UNION)
DATASETS_DEFAULT = View(DEFAULT, Sight.WITH_INFERENCES)


@dataclass
class Roles:
    """Which graph is the main one, and how the others stand to it."""

    main: Node | None = None
    main_is_default: bool = False
    has_dataset: bool = False
    is_shared: bool = False
    """Whether anything but the main graph, and the parsers that it runs, has used the store."""
    apart: set[GraphName] = field(default_factory=set)
    """The graphs with blank names that those others have written to."""

    def meet_dataset(self) -> None:
        if _parsing.get() is not self:
            self.has_dataset = self.is_shared = True

    @contextmanager
    def parsing_into(self, graph: Graph, kb: Reasoner) -> Iterator[None]:
        """The graphs and datasets that a parser makes for the main graph are no strangers to it."""
        self.view_of_graph(graph, kb)
        token = _parsing.set(self if graph.identifier == self.main else None)
        try:
            yield
        finally:
            _parsing.reset(token)

    def view_of_graph(self, graph: Graph, kb: Reasoner) -> View:
        if isinstance(graph, ConjunctiveGraph):
            if graph.default_union:
                return self.view_of_union()
            graph = default_graph_of(graph)
        if isinstance(graph, AsStored):
            return View(self.stored_name(graph.identifier), Sight.OWN)
        return self._view(graph.identifier, _is_of_a_dataset(graph), kb)

    def view_of_union(self) -> View:
        if self.main is None and self.has_dataset:
            self.main = DATASET_DEFAULT_GRAPH_ID
        return UNION

    def view_of_request(self, identifier: Node, kb: Reasoner) -> View:
        """Of a query or an update, rdflib gives only the name of the graph."""
        return self._view(identifier, self.has_dataset and identifier != self.main, kb)

    def _view(self, identifier: Node, is_of_a_dataset: bool, kb: Reasoner) -> View:
        if self.main is None:
            self._choose_main(DATASET_DEFAULT_GRAPH_ID if is_of_a_dataset else identifier, kb)
        own = self.stored_name(identifier)
        if identifier == self.main and not is_of_a_dataset:
            return View(own, Sight.WHOLE_STORE if self.main_is_default else Sight.WITH_INFERENCES)
        if _parsing.get() is not self:
            self.is_shared = True
        return View(own, Sight.WITH_INFERENCES if own == DEFAULT else Sight.OWN)

    def _choose_main(self, identifier: Node, kb: Reasoner) -> None:
        is_unnamed = isinstance(identifier, BNode) and _MADE_UP_LABEL.fullmatch(identifier)
        if is_unnamed and not self.has_dataset:
            self.main_is_default = not kb.store.contains_named_graph(self.stored_name(identifier))
        self.main = identifier

    def stored_name(self, identifier: Node) -> GraphName:
        """A made-up name is gone with the program, so the main graph keeps to the default graph."""
        if self.main_is_default and identifier == self.main:
            return DEFAULT
        return _as_named(identifier)

    def read_by(self, view: View, kb: Reasoner) -> list[GraphName]:
        if view.sight is Sight.OWN:
            return [view.own]
        if view.sight is Sight.WITH_INFERENCES:
            return [view.own, *INFERRED]
        hidden = self.apart if view.sight is Sight.WHOLE_STORE else ()
        return [DEFAULT, *(graph for graph in kb.dataset().named_graphs if graph not in hidden)]

    def note_writing(self, view: View) -> None:
        if isinstance(view.own, ox.BlankNode) and _parsing.get() is not self:
            self.apart.add(view.own)

    def removes_everywhere(self, view: View) -> bool:
        return view.sight is Sight.UNION or (view.sight is Sight.WHOLE_STORE and not self.is_shared)


@lru_cache
def _as_named(identifier: Node) -> GraphName:
    return graph_name(resolve_graph(identifier, Prefixes()))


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
