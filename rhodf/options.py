"""The choices that decide what is inferred."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

from rhodf.errors import InputError, require_choice
from rhodf.logic.rules.rule import RuleSet
from rhodf.logic.rules.sets import RULE_SETS

Entailment: TypeAlias = Literal["defeasible", "strict", "none"]
ENTAILMENTS: tuple[Entailment, ...] = get_args(Entailment)

Semantics: TypeAlias = Literal["rational", "lexicographic"]
SEMANTICS: tuple[Semantics, ...] = get_args(Semantics)

DEFAULT_BUDGET = 10.0


@dataclass(frozen=True)
class Options:
    semantics: Semantics = "rational"
    all_disjointness: bool = False
    budget: float = field(default=DEFAULT_BUDGET, compare=False)
    """Seconds that lexicographic closure may spend on one tangle of conflicts of one term."""
    rules: RuleSet = field(default_factory=lambda: RULE_SETS["rhodf"])

    def __str__(self) -> str:
        return f"{self.semantics} closure{' with all disjointness' * self.all_disjointness}"

    def __post_init__(self) -> None:
        require_choice("semantics", self.semantics, SEMANTICS)
        if not self.budget > 0:
            raise InputError(f"budget must be a positive number of seconds, not {self.budget}")
