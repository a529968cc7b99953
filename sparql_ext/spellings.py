"""A solution has literals in Oxigraph's form. An update must write them as the data spells them."""

from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from rhodf.rdf import Token, node, spell, stored_spelling
from rhodf.rdf import vocabulary as v
from rhodf.sparql import Node, Query, TriplePattern, innermost_object
from rhodf.store import graph_name

if TYPE_CHECKING:
    from rhodf import Reasoner


def sources_of(template: Iterable[TriplePattern], where: Query | None) -> list[TriplePattern]:
    """The patterns that give the template its objects."""
    objects = set(map(innermost_object, template))
    return [p for p in (where.patterns if where else ()) if p.binds and p.object in objects]


class SolutionSpellings:
    """Finds the triples that gave a solution its values."""

    def __init__(
        self,
        kb: "Reasoner",
        patterns: list[TriplePattern],
        where: Query | None,
        given: Collection[str],
    ) -> None:
        self._kb = kb
        self._patterns = [p for p in patterns if str(p.object)[0] == "?"]
        self._given = given
        self._matching = cache(self._match)
        self._constants: dict[str, set[str]] = {}
        for literal in _given_literals(where) if where else ():
            self._constants.setdefault(stored_spelling(literal), set()).add(literal)
        self.unsure: set[str] = set()
        """Values that are spelt in several ways, where the solution does not show which it had."""

    def __call__(self, solution: dict[str, str], name: str) -> Collection[str]:
        value = solution[name]
        if f"^^<{v.XSD}" not in value or name in self._given:
            return [value]
        for pattern in (pattern for pattern in self._patterns if pattern.object == f"?{name}"):
            subject, predicate, graph = (_known(pattern[at], solution) for at in (0, 1, 3))
            if isinstance(pattern.predicate, Node):  # a path may end in anybody's triple
                subject = None
            if found := self._matching(subject, predicate, value, graph):
                return found if subject and predicate else self._sole(found, value)
        return self._sole(self._constants.get(value, {value}), value)

    def _sole(self, spellings: set[str], value: str) -> Collection[str]:
        if len(spellings) == 1:
            return spellings
        self.unsure.add(value)
        return [value]

    def _match(
        self, subject: str | None, predicate: str | None, value: str, graph: str | None
    ) -> set[str]:
        if not all(map(v.is_resource, filter(None, (subject, predicate, graph)))):
            return set()
        terms = [node(term) if term else None for term in (subject, predicate, value)]
        quads = self._kb.store.quads_for_pattern(*terms, graph_name(graph) if graph else None)  # type: ignore[arg-type, call-arg]
        shown = (quad for quad in quads if str(quad.graph_name) not in v.HIDDEN_GRAPHS)
        return {spell(quad.object) for quad in self._kb.as_written(shown)}


def _given_literals(where: Query) -> Iterator[str]:
    """Those of VALUES, and those that AS gives a variable just as they are."""
    for part in where.tree.walk():
        if not isinstance(part, Node):
            continue
        holders = [part] if part.kind == "values" else []
        for one, following in pairwise(part.parts):
            if isinstance(one, Node) and following.kind == "assignment" and not one.parts[1:]:
                holders.append(one)
        for holder in holders:
            yield from (
                p.text for p in holder.parts if isinstance(p, Token) and p.kind == "literal"
            )


def _known(slot: object, solution: dict[str, str]) -> str | None:
    """Not a blank node of the pattern, a path, or a variable that a sub-select hides."""
    if not isinstance(slot, str) or slot[0] == "_":
        return None
    return solution.get(slot[1:]) if slot[0] == "?" else slot
