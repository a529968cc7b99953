"""The procedure ComputeRanking of Casini et al., word for word, as the baseline for the bridge."""

import math

from dl_bridge.defaults import OwlDefault
from dl_bridge.jvm import Java, factory, hermit, java_set, ontology_of
from dl_bridge.ontology import Ontology


def _exceptional(strict: list[Java], defaults: list[OwlDefault]) -> list[OwlDefault]:
    """A new reasoner for each test, with the defaults inlined."""
    make = factory()
    terminology = ontology_of(strict)
    inlined = (
        make.getOWLObjectUnionOf(d.subject.getObjectComplementOf(), d.object) for d in defaults
    )
    together = make.getOWLObjectIntersectionOf(java_set([make.getOWLThing(), *inlined]))
    return [
        default
        for default in defaults
        if not hermit("Reasoner")(terminology).isSatisfiable(
            make.getOWLObjectIntersectionOf(together, default.subject)
        )
    ]


def literal_ranks(ontology: Ontology) -> list[float]:
    strict, remaining = list(ontology.terminology), ontology.defaults
    ranks: dict[OwlDefault, float] = {}
    while True:
        level, rank = remaining, 0
        while (following := _exceptional(strict, level)) != level:
            ranks |= dict.fromkeys(level, rank)
            level, rank = following, rank + 1
        if not level:
            return [ranks[default] for default in ontology.defaults]
        ranks |= dict.fromkeys(level, math.inf)
        strict += [default.axiom for default in level]
        remaining = [default for default in remaining if default not in level]
