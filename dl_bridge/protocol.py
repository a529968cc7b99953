"""What the bridge needs from an OWL DL reasoner. Axioms and expressions are the OWL API's."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from dl_bridge.jvm import Java


class Probe(NamedTuple):
    """An individual, or some element, that is in some classes and outside others."""

    individual: Java | None = None
    inside: tuple[Java, ...] = ()
    outside: tuple[Java, ...] = ()

    def denying(self, class_: Java) -> "Probe":
        return self._replace(outside=(*self.outside, class_))


class DlReasoner(Protocol):
    """`guards` are the IRIs of further named classes that the probe is in."""

    def admits(self, probe: Probe, guards: frozenset[str] = frozenset()) -> bool:
        """Whether the axioms have a model with such an element."""
        ...

    def classes_in_a_model(self, probe: Probe, guards: frozenset[str]) -> dict[str, bool]:
        """The IRIs of an admitted probe's classes in one model, and if each is sure to be in all.

        A reasoner that cannot show a model may list every class, with `False`.
        """
        ...


Connect: TypeAlias = Callable[[Collection[Java], Sequence[Java]], DlReasoner]
"""Gives a reasoner for the axioms. The class expressions are those that probes will often be in."""
