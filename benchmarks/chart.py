"""Time and peak memory against size, as an SVG of two panels with logarithmic axes."""

import math
from collections.abc import Iterator, Mapping
from html import escape

from benchmarks.harness import Run

_PANEL, _HEIGHT = 380, 300
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 364, 62, 250
_INSET = 24  # room for the labels of the first and last points


def svg(title: str, runs: Mapping[int, Run]) -> str:
    seconds = {size: run.seconds for size, run in sorted(runs.items())}
    megabytes = {size: run.megabytes for size, run in sorted(runs.items())}
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * _PANEL}" height="{_HEIGHT}" '
        f'viewBox="0 0 {2 * _PANEL} {_HEIGHT}" font-family="sans-serif" font-size="12" '
        'text-anchor="middle" fill="#333" role="img">',
        f"<title>Time and peak memory of {escape(title)}</title>",
        # Its own background keeps it legible on a dark page.
        '<rect width="100%" height="100%" fill="#fff"/>',
        _text(_PANEL, 22, title, 'font-size="14"'),
        *_panel(0, "time, seconds", seconds, "#1f66b0"),
        *_panel(_PANEL, "peak memory, MB", megabytes, "#b5500b"),
        "</svg>\n",
    ]
    return "\n".join(parts)


def _panel(offset: int, name: str, values: Mapping[int, float], colour: str) -> Iterator[str]:
    low = math.floor(math.log10(min(values.values())))
    high = math.floor(math.log10(max(values.values()))) + 1

    def x(size: int) -> float:
        share = math.log(size / min(values), max(values) / min(values))
        return _LEFT + _INSET + share * (_RIGHT - _LEFT - 2 * _INSET)

    def y(value: float) -> float:
        return _BOTTOM - (math.log10(value) - low) / (high - low) * (_BOTTOM - _TOP)

    middle = (_LEFT + _RIGHT) / 2
    yield f'<g transform="translate({offset})">'
    yield _text(middle, _TOP - 20, name, f'font-weight="bold" fill="{colour}"')
    yield _text(middle, _BOTTOM + 38, "input triples")
    for tick in (10.0**power for power in range(low, high + 1)):
        yield f'<path d="M{_LEFT} {y(tick):.1f}H{_RIGHT}" stroke="#ddd"/>'
        yield _text(_LEFT - 6, y(tick) + 4, f"{tick:,g}", 'text-anchor="end"')
    points = " ".join(f"{x(size):.1f},{y(value):.1f}" for size, value in values.items())
    yield f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
    for size, value in values.items():
        label = f"{value:.1f}" if value < 10 else f"{value:,.0f}"
        yield f'<path d="M{x(size):.1f} {_BOTTOM}v4" stroke="#999"/>'
        yield _text(x(size), _BOTTOM + 18, _short(size))
        yield f'<circle cx="{x(size):.1f}" cy="{y(value):.1f}" r="3.5" fill="{colour}"/>'
        yield _text(x(size) - 4, y(value) - 9, label, f'fill="{colour}"')
    yield "</g>"


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(text)}</text>'


def _short(size: int) -> str:
    return f"{size / 1e6:g}M" if size >= 1e6 else f"{size / 1e3:g}k"
