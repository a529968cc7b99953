"""What the logic needs from whoever holds the triples."""

from collections.abc import Iterable
from typing import Protocol

from rhodf.vocabulary import Pattern, Triple


class Facts(Protocol):
    def match(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterable[Triple]:
        """The triples that fit a pattern, each once; `None` stands for any term."""
        ...


def objects(facts: Facts, subject: str, predicate: str) -> list[str]:
    return sorted(triple[2] for triple in facts.match(subject, predicate, None))


def contains(facts: Facts, pattern: Pattern) -> bool:
    return any(True for _ in facts.match(*pattern))
