"""Asking the logic once per distinct question, and joining its answers back."""

from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any

import polars as pl

from rhodf import frames

NOTHING = 0
"""The number of the empty set."""


class Values:
    """Numbers Python values, so that a frame's column can stand for them."""

    def __init__(self) -> None:
        self._values: list[Any] = [frozenset()]
        self._numbers: dict[Hashable, int] = {frozenset(): NOTHING}

    def __getitem__(self, number: int) -> Any:
        return self._values[number]

    def number(self, value: Hashable) -> int:
        number = self._numbers.setdefault(value, len(self._values))
        if number == len(self._values):
            self._values.append(value)
        return number

    def group(
        self, rows: pl.DataFrame, keys: Sequence[str], member: str, name: str
    ) -> pl.DataFrame:
        """One row per key, with its set of members as the column `name`.

        Members are terms, or the numbers of values. No row may come twice.
        """
        are_terms = rows.schema[member] == frames.TERM
        distinct = rows[member].unique()
        decoded = distinct.to_list() if are_terms else map(self.__getitem__, distinct)
        value_of = dict(zip(distinct.to_physical().to_list(), decoded, strict=True)).__getitem__
        lists = (
            rows.lazy()
            .group_by(keys)
            .agg(pl.col(member).to_physical().alias("members"))
            .with_columns(pl.col("members").list.sort())
            .collect()
        )
        sets = lists.select("members").unique()
        numbers = [self.number(frozenset(map(value_of, row))) for row in sets["members"].to_list()]
        sets = sets.with_columns(pl.Series(name, numbers, dtype=pl.UInt32))
        return lists.join(sets, on="members").drop("members")

    def ask(
        self, frame: pl.DataFrame, columns: Sequence[str], name: str, question: Callable[..., Any]
    ) -> pl.DataFrame:
        """Add the column `name`: the answer to the question about the values in `columns`."""
        distinct = frame.select(columns).unique()
        arguments = (map(self._values.__getitem__, column.to_list()) for column in distinct)
        numbers = list(map(self.number, map(question, *arguments)))
        answers = distinct.with_columns(pl.Series(name, numbers, dtype=pl.UInt32))
        return frame.join(answers, on=columns)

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
