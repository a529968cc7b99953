"""Changes to a store's quads."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import pyoxigraph as ox

from rhodf.rdf import vocabulary as v
from rhodf.rdf.terms import Quad, is_irregular, node
from rhodf.store.graphs import RESERVED, GraphName, graph_name, has_quads

_MOST_IN_ONE_WRITE = 20_000
# Each needs a BIND, and Oxigraph's planner recurses once for each of those.
_MOST_HANDED_IN = 100
_TERM_FUNCTION = ox.NamedNode("urn:x-rhodf:term")


class QuadBatch(Protocol):
    """One side of a change: a `RowBatch` if it is small, and a `FrameBatch` in bulk."""

    def nquads(self) -> Iterable[bytes]: ...
    def graphs(self) -> Iterable[str | None]: ...
    def insert(self, store: ox.Store) -> None: ...


def parsed(texts: Iterable[bytes]) -> Iterator[ox.Quad]:
    for text in texts:
        yield from ox.parse(text, ox.RdfFormat.N_QUADS, lenient=True)


@dataclass(frozen=True)
class RowBatch:
    rows: Collection[Quad] = ()

    def nquads(self) -> Iterator[bytes]:
        if self.rows:
            yield "".join(f"{s} {p} {o} {g or ''} .\n" for s, p, o, g in self.rows).encode()

    def graphs(self) -> set[str | None]:
        return {row[3] for row in self.rows}

    def insert(self, store: ox.Store) -> None:
        store.extend(parsed(self.nquads()))


@dataclass(frozen=True)
class QuadChange:
    """Removes only quads that are there and adds only new ones, so that it can be reversed."""

    removed: QuadBatch
    added: QuadBatch

    @property
    def is_bulk(self) -> bool:
        """A bulk change never touches the graph `rhodf:state`."""
        return not isinstance(self.added, RowBatch)

    def reversed(self) -> "QuadChange":
        return QuadChange(self.added, self.removed)

    def as_one_write(self) -> tuple[str, list[str]] | None:
        """A small change as one update, which Oxigraph makes atomic, with the terms to hand in."""
        if not (isinstance(self.removed, RowBatch) and isinstance(self.added, RowBatch)):
            return None
        if len(self.removed.rows) + len(self.added.rows) > _MOST_IN_ONE_WRITE:
            return None
        variables: dict[str, str] = {}

        def name(term: str) -> str:
            return term if _is_nameable(term) else variables.setdefault(term, f"?t{len(variables)}")

        def block(rows: Collection[Quad]) -> str:
            triples = ((f"{name(s)} {name(p)} {name(o)} .", g) for s, p, o, g in rows)
            return "\n".join(f"GRAPH {name(g)} {{ {t} }}" if g else t for t, g in triples)

        text = f"DELETE {{ {block(self.removed.rows)} }} INSERT {{ {block(self.added.rows)} }}"
        if len(variables) > _MOST_HANDED_IN:
            return None
        binds = "".join(
            f"BIND({_TERM_FUNCTION}({n}) AS ?t{n}) FILTER(BOUND(?t{n}))"
            for n in range(len(variables))
        )
        return f"{text} WHERE {{ {binds} }}", [*variables]

    def write(self, store: ox.Store, one_write: tuple[str, list[str]] | None) -> None:
        if one_write:
            text, handed_in = one_write
            terms = {ox.Literal(n): node(term) for n, term in enumerate(handed_in)}
            store.update(text, custom_functions={_TERM_FUNCTION: terms.__getitem__})
            # Oxigraph swallows a Ctrl-C that comes while it takes a term. It then writes nothing.
            if terms and not self._is_made_in(store):
                raise KeyboardInterrupt
        else:
            for quad in parsed(self.removed.nquads()):
                store.remove(quad)
            self.added.insert(store)
        drop_if_empty(store, (graph_name(graph) for graph in self.removed.graphs() if graph))

    def _is_made_in(self, store: ox.Store) -> bool:
        """For a change that is made whole or not at all, so that one quad tells."""
        if added := next(parsed(self.added.nquads()), None):
            return added in store
        return next(parsed(self.removed.nquads())) not in store


@lru_cache(1 << 12)
def _is_nameable(term: str) -> bool:
    """SPARQL names no blank node of a store, and refuses some IRIs and tags that files may hold."""
    return not (v.is_blank(term) or term.startswith("<<") or is_irregular(term))


def drop_if_empty(store: ox.Store, graphs: Iterable[GraphName]) -> None:
    for graph in list(graphs):
        if graph not in RESERVED and not has_quads(store, graph):
            store.remove_graph(graph)
