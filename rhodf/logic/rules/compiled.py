"""A set of rules fitted to one schema: which of them can fire, and in what order."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from rhodf.logic.hierarchy import Hierarchy
from rhodf.logic.rules.rule import Rule, RuleSet
from rhodf.logic.rules.tables import Relation, Table
from rhodf.rdf.vocabulary import is_iri


class Stage(NamedTuple):
    """Rules that fire side by side: once or, if they feed one another, until nothing is new."""

    rules: RuleSet
    is_recursive: bool


class CompiledRules:
    """The rules that a schema lets fire, each with its table."""

    def __init__(
        self, rules: RuleSet, stated: Mapping[str, Relation], closed: Callable[[str], Relation]
    ) -> None:
        if bare := [rule.name for rule in rules if not rule.data]:
            raise ValueError(f"the rule {bare[0]!r} cannot be evaluated: it has no premise of data")
        # A lift climbs a hierarchy by itself, so its table need not hold every ancestor.
        tables = {r: Table(r, stated.__getitem__ if r.is_lift else closed) for r in rules}
        self.tables = {rule: table for rule, table in tables.items() if table.rows}
        self.single = tuple(rule for rule in self.tables if not rule.joint)
        """Those with one premise of data. Their closure is the union of each triple's own."""
        self.joins = tuple(rule for rule in self.tables if rule.joint)
        """Those with two."""

    def reads(self, rules: Iterable[Rule]) -> set[str]:
        """The predicates of the data that the rules can use."""
        return {p for r in rules for premise in r.data for p in self.tables[r].column(premise[1])}

    def writes(self, rules: Iterable[Rule]) -> set[str]:
        return {p for rule in rules for p in self.tables[rule].column(rule.conclusion[1])}

    def joined_at_ends(self) -> tuple[set[str], set[str]]:
        """The predicates of the premises that are joined at their subject, and at their object."""
        premises = [(rule, premise) for rule in self.joins for premise in rule.data]
        at_subject, at_object = (
            {
                p
                for r, premise in premises
                if premise[end] == r.joint
                for p in self.tables[r].column(premise[1])
            }
            for end in (0, 2)
        )
        return at_subject, at_object

    def stages(self, rules: Iterable[Rule]) -> list[Stage]:
        """An order in which one pass through the stages reaches the fixpoint of these rules."""
        chosen = [rule for rule in rules if rule in self.tables]
        feeders = {rule: self._feeders[rule].intersection(chosen) for rule in chosen}
        upstream = Hierarchy(feeders.__getitem__)
        cycles: dict[frozenset[Rule], list[Rule]] = defaultdict(list)
        for rule in sorted(chosen, key=lambda rule: len(upstream[rule])):
            cycles[upstream[rule]].append(rule)
        stages: list[Stage] = []
        for cycle in cycles.values():
            stage = Stage(tuple(cycle), is_recursive=not feeders[cycle[0]].isdisjoint(cycle))
            if stages and _can_share(stages[-1], stage, feeders[cycle[0]]):
                stage = Stage(stages.pop().rules + stage.rules, is_recursive=False)
            stages.append(stage)
        return stages

    def upstream(self, rules: Iterable[Rule], among: Collection[Rule]) -> frozenset[Rule]:
        """Those among some rules that feed these, in any number of steps."""
        feeders = Hierarchy[Rule](lambda rule: self._feeders[rule].intersection(among))
        return feeders.above(feeder for rule in rules for feeder in feeders.parents(rule))

    @cached_property
    def _feeders(self) -> dict[Rule, set[Rule]]:
        """For each rule, those whose conclusions it can use."""
        reads = {rule: self.reads([rule]) for rule in self.tables}
        writes = {rule: self.writes([rule]) for rule in self.tables}
        return {
            rule: {
                other
                for other in self.tables
                if reads[rule] & writes[other] and not (other is rule and rule.is_lift)
            }
            for rule in self.tables
        }

    def sources(self, predicates: Iterable[str]) -> frozenset[str]:
        """The predicates of all data from which the rules can conclude one of these."""
        nearest = {source for p in predicates for source in self._sources.parents(p)}
        return self._sources.above(nearest)

    @cached_property
    def join_sources(self) -> frozenset[str]:
        """The predicates of the joins' premises, and of all data that can lead to those."""
        return self._sources.above(self.reads(self.joins))

    @cached_property
    def _sources(self) -> Hierarchy[str]:
        direct = defaultdict(set)
        for rule, table in self.tables.items():
            written = table.column(rule.conclusion[1])
            for premise in rule.data:
                for predicate, source in set(zip(written, table.column(premise[1]), strict=True)):
                    direct[predicate].add(source)
        return Hierarchy(lambda predicate: direct.get(predicate, ()))

    @cached_property
    def needs_unstored_triples(self) -> bool:
        """Whether more than a lift involves a blank property, whose triples RDF cannot hold."""
        others = [rule for rule in self.tables if not rule.is_lift]
        return not all(map(is_iri, self.reads(self.joins) | self.writes(others)))


def _can_share(earlier: Stage, later: Stage, feeders: set[Rule]) -> bool:
    """Sharing saves a search for repeats. A lift stays alone, so its triples lie together."""
    is_plain = not any(s.is_recursive or s.rules[0].is_lift for s in (earlier, later))
    return is_plain and feeders.isdisjoint(earlier.rules)
