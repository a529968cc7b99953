"""A Spark DataFrame of triples to its closure."""

from collections.abc import Iterable, Iterator

import polars as pl
from pyspark import StorageLevel
from pyspark.sql import Column, DataFrame, functions
from pyspark.sql.types import NullType, StringType

from rhodf import frames
from rhodf.batch.output import Output
from rhodf.errors import InputError, require_choice
from rhodf.frames import SPOG
from rhodf.options import DEFAULT_BUDGET, ENTAILMENTS, Entailment, Options, Semantics
from rhodf.spark import tasks
from rhodf.spark.failures import receiving
from rhodf.spark.intake import shelved, taken_in
from rhodf.spark.job import Job
from rhodf.spark.terms import canonical

_QUADS = ", ".join(f"{name} string" for name in SPOG)


def closure(
    dataframe: DataFrame,
    *,
    subject: str = "s",
    predicate: str = "p",
    object: str = "o",
    graph: str | None = None,
    entailment: Entailment = "defeasible",
    inferred_only: bool = False,
    semantics: Semantics = "rational",
    all_disjointness: bool = False,
    budget: float = DEFAULT_BUDGET,
    parts: int | None = None,
) -> DataFrame:
    """The asserted and inferred quads, each once, from columns of terms spelt as in N-Triples.

    `graph` defaults to the column `g`, if there is one; null is the default graph. The result has
    these four columns. It is worked out at once and persisted on disk, so `unpersist` it after use.
    """
    require_choice("entailment", entailment, ENTAILMENTS)
    options = Options(semantics, all_disjointness, budget)
    job = Job(options, Output(entailment, inferred_only, apart=True), parts)
    if not isinstance(dataframe, DataFrame) or ".connect." in type(dataframe).__module__:
        raise InputError("closure takes a DataFrame of a classic Spark session, not Spark Connect")
    names = subject, predicate, object, graph or "g"
    if len(set(names)) < len(names):
        raise InputError(f"the four columns need different names, not {', '.join(names)}")
    terms = [_terms(dataframe, name) for name in names[:3]]
    has_graphs = graph or "g" in dataframe.columns
    terms.append(_terms(dataframe, names[3]) if has_graphs else functions.lit(None))
    given = dataframe.select(*(term.cast("binary") for term in terms)).toDF(*SPOG)
    with receiving(), taken_in(tasks.mapped(given, _shelves)) as intake:
        intake.tell_what_is_missing(["the DataFrame"])
        with job.closure(intake, frames.as_text, _QUADS) as quads:
            return _worked_out(quads.toDF(*names))


def _terms(dataframe: DataFrame, name: str) -> Column:
    if name not in dataframe.columns:
        raise InputError(f"there is no column {name!r} among {', '.join(dataframe.columns)}")
    if not isinstance(sort := dataframe.schema[name].dataType, StringType | NullType):
        raise InputError(f"the column {name!r} must hold strings, not {sort.simpleString()}")
    return dataframe["`" + name.replace("`", "``") + "`"]


def _shelves(batches: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    return (shelved(canonical(chunk)) for chunk in tasks.in_chunks(batches) if chunk.height)


def _worked_out(quads: DataFrame) -> DataFrame:
    """Now, so that errors and notices reach the caller, and the steps' files can go."""
    try:
        quads.persist(StorageLevel.DISK_ONLY).write.format("noop").mode("append").save()
    except BaseException:
        quads.unpersist()
        raise
    return quads
