"""The search for a minimal model: propose a model, improve it, and learn from the improvement."""

from copy import deepcopy
from functools import cache, partial

from dl_bridge.circumscription.concepts import Concept
from dl_bridge.circumscription.domain import Element, Model, ModelDomain
from dl_bridge.circumscription.lemmas import Lemmas
from dl_bridge.circumscription.normal_form import NormalForm
from dl_bridge.circumscription.rivals import BetterModels


class ModelSearch:
    """What it learns is about the axioms alone, so each question gains from those before it."""

    def __init__(self, form: NormalForm) -> None:
        self.form = form
        axioms = deepcopy(form)  # questions add to the other
        self._domain = ModelDomain(form, None)
        self._closed_domain = cache(partial(ModelDomain, axioms))
        self._lemmas = Lemmas(self._domain, axioms)

    def model(
        self, individual: str | None, concept: Concept, deadline: float, tidy: bool = False
    ) -> tuple[Element, Model] | None:
        """A minimal model in which the individual, or some element, is in the concept.

        `tidy` spends time on keeping individuals out of classes that they need not be in.
        """
        domain, circuit = self._domain, self._domain.circuit
        cube = self.form.cube(concept)
        domain.catch_up()
        spare = domain.unnamed[0]
        subjects = (
            [*domain.named.values(), spare] if individual is None else [domain.named[individual]]
        )
        is_in = {e: circuit.all((e.present, *map(e, cube))) for e in subjects}
        # The first slot is for the element asked about, if no individual can be that one.
        is_named = circuit.any(literal for e, literal in is_in.items() if e is not spare)
        assumed = [circuit.any(is_in.values()), circuit.any((-is_named, -spare.present))]
        named = domain.named.values() if tidy else ()
        wished = [-element(bit) for element in named for bit in self.form.classes.values()]
        while model := self._proposal(assumed, deadline, wished):
            subject = next(e for e in subjects if e in model and model[e].issuperset(cube))
            if not self.form.minimised:
                return subject, model
            closed = self._closed_domain(len(model) - len(domain.named))
            better = BetterModels(model, closed, deadline)
            if not (best := better.best()):
                return subject, model
            self._lemmas.rule_out_copying(best)
            # That lemma alone ends every search, but this one keeps individuals apart.
            if changes := better.nearest(subject):
                self._lemmas.rule_out_changes(model, changes)
        return None

    def _proposal(self, assumed: list[int], deadline: float, wished: list[int]) -> Model | None:
        """As small as the question lets it be, so that what is still wrong with it matters."""
        domain, form = self._domain, self.form
        model = domain.model(assumed, deadline, wished)
        while model and form.minimised:
            no_more = [-element.present for element in domain.unnamed if element not in model]
            smaller = domain.smaller(model, form.minimised, [*assumed, *no_more], deadline, wished)
            if not smaller:
                break
            model = smaller
        return model
