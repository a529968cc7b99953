"""Minimal sets of axioms that give an answer."""

from collections.abc import Callable, Collection, Iterable
from typing import TypeAlias

from dl_bridge.defaults import OwlDefault
from dl_bridge.jvm import Java, factory, java, java_set, ontology_of
from dl_bridge.ontology import Ontology
from dl_bridge.protocol import Probe, ReasonerFactory
from rhodf.explaining import rank_in_words
from rhodf.logic import Rank, minimal

AxiomOrDefault: TypeAlias = Java | OwlDefault


def locality_module(axioms: Iterable[Java], signature: Iterable[Java]) -> set[Java]:
    """The star locality module: a small part that says all that the whole does of a signature."""
    ontology = ontology_of(axioms)
    package = "uk.ac.manchester.cs.owlapi.modularity"
    extractor = java(f"{package}.SyntacticLocalityModuleExtractor")(
        ontology.getOWLOntologyManager(), ontology, java(f"{package}.ModuleType").STAR
    )
    return {axiom for axiom in extractor.extract(java_set(signature)) if axiom.isLogicalAxiom()}


class Justifier:
    """Finds and words a minimal set of axioms and ranked defaults that excludes a probe."""

    def __init__(self, ontology: Ontology, new_reasoner: ReasonerFactory) -> None:
        self._ontology = ontology
        self._new_reasoner = new_reasoner

    def excluding(
        self, strict: list[Java], defaults: Collection[OwlDefault], probe: Probe
    ) -> list[AxiomOrDefault]:
        """A minimal set of the strict axioms and the probe's defaults that excludes the probe."""

        def excludes(grounds: list[AxiomOrDefault]) -> bool:
            used = [ground for ground in grounds if isinstance(ground, OwlDefault)]
            either = (
                factory().getOWLObjectUnionOf(d.subject.getObjectComplementOf(), d.object)
                for d in used
            )
            bound = probe._replace(inside=(*probe.inside, *either))
            axioms = [ground for ground in grounds if not isinstance(ground, OwlDefault)]
            return not self._new_reasoner(axioms, bound.inside).admits(bound)

        ordered = sorted(defaults, key=lambda default: default.number)
        mentioned = (
            entity for class_ in (*probe.inside, *probe.outside) for entity in class_.getSignature()
        )
        near = locality_module([*strict, *(default.axiom for default in ordered)], mentioned)
        likely = [*(a for a in strict if a in near), *(d for d in ordered if d.axiom in near)]
        # The module only saves time: it is checked, not trusted.
        return minimal(likely if excludes(likely) else [*strict, *ordered], excludes)

    def shown(
        self, grounds: Iterable[AxiomOrDefault], rank_of: Callable[[OwlDefault], Rank]
    ) -> tuple[str, ...]:
        stated = {*self._ontology.terminology, *self._ontology.facts}

        def line(ground: AxiomOrDefault) -> str:
            if isinstance(ground, OwlDefault):
                rank = rank_in_words(rank_of(ground))
                return f"{self._ontology.names.render(ground.axiom)}  [default, {rank}]"
            note = "" if ground in stated else "  [default, infinite rank]"
            return self._ontology.names.render(ground) + note

        return tuple(map(line, grounds))
