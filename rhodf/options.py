"""The choices that decide what is inferred."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from rhodf.errors import require_choice

Entailment: TypeAlias = Literal["defeasible", "strict", "none"]
ENTAILMENTS: tuple[Entailment, ...] = get_args(Entailment)

Semantics: TypeAlias = Literal["rational"]
SEMANTICS: tuple[Semantics, ...] = get_args(Semantics)


@dataclass(frozen=True)
class Options:
    semantics: Semantics = "rational"
    all_disjointness: bool = False

    def __post_init__(self) -> None:
        require_choice("semantics", self.semantics, SEMANTICS)
