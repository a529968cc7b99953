"""Circumscription and free defaults by brute force, as the baseline for tests and benchmarks.

Every class membership and every link on a domain of a given size is a variable, and the
definitions are applied as they stand. It shares only the gates with the real thing.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations, product
from typing import Any, TypeAlias

from rhodf.logic.ranking.circuit import TRUE, Circuit

Tree: TypeAlias = Any
"""A name, or a tuple of a word of OWL's functional syntax and its operands."""


Instance: TypeAlias = tuple[Tree, tuple[str, ...]]


def functional(tree: Tree) -> str:
    if isinstance(tree, str):
        return tree if ":" in tree or "(" in tree else f":{tree}"
    return f"{tree[0]}({' '.join(map(functional, tree[1:]))})"


def manchester(tree: Tree) -> str:
    match tree:
        case "SubClassOf", low, high:
            return f"{manchester(low)} SubClassOf {manchester(high)}"
        case "ClassAssertion", class_, individual:
            return f"{individual} Type {manchester(class_)}"
        case "ObjectPropertyAssertion", role, subject, object_:
            return f"{subject} {role} {object_}"
        case "ObjectComplementOf", operand:
            return f"(not {manchester(operand)})"
        case "ObjectOneOf", individual:
            return f"{{{individual}}}"
        case word, one, other:
            ends = manchester(one), manchester(other)
            return f"({ends[0]} {_INFIX[word]} {ends[1]})"
    return str(tree)


_INFIX = {
    "ObjectIntersectionOf": "and",
    "ObjectUnionOf": "or",
    "ObjectSomeValuesFrom": "some",
    "ObjectAllValuesFrom": "only",
}


class Interpretations:
    """All of those on one domain. With unique names, the individuals are its first elements."""

    def __init__(self, size: int, individuals: Sequence[str], unique_names: bool) -> None:
        self.circuit = circuit = Circuit()
        self.domain = range(size)
        self._variable = cache(lambda *_: circuit.variable())
        self.member = cache(self._member)
        self.denotes = {
            name: [
                (TRUE if x == number else -TRUE) if unique_names else circuit.variable()
                for x in self.domain
            ]
            for number, name in enumerate(individuals)
        }
        for places in self.denotes.values():
            circuit.require(*places)
            for one, other in combinations(places, 2):
                circuit.require(-one, -other)

    def link(self, role: Tree, x: int, y: int) -> int:
        return self._variable(role, x, y) if isinstance(role, str) else self.link(role[1], y, x)

    def _member(self, class_: Tree, x: int) -> int:
        circuit = self.circuit
        match class_:
            case "owl:Thing" | "owl:Nothing":
                return TRUE if class_ == "owl:Thing" else -TRUE
            case "ObjectComplementOf", operand:
                return -self.member(operand, x)
            case "ObjectIntersectionOf", *operands:
                return circuit.all([self.member(operand, x) for operand in operands])
            case "ObjectUnionOf", *operands:
                return circuit.any([self.member(operand, x) for operand in operands])
            case "ObjectOneOf", individual:
                return self.denotes[individual][x]
            case "ObjectSomeValuesFrom", role, filler:
                pairs = [(self.link(role, x, y), self.member(filler, y)) for y in self.domain]
                return circuit.any(list(map(circuit.all, pairs)))
            case "ObjectAllValuesFrom", role, filler:
                return -self.member(
                    ("ObjectSomeValuesFrom", role, ("ObjectComplementOf", filler)), x
                )
        return self._variable(class_, x)

    def places(self, axiom: Tree) -> Iterator[tuple[tuple[int, ...], int]]:
        """For an inclusion, each element or pair with the literal that it holds there."""
        word, low, high = axiom
        if word == "SubClassOf":
            for x in self.domain:
                yield (x,), self.circuit.any([-self.member(low, x), self.member(high, x)])
        else:
            for x, y in product(self.domain, repeat=2):
                yield (x, y), self.circuit.any([-self.link(low, x, y), self.link(high, x, y)])

    def holds(self, axiom: Tree) -> int:
        match axiom:
            case "ClassAssertion", class_, individual:
                return self.holds(("SubClassOf", ("ObjectOneOf", individual), class_))
            case "ObjectPropertyAssertion", role, subject, object_:
                linked = "ObjectSomeValuesFrom", role, ("ObjectOneOf", object_)
                return self.holds(("ClassAssertion", linked, subject))
            case "FunctionalObjectProperty", role:
                forks = product(self.domain, combinations(self.domain, 2))
                both = [[self.link(role, x, y) for y in ends] for x, ends in forks]
                return -self.circuit.any(list(map(self.circuit.all, both)))
        return self.circuit.all([literal for _, literal in self.places(axiom)])

    def allow(self, *literals: int) -> bool:
        return self.circuit.solve(literals, math.inf) is not None


