"""What the bridge needs from an OWL DL reasoner. Axioms and expressions are the OWL API's."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, Protocol

from dl_bridge.jvm import Java
from rhodf.rdf import OWL

SAME_AS = f"{OWL}sameAs"


class Probe(NamedTuple):
    """An individual, or some element, that is in some classes and outside others."""

    individual: Java | None = None
    inside: tuple[Java, ...] = ()
    outside: tuple[Java, ...] = ()

    def denying(self, class_: Java) -> "Probe":
        return self._replace(outside=(*self.outside, class_))


class Atom(NamedTuple):
    """The IRI of a class with one term, or of a property with two."""

    predicate: str
    terms: tuple[str, ...]


class DisjunctiveRule(NamedTuple):
    """For all elements X and Y: if all of the body holds, then one of the head does."""

    body: tuple[Atom, ...]
    head: tuple[Atom, ...]


class DlReasoner(Protocol):
    """`guards` are the IRIs of further named classes that the probe is in.

    `facts` are about individuals, and hold for one test.
    """

    def admits(
        self,
        probe: Probe,
        guards: frozenset[str] = frozenset(),
        facts: frozenset[Atom] = frozenset(),
    ) -> bool:
        """Whether the axioms have a model with such an element."""
        ...

    def classes_in_a_model(
        self,
        probe: Probe,
        guards: frozenset[str] = frozenset(),
        facts: frozenset[Atom] = frozenset(),
    ) -> dict[str, bool]:
        """The IRIs of an admitted probe's classes in one model, and if each is sure to be in all.

        A reasoner that cannot show a model may list every class, with `False`.
        """
        ...

    def links_in_a_model(
        self, individuals: Sequence[str], facts: frozenset[Atom] = frozenset()
    ) -> dict[Atom, bool]:
        """The same for `SAME_AS` and the simple properties between individuals."""
        ...


class ReasonerFactory(Protocol):
    def __call__(
        self,
        axioms: Collection[Java],
        frequent: Sequence[Java],
        rules: Sequence[DisjunctiveRule] = (),
        /,
    ) -> DlReasoner:
        """A reasoner. `frequent` are the class expressions that probes will often be in."""
        ...


def certain_classes(
    reasoner: DlReasoner,
    subject: Probe,
    classes: Mapping[str, Java],
    guards: frozenset[str] = frozenset(),
) -> set[str]:
    """Of these named classes, those that an admitted subject is in, in every model."""
    return {
        name
        for name, sure in reasoner.classes_in_a_model(subject, guards).items()
        if name in classes and (sure or not reasoner.admits(subject.denying(classes[name]), guards))
    }
