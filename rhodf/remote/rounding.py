"""Exact values from an endpoint whose SELECT results are not, as Virtuoso's are not.

It writes a double with six digits, a boolean as 0 or 1, and a duration as a count of months or of
seconds. Its CONSTRUCT is no way out: that loses a duration's sign and fraction, and writes a double
as a decimal. So each number is asked for once more, as text and what that text is off by.
"""

import math
import struct
import sys
from contextlib import suppress
from decimal import Decimal

from rhodf.rdf.vocabulary import XSD
from rhodf.remote.results import SentTerm

PROBE = "1.23456789e0"
"""A double for an endpoint to send back."""

_DURATIONS = {f"{XSD}{name}" for name in ("duration", "yearMonthDuration", "dayTimeDuration")}


def is_rounded(probe: SentTerm | None) -> bool:
    with suppress(ValueError):
        return probe is not None and float(probe.value) != float(PROBE)
    return False


def detail_of(variable: str) -> str:
    """The expression whose value `exact` needs."""
    text = f"STR({variable})"
    error = f"{variable} - <{XSD}double>({text})"
    return f'IF(isNumeric({variable}), CONCAT({text}, " ", STR({error})), "")'


def exact(term: SentTerm, detail: SentTerm | None) -> SentTerm:
    text, _, error = detail.value.partition(" ") if detail else ("", "", "")
    if not text:
        return term
    if term.datatype == f"{XSD}boolean":
        return term._replace(value=text)
    if term.datatype == f"{XSD}double":
        return term._replace(value=_double(term.value, _sum(text, error)))
    if term.datatype == f"{XSD}float":
        return term._replace(value=_float(term.value, _sum(text, error)))
    if term.datatype in _DURATIONS:
        is_months = term.value.removeprefix("-").isdecimal()
        duration = _of_months(int(term.value)) if is_months else _of_seconds(_sum(text, error))
        return term._replace(value=duration)
    return term


def _sum(text: str, error: str) -> float:
    near, off = float(text), float(error or 0)
    if math.isinf(near) and text[-1].isdecimal():  # the largest double, rounded up
        return math.copysign(sys.float_info.max, near)
    return near + off if off and math.isfinite(off) else near


def _double(sent: str, value: float) -> str:
    return sent if float(sent) == value or math.isnan(value) else repr(value)


def _float(sent: str, value: float) -> str:
    """The shortest spelling of the same 32 bits."""
    for spelling in (sent, *(f"{value:.{digits}g}" for digits in (7, 8))):
        with suppress(OverflowError):
            if struct.pack("f", float(spelling)) == struct.pack("f", value):
                return spelling
    return f"{value:.9g}"


def _of_months(total: int) -> str:
    years, months = divmod(abs(total), 12)
    sign = "-" if total < 0 else ""
    return f"{sign}P{_parts(Y=years, M=months) or '0M'}"


def _of_seconds(total: float) -> str:
    minutes, seconds = divmod(Decimal(repr(abs(total))), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    sign = "-" if total < 0 else ""
    if time := _parts(H=hours, M=minutes, S=seconds):
        return f"{sign}P{_parts(D=days)}T{time}"
    return f"{sign}P{_parts(D=days) or 'T0S'}"


def _parts(**amounts: int | Decimal) -> str:
    return "".join(f"{Decimal(n).normalize():f}{unit}" for unit, n in amounts.items() if n)
