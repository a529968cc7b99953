"""Circumscription and free defaults beside brute force. Run as a module, it is their worker."""

import signal
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from benchmarks import owl_examples as examples
from benchmarks.bench import Bench, require_equal
from benchmarks.harness import report, run
from benchmarks.owl_examples import is_in, no
from benchmarks.small_domains import EverySubset, Tree, has_minimal_counter_model, manchester

_PATIENCE = 20
_SPARE_ELEMENTS = 3


class _Case(NamedTuple):
    axioms: list[Tree]
    questions: Sequence[Tree]
    pattern: tuple[Sequence[str], Sequence[str]] = ((), ())
    defaults: Sequence[Tree] = ()

    @property
    def individuals(self) -> list[str]:
        return sorted({axiom[2] for axiom in self.axioms if axiom[0] == "ClassAssertion"})


def _case(name: str, size: int) -> _Case:
    if name in examples.OFFERS:
        names_no_pizza = name in ("Alberto", "Ernesto")
        questions = examples.PIZZA_QUESTIONS[1:] if names_no_pizza else examples.PIZZA_QUESTIONS
        return _Case(examples.PIZZA + examples.OFFERS[name], questions, examples.PIZZA_PATTERN)
    if name == "pizzas":
        mild = [is_in(f"pizza{n}", no("SpicyDish")) for n in range(size // 2)]
        return _Case(examples.many_pizzas(size), mild, examples.PIZZA_PATTERN)
    if name == "abnormalities":
        pattern = [f"Ab_{n}" for n in range(size)], ["C0"]
        traits = [is_in(f"i{n}", "Trait") for n in range(10)]
        return _Case(examples.many_abnormalities(size, 10), traits, pattern)
    individuals = 200 if name == "diamonds" else size + 1
    axioms, defaults = examples.diamonds(individuals, size)
    asked = [is_in(f"i{n}", "Pacifist") for n in (0, individuals - 1)]
    return _Case(axioms, asked, defaults=defaults)


def _ours(case: _Case) -> None:
    from dl_bridge import OwlReasoner

    kb = OwlReasoner(minimise=case.pattern[0], fix=case.pattern[1])
    kb = OwlReasoner(semantics="free-defaults") if case.defaults else kb
    OwlReasoner().load(data=examples.document([is_in("warm", "Up")]))

    def answers() -> Iterable[str]:
        kb.load(data=examples.document(case.axioms, case.defaults))
        return [kb.ask(manchester(question)) for question in case.questions]

    _print_timed(answers)
    print(kb.checks)


def _brute_force(case: _Case) -> None:
    names = case.individuals
    sizes = range(len(names), len(names) + _SPARE_ELEMENTS + 1)

    def answers() -> Iterable[str]:
        if case.defaults:
            subsets = EverySubset(case.axioms, case.defaults, names, sizes[-1])
            holds = [subsets.entail(question) for question in case.questions]
        else:
            holds = [
                not any(
                    has_minimal_counter_model(case.axioms, q, names, case.pattern, n) for n in sizes
                )
                for q in case.questions
            ]
        return ["yes" if each else "no" for each in holds]

    signal.signal(signal.SIGALRM, lambda *_: sys.exit(0))
    signal.alarm(_PATIENCE)
    _print_timed(answers)


def _print_timed(answers: Callable[[], Iterable[str]]) -> None:
    started = time.perf_counter()
    print(",".join(answers()), time.perf_counter() - started)


def _compare(work: str, name: str, size: int, with_peer: bool, target: float | None = None) -> bool:
    """Says whether brute force finished, and so is worth trying on the next size."""
    worker = sys.executable, "-m", __name__, name, str(size)
    ours = run([*worker, "rhodf"])
    answers, seconds, checks = ours.printed.split()
    figures = f"{float(seconds):.2f} s after start-up, {ours.megabytes:,.0f} MB"
    if checks != "0":
        figures += f", {int(checks):,} checks"
    if "undecided" in answers:
        figures += f", {answers.count('undecided')} undecided"
    theirs = run([*worker, "brute force"]).printed.split() if with_peer else []
    ratio = f"brute force takes over {_PATIENCE} s" if with_peer else "brute force is not run"
    if theirs:
        require_equal(answers, theirs[0], work)
        ratio = f"{float(seconds) / float(theirs[1]):.2g} times the time of brute force"
    report(work, figures, ratio, f"{target} s", float(seconds) < target if target else None)
    return bool(theirs)


def _series(work: str, name: str, sizes: Iterable[int]) -> None:
    with_peer = True
    for size in sizes:
        with_peer = _compare(work.format(size), name, size, with_peer)


def circumscription(_bench: Bench) -> None:
    for name in examples.OFFERS:
        _compare(f"the paper's questions about {name}", name, 0, with_peer=True, target=1)
    _series("{} individuals, asking about each pizza", "pizzas", (5, 10, 25, 50, 100, 400))
    _series("{} minimised classes, asking about 10 individuals", "abnormalities", (2, 8, 32, 128))


def free_defaults(_bench: Bench) -> None:
    _series("{} exceptions, and one more individual", "few", (3, 6))
    for exceptions in (5, 10, 20, 40):
        _compare(f"200 individuals, {exceptions} exceptions", "diamonds", exceptions, False)


if __name__ == "__main__":
    side = _ours if sys.argv[3] == "rhodf" else _brute_force
    side(_case(sys.argv[1], int(sys.argv[2])))
