"""All the solutions of a pattern, from an endpoint that may cap its answers in silence.

They are counted, fetched and counted again. Those with a blank node must all come in one answer,
since a label usually means nothing in the next.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from rhodf.errors import EndpointError
from rhodf.remote import rounding
from rhodf.remote.client import Endpoint
from rhodf.remote.results import SentSolution, SentTerm, spelling_of
from rhodf.system.progress import Progress

_LARGEST_PAGE = 100_000
_COUNT, _PROBE, _DETAIL = "rhodf_count", "rhodf_probe", "rhodf_detail_"
_LASTING_LABEL = "nodeID://"
"""How Virtuoso's own keys begin, which are the same in every answer."""


@dataclass(frozen=True)
class SelectQuery:
    """What to ask for, as pieces of a query's text."""

    prologue: str
    variables: list[str]
    dataset: str
    pattern: str
    """With its modifiers."""
    keeps_repeats: bool
    """Whether it matters how often a solution comes."""


class SolutionFetcher:
    def __init__(self, endpoint: Endpoint, query: SelectQuery, progress: Progress) -> None:
        self._endpoint = endpoint
        self._query = query
        self._progress = progress
        self._variables = [f"?{name}" for name in query.variables]
        self._names = " ".join(self._variables)
        self._rounds = False

    def solutions(self) -> Iterator[dict[str, str]]:
        """Each maps the names of variables to terms, spelt as in N-Triples."""
        spelt = cache(spelling_of)
        for row in self._all_rows():
            try:
                yield {name: spelt(term) for name, term in row.items()}
            except ValueError as error:
                raise self._failure(f"it sent what RDF cannot hold: {error}") from None

    def _all_rows(self) -> list[SentSolution]:
        has_blank = " || ".join(f"(BOUND({v}) && isBlank({v}))" for v in self._variables)
        is_ground = f"!({has_blank})"
        ground_total, blank_total = self._count(is_ground), self._count(has_blank)
        blank = self._blank_rows(has_blank, blank_total)
        ground = self._ground_rows(is_ground, ground_total)
        for condition, total, rows in (
            (is_ground, ground_total, ground),
            (has_blank, blank_total, blank),
        ):
            self._require_same(total, len(rows))
            self._require_same(self._count(condition), len(rows))
        if any(term.parts and _blank_labels(term) for row in ground for term in row.values()):
            raise self._failure("a triple term holds a blank node, which cannot be matched up")
        return ground + blank

    def _require_same(self, counted: int, sent: int) -> None:
        if counted != sent:
            raise self._failure(
                f"it counted {counted:,} solutions and sent {sent:,}; "
                "it limits paging, or its data changed meanwhile"
            )

    def _blank_rows(self, condition: str, total: int) -> list[SentSolution]:
        rows = self._rows(self._filtered(condition)) if total else []
        if len(rows) >= total:
            return rows
        labels = {label for row in rows for term in row.values() for label in _blank_labels(term)}
        if self._rounds and labels and all(label.startswith(_LASTING_LABEL) for label in labels):
            return self._pages(condition, total, len(rows))
        raise self._failure(
            f"it sends {len(rows):,} rows at a time and {total:,} have blank nodes, "
            "which cannot be matched from one answer to the next; narrow the query, or use a dump"
        )

    def _ground_rows(self, condition: str, total: int) -> list[SentSolution]:
        rows = self._rows(self._filtered(condition)) if 0 < total <= _LARGEST_PAGE else []
        if len(rows) >= total:
            return rows
        return self._pages(condition, total, len(rows) or _LARGEST_PAGE)

    def _pages(self, condition: str, total: int, size: int) -> list[SentSolution]:
        # Values that compare equal, such as 1 and 1.0, need an order too. Virtuoso cannot sort
        # by a long string that it has computed, nor past its cap beside a LIMIT.
        ties = " ".join(f"SUBSTR(STR({v}),1,99) LANG({v}) DATATYPE({v})" for v in self._variables)
        order = f"ORDER BY {self._names} {ties}"
        ordered = f"{{ SELECT {self._names} {{ {self._filtered(condition)} }} {order} }}"
        rows: list[SentSolution] = []
        while len(rows) < total:
            page = self._rows(ordered, f"LIMIT {size} OFFSET {len(rows)}")
            if not page:
                break
            rows += page
            self._progress(f"reading {self._endpoint.name}: {len(rows):,} of {total:,}")
        different = len({frozenset(row.items()) for row in rows})  # a page may repeat another
        self._require_same(self._count(condition, distinct=True), different)
        return rows

    def _filtered(self, condition: str, distinct: bool = False) -> str:
        solutions = f"{{ SELECT {self._names} {self._query.pattern} }}"
        if distinct or not self._query.keeps_repeats:
            solutions = f"{{ SELECT DISTINCT {self._names} {{ {solutions} }} }}"
        return f"{solutions} FILTER({condition})"

    def _select(self, head: str, pattern: str, tail: str = "") -> list[SentSolution]:
        prologue, dataset = self._query.prologue, self._query.dataset
        return self._endpoint.select(
            f"{prologue}\nSELECT {head} {dataset} WHERE {{ {pattern} }} {tail}"
        )

    def _count(self, condition: str, distinct: bool = False) -> int:
        head = f"(COUNT(*) AS ?{_COUNT}) ({rounding.PROBE} AS ?{_PROBE})"
        match self._select(head, self._filtered(condition, distinct)):
            case [row] if _COUNT in row and row[_COUNT].value.isdecimal():
                self._rounds = self._rounds or rounding.is_rounded(row.get(_PROBE))
                return int(row[_COUNT].value)
        raise self._failure("it does not say how many solutions there are")

    def _rows(self, pattern: str, tail: str = "") -> list[SentSolution]:
        if not self._rounds:
            return self._select(self._names, pattern, tail)
        details = " ".join(
            f"({rounding.detail_of(f'?{name}')} AS ?{_DETAIL}{name})"
            for name in self._query.variables
        )
        rows = self._select(f"{self._names} {details}", pattern, tail)
        try:
            return [
                {
                    name: rounding.exact(term, row.get(_DETAIL + name))
                    for name, term in row.items()
                    if not name.startswith(_DETAIL)
                }
                for row in rows
            ]
        except (ValueError, ArithmeticError) as error:
            raise self._failure(f"it rounds numbers, and gives no exact one: {error}") from None

    def _failure(self, reason: str) -> EndpointError:
        return EndpointError(f"{self._endpoint.name}: nothing was loaded, because {reason}")


def _blank_labels(term: SentTerm) -> list[str]:
    if term.kind == "bnode":
        return [term.value]
    return [label for part in term.parts for label in _blank_labels(part)]
