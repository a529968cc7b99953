"""The guard that keeps an output from destroying an input.

Files are told apart by their inodes, so no link or other name gets past it.
"""

import os
import stat
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from pyoxigraph import RdfFormat

from rhodf.errors import InputError
from rhodf.files.formats import (
    LINE_FORMATS,
    OwlSyntax,
    has_rdf_name,
    keeps_graphs_apart,
    without_compression,
)
from rhodf.files.options import PathLike
from rhodf.files.source import Source, ZipMember
from rhodf.files.targets import descriptor_named, is_appending, status_of

_TURTLE_FORMATS = RdfFormat.TURTLE, RdfFormat.TRIG


@dataclass(frozen=True)
class ProtectedInput:
    """What the guard remembers of a file that was read."""

    name: str
    file: os.stat_result | None
    format: RdfFormat | OwlSyntax | None = None
    has_named_graphs: bool = False
    irreplaceable: str | None = None
    """What it holds that no output would."""

    def is_same_as(self, file: os.stat_result) -> bool:
        """Inodes are used again, so the time of the last change counts too."""
        own = self.file
        return bool(own and os.path.samestat(own, file) and own.st_mtime_ns == file.st_mtime_ns)


def other_input(path: PathLike, content: str) -> ProtectedInput:
    """A file that is not data, such as one that holds "the query"."""
    return ProtectedInput(os.fspath(path), status_of(path), irreplaceable=content)


def inputs_of(sources: Iterable[Source]) -> list[ProtectedInput]:
    """Named graphs and skipped lines are known only once the sources have been read."""
    inputs, contexts = [], set[PathLike]()
    for source in sources:
        contexts.update((source.options.contexts or {}).values())
        lost = None
        if isinstance(source.content, ZipMember):
            lost = "the files in the archive"
        elif source.seen.is_partly_ignored:
            lost = "what was skipped"
        # An empty file in a folder is where a shell is about to put the output.
        if source.file and (source.file.st_size or not source.folder):
            graphs = source.seen.has_named_graphs
            inputs.append(ProtectedInput(source.name, source.file, source.format, graphs, lost))
    return inputs + [other_input(path, "the context") for path in contexts]


def protect(
    inputs: Iterable[ProtectedInput],
    output: PathLike | IO[bytes],
    syntax: RdfFormat | OwlSyntax | None = None,
    *,
    inferred_only: bool = False,
    keeps_graphs: bool = True,
    store: PathLike | None = None,
) -> bool:
    """Refuse an output that would lose some of an input. Else, whether it goes into one."""
    if (file := status_of(output)) is None or not stat.S_ISREG(file.st_mode):
        file = None
    if store is not None and isinstance(output, str | os.PathLike):
        _keep_out_of(Path(store), output, file)
    same = [each for each in inputs if file and each.is_same_as(file)]
    for each in same:
        if not isinstance(output, str | os.PathLike) or descriptor_named(output) is not None:
            _require_fit_to_grow(each, output, syntax)
        elif loss := _loss(each, syntax, inferred_only, keeps_graphs):
            raise InputError(
                f"{os.fspath(output)}: this would replace the input {each.name} and lose {loss}; "
                "write to another file"
            )
    return bool(same)


def _loss(
    old: ProtectedInput,
    syntax: RdfFormat | OwlSyntax | None,
    inferred_only: bool,
    keeps_graphs: bool,
) -> str | None:
    if old.irreplaceable:
        return old.irreplaceable
    if inferred_only:
        return "the asserted triples"
    if isinstance(old.format, OwlSyntax) and old.format != syntax:
        return f"its text in {old.format}"
    if old.has_named_graphs and not (keeps_graphs and keeps_graphs_apart(syntax)):
        return "the names of its graphs"
    return None


def _require_fit_to_grow(
    old: ProtectedInput, stream: PathLike | IO[bytes], syntax: RdfFormat | OwlSyntax | None
) -> None:
    if not is_appending(stream):
        emptied = "" if old.file and old.file.st_size else ", and opening it so has emptied it"
        raise InputError(
            f"{old.name}: the output is redirected onto this input{emptied}; "
            "to close a file in place, name it with -o"
        )
    fits = (
        (syntax == RdfFormat.N_TRIPLES and old.format in (*LINE_FORMATS, *_TURTLE_FORMATS))
        or (syntax == old.format == RdfFormat.N_QUADS)
        or (syntax in _TURTLE_FORMATS and old.format in _TURTLE_FORMATS)
    )
    if syntax and (not fits or without_compression(old.name) != old.name):
        raise InputError(f"{old.name}: appending the output would make this input unreadable")


def _keep_out_of(store: Path, output: PathLike, file: os.stat_result | None) -> None:
    """Any name there may be the store's own, unless it is that of an RDF file."""
    target = Path(output).resolve()
    if target.parent.is_dir() and target.parent.samefile(store):
        is_own = not has_rdf_name(target.name) and target.suffix not in (".xml", ".json")
    else:
        others = filter(None, map(status_of, store.iterdir()))
        is_own = any(file and os.path.samestat(file, other) for other in others)
    if is_own:
        raise InputError(f"{os.fspath(output)}: this belongs to the store; write to another folder")
