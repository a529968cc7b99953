"""The closure within a memory limit: whole if it fits, and else in parts by way of the disk."""

import gc
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import polars as pl

from rhodf.bulk.closure import GraphsOfPart, WholeClosure
from rhodf.bulk.extract import SchemaExtract
from rhodf.bulk.intake import Intake, whole
from rhodf.bulk.plan import Plan
from rhodf.bulk.rows import ROWS, PlanStep, RowRole
from rhodf.bulk.spool import Spool
from rhodf.logic.compiling import CompiledSchema
from rhodf.logic.knowledge import Clashes
from rhodf.logic.options import Options
from rhodf.rdf import frames
from rhodf.system.progress import Progress, quietly

ResultT = TypeVar("ResultT")

_FEWEST_PARTS = 4
_COPIES_OF_A_CHUNK = 5
"""Scattering a chunk takes about so many times its text."""


@dataclass(frozen=True)
class BulkResult:
    """A compiled schema with the closure of the data, in sections that each fit in memory."""

    compiled: CompiledSchema
    sections: Sequence[Callable[[], Iterable[GraphsOfPart]]]
    """Keep nothing of one while making the next: a live frame keeps every term that was met."""
    whole: WholeClosure | None = None
    schema_triples: pl.DataFrame | None = None
    """As text, the asserted triples that the schema was read from, unless the closure is whole."""

    def each(self, work: Callable[[GraphsOfPart], ResultT]) -> Iterator[ResultT]:
        for section in self.sections:
            yield from map(work, section())

    def clashes(self) -> Clashes:
        found = Clashes()
        for clashes in self.each(lambda part: part.clashes):
            found.add(clashes)
        return found


def close(intake: Intake, options: Options, progress: Progress = quietly) -> BulkResult:
    """Uses the intake up."""
    if not intake.has_spilled and (closed := _in_memory(intake, options)):
        return closed
    intake.spill()
    progress("reading the schema")
    compiled, triples = _compile(intake, options)
    gc.collect()  # look-ups leave frames in reference cycles
    needed = intake.memory_needed(compiled.typicality)
    plan = Plan(
        compiled.typicality, max(math.ceil(needed / intake.workspace.at_once), _FEWEST_PARTS)
    )
    shuffler = _DiskShuffler(plan, intake, progress)
    rows = plan.run(shuffler)
    rows.append(
        shuffler.spooled(map(partial(plan.send, RowRole.HELD), shuffler.batched(intake.held())))
    )
    intake.close()

    def share(number: int) -> Iterator[GraphsOfPart]:
        progress(f"reasoning: part {number + 1:,} of {plan.parts:,}")
        return plan.finish(_sent_to(number, rows))

    shares = [partial(share, number) for number in range(plan.parts)]
    return BulkResult(compiled, shares, schema_triples=triples)


def _in_memory(intake: Intake, options: Options) -> BulkResult | None:
    closure = WholeClosure(frames.distinct(whole(intake.asserted())), options, whole(intake.held()))
    if not intake.workspace.holds(intake.memory_needed(closure.typicality)):
        return None
    return BulkResult(closure.compiled, [lambda: [closure]], closure)


def _compile(intake: Intake, options: Options) -> tuple[CompiledSchema, pl.DataFrame]:
    extract = SchemaExtract(
        intake.starting_points(),
        lambda select: map(frames.detached, map(select, intake.asserted())),
    )
    return extract.compile(options), extract.triples


def _sent_to(part: int, spools: Iterable[Spool]) -> pl.DataFrame:
    return pl.concat([ROWS.to_frame(), *(rows for spool in spools for rows in spool.read(part))])


class _DiskShuffler:
    """Carries rows between the parts of one machine, through temporary files."""

    def __init__(self, plan: Plan, intake: Intake, progress: Progress) -> None:
        self._plan = plan
        self._intake = intake
        self._progress = progress

    def given(self, rows: pl.DataFrame) -> Spool:
        return self.spooled([rows])

    def each_chunk(self, step: PlanStep) -> Spool:
        chunks = self.batched(self._intake.asserted())
        return self.spooled(map(partial(step, self._plan), chunks))

    def each_part(self, step: PlanStep, *rows: Spool) -> Spool:
        def results() -> Iterator[pl.DataFrame]:
            for part in range(self._plan.parts):
                self._progress(f"weighing pairs: part {part + 1:,} of {self._plan.parts:,}")
                if (sent := _sent_to(part, rows)).height:
                    yield step(self._plan, sent)

        return self.spooled(results())

    def settled(self, rows: Spool) -> Spool | None:
        return rows if rows.keys() else None

    def batched(self, chunks: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        """Larger chunks make fewer and larger pieces on disk."""
        batch, size, done = [], 0.0, 0
        for chunk in chunks:
            batch.append(chunk)
            size += chunk.estimated_size() * _COPIES_OF_A_CHUNK
            done += chunk.height
            if size > self._intake.workspace.at_once:
                self._progress(f"sorting into parts: {done:,} triples")
                yield pl.concat(batch)
                batch, size = [], 0
        if batch:
            yield pl.concat(batch)

    def spooled(self, results: Iterable[pl.DataFrame]) -> Spool:
        spool = Spool(self._intake.workspace)
        for rows in results:
            for (part,), sent in rows.partition_by("part", as_dict=True).items():
                spool.add(sent, part)
        return spool
