"""Polars work as Spark tasks.

Between tasks a frame travels whole, compressed in one cell of a row with a key. Java then moves a
few large rows, and never converts a triple.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

import polars as pl
import pyarrow as pa
from pyspark import SparkContext
from pyspark.sql import DataFrame, SparkSession

from rhodf.spark.failures import sending_errors

PACKED = "key int, data binary"

PartitionWork: TypeAlias = Callable[[Iterator[pl.DataFrame]], Iterable[pl.DataFrame]]
"""From the batches of one Spark partition to the batches of its result."""

_CHUNK_BYTES = 48 << 20
_THREADS = "POLARS_MAX_THREADS"


def packed(keyed: Iterable[tuple[int, pl.DataFrame]]) -> pl.DataFrame:
    # In the older layout a few rows do not drag along the text of the frame they were cut from.
    plain = pl.CompatLevel.oldest()
    rows = [
        (int(key), frame.rechunk().write_ipc_stream(None, compression="zstd", compat_level=plain))
        for key, frame in keyed
    ]
    return pl.DataFrame(
        {"key": [key for key, _ in rows], "data": [data.getvalue() for _, data in rows]},
        schema={"key": pl.Int32, "data": pl.Binary},
    )


def unpacked(batches: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    return (pl.read_ipc_stream(data) for batch in batches for data in batch["data"])


def in_chunks(batches: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Spark's batches are too small for Polars to be quick."""
    pending, size = [], 0.0
    for batch in batches:
        pending.append(batch)
        size += batch.estimated_size()
        if size > _CHUNK_BYTES:
            yield pl.concat(pending)
            pending, size = [], 0
    if pending:
        yield pl.concat(pending)


def distributed(spark: SparkSession, rows: pl.DataFrame) -> DataFrame:
    """Packed rows from the driver, as one partition."""
    return spark.createDataFrame(_as_arrow(rows), PACKED).coalesce(1)


def collected(rows: DataFrame) -> pl.DataFrame:
    return pl.DataFrame(rows.toArrow())


def mapped(rows: DataFrame, work: PartitionWork, schema: str = PACKED) -> DataFrame:
    def task(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with sending_errors():
            for result in work(pl.DataFrame(batch) for batch in batches):
                yield from _as_arrow(result).to_batches()

    with _sharing_cores(rows.sparkSession.sparkContext):
        return rows.mapInArrow(task, schema)


def _as_arrow(frame: pl.DataFrame) -> pa.Table:
    table = frame.to_arrow(compat_level=pl.CompatLevel.oldest())
    narrow = {pa.large_string(): pa.string(), pa.large_binary(): pa.binary()}
    return table.cast(pa.schema((f.name, narrow.get(f.type, f.type)) for f in table.schema))


@contextmanager
def _sharing_cores(context: SparkContext) -> Iterator[None]:
    """Spark runs a worker on each core, and Polars would start a thread for each in every one."""
    before = context.environment
    context.environment = {_THREADS: context.getConf().get("spark.task.cpus", "1"), **before}
    try:
        yield
    finally:
        context.environment = before
