"""A minimal subset that still has some property."""

from collections.abc import Callable, Sequence
from typing import TypeVar

ItemT = TypeVar("ItemT")


def minimal(items: Sequence[ItemT], suffices: Callable[[list[ItemT]], bool]) -> list[ItemT]:
    """Junker's QuickXplain. All the items must suffice, and adding one must never spoil that."""

    def needed(given: list[ItemT], candidates: list[ItemT], has_grown: bool) -> list[ItemT]:
        if has_grown and suffices(given):
            return []
        if len(candidates) <= 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        of_second = needed(given + first, second, has_grown=True)
        return needed(given + of_second, first, has_grown=bool(of_second)) + of_second

    return needed([], list(items), has_grown=True)
