"""The choices that decide what the bridge infers."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from rhodf.errors import InputError, require_choice

OwlSemantics: TypeAlias = Literal["rational", "lexicographic", "circumscription", "free-defaults"]
OWL_SEMANTICS: tuple[OwlSemantics, ...] = get_args(OwlSemantics)

DEFAULT_BUDGET = 60.0


@dataclass(frozen=True)
class OwlOptions:
    semantics: OwlSemantics | None = None
    """`None` leaves it to the ontology."""
    budget: float = DEFAULT_BUDGET
    minimise: tuple[str, ...] = ()
    fix: tuple[str, ...] = ()
    only_alco: bool = False

    def __post_init__(self) -> None:
        require_choice("semantics", self.semantics or "rational", OWL_SEMANTICS)
        if not self.budget > 0:
            raise InputError(f"budget must be a positive number of seconds, not {self.budget}")
        if self._circumscribes and self.semantics not in (None, "circumscription"):
            raise InputError(
                "--minimise, --fix and --only-alco go with circumscription, "
                f"not with the semantics {self.semantics}"
            )

    @property
    def _circumscribes(self) -> bool:
        return bool(self.minimise or self.fix or self.only_alco)

    @property
    def chosen(self) -> OwlSemantics | None:
        return "circumscription" if self._circumscribes else self.semantics
