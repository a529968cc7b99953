"""What the user says about how to read the input."""

import codecs
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import pyoxigraph as ox

from rhodf.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class InputOptions:
    format: str | ox.RdfFormat | None = None
    encoding: str | None = None
    base_iri: str | None = None
    skip_invalid: bool = False
    contexts: Mapping[str, PathLike] | None = None
    """For the address of a JSON-LD context, a local copy."""
    temp_dir: str | None = None

    def __post_init__(self) -> None:
        if self.contexts:
            copies = {
                url: p if p == "-" else Path(p).absolute() for url, p in self.contexts.items()
            }
            object.__setattr__(self, "contexts", copies)
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InputError(f"unknown encoding {self.encoding!r}")
        try:
            ox.NamedNode(self.base_iri or "a:")
        except ValueError as error:
            raise InputError(
                f"the base {self.base_iri!r} is not an absolute IRI: {error}"
            ) from None


def is_encoding(name: str) -> bool:
    try:
        b"a".decode(name, "ignore")  # refuses the codecs that are not for text
        return codecs.getincrementaldecoder(name) is not None
    except (LookupError, ValueError):
        return False


@dataclass(frozen=True)
class InputPath:
    """A path that brings its own options, as those of a command line do."""

    path: str
    options: InputOptions

    def __fspath__(self) -> str:
        return self.path
