"""An ontology under free defaults: what holds with every maximal consistent set of instances."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import product

from dl_bridge.free_defaults.conflicts import ConflictSearch, ways_out
from dl_bridge.free_defaults.grounds import InstanceJustifier
from dl_bridge.free_defaults.instances import (
    DefaultInstance,
    InstanceReasoner,
    InstanceSet,
    guards_of,
)
from dl_bridge.judge import (
    NOTHING,
    combined_cases,
    grounds_in_words,
    indented,
    no_in_words,
    time_budget,
)
from dl_bridge.jvm import Java, is_a
from dl_bridge.ontology import Ontology
from dl_bridge.options import OwlOptions
from dl_bridge.protocol import SAME_AS, Probe, ReasonerFactory, certain_classes
from dl_bridge.questions import Membership, claims_of, link_claim
from dl_bridge.records import (
    Answer,
    ExceptionToDefault,
    InconsistentError,
    OwlExplanation,
    UndecidedError,
)
from rhodf.logic import Circuit, Rank, connected
from rhodf.rdf import named_node

_COPYING_VALUES = "OWLSubDataPropertyOfAxiom", "OWLEquivalentDataPropertiesAxiom"


class FreeDefaults:
    """The `Judge` of free defaults, which also lists the exceptions and the links."""

    def __init__(
        self, ontology: Ontology, new_reasoner: ReasonerFactory, options: OwlOptions
    ) -> None:
        self._ontology, self._new_reasoner, self._budget = ontology, new_reasoner, options.budget
        self._defaults = ontology.all_defaults
        strict, individuals = [*ontology.terminology, *ontology.facts], list(ontology.individuals)
        self._strictly = new_reasoner(strict, ())
        self._whole = InstanceReasoner(
            new_reasoner, strict, individuals, self._defaults, self._defaults
        )
        self._justifier = InstanceJustifier(ontology, new_reasoner)
        self._gave_up: UndecidedError | None = None

    def require_consistent_facts(self) -> None:
        if not self._strictly.admits(Probe()):
            conflict = self._justifier.excluding(Probe(), (), ())
            raise InconsistentError("the ontology is inconsistent; these conflict:", conflict)

    def _require_a_consistent_set(self) -> None:
        if not self._has_a_consistent_set:
            raise InconsistentError(
                "no set of exceptions is consistent, since only named individuals can be "
                "exceptions; these conflict:",
                self._justifier.excluding(Probe(), (), self._defaults),
            )

    @cached_property
    def _has_a_consistent_set(self) -> bool:
        return self._whole.admits(Probe(), ())

    @cached_property
    def _conflicts(self) -> list[InstanceSet]:
        """Those that the budget allows to find. Each is real, but only all of them prove a yes."""
        self._require_a_consistent_set()
        search = ConflictSearch(self._whole, self._ontology, self._new_reasoner)
        try:
            with time_budget(self._budget, "finding all exceptions") as deadline:
                search.find_all(deadline)
        except UndecidedError as error:
            self._gave_up = error
        return search.found

    def require_all_conflicts(self) -> None:
        self._conflicts  # noqa: B018
        if self._gave_up:
            raise self._gave_up

    @cached_property
    def _tangles(self) -> list[list[InstanceSet]]:
        """A maximal consistent set drops one of each."""
        conflicts = self._conflicts
        with time_budget(self._budget, "listing the sets of exceptions") as deadline:
            return ways_out(conflicts, deadline)

    @cached_property
    def _always_kept(self) -> list[DefaultInstance]:
        return self._whole.all_but(frozenset().union(*self._conflicts))

    @cached_property
    def _kept_in_one(self) -> list[DefaultInstance]:
        return self._whole.all_but(frozenset().union(*(ways[0] for ways in self._tangles)))

    def _search(self, probe: Probe) -> tuple[InstanceSet | None, list[InstanceSet]]:
        """What a maximal set that admits the probe drops; or else, why each set excludes it.

        Each reason is a set of the contested instances, and every maximal set keeps one reason.
        """
        if not self._whole.admits(probe, self._always_kept):
            self.require_all_conflicts()
            return None, [frozenset()]
        contested = sorted(frozenset().union(*self._conflicts), key=lambda each: each.order)
        circuit, reasons = Circuit(), []
        drops = {instance: circuit.variable() for instance in contested}
        for ways in self._tangles:
            members = frozenset().union(*ways)
            exactly = ([drops[i] if i in way else -drops[i] for i in members] for way in ways)
            circuit.require(*map(circuit.all, exactly))
        with time_budget(self._budget, "trying the sets of exceptions") as deadline:
            while holds := circuit.solve((), deadline):
                kept = [instance for instance in contested if not holds(drops[instance])]
                if not kept or self._whole.admits(probe, (*self._always_kept, *kept)):
                    return frozenset(contested).difference(kept), []
                reasons.append(self._whole.excluding(probe, kept, self._always_kept))
                circuit.require(*(drops[instance] for instance in reasons[-1]))
        self.require_all_conflicts()
        return None, reasons

    def holds(self, claim: Membership, strict: bool) -> bool:
        denier = claim.subject.denying(claim.class_)
        if not self._strictly.admits(denier):
            if not strict:
                self._require_a_consistent_set()
            return True
        return not strict and self._search(denier)[0] is None

    def named_classes(self, subject: Probe, strict: bool) -> tuple[Rank, set[str], set[str]]:
        classes = self._ontology.classes
        if not self._strictly.admits(subject):
            return math.inf, set(), set()
        strictly = certain_classes(self._strictly, subject, classes)
        if strict:
            return 0, strictly, set()
        self.require_all_conflicts()
        if (dropped := self._search(subject)[0]) is None:
            return 0, strictly, {NOTHING}
        sure, possible = (
            self._whole.reasoner.classes_in_a_model(subject, facts=guards_of(instances))
            for instances in (self._always_kept, self._whole.all_but(dropped))
        )
        typically = {
            name
            for name in (sure.keys() & possible.keys() & classes.keys()) - strictly
            if sure[name] or self.holds(Membership(subject, classes[name]), strict=False)
        }
        return 0, strictly, typically

    def links(self, strict: bool) -> Iterator[tuple[Java, Java | None, Java]]:
        """Subjects, properties and objects. `None` stands for being the same individual."""
        individuals, properties = self._ontology.individuals, self._ontology.object_properties
        names = list(individuals)
        if strict:
            found = self._strictly.links_in_a_model(names)
        else:
            self.require_all_conflicts()
            sure, possible = (
                self._whole.reasoner.links_in_a_model(names, guards_of(instances))
                for instances in (self._always_kept, self._kept_in_one)
            )
            found = {link: sure[link] for link in sure.keys() & possible.keys()}
        aliases = {individual: [individual] for individual in individuals.values()}
        for link in sorted(k for k in found if k.predicate in properties or k.predicate == SAME_AS):
            subject, object_ = (individuals[name] for name in link.terms)
            if found[link] or self._has(subject, properties.get(link.predicate), object_, strict):
                if link.predicate == SAME_AS:
                    aliases[subject].append(object_)
                yield subject, properties.get(link.predicate), object_
        yield from (value for value in self._copied_values(aliases) if self._has(*value, strict))

    def _copied_values(self, aliases: dict[Java, list[Java]]) -> Iterator[tuple[Java, Java, Java]]:
        """Each asserted value, under the related properties and the subject's other names."""
        axioms = *self._ontology.terminology, *(default.axiom for default in self._defaults)
        related = (a.getDataPropertiesInSignature() for a in axioms if is_a(a, *_COPYING_VALUES))
        families = [frozenset[Java]().union(*group) for group in connected(map(frozenset, related))]
        for fact in self._ontology.facts:
            if is_a(fact, "OWLDataPropertyAssertionAxiom"):
                own = subject, property_ = fact.getSubject(), fact.getProperty()
                family = next((each for each in families if property_ in each), [property_])
                others = product(aliases.get(subject, ()), sorted(family))
                yield from ((*other, fact.getObject()) for other in others if other != own)

    def _has(self, subject: Java, property_: Java | None, object_: Java, strict: bool) -> bool:
        [claim] = (
            claims_of("SameAs", subject, object_)
            if property_ is None
            else [link_claim(subject, property_, object_)]
        )
        return self.holds(claim, strict)

    def exceptions(self) -> Iterator[ExceptionToDefault]:
        """Those that were found, which may not be all."""
        smallest = {i: c for c in sorted(self._conflicts, key=len, reverse=True) for i in c}
        reasons = {
            c: self._justifier.excluding(Probe(), c, self._defaults) for c in {*smallest.values()}
        }
        for instance in sorted(smallest, key=lambda each: each.order):
            yield ExceptionToDefault(
                self._ontology.names.render(instance.default.axiom),
                tuple(map(named_node, instance.individuals)),
                len(smallest[instance]) == 1,
                reasons[smallest[instance]],
            )

    def explain(self, question: str, claims: list[Membership], strict: bool) -> OwlExplanation:
        failing = next((claim for claim in claims if not self.holds(claim, strict)), None)
        if failing:
            return self._explain_no(question, failing, strict)
        cases: list[tuple[str, ...]] = [()]
        for claim in claims:
            grounds = list(self._cases(claim.subject.denying(claim.class_)))
            cases = combined_cases(cases, grounds)
        text = "\n".join((f"{Answer.YES}  {question}", *grounds_in_words(cases)))
        return OwlExplanation(question, Answer.YES, None, (), (), tuple(cases), text)

    def _cases(self, denier: Probe) -> Iterator[tuple[str, ...]]:
        if not self._strictly.admits(denier):
            yield self._justifier.excluding(denier, (), ())
            return
        for reason in self._search(denier)[1]:
            more = self._whole.excluding(denier, self._always_kept, list(reason))
            yield self._justifier.excluding(denier, reason | more, self._defaults)

    def _explain_no(self, question: str, claim: Membership, strict: bool) -> OwlExplanation:
        """With the exceptions that the individual asked about is part of."""
        denier = claim.subject.denying(claim.class_)
        lines, conflict = [], tuple[str, ...]()
        dropped = frozenset[DefaultInstance]() if strict else self._search(denier)[0] or frozenset()
        for instance in sorted(dropped, key=lambda each: each.order):
            if (
                denier.individual is not None
                and str(denier.individual.getIRI()) in instance.individuals
            ):
                cause = min((c for c in self._conflicts if c & dropped == {instance}), key=len)
                conflict += (grounds := self._justifier.excluding(Probe(), cause, self._defaults))
                verb = "is" if len(cause) == 1 else "may be"
                lines += [f"There {verb} an exception, because these conflict:", *indented(grounds)]
        lines.append(no_in_words(strict))
        text = "\n".join((f"{Answer.NO}  {question}", *lines))
        return OwlExplanation(
            question, Answer.NO, None, (), tuple(dict.fromkeys(conflict)), (), text
        )
