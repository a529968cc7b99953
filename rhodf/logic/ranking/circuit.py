"""Boolean gates on an incremental SAT solver that keeps to a deadline."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from rhodf.logic.ranking.hitting import OutOfTimeError

TRUE = 1
"""A literal is a variable's number, or its negative. This one always holds."""

Solution: TypeAlias = Callable[[int], bool]

_CONFLICTS_BETWEEN_LOOKS_AT_THE_CLOCK = 2000


class Circuit:
    """Makes gates, each a variable of the solver, and solves under assumptions."""

    def __init__(self) -> None:
        from pysat.solvers import Minisat22

        self._solver = Minisat22(bootstrap_with=[[TRUE]])
        self._size = TRUE
        self._gates: dict[frozenset[int], int] = {}

    def variable(self) -> int:
        self._size += 1
        return self._size

    def require(self, *clause: int) -> None:
        if TRUE not in clause:
            self._solver.add_clause(clause)

    def all(self, literals: Iterable[int]) -> int:
        inputs = frozenset(literals) - {TRUE}
        if -TRUE in inputs or any(-literal in inputs for literal in inputs):
            return -TRUE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        if inputs not in self._gates:
            gate = self._gates[inputs] = self.variable()
            self._solver.append_formula([-gate, literal] for literal in inputs)
            self.require(gate, *(-literal for literal in inputs))
        return self._gates[inputs]

    def any(self, literals: Iterable[int]) -> int:
        return -self.all(-literal for literal in literals)

    def prefer(self, literals: Sequence[int]) -> None:
        self._solver.set_phases(literals)

    def solve(
        self, assumed: Sequence[int], deadline: float, wished: Iterable[int] = ()
    ) -> Solution | None:
        """Of the wishes, one is given up for each conflict that is met."""
        wishes = dict.fromkeys(wished)
        while time.monotonic() < deadline:
            self._solver.conf_budget(_CONFLICTS_BETWEEN_LOOKS_AT_THE_CLOCK)
            # Expecting an interruption leaves Ctrl-C to Python.
            found = self._solver.solve_limited([*assumed, *wishes], expect_interrupt=True)
            if found:
                return self._solution()
            if found is not None:
                culprits = (one for one in self._solver.get_core() or () if one in wishes)
                if (culprit := next(culprits, None)) is None:
                    return None
                del wishes[culprit]
        raise OutOfTimeError

    def _solution(self) -> Solution:
        true: list[int] = self._solver.get_model()
        unlisted = range(-self._size, -len(true))  # as they are in no clause
        return {*true, *unlisted}.__contains__
