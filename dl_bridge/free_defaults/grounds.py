"""The axioms by which some instances of defaults exclude an element."""

from collections.abc import Collection, Sequence

from dl_bridge.defaults import OwlDefault
from dl_bridge.free_defaults.instances import DefaultInstance, InstanceReasoner
from dl_bridge.justification import AxiomOrDefault, locality_module
from dl_bridge.ontology import Ontology
from dl_bridge.protocol import Probe, ReasonerFactory
from rhodf.logic import minimal


class InstanceJustifier:
    """Finds and words the reasons for an answer or an exception."""

    def __init__(self, ontology: Ontology, new_reasoner: ReasonerFactory) -> None:
        self._ontology, self._new_reasoner = ontology, new_reasoner
        self._about = {
            fact: {str(each.getIRI()) for each in fact.getIndividualsInSignature()}
            for fact in ontology.facts
        }

    def excluding(
        self, probe: Probe, instances: Collection[DefaultInstance], binding: Sequence[OwlDefault]
    ) -> tuple[str, ...]:
        """The instances, and a minimal set of strict axioms and of defaults for the unnamed."""
        ontology, used = self._ontology, [instance.default for instance in instances]

        def excludes(grounds: list[AxiomOrDefault]) -> bool:
            bound = [ground for ground in grounds if isinstance(ground, OwlDefault)]
            strict = [ground for ground in grounds if not isinstance(ground, OwlDefault)]
            defaults = list(dict.fromkeys((*used, *bound)))
            reasoner = InstanceReasoner(
                self._new_reasoner, strict, list(ontology.individuals), defaults, bound
            )
            return not reasoner.admits(probe, instances)

        names = {name for instance in instances for name in instance.individuals}
        if probe.individual is not None:
            names.add(str(probe.individual.getIRI()))
        facts = [fact for fact, about in self._about.items() if about & names]
        things = (*facts, *probe.inside, *probe.outside, *(default.axiom for default in used))
        near = locality_module(
            ontology.terminology, (e for thing in things for e in thing.getSignature())
        )
        # The first two only save time: they are checked, not trusted.
        likely = [*(axiom for axiom in ontology.terminology if axiom in near), *facts]
        strict = [*ontology.terminology, *ontology.facts]
        enough = next(filter(excludes, (likely, strict)), [*strict, *binding])
        render = ontology.names.render
        return (
            *(
                f"{render(g.axiom)}  [default, of whatever has no name]"
                if isinstance(g, OwlDefault)
                else render(g)
                for g in minimal(enough, excludes)
            ),
            *map(self.shown, sorted(instances, key=lambda instance: instance.order)),
        )

    def shown(self, instance: DefaultInstance) -> str:
        names = self._ontology.names
        about = " and ".join(map(names.short, instance.individuals))
        return f"{names.render(instance.default.axiom)}  [default, of {about}]"
