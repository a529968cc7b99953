"""Proof steps. A step's conclusion is always worked out by the rule that it names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rhodf.logic.kinds import KIND_OF_INCLUSION, Default, Kind, as_default
from rhodf.logic.ranking.ranks import Rank
from rhodf.logic.rules.rdfs import TRANSITIVITY
from rhodf.logic.rules.rule import Rule
from rhodf.rdf.terms import node
from rhodf.rdf.vocabulary import Triple
from rhodf.records import Proof

ASSERTED = "asserted"
DEFAULT = "default"
CLASH = "clash"


@dataclass(frozen=True, eq=False)
class Step:
    """A `Proof` while it is being built, with its terms spelt as text."""

    triple: Triple | None
    """A default is in its strict form here, which is how the rules read it."""
    rule: str
    premises: tuple["Step", ...] = ()
    rank: Rank | None = None
    by_default: bool = False

    @property
    def conclusion(self) -> Triple:
        assert self.triple, "a clash is no premise"
        return self.triple

    @property
    def shown(self) -> Triple | None:
        if self.triple and self.by_default and self.triple[1] in KIND_OF_INCLUSION:
            return as_default(self.triple)
        return self.triple

    def walk(self) -> Iterator["Step"]:
        yield self
        for premise in self.premises:
            yield from premise.walk()

    def record(self) -> Proof:
        subject, predicate, object_ = map(node, self.shown) if self.shown else (None, None, None)
        premises = tuple(premise.record() for premise in self.premises)
        return Proof(subject, predicate, object_, self.rule, self.rank, premises)


def infer(rule: Rule, *premises: Step, **free: str) -> Step:
    triple = rule.apply(*(premise.conclusion for premise in premises), **free)
    assert triple, f"{rule.name} does not apply"
    return Step(triple, rule.name, premises, by_default=any(p.by_default for p in premises))


def chain(kind: Kind, links: Sequence[Step]) -> Step:
    """Transitivity along a path, in halves, so that a long path gives a shallow proof."""
    if len(links) == 1:
        return links[0]
    middle = len(links) // 2
    return infer(TRANSITIVITY[kind], chain(kind, links[:middle]), chain(kind, links[middle:]))


def assume(default: Default, rank: Rank, statement: Step) -> Step:
    strict_form = default.subject, default.kind.below, default.object
    return Step(strict_form, DEFAULT, (statement,), rank, by_default=True)
