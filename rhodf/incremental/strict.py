"""Keeping the strict closure: delete all that may be lost, and rederive what is supported."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from rhodf import vocabulary as v
from rhodf.logic.facts import Facts, few_at, pattern_at
from rhodf.logic.kinds import ENDS
from rhodf.logic.pairs import Pairs
from rhodf.logic.rules.matching import Consequences


@dataclass
class BaseChange:
    """A change to the triples that need no instance rule: asserted ones, and the schema's own."""

    added: set[v.Triple] = field(default_factory=set)
    removed: set[v.Triple] = field(default_factory=set)
    touched: set[v.Triple] = field(default_factory=set)
    """Stored triples from which a changed schema draws other consequences."""


class StrictUpdate:
    """`closure` is the strict closure before the change, as the rules see it."""

    def __init__(self, closure: Facts, old: Consequences, new: Consequences, logic: Pairs) -> None:
        self._closure = closure
        self._old = old
        self._new = new
        self._logic = logic
        self._schema = logic.typicality.schema

    def run(
        self, change: BaseChange, is_base: Callable[[v.Triple], bool]
    ) -> tuple[set[v.Triple], set[v.Triple]]:
        """The triples that hold for sure afterwards, and those that no longer do."""
        doubtful = set(change.removed)
        for triple in change.removed:
            doubtful |= self._old.of(triple)
        for triple in change.touched:
            for lost in self._old.of(triple) - self._new.of(triple):
                doubtful |= {lost} | self._old.of(lost)
        doubtful = {triple for triple in doubtful if not is_base(triple)}
        held = set(change.added)
        for triple in change.added | (change.touched - doubtful):
            held |= self._new.of(triple)
        by_subject: dict[str, set[v.Triple]] = defaultdict(set)
        for triple in doubtful - held:
            by_subject[triple[0]].add(triple)
        removed_first = {triple[1] for triple in change.removed}
        for node, wanted in by_subject.items():
            for supporter in self._supporters(node, wanted, doubtful, removed_first):
                supported = self._new.of(supporter) & doubtful
                held |= supported
                wanted -= supported
                if not wanted:
                    break
        return held, doubtful - held

    def _supporters(
        self, node: str, wanted: set[v.Triple], doubtful: set[v.Triple], first: Collection[str]
    ) -> Iterator[v.Triple]:
        """Enough of the node's sure triples to give each wanted one that still holds."""

        def sure(triples: Iterable[v.Triple]) -> Iterator[v.Triple]:
            return (triple for triple in triples if triple not in doubtful)

        for end in ENDS:
            if (few := few_at(self._closure, node, end)) is not None:
                yield from sure(few)
                continue
            # The node has too many triples to read, and one of each property will do.
            if end == v.DOMAIN:
                yield from sure(self._closure.match(node, v.TYPE, None))
                lifted_types = v.TYPE in self._schema.inverse[v.SUB_PROPERTY_OF]
                for object_ in {o for _, p, o in wanted if p != v.TYPE or lifted_types}:
                    yield from sure(self._closure.match(node, None, object_))
            carriers = self._schema.carriers(self._schema.stated[end])
            for property_ in sorted(carriers, key=lambda name: name not in first):
                given = self._logic.gives(end, frozenset((property_,)))
                if any(p == v.TYPE and o in given for _, p, o in wanted):
                    found = sure(self._closure.match(*pattern_at(node, end, property_)))
                    yield from islice(found, 1)
