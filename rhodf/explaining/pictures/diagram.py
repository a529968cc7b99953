"""A diagram, and its two notations. Labels are escaped, so they stay text whatever they hold."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias, get_args

from rhodf.errors import require_choice

Notation: TypeAlias = Literal["mermaid", "dot"]
NOTATIONS: tuple[Notation, ...] = get_args(Notation)

Tone: TypeAlias = Literal["plain", "strict", "default", "trouble"]
Line: TypeAlias = Literal["strict", "default", "disjoint", "faint"]

_FILLS: dict[Tone, tuple[str, str]] = {
    "plain": ("#ffffff", "#57606a"),
    "strict": ("#ddf4ff", "#0969da"),
    "default": ("#fff8c5", "#9a6700"),
    "trouble": ("#ffebe9", "#cf222e"),
}
_COLOURS: dict[Line, str] = {
    "strict": "#24292f",
    "default": "#9a6700",
    "disjoint": "#cf222e",
    "faint": "#8c959f",
}
_MERMAID_ARROWS: dict[Line, str] = {
    "strict": "-->",
    "default": "-.->",
    "disjoint": "x--x",
    "faint": "-->",
}
_DOT_STYLES: dict[Line, str] = {
    "strict": "",
    "default": " style=dashed",
    "disjoint": " dir=both arrowhead=tee arrowtail=tee minlen=0",
    "faint": " arrowhead=vee",
}


class Box(NamedTuple):
    name: str
    lines: tuple[str, ...]
    tone: Tone
    layer: str | None


class Arrow(NamedTuple):
    source: str
    target: str
    line: Line
    label: str


@dataclass
class Diagram:
    """Arrows point upwards. Layers are drawn in the order in which they first appear."""

    boxes: dict[Hashable, Box] = field(default_factory=dict)
    arrows: list[Arrow] = field(default_factory=list)

    def box(
        self, key: Hashable, *lines: str, tone: Tone = "plain", layer: str | None = None
    ) -> None:
        self.boxes.setdefault(key, Box(f"n{len(self.boxes)}", lines, tone, layer))

    def arrow(self, source: Hashable, target: Hashable, line: Line, label: str = "") -> None:
        self.arrows.append(Arrow(self.boxes[source].name, self.boxes[target].name, line, label))

    def _layers(self) -> dict[str | None, list[Box]]:
        layers: dict[str | None, list[Box]] = {}
        for box in self.boxes.values():
            layers.setdefault(box.layer, []).append(box)
        return layers

    def written_in(self, notation: Notation) -> str:
        require_choice("format", notation, NOTATIONS)
        return "\n".join(self._mermaid() if notation == "mermaid" else self._dot())

    def _mermaid(self) -> Iterator[str]:
        yield "flowchart BT"
        yield '  %%{init: {"flowchart": {"wrappingWidth": 500}}}%%'
        for number, (layer, boxes) in enumerate(self._layers().items()):
            if layer:
                yield f"  subgraph layer{number}[{_mermaid_text(layer)}]"
            yield from (
                f"    {box.name}({_mermaid_text(*box.lines)}):::{box.tone}Box" for box in boxes
            )
            if layer:
                yield "  end"
                yield f"  style layer{number} fill:#f6f8fa,stroke:#d0d7de,color:#57606a"
        for arrow in self.arrows:
            label = f"|{_mermaid_text(arrow.label)}|" if arrow.label else ""
            yield f"  {arrow.source} {_MERMAID_ARROWS[arrow.line]}{label} {arrow.target}"
        for line, colour in _COLOURS.items():
            if numbers := [str(n) for n, arrow in enumerate(self.arrows) if arrow.line == line]:
                yield f"  linkStyle {','.join(numbers)} stroke:{colour}"
        for tone, (fill, stroke) in _FILLS.items():
            if any(box.tone == tone for box in self.boxes.values()):
                yield f"  classDef {tone}Box fill:{fill},stroke:{stroke},color:#1f2328"

    def _dot(self) -> Iterator[str]:
        yield "digraph {"
        yield "  graph [rankdir=BT newrank=true ranksep=0.3 labeljust=l labelloc=t]"
        yield "  graph [fontname=Helvetica fontsize=11]"
        yield '  node [shape=box style="rounded,filled" fontname=Helvetica fontsize=12]'
        yield "  edge [fontname=Helvetica fontsize=10]"
        for number, (layer, boxes) in enumerate(self._layers().items()):
            if layer:
                yield f"  subgraph cluster{number} {{"
                yield f'    graph [label={_dot_text(layer)} bgcolor="#f6f8fa" color="#d0d7de"]'
            for box in boxes:
                fill, stroke = _FILLS[box.tone]
                colours = f'fillcolor="{fill}" color="{stroke}"'
                yield f"    {box.name} [label={_dot_text(*box.lines)} {colours}]"
            if layer:
                yield "  }"
        yield from self._dot_stacking()
        for source, target, line, label in self.arrows:
            colours = f'color="{_COLOURS[line]}" fontcolor="{_COLOURS[line]}"'
            text = f"label={_dot_text(' ' + label)} " if label else ""
            yield f"  {source} -> {target} [{text}{colours}{_DOT_STYLES[line]}]"
        yield "}"

    def _dot_stacking(self) -> Iterator[str]:
        """Unseen edges that put each layer wholly below the one before."""
        layers = [[box.name for box in boxes] for name, boxes in self._layers().items() if name]
        upward = [arrow for arrow in self.arrows if arrow.line != "disjoint"]
        for number, (upper, lower) in enumerate(pairwise(layers)):
            below = set(lower).difference(a.source for a in upward if a.target in lower)
            above = set(upper).difference(a.target for a in upward if a.source in upper)
            tops, bottoms = (" ".join(sorted(names)) for names in (below, above))
            yield f"  gap{number} [shape=point style=invis]"
            yield f"  {{{tops}}} -> gap{number} -> {{{bottoms}}} [style=invis weight=0]"


def _visible(text: str) -> str:
    return "".join(c if c.isprintable() else f"\\u{ord(c):04X}" for c in text)


def _mermaid_text(*lines: str) -> str:
    def escaped(line: str) -> str:
        return "".join(c if c.isalnum() or c in " ,." else f"#{ord(c)};" for c in _visible(line))

    return '"' + "<br>".join(map(escaped, lines)) + '"'


def _dot_text(*lines: str) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(_visible(line).translate(escapes) for line in lines) + '"'
