"""What a class, a property, an individual or a pair typically is."""

import math
from collections.abc import Callable, Collection
from functools import cache, cached_property

from rhodf.logic.kinds import CLASS, ENDS, KINDS, PROPERTY, Default, Kind, Meet, alone
from rhodf.logic.schema import Reading, Relation, Schema
from rhodf.options import Options
from rhodf.ranking.ranks import Rank, Ranking


class Typicality:
    """A schema with its defaults ranked."""

    def __init__(self, schema: Schema, options: Options) -> None:
        schema.refuse_meaningless_defaults()
        self.schema = schema
        self.options = options
        self.readings: list[Reading] = []
        self.ranking = Ranking(schema.defaults, _subject_of, self._add_reading)
        self._own_level = {kind: cache(self._level_of_one(kind)) for kind in KINDS}

    def _add_reading(self, level: frozenset[Default]) -> Reading:
        self.readings.append(Reading(self.schema, level.__contains__))
        return self.readings[-1]

    def _level_of_one(self, kind: Kind) -> Callable[[str], int]:
        def level(term: str) -> int:
            found = self.ranking.level_of(alone(kind, term))
            return len(self.readings) if found is None else found

        return level

    def level(self, meet: Meet) -> int | None:
        """The rank of a new term if it is finite. It is never below that of one of its parents."""
        at_least = max(map(self._own_level[meet.kind], meet.terms), default=0)
        if len(meet.terms) == 1 and at_least < len(self.readings):
            return at_least
        return self.ranking.level_of(meet, at_least)

    def rank(self, meet: Meet) -> Rank:
        level = self.level(meet)
        return math.inf if level is None else level

    def concludes(
        self, meet: Meet, from_rank: int = 0, without: Collection[Default] = ()
    ) -> frozenset[str]:
        """What a new term reaches under every best set; nothing if no set is admissible.

        The best sets are chosen as usual. Then the defaults `without`, and those of a rank below
        `from_rank`, are taken out of each.
        """
        level = self.level(meet)
        if level is None:
            return frozenset()
        level = max(level, from_rank)
        if not without:
            return self.readings[level].reach(meet)
        kept = self.ranking.levels[level]
        return Reading(self.schema, lambda d: d in kept and d not in without).reach(meet)

    def holds(self, kind: Kind, subject: str, object_: str) -> bool:
        """Whether the subject is typically below the object."""
        meet = alone(kind, subject)
        return self.level(meet) is None or object_ in self.concludes(meet)

    def typical_inclusions(self, kind: Kind) -> Relation:
        """For each term of finite rank, what it is below only by default."""
        with_defaults = self.schema.defaults_of[kind].keys()
        strict = self.schema.strict.hierarchy[kind]
        return {
            term: self.concludes(alone(kind, term)) - strict[term]
            for term in (self.schema.subjects(kind) if with_defaults else ())
            if not with_defaults.isdisjoint(strict[term])
        }

    @cached_property
    def deciding_classes(self) -> frozenset[str]:
        """Two individuals whose strict types agree on these classes are treated alike."""
        schema = self.schema
        proposed = schema.strict.hierarchy[PROPERTY].above(
            default.object for default in schema.defaults if default.kind is PROPERTY
        )
        given = (schema.end_classes(end, proposed) for end in ENDS)
        return schema.disjointness[CLASS].mentioned.union(
            schema.defaults_of[CLASS], *map(schema.strict.hierarchy[CLASS].above, given)
        )

    @cached_property
    def deciding_properties(self) -> frozenset[str]:
        """Two pairs whose strict properties agree on these have the same rank and best sets."""
        schema = self.schema
        contested = schema.disjointness[CLASS].mentioned
        reach = self.readings[0].hierarchy[CLASS]
        return schema.disjointness[PROPERTY].mentioned.union(
            schema.defaults_of[PROPERTY],
            (
                property_
                for end in (ENDS if contested else ())
                for property_, class_ in schema.pairs(end)
                if not contested.isdisjoint(reach[class_])
            ),
        )


def _subject_of(default: Default) -> Meet:
    return alone(default.kind, default.subject)