def has_minimal_counter_model(
    axioms: Iterable[Tree],
    question: Tree,
    individuals: Sequence[str],
    pattern: tuple[Collection[str], Collection[str]],
    size: int,
) -> bool:
    """Tries each counter-model's extensions of the minimised and the fixed classes."""
    world = Interpretations(size, individuals, unique_names=True)
    circuit = world.circuit
    minimised, fixed = (
        [world.member(c, x) for c in part for x in world.domain] for part in pattern
    )
    for axiom in axioms:
        circuit.require(world.holds(axiom))
    wanted = [-world.holds(question)]
    while candidate := circuit.solve(wanted, math.inf):
        same = [bit if candidate(bit) else -bit for bit in fixed]
        absent = [-bit for bit in minimised if not candidate(bit)]
        smaller = circuit.any([-bit for bit in minimised if candidate(bit)])
        if not (better := circuit.solve([*same, *absent, smaller], math.inf)):
            return True
        more = circuit.any([bit for bit in minimised if not better(bit)])
        wanted.append(-circuit.all([*same, *filter(better, minimised), more]))
    return False


class _WithDefaults:
    """Interpretations in which free defaults bind what has no name."""

    def __init__(
        self,
        axioms: Iterable[Tree],
        defaults: Iterable[Tree],
        individuals: Sequence[str],
        size: int,
    ) -> None:
        self.world = world = Interpretations(size, individuals, unique_names=False)
        circuit = world.circuit
        for axiom in axioms:
            circuit.require(world.holds(axiom))
        named = [circuit.any([at[x] for at in world.denotes.values()]) for x in world.domain]
        self.instances: dict[Instance, int] = {}
        for default in defaults:
            places = list(world.places(default))
            for place, holds in places:
                circuit.require(holds, circuit.all([named[x] for x in place]))
            for names in product(individuals, repeat=len(places[0][0])):
                failures = [
                    [-holds, *(world.denotes[n][x] for n, x in zip(names, place, strict=True))]
                    for place, holds in places
                ]
                self.instances[default, names] = -circuit.any(list(map(circuit.all, failures)))

    def allow(self, dropped: Collection[Instance], denied: Tree = None) -> bool:
        kept = [literal for instance, literal in self.instances.items() if instance not in dropped]
        return self.world.allow(*kept, -self.world.holds(denied) if denied else TRUE)


class EverySubset:
    """The maximal consistent sets of instances of free defaults, found by trying all sets."""

    def __init__(
        self,
        axioms: Sequence[Tree],
        defaults: Sequence[Tree],
        individuals: Sequence[str],
        size: int,
    ) -> None:
        self._domains = [
            _WithDefaults(axioms, defaults, individuals, n) for n in range(size, 0, -1)
        ]
        instances = self._domains[0].instances
        self.exceptions: list[set[Instance]] = []
        for count in range(len(instances) + 1):
            for dropped in map(set, combinations(instances, count)):
                if not any(map(dropped.issuperset, self.exceptions)) and self._allow(dropped):
                    self.exceptions.append(dropped)

    def _allow(self, dropped: Collection[Instance], denied: Tree = None) -> bool:
        return any(domain.allow(dropped, denied) for domain in self._domains)

    def entail(self, question: Tree) -> bool:
        return not any(self._allow(dropped, question) for dropped in self.exceptions)
