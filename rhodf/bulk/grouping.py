"""Asking the logic once per distinct question, and joining its answers back."""

from collections.abc import Callable, Collection, Hashable, Sequence
from itertools import chain
from sys import intern
from typing import Any

import polars as pl

from rhodf.rdf import frames

NOTHING = 0
"""The number of the empty set."""


class ValueNumbers:
    """Numbers Python values, so that a frame's column can stand for them."""

    def __init__(self) -> None:
        self._values: list[Any] = [frozenset()]
        self._numbers: dict[Hashable, int] = {frozenset(): NOTHING}

    def __getitem__(self, number: int) -> Any:
        return self._values[number]

    def _decode(self, column: pl.Series) -> list[Any]:
        """A column holds terms, or the numbers of values."""
        decode = intern if column.dtype == frames.TERM else self._values.__getitem__
        return list(map(decode, column.to_list()))

    def number(self, value: Hashable) -> int:
        number = self._numbers.setdefault(value, len(self._values))
        if number == len(self._values):
            self._values.append(value)
        return number

    def group(
        self, rows: pl.DataFrame, keys: Sequence[str], member: str, name: str
    ) -> pl.DataFrame:
        """One row per key, with its set of members as the column `name`. No row may repeat."""
        distinct = rows[member].unique()
        decoded = self._decode(distinct)
        value_of = dict(zip(distinct.to_physical().to_list(), decoded, strict=True)).__getitem__
        # Sorted rows give sorted lists, so that equal sets are equal lists.
        members = rows.select(*keys, members=pl.col(member).to_physical()).sort("members")
        lists = members.group_by(keys).agg("members")
        sets = lists.lazy().select("members").unique().collect()
        sets = sets.with_row_index(name, offset=len(self._values))
        self._values += [frozenset(map(value_of, row)) for row in sets["members"].to_list()]
        return lists.lazy().join(sets.lazy(), on="members").drop("members").collect()

    def ask(
        self, frame: pl.DataFrame, columns: Sequence[str], name: str, question: Callable[..., Any]
    ) -> pl.DataFrame:
        """Add the column `name`: the answer to the question about the values in `columns`."""
        distinct = frame.select(columns).unique()
        arguments = map(self._decode, distinct)
        numbers = list(map(self.number, map(question, *arguments)))
        answers = distinct.with_columns(pl.Series(name, numbers, dtype=pl.UInt32))
        return frame.join(answers, on=columns)

    def ask_for_many(
        self, frame: pl.DataFrame, column: str, name: str, question: Callable[[Any], Sequence[Any]]
    ) -> pl.DataFrame:
        """Like `ask` where the answer is a list: a row for each item that is not the empty set."""
        distinct = frame[column].unique()
        answers = list(map(question, self._decode(distinct)))
        items = list(chain.from_iterable(answers))
        numbered = {item: self.number(item) for item in set(items)}
        numbers = pl.Series(name, list(map(numbered.__getitem__, items)), dtype=pl.UInt32)
        rows = frames.repeated(distinct, answers).with_columns(numbers)
        return frame.lazy().join(rows.lazy().filter(pl.col(name) != NOTHING), on=column).collect()

    def where(self, frame: pl.DataFrame, column: str, test: Callable[[Any], Any]) -> pl.DataFrame:
        """The rows whose value in `column` passes the test."""
        passing = [number for number in frame[column].unique() if test(self[number])]
        return frame.filter(pl.col(column).is_in(pl.Series(passing, dtype=pl.UInt32).implode()))

    def ungroup(self, frame: pl.DataFrame, column: str, name: str) -> pl.LazyFrame:
        """One row for each term of the set in `column`, as the column `name`."""
        numbers = frame[column].unique()
        sets: list[Collection[str]] = [self[number] for number in numbers]
        return frame.lazy().join(frames.spread(numbers, sets, name).lazy(), on=column)


def attach(frame: pl.DataFrame, sets: pl.DataFrame, on: str) -> pl.DataFrame:
    """Join each node in the column `on` with its set, which is empty if it has none."""
    node, name = sets.columns
    joined = frame.join(sets, left_on=on, right_on=node, how="left")
    return joined.with_columns(pl.col(name).fill_null(NOTHING))
