"""The command's files, folders and globs, as the rows of an intake."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path, PurePath
from typing import NamedTuple

import polars as pl
from pyspark.sql import DataFrame, SparkSession, functions

from rhodf.errors import InputError, counted, notify
from rhodf.files.formats import EXTENSIONS, FORMATS, LINE_FORMATS, has_rdf_name, is_part_file
from rhodf.files.locating import one_source
from rhodf.files.options import InputOptions
from rhodf.files.reader import chunks_of
from rhodf.files.source import Source
from rhodf.rdf.prefixes import Prefixes
from rhodf.spark import tasks
from rhodf.spark.hadoop import COLONS_ALLOWED, HadoopPath
from rhodf.spark.intake import intake_rows
from rhodf.spark.parsing import LineFile, normalised_uri, parse

_COMPRESSION = re.compile(r"\.(?:gz|bz2|zstd?|deflate|lz4|snappy)$", re.IGNORECASE)
_PART_EXTENSION = re.compile(r"txt|\d*", re.IGNORECASE)
_LARGEST_DOCUMENT = 64_000_000
_CONVERT = "`rhodf materialise FILE --entailment none -o FILE.nq` converts it"


class _File(NamedTuple):
    name: str
    uri: str
    path: str


class InputFiles:
    """The part files of one folder share their blank nodes; any other file has its own."""

    def __init__(
        self, spark: SparkSession, arguments: Sequence[str], input_options: InputOptions
    ) -> None:
        self._spark, self._input_options = spark, input_options
        self.prefixes = Prefixes()
        self.names: list[str] = []
        self.origins: list[str | None] = []
        """For each file that the executors read, the argument that led to it."""
        self._paths: list[str] = []
        self._line_files: dict[str, LineFile] = {}
        self._documents: list[tuple[int, Source, str]] = []
        scopes = [(a, files) for a in arguments for files in _scopes(_found(spark, a))]
        for number, (argument, files) in enumerate(scopes, 1):
            for file in files:
                self._add(file, argument, f"f{number}_" if len(scopes) > 1 else "")

    def _add(self, file: _File, argument: str, scope: str) -> None:
        number, format = len(self.names), _format(file.name)
        if not _has_lines(file):
            self._documents.append((number, _document(file, self._input_options), scope))
        elif (key := normalised_uri(file.uri)) in self._line_files:
            raise InputError(f"{file.name}: this file is named twice")
        else:
            self._line_files[key] = LineFile(
                number, file.name, format, scope, self._input_options.skip_invalid
            )
            self._paths.append(file.path)
        self.names.append(file.name)
        self.origins.append(argument if _has_lines(file) else None)

    def rows(self) -> DataFrame:
        small = [rows for document in self._documents for rows in self._rows_of(*document)]
        rows = tasks.distributed(self._spark, pl.concat([tasks.packed([]), *small]))
        if not self._paths:
            return rows
        # A cluster's settings may say to pass over a damaged file.
        strictly = {"ignoreCorruptFiles": False, "ignoreMissingFiles": False}
        reader = self._spark.read.options(recursiveFileLookup=True, **strictly)
        reader = reader.option("__globPaths__", False)  # these are names, whatever is in them
        if any(":" in path.rpartition("/")[2] for path in self._paths):
            reader = reader.options(**COLONS_ALLOWED)
        lines = reader.text(self._paths).select(
            functions.col("_metadata.file_path").alias("uri"),
            functions.col("value").cast("binary").alias("line"),  # it may not be UTF-8
        )
        return tasks.mapped(lines, partial(parse, self._line_files)).union(rows)

    def _rows_of(self, number: int, source: Source, scope: str) -> Iterator[pl.DataFrame]:
        for _, quads in chunks_of([source], self.prefixes, scope):
            # Taken from the reader, so that one notice covers all the files.
            irregular, source.seen.irregular = source.seen.irregular, None
            yield intake_rows(quads, number, irregular=[irregular] if irregular else [])


def _found(spark: SparkSession, argument: str) -> list[_File]:
    local = Path(argument)
    is_stream = local.exists() and not (local.is_file() or local.is_dir())
    if argument in ("", "-") or is_stream or re.match(r"https?://", argument):
        raise InputError(f"{argument}: Spark reads files, not a pipe or a web address")
    # Hadoop would look for a bare path on the cluster's own file system.
    if local.is_file() and not _has_lines(own := _File(argument, local.absolute().as_uri(), "")):
        return [own]
    place = HadoopPath.named(spark, argument)
    if place.is_file():
        if place.is_hidden:
            raise InputError(f"{argument}: Spark reads no file whose name starts with _ or a dot")
        return [_File(argument, place.uri, str(place))]
    files = [_File(str(f).removeprefix("file:"), f.uri, str(f)) for f in place.files()]
    others = [f for f in files if not _may_be_rdf(f.name)]
    if others:
        notify(
            f"{argument}: ignored {counted(len(others), 'file')} by name, such as {others[0].name}"
        )
    if not (files := [file for file in files if file not in others]):
        raise InputError(f"{argument}: {'no files here' if place.exists() else 'no such file'}")
    return sorted(files)


def _may_be_rdf(name: str) -> bool:
    """The pieces of a dump may have no extension. So may a README."""
    path = PurePath(_COMPRESSION.sub("", name))
    return has_rdf_name(path.name) or (
        bool(_PART_EXTENSION.fullmatch(path.suffix[1:])) and not path.stem.isupper()
    )


def _scopes(files: list[_File]) -> Iterable[list[_File]]:
    scopes = defaultdict(list)
    for file in files:
        folder, _, name = file.uri.rpartition("/")
        scopes[folder if is_part_file(name) and _has_lines(file) else file.uri].append(file)
    return scopes.values()


def _format(name: str) -> str:
    extension = PurePath(_COMPRESSION.sub("", name)).suffix[1:].lower()
    if _PART_EXTENSION.fullmatch(extension):
        return "nquads"  # which includes N-Triples
    if (format := EXTENSIONS.get(extension, extension)) not in FORMATS:
        raise InputError(
            f"{name}: Spark reads N-Triples (.nt) and N-Quads (.nq), plain or as .gz, .bz2 or .zst"
        )
    return format


def _has_lines(file: _File) -> bool:
    return FORMATS[_format(file.name)] in LINE_FORMATS


def _document(file: _File, input_options: InputOptions) -> Source:
    """A file that cannot be split, such as a schema in Turtle. The driver reads it."""
    if not file.uri.startswith("file:"):
        raise InputError(f"{file.name}: in this format Spark takes only a local file; {_CONVERT}")
    path = (
        file.name if Path(file.name).is_file() else normalised_uri(file.uri).removeprefix("file://")
    )
    if Path(path).stat().st_size > _LARGEST_DOCUMENT:
        raise InputError(
            f"{file.name}: in this format Spark takes only a small file, of up to "
            f"{_LARGEST_DOCUMENT // 10**6} MB; {_CONVERT}"
        )
    return one_source(path, input_options)
