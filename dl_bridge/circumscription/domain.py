"""The elements of a model in the making, as variables of a SAT solver.

Properties need no variables. They all vary, so an element may be linked to any element that has
the fillers of its universal restrictions.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from operator import neg
from typing import TypeAlias

from dl_bridge.circumscription.normal_form import NormalForm, Restriction
from rhodf.logic import TRUE, Circuit

MadeTrue: TypeAlias = frozenset[int]
"""Literals that are made true."""


@dataclass(frozen=True, eq=False)
class Element:
    """An individual or an unnamed element, with the solver's literal for each of its bits."""

    name: str | None
    present: int
    bits: list[int]

    def __call__(self, literal: int) -> int:
        """The solver's literal that says that this element has the normal form's."""
        return self.bits[literal] if literal > 0 else -self.bits[-literal]

    def after(self, change: MadeTrue) -> "Element":
        bits = list(self.bits)
        for literal in change:
            bits[abs(literal)] = TRUE if literal > 0 else -TRUE
        return Element(self.name, self.present, bits)


Model: TypeAlias = Mapping[Element, frozenset[int]]
"""The elements that are present, each with the literals that it has."""


def needed_successors(
    form: NormalForm, literals: frozenset[int]
) -> Iterator[tuple[Restriction, list[Restriction]]]:
    """For each successor that an element needs, the existential and universal restrictions."""
    for some in form.some:
        if some.trigger in literals:
            yield some, [only for only in form.only[some.role] if only.trigger in literals]


def fillers(*restrictions: Restriction) -> frozenset[int]:
    return frozenset(restriction.filler for restriction in restrictions)


class ModelDomain:
    """The individuals, and either so many unnamed elements or, with `None`, any number.

    An open domain has a slot for each reason that a further element may have to exist. Every
    model, of whatever size, can fill the slots in their order: each takes an element that is
    wanted there, unless an earlier slot has one. So what no filling has, no model has.
    """

    def __init__(self, form: NormalForm, unnamed: int | None) -> None:
        self.form = form
        self.circuit = Circuit()
        self.elements: list[Element] = []
        self._is_open = unnamed is None
        self._rules: list[tuple[list[int], int]] = []
        self._having: dict[frozenset[int], int] = {}
        self._clauses_known = self._size_known = 0
        self.named = {name: self._add(name, TRUE) for name in form.individuals}
        self.unnamed = [self._add(None, TRUE) for _ in range(unnamed or 0)]
        if self._is_open:
            self.unnamed.append(self._slot())
        self.catch_up()
        for name, literal in form.facts:
            self.circuit.require(self.named[name](literal))

    def catch_up(self) -> None:
        """Take in what a question has added to the normal form."""
        form, known = self.form, self._size_known
        new_clauses = form.clauses[self._clauses_known :]
        self._clauses_known, self._size_known = len(form.clauses), form.size
        if known == form.size:
            return
        for element in self.elements:
            self._bind(element, new_clauses)
        for link in form.links:
            subject, object_ = self.named[link.subject], self.named[link.object]
            for only in form.only[link.role]:
                if only.trigger > known:
                    self.circuit.require(-subject(only.trigger), object_(only.filler))

    def _add(self, name: str | None, present: int) -> Element:
        self.elements.append(element := Element(name, present, [0, TRUE]))
        self._bind(element, self.form.clauses[: self._clauses_known])
        self.circuit.prefer([-element(bit) for bit in self.form.minimised])
        for inside, outside in self.form.fixed if self._is_open else ():
            self.circuit.require(element(inside), element(outside))
            self.circuit.require(-element(inside), -element(outside))
        for triggers, met in self._rules:
            self._apply(element, triggers, met)
        return element

    def _slot(self) -> Element:
        self.circuit.prefer([-(present := self.circuit.variable())])
        return self._add(None, present)

    def _bind(self, element: Element, clauses: list[tuple[int, ...]]) -> None:
        for bit in range(len(element.bits), self.form.size + 1):
            if bit in self.form.nominals:
                element.bits.append(TRUE if self.form.nominals[bit] == element.name else -TRUE)
            else:
                element.bits.append(self.circuit.variable())
        for clause in clauses:
            self.circuit.require(-element.present, *map(element, clause))

    def some(self, condition: Callable[[Element], int], among: Sequence[Element]) -> int:
        """The literal that says that one of these elements, or a further one, meets a condition."""
        circuit = self.circuit
        earlier = circuit.any(circuit.all((e.present, condition(e))) for e in among)
        if not self._is_open or condition(self.unnamed[0]) == -TRUE:
            return earlier
        self.unnamed.append(further := self._slot())
        circuit.require(-further.present, condition(further))
        circuit.require(-further.present, -earlier)
        return circuit.any((earlier, further.present))

    def smaller(
        self,
        model: Model,
        shrinking: Sequence[int],
        assumed: Sequence[int],
        deadline: float,
        wished: Sequence[int] = (),
    ) -> Model | None:
        """One in which no profile has grown, and that has lost some of the shrinking bits."""
        absent = [
            -e(bit) for e, has in model.items() for bit in self.form.profile if bit not in has
        ]
        losses = [-e(bit) for e, has in model.items() for bit in shrinking if bit in has]
        bounded = [*assumed, self.circuit.any(losses), *absent]
        return self.model(bounded, deadline) and self.model(bounded, deadline, [*losses, *wished])

    def model(
        self, assumed: Sequence[int], deadline: float, wished: Sequence[int] = ()
    ) -> Model | None:
        bits = range(TRUE, self.form.size + 1)
        all_false = frozenset(-bit for bit in bits)
        while holds := self.circuit.solve(assumed, deadline, wished):
            model = {}
            for element in (element for element in self.elements if holds(element.present)):
                true = list(compress(bits, map(holds, element.bits[TRUE:])))
                model[element] = all_false.symmetric_difference((*true, *map(neg, true)))
            if not self._demand_successors(set(model.values())):
                return model
        return None

    def _demand_successors(self, types: set[frozenset[int]]) -> bool:
        """Successors are demanded only once they are found missing. Says if any were."""

        def is_missing(*restrictions: Restriction) -> bool:
            return not any(map(fillers(*restrictions).issubset, types))

        wanted = {
            (some, *only)
            for literals in types
            for some, only in needed_successors(self.form, literals)
        }
        missing = set()
        for some, *universals in (need for need in wanted if is_missing(*need)):
            for only in list(universals):
                if is_missing(some, *(others := [each for each in universals if each != only])):
                    universals = others
            missing.add((some, *universals))
        for need in sorted(missing):
            rule = [restriction.trigger for restriction in need], self._has(fillers(*need))
            self._rules.append(rule)
            for element in self.elements:
                self._apply(element, *rule)
        return bool(missing)

    def _has(self, cube: frozenset[int]) -> int:
        if cube not in self._having:
            self._having[cube] = self.some(lambda e: self.circuit.all(map(e, cube)), self.elements)
        return self._having[cube]

    def _apply(self, element: Element, triggers: list[int], met: int) -> None:
        self.circuit.require(-element.present, *(-element(t) for t in triggers), met)
