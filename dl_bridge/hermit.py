"""HermiT behind the protocol.

Its tableau is asked directly. The OWL API's `isSatisfiable` would translate the question into
clauses each time, and does not show the model that it found.
"""

import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import cache, lru_cache, partial
from itertools import permutations, product
from typing import TypeVar

from dl_bridge.hermit_rules import as_atom, reasoner_with
from dl_bridge.jvm import Java, JavaWorker, factory, hermit, iri, java, java_set
from dl_bridge.protocol import SAME_AS, Atom, DisjunctiveRule, Probe

ResultT = TypeVar("ResultT")

_INTERNAL = "urn:x-rhodf:internal:"


class Hermit:
    """A `DlReasoner`, which names each frequent class expression so that it is translated once."""

    def __init__(
        self,
        worker: JavaWorker,
        axioms: Collection[Java],
        frequent: Sequence[Java],
        rules: Sequence[DisjunctiveRule] = (),
    ) -> None:
        self._worker = worker
        self._busy = threading.Lock()
        complex_ones = dict.fromkeys(class_ for class_ in frequent if class_.isAnonymous())
        self._names = {class_: f"{_INTERNAL}name{n}" for n, class_ in enumerate(complex_ones)}
        definitions = [_below(name, class_) for class_, name in self._names.items()]
        self._reasoner = worker.run(partial(reasoner_with, [*axioms, *definitions], rules))
        self._element = hermit("model.Individual").createAnonymous("probe")
        self._task = hermit("tableau.ReasoningTaskDescription").isABoxSatisfiable()
        self._guard_atoms = lru_cache(32)(_atoms)
        fact_atom = cache(partial(as_atom, sort="Individual"))
        self._fact_atoms = lru_cache(4)(lambda facts: java_set(map(fact_atom, facts)))

    def admits(
        self,
        probe: Probe,
        guards: frozenset[str] = frozenset(),
        facts: frozenset[Atom] = frozenset(),
    ) -> bool:
        return self._test(probe, guards, facts, lambda _tableau, _nodes: True) is not None

    def classes_in_a_model(
        self,
        probe: Probe,
        guards: frozenset[str] = frozenset(),
        facts: frozenset[Atom] = frozenset(),
    ) -> dict[str, bool]:
        classes = self._test(probe, guards, facts, _classes_of)
        assert classes is not None, "the probe must be admitted"
        return classes

    def links_in_a_model(
        self, individuals: Sequence[str], facts: frozenset[Atom] = frozenset()
    ) -> dict[Atom, bool]:
        links = self._test(Probe(), frozenset(), facts, partial(_links, individuals), individuals)
        assert links is not None, "the facts must be consistent"
        return links

    def _test(
        self,
        probe: Probe,
        guards: frozenset[str],
        facts: frozenset[Atom],
        read: Callable[[Java, list[Java]], ResultT],
        watched: Sequence[str] = (),
    ) -> ResultT | None:
        """`read` gets the tableau, and the nodes of the probe and the watched individuals."""
        self._worker.checks += 1
        work = partial(self._run, probe, guards, facts, read, watched)
        return self._worker.run(work, self._reasoner.interrupt)

    def _run(
        self,
        probe: Probe,
        guards: frozenset[str],
        facts: frozenset[Atom],
        read: Callable[[Java, list[Java]], ResultT],
        watched: Sequence[str],
    ) -> ResultT | None:
        element = self._element
        if probe.individual is not None:
            element = hermit("model.Individual").create(str(probe.individual.getIRI()))
        inside, others = [], []
        for class_ in probe.inside:
            name = self._names.get(class_) if class_.isAnonymous() else _name(class_)
            if name:
                inside.append(name)
            else:
                others.append(class_)
        outside = [_name(class_) for class_ in probe.outside]
        pairs = zip(probe.outside, outside, strict=True)
        others += [class_.getObjectComplementOf() for class_, name in pairs if not name]
        definitions = [_below(f"{_INTERNAL}probe", class_) for class_ in others]
        positive = _atoms(element, frozenset([*inside, f"{_INTERNAL}probe"]))
        positive.addAll(self._guard_atoms(element, guards))
        if facts:
            positive.addAll(self._fact_atoms(facts))
        negative = _atoms(element, frozenset(filter(None, outside)))
        nodes = java("java.util.HashMap")()
        terms = [element, *map(hermit("model.Individual").create, watched)]
        for term in terms:
            nodes.put(term, None)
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
                    return read(tableau, list(map(nodes.get, terms)))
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


def _classes_of(tableau: Java, nodes: list[Java]) -> dict[str, bool]:
    """A class that depends on no choice of the search holds in every model."""
    [node] = nodes
    merged_by_choice = not node.getCanonicalNodeDependencySet().isEmpty()
    table = tableau.getExtensionManager().getBinaryExtensionTable()
    facts = table.createRetrieval([False, True], hermit("tableau.ExtensionTable$View").TOTAL)
    facts.getBindingsBuffer()[1] = node.getCanonicalNode()
    facts.open()
    found, fact = {}, facts.getTupleBuffer()
    while not facts.afterLast():
        if isinstance(concept := fact[0], hermit("model.AtomicConcept")):
            is_sure = not merged_by_choice and facts.getDependencySet().isEmpty()
            found[str(concept.getIRI())] = is_sure
        facts.next()
    return found


def _links(individuals: Sequence[str], tableau: Java, nodes: list[Java]) -> dict[Atom, bool]:
    at_node: dict[int, dict[str, bool]] = defaultdict(dict)
    for name, node in zip(individuals, nodes[1:], strict=True):
        if node is not None:
            is_sure = node.getCanonicalNodeDependencySet().isEmpty()
            at_node[node.getCanonicalNode().getNodeID()][name] = is_sure
    found = {
        Atom(SAME_AS, (one, other)): same[one] and same[other]
        for same in at_node.values()
        for one, other in permutations(same, 2)
    }
    table = tableau.getExtensionManager().getTernaryExtensionTable()
    links = table.createRetrieval([False] * 3, hermit("tableau.ExtensionTable$View").TOTAL)
    links.open()
    link = links.getTupleBuffer()
    while not links.afterLast():
        if isinstance(link[0], hermit("model.AtomicRole")):
            subjects, objects = (at_node[link[end].getNodeID()] for end in (1, 2))
            for one, other in product(subjects, objects):
                is_sure = subjects[one] and objects[other] and links.getDependencySet().isEmpty()
                found[Atom(str(link[0].getIRI()), (one, other))] = is_sure
        links.next()
    return found
