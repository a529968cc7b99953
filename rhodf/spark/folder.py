"""The folder of part files, which appears only once it is whole."""

import io
import secrets
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath

import polars as pl
from pyoxigraph import RdfFormat
from pyspark import SparkContext
from pyspark.sql import DataFrame, SparkSession

from rhodf.errors import InputError
from rhodf.files import lines
from rhodf.files.formats import EXTENSIONS, FORMATS, LINE_FORMATS, without_compression
from rhodf.spark.hadoop import HadoopPath
from rhodf.system.stopping import stop_signals

BLOCKS = "block string"

_CODECS = {"": "none", ".gz": "gzip", ".bz2": "bzip2"}
_SECONDS_FOR_TASKS_TO_END = 30
_PAUSE = 0.1


def format_for(name: str, named: str | None) -> RdfFormat:
    name = name.lower().rstrip("/")
    plain = without_compression(name)
    if (compression := name.removeprefix(plain)) not in _CODECS:
        raise InputError(f"Spark compresses its output as .gz or .bz2, not {compression}")
    extension = PurePath(plain).suffix[1:]
    format = FORMATS.get(named or EXTENSIONS.get(extension, extension), RdfFormat.N_TRIPLES)
    if format not in LINE_FORMATS:
        raise InputError(f"Spark writes N-Triples or N-Quads, not {format.name}")
    return format


def as_block(quads: pl.DataFrame) -> pl.DataFrame:
    """Many lines as one row. Spark's writer ends the last."""
    text = io.BytesIO()
    lines.to_nquads(quads, text)
    return pl.DataFrame({"block": [text.getvalue()[:-1].decode()]})


class OutputFolder:
    def __init__(self, spark: SparkSession, name: str, format: RdfFormat) -> None:
        self._spark = spark
        self._target = HadoopPath.named(spark, name)
        if self._target.exists():
            raise InputError(f"{name}: this exists already; Spark writes a new folder")
        own_name = self._target.name.lower()
        self._compression = own_name.removeprefix(without_compression(own_name))
        self._extension = f".{format.file_extension}{self._compression}"

    def write(self, blocks: DataFrame) -> None:
        partial = self._target.sibling(f".{self._target.name[:100]}.{secrets.token_hex(4)}.partial")
        with _cancelled_by_signals(self._spark.sparkContext):
            try:
                blocks.write.text(str(partial), compression=_CODECS[self._compression])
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
        context.cancelAllJobs()
        scheduler = context._jsc.sc().taskScheduler()
        deadline = time.monotonic() + _SECONDS_FOR_TASKS_TO_END
        while time.monotonic() < deadline:
            running = scheduler.runningTasksByExecutors().values().mkString(" ")
            if not any(map(int, running.split())):
                return
            time.sleep(_PAUSE)


@contextmanager
def _cancelled_by_signals(context: SparkContext) -> Iterator[None]:
    """An exception in the middle of a call to Java breaks the connection, so it is put off."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    ended = threading.Event()

    def cancel() -> None:
        while not ended.wait(_PAUSE):
            if received:
                context.cancelAllJobs()

    stops = stop_signals()
    handlers = [signal.signal(stop, lambda number, _: received.append(number)) for stop in stops]
    canceller = threading.Thread(target=cancel)
    canceller.start()
    try:
        yield
    finally:
        ended.set()
        canceller.join()
        for stop, handler in zip(stops, handlers, strict=True):
            signal.signal(stop, handler)
        if received:
            signal.raise_signal(received[0])
