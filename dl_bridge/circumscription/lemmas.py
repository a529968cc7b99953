"""From one better model, lemmas about every model that could be bettered in the same way."""

from collections.abc import Iterable, Mapping

from dl_bridge.circumscription.domain import (
    Element,
    MadeTrue,
    Model,
    ModelDomain,
    fillers,
    needed_successors,
)
from dl_bridge.circumscription.normal_form import NormalForm, Restriction
from rhodf.logic import TRUE


class Lemmas:
    """Adds clauses to the domain's solver that every minimal model meets."""

    def __init__(self, domain: ModelDomain, axioms: NormalForm) -> None:
        self._domain, self._circuit, self._axioms = domain, domain.circuit, axioms
        self._misfits: dict[frozenset[frozenset[int]], int] = {}

    def rule_out_copying(self, better: Model) -> None:
        """No minimal model has elements that could all copy those of the better one, and gain.

        The individuals, and the successors that are needed, copy themselves. Any number of other
        elements can copy any unnamed one. An element can copy what its profile includes.
        """
        circuit, minimised = self._circuit, self._axioms.minimised
        profiles = {e: has.intersection(self._axioms.profile) for e, has in better.items()}
        unnamed = {profiles[e]: e for e in reversed(list(better)) if e.name is None}
        least = frozenset(p for p in unnamed if not any(other < p for other in unnamed))
        core = dict.fromkeys(self._domain.named.values())
        copied = [*core, *(element for profile, element in unnamed.items() if profile in least)]
        for element in copied:  # it grows
            for some, only in needed_successors(self._axioms, better[element]):
                cube = fillers(some, *only)
                successor = next(e for e in (element, *core, *better) if cube <= better[e])
                if successor is not element and successor not in core:
                    core[successor] = None
                    copied.append(successor)

        def can_copy(element: Element, profile: frozenset[int]) -> int:
            return circuit.all((element.present, *map(element, profile)))

        def gains(element: Element, profile: frozenset[int]) -> int:
            more = circuit.any(element(bit) for bit in minimised if bit not in profile)
            return circuit.all((can_copy(element, profile), more))

        gaining = [gains(element, profiles[element]) for element in core]
        gaining += [gains(e, p) for e in self._domain.unnamed if e not in core for p in least]
        if least not in self._misfits:
            self._misfits[least] = self._domain.some(
                lambda element: circuit.all(-circuit.all(map(element, p)) for p in least),
                self._domain.unnamed,
            )
        unable = (-can_copy(element, profiles[element]) for element in core)
        circuit.require(-circuit.any(gaining), *unable, self._misfits[least])

    def rule_out_changes(self, model: Model, changes: Mapping[Element, MadeTrue]) -> None:
        """No minimal model allows these few changes, whatever its other elements are like.

        Each of those keeps its successors, as an element that loses a filler has a stand-in.
        """
        circuit, axioms = self._circuit, self._axioms
        after = {e: e.after(changes[e]) if e in changes else e for e in model}
        better = {e: _changed(has, changes.get(e, frozenset())) for e, has in model.items()}
        conditions = [element.present for element in changes]
        for element, change in changes.items():
            touched = (clause for clause in axioms.clauses if any(-one in change for one in clause))
            conditions += (circuit.any(map(after[element], clause)) for clause in touched)
            for some in axioms.some:
                wanted = fillers(some, *axioms.only[some.role])
                if any(-literal in wanted for literal in change):
                    conditions.append(self._has_stand_in(element, some, after.values()))
            cubes = {
                some: fillers(some, *only)
                for some, only in needed_successors(axioms, better[element])
            }
            for some in axioms.some:
                serving = (after[e] for e in model if some in cubes and cubes[some] <= better[e])
                conditions.append(self._has_successor(element, after[element], some, serving))
        for link in axioms.links:
            subject, object_ = (self._domain.named[name] for name in (link.subject, link.object))
            for only in axioms.only[link.role] if changes.keys() & {subject, object_} else ():
                bound = -after[subject](only.trigger), after[object_](only.filler)
                conditions.append(circuit.any(bound))
        lost = (
            e(bit) for e, change in changes.items() for bit in axioms.minimised if -bit in change
        )
        circuit.require(-circuit.any(lost), *(-condition for condition in conditions))

    def _has_stand_in(self, element: Element, some: Restriction, others: Iterable[Element]) -> int:
        circuit, bounds = self._circuit, fillers(*self._axioms.only[some.role])
        as_good = (
            circuit.all(
                (
                    other.present,
                    other(some.filler),
                    *(circuit.any((-element(f), other(f))) for f in bounds),
                )
            )
            for other in others
        )
        return circuit.any((-element(some.filler), *as_good))

    def _has_successor(
        self, before: Element, after: Element, some: Restriction, serving: Iterable[Element]
    ) -> int:
        circuit, universals = self._circuit, self._axioms.only[some.role]
        no_stricter = (circuit.any((-after(u.trigger), before(u.trigger))) for u in universals)
        ways = [-after(some.trigger), circuit.all((before(some.trigger), *no_stricter))]
        for new in serving if circuit.any(ways) != TRUE else ():
            allowed = (circuit.any((-after(u.trigger), new(u.filler))) for u in universals)
            ways.append(circuit.all((new.present, new(some.filler), *allowed)))
        return circuit.any(ways)


def _changed(literals: frozenset[int], change: MadeTrue) -> frozenset[int]:
    return (literals - {-literal for literal in change}) | change if change else literals
