"""Which graphs of the store make up each entailment, and look-ups in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import pyoxigraph as ox

from rhodf import vocabulary as v
from rhodf.errors import InputError
from rhodf.options import Entailment
from rhodf.terms import node, spell_triple

NamedGraph: TypeAlias = ox.NamedNode | ox.BlankNode
GraphName: TypeAlias = NamedGraph | ox.DefaultGraph

STRICT = ox.NamedNode(v.STRICT_GRAPH[1:-1])
DEFEASIBLE = ox.NamedNode(v.DEFEASIBLE_GRAPH[1:-1])
MERGED = ox.NamedNode(v.MERGED_GRAPH[1:-1])
RESERVED = frozenset({STRICT, DEFEASIBLE, MERGED})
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


def reserved_graph_error(graph: str) -> InputError:
    return InputError(
        f"{graph} is written by the reasoner alone; edit the asserted triples instead"
    )


def graph_name(name: str | None) -> GraphName:
    if name is None:
        return ox.DefaultGraph()
    return ox.NamedNode(name[1:-1]) if v.is_iri(name) else ox.BlankNode(name[2:])


def asserted_graphs(store: ox.Store) -> list[NamedGraph]:
    return [graph for graph in store.named_graphs() if graph not in RESERVED]


def dataset(store: ox.Store, entailment: Entailment) -> Dataset:
    """A default graph that is the union, and in which no triple comes twice."""
    named = asserted_graphs(store)
    union = [MERGED] if store.contains_named_graph(MERGED) else named
    inferred = INFERRED[entailment]
    return Dataset([ox.DefaultGraph(), *union, *inferred], [*named, *inferred])


class StoredFacts:
    """The triples of one entailment."""

    def __init__(self, store: ox.Store, entailment: Entailment) -> None:
        self._store = store
        self._hidden = RESERVED.difference(INFERRED[entailment])

    def match(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterator[v.Triple]:
        if (subject and not v.is_resource(subject)) or (predicate and not v.is_iri(predicate)):
            return
        s, p, o = (node(term) if term else None for term in (subject, predicate, object_))
        seen = set()
        for quad in self._store.quads_for_pattern(s, p, o):  # type: ignore[arg-type]
            if quad.graph_name not in self._hidden and (triple := spell_triple(quad)) not in seen:
                seen.add(triple)
                yield triple
