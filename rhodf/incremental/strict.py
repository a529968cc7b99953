"""Keeping the strict closure: delete all that may be lost, and rederive what is supported."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain

from rhodf.logic.compiling import CompiledSchema
from rhodf.logic.facts import Facts, Overlay, few_at
from rhodf.logic.kinds import ENDS
from rhodf.logic.rules.backwards import inferences
from rhodf.logic.schema.premises import WithBlankProperties
from rhodf.rdf import vocabulary as v


@dataclass
class BaseChange:
    """A change to the triples that need no rule about data: asserted ones, and the schema's own."""

    added: set[v.Triple] = field(default_factory=set)
    removed: set[v.Triple] = field(default_factory=set)
    touched: set[v.Triple] = field(default_factory=set)
    """Stored triples from which a changed schema draws other consequences."""


@dataclass(frozen=True)
class StrictUpdate:
    """Carries a change of the base triples through the strict closure."""

    closure: Facts
    """The strict closure before the change, as the rules see it."""
    old: CompiledSchema
    new: CompiledSchema
    is_base: Callable[[v.Triple], bool]
    """After the change."""
    spend: Callable[[int], None]
    """Is told of each triple that has to be joined, and may give up."""

    def run(self, change: BaseChange) -> tuple[set[v.Triple], set[v.Triple]]:
        """The triples that hold for sure afterwards, and those that no longer do."""
        doubtful = self._doubtful(change)
        sure, held = Overlay(self.closure, removed=doubtful), set[v.Triple]()

        def hold(seeds: set[v.Triple]) -> None:
            def goes_on(triple: v.Triple) -> bool:
                self.spend(1)
                return sure.add(triple) or triple in seeds

            held.update(self.new.consequences.spread(seeds, sure, goes_on))

        hold(change.added | (change.touched - doubtful))
        by_subject: dict[str, set[v.Triple]] = defaultdict(set)
        for triple in doubtful - held:
            by_subject[triple[0]].add(triple)
        for node, wanted in by_subject.items():
            wanted -= held
            for supported in self._supported(node, wanted, sure):
                if rederived := (supported & doubtful) - held:
                    hold(rederived)
                    wanted -= held
                if not wanted:
                    break
        # A touched triple may have a blank predicate.
        return {triple for triple in held if v.is_iri(triple[1])}, doubtful - held

    def _doubtful(self, change: BaseChange) -> set[v.Triple]:
        old, new = self.old.consequences, self.new.consequences

        def goes_on(triple: v.Triple) -> bool:
            self.spend(1)
            return not self.is_base(triple)

        # What a join gave is always in doubt, since its other premise may rest on that very triple.
        lost = (old.of(t).union(old.joined(t, self.closure)) - new.of(t) for t in change.touched)
        reached = old.spread(change.removed.union(*lost), self.closure, goes_on)
        return {triple for triple in reached if not self.is_base(triple)}

    def _supported(self, node: str, wanted: set[v.Triple], sure: Facts) -> Iterator[set[v.Triple]]:
        """Triples that follow from sure ones, with each wanted one that does so in one step."""
        sides = [few_at(sure, node, end) for end in ENDS]
        yield from map(self.new.consequences.of, chain.from_iterable(filter(None, sides)))
        # A node with many triples is too slow to read, so ask what would give each wanted one.
        rules = self.new.schema.rules
        unread = rules.tables if None in sides else rules.joins
        facts = WithBlankProperties(sure, self.new.schema)
        for triple in sorted(wanted) if unread else ():
            if triple in wanted and any(inferences(rules, unread, triple, facts)):
                yield {triple}
