"""What a semantics has to answer. Every command and verb of the bridge is built on this."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from dl_bridge.protocol import Probe
from dl_bridge.questions import Membership
from dl_bridge.records import OwlExplanation, UndecidedError
from rhodf.logic import OutOfTimeError, Rank
from rhodf.rdf import OWL

NOTHING = f"{OWL}Nothing"

_MOST_LISTED = 10


class Judge(Protocol):
    """With `strict`, no default is used and nothing is minimised."""

    def holds(self, claim: Membership, strict: bool) -> bool: ...

    def named_classes(self, subject: Probe, strict: bool) -> tuple[Rank, set[str], set[str]]:
        """The subject's rank, the classes that it is strictly in, and those only typically.

        A semantics without ranks gives 0, or infinity for a class that is strictly empty.
        """
        ...

    def explain(self, question: str, claims: list[Membership], strict: bool) -> OwlExplanation: ...


@contextmanager
def time_budget(budget: float, work: str) -> Iterator[float]:
    """Gives the deadline, and makes running past it an `UndecidedError`."""
    try:
        yield time.monotonic() + budget
    except OutOfTimeError:
        raise UndecidedError(
            f"undecided: {work} needs more than its budget of {budget:g} s; raise it with --budget"
        ) from None


def indented(lines: Sequence[str], in_full: bool = True) -> list[str]:
    shown = lines if in_full else lines[:_MOST_LISTED]
    more = [f"and {len(lines) - len(shown):,} more"] if len(shown) < len(lines) else []
    return [f"  {line}" for line in (*shown, *more)]


def combined_cases(
    cases: Sequence[tuple[str, ...]], others: Sequence[tuple[str, ...]]
) -> list[tuple[str, ...]]:
    """The grounds of two claims together: each case of one with each case of the other."""
    return [tuple(dict.fromkeys(case + other)) for case in cases for other in others]


def grounds_in_words(cases: Sequence[Sequence[str]]) -> Iterator[str]:
    for number, case in enumerate(cases, 1):
        heading = f"In case {number} of {len(cases)}, it" if len(cases) > 1 else "It"
        if case:
            yield from (f"{heading} follows from:", *indented(case))
        else:
            yield "It holds in any ontology."


def no_in_words(strict: bool) -> str:
    rest = "" if strict else " and the defaults that remain"
    return f"It does not follow from the strict axioms{rest}."
