"""Better models on the domain of a given one."""

from collections import defaultdict
from itertools import product

from dl_bridge.circumscription.domain import Element, MadeTrue, Model, ModelDomain, fillers
from rhodf.logic import TRUE, minimal


class BetterModels:
    """`closed` has as many elements as the model, and knows the axioms but no question."""

    def __init__(self, model: Model, closed: ModelDomain, deadline: float) -> None:
        self._model, self._closed, self._deadline = model, closed, deadline
        self._axioms = closed.form
        self._twins = dict(zip(model, closed.elements, strict=True))

    def best(self) -> Model | None:
        """One with profiles that cannot shrink further; `None` if the model is minimal itself."""
        profile = self._axioms.profile
        self._closed.circuit.prefer(
            [-twin(bit) for twin in self._twins.values() for bit in profile]
        )
        # Until the minimised classes are least, the fixed ones must stay at hand.
        fixed = [bit for pair in self._axioms.fixed for bit in pair]
        as_given = [self._twins[e](b) for e, has in self._model.items() for b in fixed if b in has]
        given = {self._twins[element]: has for element, has in self._model.items()}
        best = self._shrunk(given, self._axioms.minimised, as_given)
        return None if best is given else self._by_element(self._shrunk(best, fixed, []))

    def _shrunk(self, model: Model, shrinking: list[int], assumed: list[int]) -> Model:
        while smaller := self._closed.smaller(model, shrinking, assumed, self._deadline):
            model = smaller
        return model

    def _by_element(self, of_twins: Model) -> Model:
        return {element: of_twins[twin] for element, twin in self._twins.items()}

    def _solve(self, assumed: list[int]) -> Model | None:
        found = self._closed.model(assumed, self._deadline)
        return found and self._by_element(found)

    def nearest(self, subject: Element) -> dict[Element, MadeTrue]:
        """The least changes that better the model, which must not be minimal.

        Those at the subject come first, since they tell most about the question, and then those
        that take no filler away.
        """
        axioms, model, twins = self._axioms, self._model, self._twins
        needed = fillers(*(r for some in axioms.some for r in (some, *axioms.only[some.role])))
        kept = {-bit for bit in axioms.minimised}
        kept |= {one for pair in axioms.fixed for bit in pair for one in (bit, -bit)}
        bits = [bit for bit in range(TRUE + 1, axioms.size + 1) if bit not in axioms.nominals]
        as_is = [(e, bit if bit in has else -bit) for e, has in model.items() for bit in bits]
        self._closed.circuit.prefer([twins[e](literal) for e, literal in as_is])
        bounds = [twins[e](literal) for e, literal in as_is if literal in kept]
        lossless = [twins[e](literal) for e, literal in as_is if literal in needed]
        for elements, more in product(([subject], list(model)), (lossless, [])):
            members = (
                twins[e](bit) for e in elements for bit in axioms.minimised if bit in model[e]
            )
            smaller = -self._closed.circuit.all(members)
            if better := self._solve([smaller, *bounds, *more]):
                break
        else:
            return {}
        differing = [(e, literal) for e, literal in as_is if literal not in better[e]]
        same = [smaller, *(twins[e](literal) for e, literal in as_is if literal in better[e])]

        def suffice(free: list[tuple[Element, int]]) -> bool:
            held = (twins[e](literal) for e, literal in differing if (e, literal) not in free)
            return self._solve([*same, *held]) is not None

        changes = defaultdict(list)
        for element, literal in minimal(differing, suffice):
            changes[element].append(-literal)
        return {element: frozenset(literals) for element, literals in changes.items()}
