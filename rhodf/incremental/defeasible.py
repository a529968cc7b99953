"""Keeping the conclusions by default: a change spreads only while it alters some answer."""

from collections.abc import Callable, Iterable, Iterator

from rhodf.logic.defaults.instances import BusyNodes, Local, Pair, Sorts, ends_of
from rhodf.logic.defaults.pairs import Pairs
from rhodf.logic.facts import Facts
from rhodf.rdf import vocabulary as v


class Revised(Local):
    """The state after an edit. A node's pairs are those that it had, less and plus the revised."""

    def __init__(self, before: Local, logic: Pairs, strict: Facts) -> None:
        super().__init__(logic, strict)
        self._before = before
        self.revised: dict[str, set[Pair]] = {}

    def revise(self, pairs: Iterable[Pair]) -> None:
        for pair in pairs:
            for node in pair:
                self.revised.setdefault(node, set()).add(pair)

    def _find_sorts(self, node: str) -> Sorts:
        revised = self.revised.get(node, set())
        again = self.sort_pairs(node, revised)
        old = self._before.sorts(node)
        merged = {
            sort: _Pairs(old.get(sort, ()), revised, again.get(sort, ()))
            for sort in {**old, **again}
        }
        return {sort: pairs for sort, pairs in merged.items() if any(pairs)}

    def resorting(self, busy: BusyNodes) -> Callable[[], None]:
        """Reads now, while the store is as it was, and gives what then changes `busy`."""
        again = {n: self.sort_pairs(n, self.revised[n]) for n in self.revised.keys() & busy.keys()}

        def resort() -> None:
            for node, new_sorts in again.items():
                for sort, pairs in list(busy[node].items()):
                    for pair in self.revised[node]:
                        pairs.pop(pair, None)
                    if not pairs:
                        del busy[node][sort]
                for sort, pairs in new_sorts.items():
                    busy[node].setdefault(sort, {}).update(pairs)

        return resort


class _Pairs:
    def __init__(self, old: Iterable[Pair], less: set[Pair], plus: Iterable[Pair]) -> None:
        self._old, self._less, self._plus = old, less, plus

    def __iter__(self) -> Iterator[Pair]:
        yield from self._plus
        yield from (pair for pair in self._old if pair not in self._less)


def spread(
    before: Local, after: Revised, nodes: set[str], pairs: set[Pair]
) -> tuple[set[str], set[Pair]]:
    """All the individuals and pairs whose conclusions may differ.

    Given are the nodes whose strict types, and the pairs whose strict properties, have changed or
    are now treated differently. The steps are those of the semantics.
    """
    if not (before.has_property_defaults or after.has_property_defaults):
        return nodes, set()

    def newly_judged(at: Iterable[str], by_rivals: bool) -> set[Pair]:
        found: set[Pair] = set()
        for node in at:
            if before.is_at_peace(node) and after.is_at_peace(node):
                continue
            for sort, members in before.sorts(node).items():
                old, new = (
                    state.blocked_at(node, sort.end, sort.properties, by_rivals)
                    for state in (before, after)
                )
                if old != new:
                    found.update(members)
        return found

    def ends_with_other(at: set[Pair], answer: Callable[[Local, str, Pair], object]) -> set[str]:
        return {
            node
            for pair in at
            for end, node in ends_of(pair)
            if answer(before, end, pair) != answer(after, end, pair)
        }

    proposing = pairs | newly_judged(nodes, by_rivals=False)
    after.revise(proposing)
    rivalled = nodes | ends_with_other(proposing, Local.offer)
    keeping = proposing | newly_judged(rivalled, by_rivals=True)
    return nodes | ends_with_other(keeping, Local.gives), keeping


def conclusions(after: Local, nodes: set[str], pairs: set[Pair]) -> set[v.Triple]:
    types = {(node, v.TYPE, class_) for node in nodes for class_ in after.concluded_types(node)}
    links = {(x, p, y) for x, y in pairs for p in after.kept((x, y)) if v.is_iri(p)}
    return types | links
