"""HermiT behind the protocol.

Its tableau is asked directly. The OWL API's `isSatisfiable` would translate the question into
clauses each time, and does not show the model that it found.
"""

import threading
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache, partial
from typing import TypeVar

from dl_bridge.jvm import Java, Worker, factory, hermit, iri, java, java_set, ontology_of
from dl_bridge.protocol import Probe

ResultT = TypeVar("ResultT")

_INTERNAL = "urn:x-rhodf:internal:"


class Hermit:
    def __init__(self, worker: Worker, axioms: Collection[Java], frequent: Sequence[Java]) -> None:
        self._worker = worker
        self._busy = threading.Lock()
        complex_ones = dict.fromkeys(class_ for class_ in frequent if class_.isAnonymous())
        self._names = {class_: f"{_INTERNAL}name{n}" for n, class_ in enumerate(complex_ones)}
        definitions = [_below(name, class_) for class_, name in self._names.items()]
        self._reasoner = worker.run(
            lambda: hermit("Reasoner")(ontology_of([*axioms, *definitions]))
        )
        self._element = hermit("model.Individual").createAnonymous("probe")
        self._task = hermit("tableau.ReasoningTaskDescription").isABoxSatisfiable()
        self._guard_atoms = lru_cache(32)(_atoms)

    def admits(self, probe: Probe, guards: frozenset[str] = frozenset()) -> bool:
        return self._test(probe, guards, lambda _tableau, _node: True) is not None

    def classes_in_a_model(self, probe: Probe, guards: frozenset[str]) -> dict[str, bool]:
        classes = self._test(probe, guards, _classes_of)
        assert classes is not None, "the probe must be admitted"
        return classes

    def _test(
        self, probe: Probe, guards: frozenset[str], read: Callable[[Java, Java], ResultT]
    ) -> ResultT | None:
        work = partial(self._run, probe, guards, read)
        return self._worker.run(work, self._reasoner.interrupt)

    def _run(
        self, probe: Probe, guards: frozenset[str], read: Callable[[Java, Java], ResultT]
    ) -> ResultT | None:
        element = self._element
        if probe.individual is not None:
            element = hermit("model.Individual").create(str(probe.individual.getIRI()))
        inside, others = [], []
        for class_ in probe.inside:
            name = self._names.get(class_) if class_.isAnonymous() else _name(class_)
            inside.append(name) if name else others.append(class_)
        outside = [_name(class_) for class_ in probe.outside]
        pairs = zip(probe.outside, outside, strict=True)
        others += [class_.getObjectComplementOf() for class_, name in pairs if not name]
        definitions = [_below(f"{_INTERNAL}probe", class_) for class_ in others]
        positive = _atoms(element, frozenset([*inside, f"{_INTERNAL}probe"]))
        positive.addAll(self._guard_atoms(element, guards))
        negative = _atoms(element, frozenset(filter(None, outside)))
        nodes = java("java.util.HashMap")()
        nodes.put(element, None)
        with self._busy:  # a check that was abandoned may still be running
            tableau = (
                self._reasoner.getTableau(*definitions)
                if definitions
                else self._reasoner.getTableau()
            )
            try:
                if tableau.isSatisfiable(
                    True, True, positive, negative, None, None, nodes, self._task
                ):
                    return read(tableau, nodes.get(element))
                return None
            finally:
                tableau.clearAdditionalDLOntology()


def _name(class_: Java) -> str | None:
    """The IRI of a named class, unless it is one to which HermiT gives a meaning of its own."""
    special = class_.isAnonymous() or class_.isOWLThing() or class_.isOWLNothing()
    return None if special else str(class_.getIRI())


def _below(name: str, class_: Java) -> Java:
    return factory().getOWLSubClassOfAxiom(factory().getOWLClass(iri(name)), class_)


def _atoms(element: Java, classes: frozenset[str]) -> Java:
    atom, concept = hermit("model.Atom").create, hermit("model.AtomicConcept").create
    return java_set(atom(concept(name), element) for name in classes)


def _classes_of(tableau: Java, node: Java) -> dict[str, bool]:
    """A class that depends on no choice of the search holds in every model."""
    merged_by_choice = not node.getCanonicalNodeDependencySet().isEmpty()
    table = tableau.getExtensionManager().getBinaryExtensionTable()
    facts = table.createRetrieval([False, True], hermit("tableau.ExtensionTable$View").TOTAL)
    facts.getBindingsBuffer()[1] = node.getCanonicalNode()
    facts.open()
    found, fact = {}, facts.getTupleBuffer()
    while not facts.afterLast():
        if isinstance(concept := fact[0], hermit("model.AtomicConcept")):
            found[concept.getIRI()] = not merged_by_choice and facts.getDependencySet().isEmpty()
        facts.next()
    return found
