"""Paths on any file system that Hadoop reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from pyspark.sql import SparkSession

from rhodf.spark.failures import SparkError


@dataclass(frozen=True)
class Place:
    _system: Any
    _path: Any

    @classmethod
    def named(cls, spark: SparkSession, name: str) -> Self:
        java: Any = spark.sparkContext._jvm
        path = java.org.apache.hadoop.fs.Path(name)
        system = path.getFileSystem(spark._jsparkSession.sessionState().newHadoopConf())
        return cls(system, system.makeQualified(path))

    def __str__(self) -> str:
        return str(self._path.toString())

    @property
    def uri(self) -> str:
        return str(self._path.toUri().toString())

    @property
    def name(self) -> str:
        return str(self._path.getName())

    @property
    def is_hidden(self) -> bool:
        """As Spark has it, which reads no such file."""
        return (name := self.name).startswith(("_", ".")) or name.endswith("._COPYING_")

    def exists(self) -> bool:
        return bool(self._system.exists(self._path))

    def is_file(self) -> bool:
        return bool(self._system.isFile(self._path))

    def files(self) -> Iterator["Place"]:
        """Those not hidden in this folder, or in what this glob matches, at any depth."""
        find = self._system.listStatus if self.exists() else self._system.globStatus
        for status in find(self._path) or ():
            if not (place := Place(self._system, status.getPath())).is_hidden:
                yield from place.files() if status.isDirectory() else [place]

    def sibling(self, name: str) -> "Place":
        return Place(self._system, self._path.getParent().suffix(f"/{name}"))

    def rename(self, target: "Place") -> None:
        # Hadoop would move it into a folder that is in the way.
        if target.exists() or not self._system.rename(self._path, target._path):
            raise SparkError(f"cannot rename {self} to {target}")

    def remove(self) -> None:
        self._system.delete(self._path, True)
