"""ALCO as clauses over the bits of one element, and restrictions that tie elements together.

A literal is a bit's number, or its negative. A bit that stands for a compound concept only
implies that concept, which is all that negation normal form needs.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dl_bridge.circumscription.concepts import (
    AlcoStatement,
    And,
    ClassName,
    Concept,
    Or,
    PropertyAssertion,
    Some,
)
from rhodf.logic import TRUE


class Restriction(NamedTuple):
    """An element with `trigger` has some successor, or only successors, with `filler`."""

    trigger: int
    role: str
    filler: int


class NormalForm:
    def __init__(
        self,
        statements: Iterable[AlcoStatement],
        classes: Iterable[str],
        individuals: Iterable[str],
        minimised: Iterable[str] = (),
        fixed: Iterable[str] = (),
    ) -> None:
        self.size = TRUE
        self.individuals = list(individuals)
        self.clauses: list[tuple[int, ...]] = []
        self.some: list[Restriction] = []
        self.only: dict[str, list[Restriction]] = defaultdict(list)
        self.nominals: dict[int, str] = {}
        self.facts: list[tuple[str, int]] = []
        self.links: list[PropertyAssertion] = []
        self._bits: dict[Concept, int] = {And(()): TRUE, Or(()): -TRUE}
        self.classes = {name: self.literal(ClassName(name)) for name in classes}
        self.minimised = [self.classes[name] for name in sorted(minimised)]
        self.fixed = [
            (self.classes[name], self._new_bit(ClassName(name, is_negated=True)))
            for name in sorted(fixed)
        ]
        """A bit for being outside too, so that a better model can show that it needs neither."""
        self.profile = [*self.minimised, *(bit for pair in self.fixed for bit in pair)]
        """The bits that a better model can have only where the worse one has them."""
        for statement in statements:
            if isinstance(statement, PropertyAssertion):
                self.links.append(statement)
            elif statement.individual is None:
                self._require(statement.concept)
            else:
                self.facts += ((statement.individual, one) for one in self.cube(statement.concept))

    def cube(self, concept: Concept) -> list[int]:
        """Literals that together imply the concept."""
        return list(map(self.literal, _operands(concept, And)))

    def literal(self, concept: Concept) -> int:
        if concept in self._bits:
            return self._bits[concept]
        if isinstance(concept, ClassName) and concept.is_negated:
            return -self.literal(ClassName(concept.iri, concept.is_nominal))
        if isinstance(concept, And | Or) and len(concept.parts) == 1:
            return self.literal(concept.parts[0])
        self._define(bit := self._new_bit(concept), concept)
        return bit

    def _new_bit(self, concept: Concept) -> int:
        self.size += 1
        self._bits[concept] = self.size
        return self.size

    def _define(self, bit: int, concept: Concept) -> None:
        if isinstance(concept, ClassName):
            if concept.is_nominal:
                self.nominals[bit] = concept.iri
        elif isinstance(concept, And | Or):
            self._require(concept, -bit)
        else:
            restriction = Restriction(bit, concept.role, self.literal(concept.filler))
            if isinstance(concept, Some):
                self.some.append(restriction)
            else:
                self.only[concept.role].append(restriction)

    def _require(self, concept: Concept, *unless: int) -> None:
        for conjunct in _operands(concept, And):
            self.clauses.append((*unless, *map(self.literal, _operands(conjunct, Or))))


def _operands(concept: Concept, junction: type[And | Or]) -> Iterator[Concept]:
    if isinstance(concept, junction):
        for part in concept.parts:
            yield from _operands(part, junction)
    else:
        yield concept
