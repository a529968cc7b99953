"""Which classes are minimised, and which are fixed."""

from typing import NamedTuple

from dl_bridge.jvm import is_a
from dl_bridge.names import local_name
from dl_bridge.ontology import FIXED, MINIMISED, Ontology
from dl_bridge.options import OwlOptions
from rhodf.errors import InputError

_ABNORMAL = "Ab_"


class CircumscriptionPattern(NamedTuple):
    minimised: frozenset[str]
    fixed: frozenset[str]


def pattern_of(ontology: Ontology, options: OwlOptions) -> CircumscriptionPattern:
    """An option overrules a class's annotation. Names count only if neither minimises a class."""
    names = ontology.names

    def classes(given: list[str]) -> frozenset[str]:
        for name in given:
            if name not in ontology.classes:
                is_class = any(is_a(entity, "OWLClass") for entity in names.entities(name))
                sort = "built in" if is_class else "no class; properties always vary"
                raise InputError(f"cannot minimise or fix {names.short(name)}, which is {sort}")
        return frozenset(given)

    to_minimise, to_fix = (
        classes([names.resolve(word) for word in words])
        for words in (options.minimise, options.fix)
    )
    minimised = to_minimise | (classes(ontology.flagged(MINIMISED)) - to_fix)
    fixed = to_fix | (classes(ontology.flagged(FIXED)) - to_minimise)
    if both := minimised & fixed:
        raise InputError(f"{names.short(min(both))} cannot be both minimised and fixed")
    by_name = frozenset(n for n in ontology.classes if local_name(n).startswith(_ABNORMAL))
    return CircumscriptionPattern(
        minimised or by_name.difference(fixed, ontology.flagged(MINIMISED, False)), fixed
    )
