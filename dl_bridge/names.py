"""The names of an ontology's entities, as users write and read them."""

import re
from collections import defaultdict
from collections.abc import Iterable

from dl_bridge.jvm import Java, factory, implement, is_a, java
from rhodf.errors import InputError, UnknownTermError, suggestion
from rhodf.prefixes import Prefixes

KEYWORDS = frozenset(
    "and or not that some only value min max exactly Self inverse true false length minLength "
    "maxLength pattern langRange".split()
)
_PLAIN = re.compile(r"[^\W\d][\w.-]*")


class Names:
    """A name is a full IRI, a prefixed name, or an entity's local name or label if it is unique."""

    def __init__(
        self, entities: Iterable[Java], labels: dict[str, list[str]], prefixes: Prefixes
    ) -> None:
        self._prefixes = prefixes
        self._entities: dict[str, list[Java]] = defaultdict(list)
        self._by_local_name: dict[str, set[str]] = defaultdict(set)
        self._by_label: dict[str, set[str]] = defaultdict(set)
        for entity in {*entities, factory().getOWLThing(), factory().getOWLNothing()}:
            if not is_a(entity, "OWLAnnotationProperty"):
                name = str(entity.getIRI())
                self._entities[name].append(entity)
                self._by_local_name[local_name(name)].add(name)
                for label in labels.get(name, ()):
                    self._by_label[label].add(name)
        self._renderer = java(
            "uk.ac.manchester.cs.owl.owlapi.mansyntaxrenderer.ManchesterOWLSyntaxOWLObjectRendererImpl"
        )()
        self._renderer.setShortFormProvider(
            implement("util.ShortFormProvider", getShortForm=self._short_form, dispose=lambda: None)
        )

    def _short_form(self, entity: Java) -> str:
        return self.short(str(entity.getIRI()))

    def short(self, name: str) -> str:
        local = local_name(name)
        is_own = self._by_local_name.get(local) == {name} and "www.w3.org" not in name
        if is_own and _PLAIN.fullmatch(local) and local not in KEYWORDS:
            return local
        return self._prefixes.shorten(f"<{name}>")

    def render(self, thing: Java) -> str:
        """An expression or an axiom in Manchester syntax, on one line."""
        if is_a(thing, "OWLAxiom"):
            thing = thing.getAxiomWithoutAnnotations()
        text = " ".join(str(self._renderer.render(thing)).split())
        # The renderer words these otherwise than their like for object properties.
        if is_a(thing, "OWLEquivalentDataPropertiesAxiom"):
            return " EquivalentTo ".join(map(self.render, sorted(thing.getProperties())))
        is_of_data = is_a(thing, "OWLSubDataPropertyOfAxiom")
        return text.replace(" SubPropertyOf: ", " SubPropertyOf ") if is_of_data else text

    def entities(self, name: str) -> list[Java]:
        """Those with this IRI: more than one if it is punned."""
        return self._entities.get(name, [])

    def resolve(self, word: str) -> str:
        """The IRI of a known entity."""
        if word.startswith("'"):
            label = word[1:-1].replace("\\'", "'")
            found = self._by_label.get(label) or self._by_local_name.get(label, set())
        elif word.startswith(("<", "urn:")) or "://" in word:
            found = {word.strip("<>")} & self._entities.keys()
        elif ":" in word:
            prefix, _, local = word.partition(":")
            found = {self._prefixes.namespace(prefix) + local} & self._entities.keys()
        else:
            found = self._by_local_name.get(word) or self._by_label.get(word, set())
        if len(found) > 1:
            meanings = " or ".join(sorted(self._prefixes.shorten(f"<{name}>") for name in found))
            raise InputError(f"the name {word} is ambiguous; write {meanings}")
        if not found:
            hint = suggestion(
                local_name(word.strip("<>'")), (*self._by_local_name, *self._by_label)
            )
            raise UnknownTermError(f"unknown name {word}{hint}")
        return next(iter(found))


def local_name(name: str) -> str:
    return re.split(r"[#/:]", name)[-1]
