"""The reasoner's triples, as one of rdflib's graphs sees them."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple
from typing import Any, NamedTuple

import pyoxigraph as ox

from rhodf import Reasoner
from rhodf.errors import notify
from rhodf.rdf import Statement, Term, from_rdflib
from rhodf.store import RESERVED, GraphName
from sparql_ext.plugin.roles import UNION, GraphRoles, GraphView, ReadScope


class SeenTriples(NamedTuple):
    """The triples that one of rdflib's graphs reads."""

    kb: Reasoner
    roles: GraphRoles
    view: GraphView

    def matches(self, pattern: Any) -> list[ox.Quad]:
        """All read at once: callers edit a graph while they go through it."""
        kb, roles, view = self
        with kb.reading():
            store = kb.store
            graphs = roles.read_by(view, store)
            try:
                terms = [None if term is None else from_rdflib(term) for term in pattern]
                found = [q for g in graphs for q in store.quads_for_pattern(*terms, g)]  # type: ignore[arg-type, call-arg]
            except (ValueError, TypeError):  # a term that cannot be in that place matches nothing
                return []
            if any(isinstance(quad.object, ox.Literal | ox.Triple) for quad in found):
                found = kb.as_written(found, inferred=view.scope is not ReadScope.OWN)
        if isinstance(terms[2], ox.Literal):  # another spelling is found only for want of this one
            return [quad for quad in found if quad.object == terms[2]] or found
        return found

    def size(self) -> int:
        kb, roles, view = self
        with kb.reading():
            graphs = roles.read_by(view, kb.store)
            respelt = kb.extra_spellings(graphs)
            if set(graphs) == set(roles.read_by(UNION, kb.store)):
                return sum(astuple(kb.summary())) + respelt
            triples = "?s ?p ?o"
            if len(set(graphs) - RESERVED) > 1:
                triples = "SELECT DISTINCT * { ?s ?p ?o }"
            counting = f"SELECT (COUNT(*) AS ?n) {{ {triples} }}"
            [[count]] = kb.store.query(counting, default_graph=graphs)  # type: ignore[misc]
        return int(count.value) + respelt

    def default_graph(self) -> list[GraphName] | None:
        """That of a request. `None` is the union, in which the reasoner gives no triple twice."""
        kb, roles, view = self
        graphs = roles.read_by(view, kb.store)
        is_all = view.scope is ReadScope.UNION or (
            view.scope is ReadScope.WHOLE_STORE and graphs == roles.read_by(UNION, kb.store)
        )
        if not is_all and len(set(graphs) - RESERVED) > 1:
            raise NotImplementedError("Oxigraph would repeat a triple that two of the graphs hold")
        return None if is_all else graphs

    def removable(self, asserted: list[ox.Quad]) -> list[ox.Quad]:
        if self.roles.removes_everywhere(self.view):
            return asserted
        self._tell_what_is_left(asserted)
        return [quad for quad in asserted if quad.graph_name == self.view.own]

    def retractions(self, triples: list[tuple[Term, ...]]) -> Sequence[Statement]:
        """What a DELETE outside `GRAPH` removes, which is what `Graph.remove` would."""
        kb, roles, view = self
        if roles.removes_everywhere(view):
            return triples
        if view.scope is ReadScope.WHOLE_STORE:
            store = kb.store
            seen = set(roles.read_by(view, store)) - RESERVED
            found = (quad for triple in triples for quad in store.quads_for_pattern(*triple))  # type: ignore[arg-type]
            self._tell_what_is_left(quad for quad in found if quad.graph_name in seen)
        return [(*triple, view.own) for triple in triples]

    def _tell_what_is_left(self, asserted: Iterable[ox.Quad]) -> None:
        if other := next((q.graph_name for q in asserted if q.graph_name != self.view.own), None):
            notify(f"left the triples of {other}; remove them through that graph")
