"""The ontology with its defaults ranked. The bridge's part is only the test of admissibility."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache

from dl_bridge.defaults import OwlDefault
from dl_bridge.justification import Justifier
from dl_bridge.jvm import Java
from dl_bridge.ontology import Ontology
from dl_bridge.options import OwlOptions
from dl_bridge.protocol import DlReasoner, Probe, ReasonerFactory, certain_classes
from dl_bridge.questions import Membership
from dl_bridge.ranked import explaining
from dl_bridge.records import InconsistentError, OwlExplanation, UndecidedError
from rhodf.logic import DefaultsInForce, HittingSetSolver, OutOfTimeError, Rank, Ranking

_GUARD = "urn:x-rhodf:guard:"


@dataclass(frozen=True)
class _TestUnderDefaults:
    """The reasoner, with the guards that switch one set of defaults on."""

    reasoner: DlReasoner
    guards: frozenset[str]

    def admits(self, probe: Probe, /) -> bool:
        return self.reasoner.admits(probe, self.guards)

    def certain_classes(self, subject: Probe, classes: Mapping[str, Java]) -> set[str]:
        return certain_classes(self.reasoner, subject, classes, self.guards)


class GuardedReasoner:
    """One reasoner for any set of defaults.

    A default `A ⊑ B` is loaded as `G ⊓ A ⊑ B` with a new class G, so that it binds just the element
    that is put in G. Each default has a guard of its own and, once ranked, that of its rank.
    """

    def __init__(
        self,
        new_reasoner: ReasonerFactory,
        strict: Collection[Java],
        defaults: Sequence[OwlDefault],
        ranking: Ranking[OwlDefault, Probe] | None = None,
    ) -> None:
        self._levels = ranking.levels if ranking else []
        axioms = [default.guarded(f"{_GUARD}{default.number}") for default in defaults]
        if ranking:
            axioms += [d.guarded(f"{_GUARD}rank{ranking.ranks[d]}") for d in defaults]
        self._reasoner = new_reasoner([*strict, *axioms], [default.subject for default in defaults])
        self.test_under = lru_cache(64)(self._test_under)

    def _test_under(self, defaults: frozenset[OwlDefault]) -> _TestUnderDefaults:
        whole = [rank for rank, level in enumerate(self._levels) if level <= defaults]
        others = defaults - self._levels[whole[0]] if whole else defaults
        names = (*(f"rank{rank}" for rank in whole), *(default.number for default in others))
        return _TestUnderDefaults(self._reasoner, frozenset(f"{_GUARD}{name}" for name in names))

    @property
    def strictly(self) -> _TestUnderDefaults:
        return self.test_under(frozenset())


def _has_nominals(things: Iterable[Java]) -> bool:
    return any(not thing.getIndividualsInSignature().isEmpty() for thing in things)


class RankedOntology:
    """The `Judge` of rational and lexicographic closure."""

    def __init__(
        self, ontology: Ontology, new_reasoner: ReasonerFactory, options: OwlOptions
    ) -> None:
        self.ontology = ontology
        self.justifier = Justifier(ontology, new_reasoner)
        self._new_reasoner = new_reasoner
        self._options = options
        self.infinite: list[OwlDefault] = []
        """Totally exceptional defaults, which have become strict."""
        self.finite = ontology.defaults
        while True:
            guarded = self._consistent(self.strict_axioms(with_facts=False), self.finite)
            self.ranking = Ranking(
                self.finite, lambda d: Probe(inside=(d.subject,)), guarded.test_under
            )
            if not self.ranking.infinite:
                break
            self.infinite += [d for d in self.finite if d in self.ranking.infinite]
            self.finite = [d for d in self.finite if d not in self.ranking.infinite]
        self._hitting_sets = None
        if options.semantics == "lexicographic":
            self._hitting_sets = HittingSetSolver(
                self.finite, lambda d: (self.ranking.ranks[d], d.priority)
            )

    def strict_axioms(self, with_facts: bool) -> list[Java]:
        facts = self.ontology.facts if with_facts else []
        return [*self.ontology.terminology, *(default.axiom for default in self.infinite), *facts]

    def _consistent(
        self,
        strict: list[Java],
        defaults: Sequence[OwlDefault],
        ranking: Ranking[OwlDefault, Probe] | None = None,
    ) -> GuardedReasoner:
        guarded = GuardedReasoner(self._new_reasoner, strict, defaults, ranking)
        if not guarded.strictly.admits(Probe()):
            conflict = self.justifier.shown(
                self.justifier.excluding(strict, (), Probe()), self.rank_of
            )
            raise InconsistentError("the ontology is inconsistent; these conflict:", conflict)
        return guarded

    def require_consistent_facts(self) -> None:
        """The stated axioms alone. What infinite ranks add matters only to individuals."""
        if self.ontology.facts:
            self._consistent([*self.ontology.terminology, *self.ontology.facts], [])

    def rank_of(self, default: OwlDefault) -> Rank:
        return math.inf if default in self.infinite else self.ranking.ranks[default]

    @cached_property
    def of_classes(self) -> GuardedReasoner:
        return GuardedReasoner(
            self._new_reasoner, self.strict_axioms(with_facts=False), self.finite, self.ranking
        )

    @cached_property
    def _of_individuals(self) -> GuardedReasoner:
        return self._consistent(self.strict_axioms(with_facts=True), self.finite, self.ranking)

    @cached_property
    def _facts_bear_on_classes(self) -> bool:
        return bool(self.ontology.facts) and _has_nominals(self.strict_axioms(with_facts=False))

    def needs_facts(self, probe: Probe) -> bool:
        """Whether what is strictly true of the probe can depend on assertions."""
        if probe.individual is not None or self._facts_bear_on_classes:
            return True
        return bool(self.ontology.facts) and _has_nominals((*probe.inside, *probe.outside))

    def strictly(self, probe: Probe) -> _TestUnderDefaults:
        return (self._of_individuals if self.needs_facts(probe) else self.of_classes).strictly

    def _guarded_for(self, subject: Probe) -> GuardedReasoner:
        return self.of_classes if subject.individual is None else self._of_individuals

    @contextmanager
    def in_force(self, subject: Probe) -> Iterator[DefaultsInForce[OwlDefault, Probe]]:
        budget = self._options.budget
        try:
            yield DefaultsInForce(
                self.ranking,
                subject,
                self._guarded_for(subject).test_under,
                self._hitting_sets,
                budget,
            )
        except OutOfTimeError:
            named = subject.inside[0] if subject.individual is None else subject.individual
            raise UndecidedError(
                f"undecided: lexicographic closure needs more than its budget of {budget:g} s for "
                f"{self.ontology.names.render(named)}; raise it with --budget"
            ) from None

    def rank(self, subject: Probe) -> Rank:
        with self.in_force(subject) as in_force:
            return math.inf if in_force.level is None else in_force.level

    def holds(self, claim: Membership, strict: bool) -> bool:
        denier = claim.subject.denying(claim.class_)
        if not self.strictly(denier).admits(denier):
            return True
        if strict or not self.finite:
            return False
        with self.in_force(claim.subject) as in_force:
            return in_force.supports(denier) is not None

    def named_classes(self, subject: Probe, strict: bool) -> tuple[Rank, set[str], set[str]]:
        """The subject's rank, the classes that it is strictly in, and those only typically."""
        classes = self.ontology.classes
        test = self.strictly(subject)
        if not test.admits(subject):
            return math.inf, set(), set()
        strictly = test.certain_classes(subject, classes)
        if strict or not self.finite:
            return 0, strictly, set()
        with self.in_force(subject) as in_force:
            assert in_force.level is not None, "the last level holds no default"
            test = self._guarded_for(subject).test_under(in_force.one())
            others = {name: class_ for name, class_ in classes.items() if name not in strictly}
            in_one_best_set = test.certain_classes(subject, others)
            if in_one_best_set and not in_force.is_unique():
                deniers = ((name, subject.denying(classes[name])) for name in in_one_best_set)
                in_one_best_set = {
                    name for name, denier in deniers if in_force.supports(denier) is not None
                }
            return in_force.level, strictly, in_one_best_set

    def explain(self, question: str, claims: list[Membership], strict: bool) -> OwlExplanation:
        return explaining.explain(self, question, claims, strict)
