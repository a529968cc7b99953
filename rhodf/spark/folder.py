"""The folder of part files, which appears only once it is whole."""

import io
import secrets
import time
from pathlib import PurePath

import polars as pl
from pyoxigraph import RdfFormat
from pyspark.sql import DataFrame, SparkSession

from rhodf.errors import InputError
from rhodf.files import lines
from rhodf.files.formats import EXTENSIONS, FORMATS, LINE_FORMATS
from rhodf.spark.hadoop import Place

BLOCKS = "block string"

_SECONDS_FOR_TASKS_TO_END = 30


def format_for(name: str, named: str | None) -> RdfFormat:
    extension = PurePath(name.lower().rstrip("/").removesuffix(".gz")).suffix[1:]
    format = FORMATS.get(named or EXTENSIONS.get(extension, extension), RdfFormat.N_TRIPLES)
    if format not in LINE_FORMATS:
        raise InputError(f"Spark writes N-Triples or N-Quads, not {format.name}")
    return format


def as_block(quads: pl.DataFrame) -> pl.DataFrame:
    """Many lines as one row. Spark's writer ends the last."""
    lines.to_nquads(quads, text := io.BytesIO())
    return pl.DataFrame({"block": [text.getvalue()[:-1].decode()]})


class Folder:
    def __init__(self, spark: SparkSession, name: str, format: RdfFormat) -> None:
        self._spark = spark
        self._target = Place.named(spark, name)
        if self._target.exists():
            raise InputError(f"{name}: this exists already; Spark writes a new folder")
        self._is_gzipped = self._target.name.lower().endswith(".gz")
        self._extension = f".{format.file_extension}{'.gz' * self._is_gzipped}"

    def write(self, blocks: DataFrame) -> None:
        partial = self._target.sibling(f".{self._target.name[:100]}.{secrets.token_hex(4)}.partial")
        try:
            blocks.write.text(str(partial), compression="gzip" if self._is_gzipped else "none")
            # Spark calls them .txt, from which no reader could tell the format.
            for number, file in enumerate(sorted(partial.files(), key=str)):
                file.rename(file.sibling(f"part-{number:05}{self._extension}"))
            partial.rename(self._target)
        except BaseException:
            try:
                self._end_tasks()
            finally:
                partial.remove()
            raise

    def _end_tasks(self) -> None:
        """One that still ran would make the folder again."""
        context = self._spark.sparkContext
        tracker = context._jsc.sc().statusTracker()
        deadline = time.monotonic() + _SECONDS_FOR_TASKS_TO_END
        while time.monotonic() < deadline:
            context.cancelAllJobs()
            time.sleep(0.3)  # Spark's figures lag, and one job may follow another
            running = any(executor.numRunningTasks() for executor in tracker.getExecutorInfos())
            if not running and not len(tracker.getActiveJobIds()):
                return
