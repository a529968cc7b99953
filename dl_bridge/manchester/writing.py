"""Writing a document, with nothing beyond the W3C's grammar but rules."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from dl_bridge.jvm import Java, factory, is_a
from dl_bridge.manchester.grammar import (
    BARE_DATATYPES,
    CHARACTERISTICS,
    HEADINGS,
    NARY_AXIOMS,
    OPERATORS,
    EntitySort,
)
from dl_bridge.manchester.rendering import BARE_FORMS, FrameEntry, Renderer, sort_of
from rhodf.rdf import is_name

_KEYWORDS = {
    word.lower()
    for word in (
        *OPERATORS,
        *HEADINGS,
        *CHARACTERISTICS,
        *BARE_DATATYPES,
        "o",
        "INF",
        "INFf",
        "NaN",
    )
}
_LISTS = ("DisjointUnionOf", "HasKey", "SubPropertyChain")
"""The sections that hold just one axiom."""
_OUTSIDE_FRAMES = {f"OWL{nary.axiom}Axiom": nary.keyword for nary in NARY_AXIOMS}


class InexpressibleError(Exception):
    """Manchester syntax cannot say this axiom."""

    def __init__(self, axiom: Java) -> None:
        self.axiom = axiom


def write(ontology: Java, prefixes: Mapping[str, str]) -> str:
    return "\n".join(_DocumentWriter(ontology, prefixes).lines()) + "\n"


class _DocumentWriter(Renderer):
    bare_forms = BARE_FORMS  # the grammar has no `true`

    def __init__(self, ontology: Java, prefixes: Mapping[str, str]) -> None:
        super().__init__(self._abbreviated)
        self._ontology = ontology
        self._prefixes = {
            prefix: namespace
            for prefix, namespace in prefixes.items()
            if prefix.lower() not in _KEYWORDS
        }
        self._labels: dict[Java, str] = {}

    def _abbreviated(self, name: str) -> str:
        forms = [f"<{name}>"]
        for prefix, namespace in self._prefixes.items():
            local = name.removeprefix(namespace)
            if name.startswith(namespace) and local and is_name(local):
                is_simple = not prefix and local[0].isalpha() and local.lower() not in _KEYWORDS
                forms.append(local if is_simple else f"{prefix}:{local}")
        return min(forms, key=len)

    def anonymous(self, individual: Java) -> str:
        return self._labels.setdefault(individual, f"_:b{len(self._labels) + 1}")

    def lines(self) -> Iterator[str]:
        yield from (f"Prefix: {prefix}: <{iri}>" for prefix, iri in sorted(self._prefixes.items()))
        identity = self._ontology.getOntologyID()
        names = (identity.getOntologyIRI(), identity.getVersionIRI())
        yield " ".join(["\nOntology:", *(f"<{name}>" for name in names if name is not None)])
        yield from sorted(
            f"Import: <{d.getIRI()}>" for d in self._ontology.getImportsDeclarations()
        )
        if notes := self._annotations(self._ontology):
            yield notes.rstrip()
        frames, others = self._sorted_out()
        order = list(EntitySort)
        for sort, name in sorted(frames, key=lambda frame: (order.index(frame[0]), frame[1])):
            yield f"\n{sort.frame} {name}"
            for keyword, items in sorted(frames[sort, name].items()):
                if keyword in _LISTS or sort in (EntitySort.DATATYPE, EntitySort.DATA_PROPERTY):
                    yield from (f"    {keyword}: {item}" for item in sorted(items))
                else:
                    yield f"    {keyword}: " + ",\n        ".join(sorted(items))
        yield from (f"\n{statement}" for statement in sorted(others))

    def _sorted_out(self) -> tuple[dict[tuple[EntitySort, str], dict[str, list[str]]], list[str]]:
        """The items of each section of each frame, and the statements outside the frames."""
        frames: dict[tuple[EntitySort, str], dict[str, list[str]]] = defaultdict(
            lambda: defaultdict(list)
        )
        entities = sorted(self._entities())
        frames.update((self._frame(e), defaultdict(list)) for e in entities if not e.isBuiltIn())
        by_iri = {entity.getIRI(): entity for entity in reversed(entities)}
        others = []
        for axiom in sorted(self._ontology.getAxioms(), key=str):
            if is_a(axiom, "OWLDeclarationAxiom"):
                frames.setdefault(self._frame(axiom.getEntity()), defaultdict(list))
                continue
            subject, keyword, item = self._placed(axiom)
            item = self._annotations(axiom) + item
            if subject is None:
                others.append(f"{keyword}: {item}")
                continue
            if is_a(subject, "IRI"):  # only a frame can annotate it, and this sort entails nothing
                subject = by_iri.get(subject) or factory().getOWLAnnotationProperty(subject)
            frames[self._frame(subject)][keyword].append(item)
        return frames, others

    def _entities(self) -> set[Java]:
        """The OWL API's signature misses what only annotations use."""
        entities = set(self._ontology.getSignature())
        waiting = [self._ontology, *self._ontology.getAxioms()]
        while waiting:
            thing = waiting.pop()
            waiting += thing.getAnnotations()
            if is_a(thing, "OWLAnnotation", "OWLAnnotationAssertionAxiom"):
                entities.add(thing.getProperty())
                if is_a(thing.getValue(), "OWLLiteral"):
                    entities.add(thing.getValue().getDatatype())
        return entities

    def _frame(self, subject: Java) -> tuple[EntitySort, str]:
        sort = sort_of(subject) if is_a(subject, "OWLEntity") else EntitySort.INDIVIDUAL
        return sort, self.text(subject)

    def _placed(self, axiom: Java) -> FrameEntry:
        """A frame is about a name, never about an expression."""
        subject, keyword, item = entry = self.entry(axiom)
        if not is_a(subject, "OWLAnonymousClassExpression", "OWLObjectInverseOf"):
            return entry
        for name, outside in _OUTSIDE_FRAMES.items():
            if is_a(axiom, name):
                return FrameEntry(None, outside, f"{self.text(subject)}, {item}")
        if keyword == "InverseOf" and not axiom.getSecondProperty().isAnonymous():
            return FrameEntry(axiom.getSecondProperty(), keyword, self.text(subject))
        raise InexpressibleError(axiom)

    def _annotations(self, thing: Java) -> str:
        """Those of the thing, to go before it."""
        notes = sorted(self._annotations(n) + self.annotation(n) for n in thing.getAnnotations())
        return f"Annotations: {', '.join(notes)} " if notes else ""
