"""One input: its name, its format, and its content as UTF-8 bytes."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Self, TypeAlias, cast

from pyoxigraph import RdfFormat

from rhodf.errors import InputError, ParseError
from rhodf.files.formats import OwlSyntax, detect, format_of
from rhodf.files.pipe import Pipe

PathLike: TypeAlias = str | os.PathLike[str]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD_BYTES = 1 << 18
_XML_ENCODING = re.compile(rb"""(<\?xml[^>]*?encoding\s*=\s*)["']([\w.-]+)["']""")


@dataclass(frozen=True)
class Source:
    name: str
    format: RdfFormat | OwlSyntax
    base_iri: str | None
    content: Path | bytes | Pipe

    @classmethod
    def from_path(cls, path: PathLike | Self, format: str | RdfFormat | None = None) -> Self:
        """A source that has been fetched already may stand among the paths."""
        if not isinstance(path, str | os.PathLike):
            return path
        name = os.fspath(path)
        if re.match(r"https?://", name):
            raise InputError(
                f"{name}: only local files are read; for a SPARQL endpoint, use --from-endpoint"
            )
        if name == "-":
            base_iri = (Path.cwd() / "stdin").as_uri()
            return cls._detected("standard input", format, base_iri, Pipe(sys.stdin.buffer))
        file = Path(name)
        file.stat()
        if file.is_dir():
            raise InputError(f"{name}: this is a folder; name the files in it")
        content = file if file.is_file() else Pipe(file.open("rb"))
        return cls._detected(name, format, file.absolute().as_uri(), content)

    @classmethod
    def from_data(cls, data: str | bytes, format: str | RdfFormat | None = None) -> Self:
        # The mark overrules any encoding that XML text, already decoded, still declares.
        content = data.removeprefix("\ufeff").encode("utf-8-sig") if isinstance(data, str) else data
        return cls._detected("<data>", format, None, content)

    @classmethod
    def _detected(
        cls,
        name: str,
        format: str | RdfFormat | None,
        base_iri: str | None,
        content: Path | bytes | Pipe,
    ) -> Self:
        source = cls(name, format_of(name, format or RdfFormat.TRIG), base_iri, content)
        if format:
            return source
        with source.open() as stream:
            head = stream.read(_HEAD_BYTES).decode(errors="replace")
        return replace(source, format=detect(name, head))

    @property
    def rdf_format(self) -> RdfFormat:
        if isinstance(self.format, OwlSyntax):
            raise InputError(
                f"{self.name}: this is {self.format}, not RDF. With rhodf's `owl` extra, "
                "`rhodf dl` reads it, and `rhodf dl materialise --entailment none` converts it"
            )
        return self.format

    @contextmanager
    def open(self, last: bool = False) -> Iterator[IO[bytes]]:
        """`last` says that no further pass will come, so that a pipe need not be kept."""
        with ExitStack() as stack:
            content = self.content
            stream: IO[bytes] = stack.enter_context(
                io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")
            )
            try:
                if _head(stream).startswith(b"\x1f\x8b"):
                    stream = cast("IO[bytes]", stack.enter_context(gzip.open(stream)))
                stream = as_utf8(stream, self.name)
                if last and isinstance(content, Pipe):
                    content.stop_keeping()
                yield stream
            except EOFError:
                raise ParseError("the compressed file was cut short", self.name) from None
            except (gzip.BadGzipFile, zlib.error) as error:
                raise ParseError(f"the compressed file is damaged ({error})", self.name) from None


def each_path(*given: PathLike | Iterable[PathLike]) -> Iterator[PathLike]:
    for item in given:
        yield from [item] if isinstance(item, str | os.PathLike) else item


def _head(stream: IO[bytes]) -> bytes:
    head = stream.read(256)
    stream.seek(0)
    return head


def as_utf8(stream: IO[bytes], name: str) -> IO[bytes]:
    """The stream in UTF-8, if a byte-order mark or an XML declaration names another encoding."""
    head = _head(stream)
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS.items() if head.startswith(mark)), None)
    if encoding == "utf-8-sig" and b"<?xml" not in head:
        stream.read(len(codecs.BOM_UTF8))
        return stream
    if not encoding and (declared := _XML_ENCODING.match(head)):
        encoding = declared[2].decode()
    try:
        if not encoding or codecs.lookup(encoding).name == "utf-8":
            return stream
        content = stream.read().decode(encoding).encode()
        if declared := _XML_ENCODING.match(content):
            content = declared[1] + b'"UTF-8"' + content[declared.end() :]
        return io.BytesIO(content)
    except LookupError:
        raise ParseError(f"unknown encoding {encoding}", name, 1) from None
    except UnicodeDecodeError as error:
        raise ParseError(f"not valid {encoding} at byte {error.start:,}", name) from None


def read_text(path: PathLike) -> str:
    """A query file, decoded with the same care as data."""
    name = os.fspath(path)
    return decoded(as_utf8(io.BytesIO(Path(name).read_bytes()), name).read(), name)


def decoded(content: bytes, name: str) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ParseError("not valid UTF-8; save the file in that encoding", name, line) from None
