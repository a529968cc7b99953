"""Syntax errors: their wording, and the notices of what was skipped or let pass."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from rhodf.errors import ParseError, counted, notify
from rhodf.files.encoding import NAME_THE_ENCODING
from rhodf.rdf.limits import too_long

SKIPPING_HELPS = "; --skip-invalid skips what is broken"

_POSITION = re.compile(r"^Parser error .*?\d: ")
_MOST_SHOWN = 3
_LONGEST_CAUSE = 300


def as_parse_error(error: BaseException, name: str, line: int | None = None) -> ParseError:
    """Oxigraph's error as ours."""
    if isinstance(error, ParseError):
        return error
    if not isinstance(error, SyntaxError):  # its buffer holds one token
        return too_long("a literal or an IRI", name, line)
    cause = shortened(_POSITION.sub("", error.msg, count=1))
    if re.search("utf-?8", cause, re.IGNORECASE):
        cause += f"; {NAME_THE_ENCODING}"
    return ParseError(cause, name, line or error.lineno, error.offset)


def shortened(text: str, longest: int = _LONGEST_CAUSE) -> str:
    return text if len(text) <= longest else f"{text[:longest]}…"


def tell_irregular(examples: Mapping[str, str]) -> None:
    """One notice, from an irregular term of each file that has any."""
    if examples:
        (name, term), *others = examples.items()
        files = f"{name} and {counted(len(others), 'other file')}" if others else name
        notify(
            f"{files}: kept IRIs or language tags that are not valid as they are written, "
            f"such as {shortened(term)}; other tools may refuse them"
        )


@dataclass
class SkippedErrors:
    """How many broken lines or statements were skipped, with the first few errors."""

    count: int = 0
    first: list[ParseError] = field(default_factory=list)

    def add(self, error: ParseError) -> None:
        self.count += 1
        if len(self.first) < _MOST_SHOWN:
            self.first.append(error)

    def take(self, other: "SkippedErrors") -> None:
        self.count += other.count
        self.first += other.first[: _MOST_SHOWN - len(self.first)]

    def tell(self, name: str, unit: str = "line") -> None:
        if self.count:
            is_cut = self.count > len(self.first)
            which = f", the first {len(self.first)} of them" if is_cut else ""
            shown = "".join(f"\n  {error}" for error in self.first)
            notify(f"{name}: skipped {counted(self.count, f'invalid {unit}')}{which}:{shown}")
