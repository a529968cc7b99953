"""Paths on any file system that Hadoop reads."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote

from pyspark.sql import SparkSession

from rhodf.rdf.prefixes import SCHEME
from rhodf.spark.failures import SparkError

COLONS_ALLOWED = {
    "fs.file.impl": "org.apache.hadoop.fs.RawLocalFileSystem",
    "fs.file.impl.disable.cache": "true",
}
"""Hadoop's usual local file system cannot name the checksum of a file with a colon in its name."""

_ADDRESS = re.compile(f"{SCHEME}/")


@dataclass(frozen=True)
class HadoopPath:
    _hadoop: Any
    _system: Any
    _path: Any

    @classmethod
    def named(cls, spark: SparkSession, name: str) -> Self:
        java: Any = spark.sparkContext._jvm
        hadoop = java.org.apache.hadoop.fs
        settings = spark._jsparkSession.sessionState().newHadoopConf()
        if _ADDRESS.match(name):
            is_escaped = name.startswith("file:") and not Path(name.removeprefix("file:")).exists()
            path = hadoop.Path(unquote(name) if is_escaped else name)
        elif hadoop.FileSystem.getDefaultUri(settings).getScheme() == "file":
            path = hadoop.Path(str(Path(name).absolute()))  # Java has a current folder of its own
        else:
            path = hadoop.Path(None, None, name)  # or all before a colon would be a scheme
        system = path.getFileSystem(settings)
        return cls(hadoop, system, system.makeQualified(path))

    def _at(self, path: Any) -> "HadoopPath":
        return HadoopPath(self._hadoop, self._system, path)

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

    def files(self) -> Iterator["HadoopPath"]:
        """Those not hidden in this folder, or in what this glob matches, at any depth."""
        if self.exists():
            found = self._system.listStatus(self._path)
        else:
            globs = map(self._hadoop.Path, self._hadoop.GlobExpander.expand(str(self)))
            found = [status for glob in globs for status in self._matches(glob)]
        for status in found:
            if not (place := self._at(status.getPath())).is_hidden:
                yield from place.files() if status.isDirectory() else [place]

    def _matches(self, glob: Any) -> list[Any]:
        """Hadoop's own search fails in a folder where any name has a colon."""
        if self._system.exists(glob):
            return [self._system.getFileStatus(glob)]
        if glob.isRoot():
            return []
        folders = (s.getPath() for s in self._matches(glob.getParent()) if s.isDirectory())
        fitting = self._hadoop.GlobFilter(glob.getName())
        return [status for folder in folders for status in self._system.listStatus(folder, fitting)]

    def sibling(self, name: str) -> "HadoopPath":
        child = self._hadoop.Path(None, None, name)
        return self._at(self._hadoop.Path(self._path.getParent(), child))

    def rename(self, target: "HadoopPath") -> None:
        # Hadoop would move it into a folder that is in the way.
        if target.exists() or not self._system.rename(self._path, target._path):
            raise SparkError(f"cannot rename {self} to {target}")

    def remove(self) -> None:
        self._system.delete(self._path, True)
