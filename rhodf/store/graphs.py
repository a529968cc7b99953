"""Which graphs of the store make up each entailment, and look-ups in them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

import pyoxigraph as ox

from rhodf import vocabulary as v
from rhodf.errors import InputError
from rhodf.options import Entailment
from rhodf.terms import Quad, node, spell

NamedGraph: TypeAlias = ox.NamedNode | ox.BlankNode
GraphName: TypeAlias = NamedGraph | ox.DefaultGraph

STRICT = ox.NamedNode(v.STRICT_GRAPH[1:-1])
DEFEASIBLE = ox.NamedNode(v.DEFEASIBLE_GRAPH[1:-1])
MERGED = ox.NamedNode(v.MERGED_GRAPH[1:-1])
RESERVED = frozenset(ox.NamedNode(graph[1:-1]) for graph in v.RESERVED_GRAPHS)
# Oxigraph looks a pattern up once for each graph of a union.
MOST_GRAPHS_IN_A_UNION = 16
INFERRED: dict[Entailment, list[NamedGraph]] = {
    "none": [],
    "strict": [STRICT],
    "defeasible": [STRICT, DEFEASIBLE],
}


@dataclass(frozen=True)
class Dataset:
    """The arguments of the same names for pyoxigraph's `Store.query`."""

    default_graph: list[GraphName]
    named_graphs: list[NamedGraph]


def writable(graph: str | None) -> str | None:
    if graph in v.RESERVED_GRAPHS:
        raise InputError(f"{graph} is written by the reasoner alone; edit the asserted triples")
    return graph


def graph_name(name: str | None) -> GraphName:
    if name is None:
        return ox.DefaultGraph()
    return ox.NamedNode(name[1:-1]) if v.is_iri(name) else ox.BlankNode(name[2:])


def asserted_graphs(store: ox.Store) -> list[NamedGraph]:
    return [graph for graph in store.named_graphs() if graph not in RESERVED]


def dataset(store: ox.Store, entailment: Entailment, is_merged: bool) -> Dataset:
    """A default graph that is the union, and in which no triple comes twice."""
    named, inferred = asserted_graphs(store), INFERRED[entailment]
    union = [MERGED] if is_merged else named
    return Dataset([ox.DefaultGraph(), *union, *inferred], [*named, *inferred])


class QuadSource(Protocol):
    def quads(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterable[Quad]: ...


class Handle:
    """The one reference to a store, so that closing it frees the store whoever holds the handle."""

    def __init__(self, store: ox.Store) -> None:
        self._store: ox.Store | None = store
        self._why_closed = ""

    @property
    def is_open(self) -> bool:
        return self._store is not None

    @property
    def store(self) -> ox.Store:
        if self._store is None:
            raise InputError(f"the reasoner is closed{self._why_closed}")
        return self._store

    def require_open(self) -> None:
        _ = self.store

    def close(self, why: str = "") -> None:
        if self.is_open:
            self._store, self._why_closed = None, why and f": {why}"

    def quads(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterator[Quad]:
        if (subject and not v.is_resource(subject)) or (predicate and not v.is_iri(predicate)):
            return
        terms = (node(term) if term else None for term in (subject, predicate, object_))
        for quad in self.store.quads_for_pattern(*terms):  # type: ignore[arg-type]
            graph = quad.graph_name
            yield (
                subject or str(quad.subject),
                predicate or str(quad.predicate),
                spell(quad.object),
                None if isinstance(graph, ox.DefaultGraph) else str(graph),
            )


Part: TypeAlias = Literal["asserted", "strict", "defeasible", "inferred"]


class StoredFacts:
    """The triples of some of a store's graphs. The strict part includes the asserted one."""

    PARTS: tuple[Part, ...] = ("asserted", "strict", "defeasible")

    def __init__(self, source: QuadSource, part: Part) -> None:
        self._source = source
        self._has_asserted = part in ("asserted", "strict")
        self._own = {
            "asserted": (),
            "strict": (v.STRICT_GRAPH,),
            "defeasible": (v.DEFEASIBLE_GRAPH,),
            "inferred": (v.STRICT_GRAPH, v.DEFEASIBLE_GRAPH),
        }[part]

    def match(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterator[v.Triple]:
        seen = set()
        for s, p, o, graph in self._source.quads(subject, predicate, object_):
            if graph in self._own:
                yield s, p, o
            elif self._has_asserted and graph not in v.RESERVED_GRAPHS and (s, p, o) not in seen:
                seen.add((s, p, o))
                yield s, p, o
