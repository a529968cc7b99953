"""Explanations of the answers of rational and lexicographic closure."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from dl_bridge.defaults import OwlDefault
from dl_bridge.judge import combined_cases, grounds_in_words, indented, no_in_words
from dl_bridge.protocol import Probe
from dl_bridge.questions import Membership
from dl_bridge.records import Answer, OwlExplanation, RankedInclusion
from rhodf.errors import counted
from rhodf.explaining import rank_in_words
from rhodf.logic import Rank

if TYPE_CHECKING:
    from dl_bridge.ranked.theory import RankedOntology


def ranked(
    theory: "RankedOntology", defaults: Collection[OwlDefault]
) -> tuple[RankedInclusion, ...]:
    render = theory.ontology.names.render
    found = (
        RankedInclusion(render(d.subject), render(d.object), theory.rank_of(d), d.priority)
        for d in defaults
    )
    return tuple(sorted(found, key=lambda default: (default.rank, default.subject, default.object)))


def axioms_excluding(
    theory: "RankedOntology", probe: Probe, defaults: Collection[OwlDefault] = ()
) -> tuple[str, ...]:
    strict = theory.strict_axioms(with_facts=theory.needs_facts(probe))
    return theory.justifier.shown(
        theory.justifier.excluding(strict, defaults, probe), theory.rank_of
    )


def explain(
    theory: "RankedOntology", question: str, claims: list[Membership], strict: bool
) -> OwlExplanation:
    """Of several claims, the first that fails; or else all of them."""
    failing = next((claim for claim in claims if not theory.holds(claim, strict)), None)
    rank: Rank | None = None
    dropped: tuple[RankedInclusion, ...] = ()
    conflict: tuple[str, ...] = ()
    cases: list[tuple[str, ...]] = [] if failing else [()]
    for claim in [failing] if failing else claims:
        denier = claim.subject.denying(claim.class_)
        supports: list[frozenset[OwlDefault]] = [] if failing else [frozenset()]
        if not strict and not theory.holds(claim, strict=True):
            with theory.in_force(claim.subject) as in_force:
                supports = in_force.supports(denier) or []
                if rank is None:
                    rank, dropped = in_force.level, ranked(theory, in_force.dropped())
                    if in_force.level:
                        conflict = axioms_excluding(
                            theory, claim.subject, theory.ranking.levels[in_force.level - 1]
                        )
        grounds = [axioms_excluding(theory, denier, support) for support in supports]
        cases = combined_cases(cases, grounds)
    answer = Answer.NO if failing else Answer.YES
    lines = [f"{answer}  {question}"]
    if rank is not None:
        loses = counted(len(dropped), "default") + ":" if dropped else "no default."
        lines.append(f"The subject has {rank_in_words(rank)}, and loses {loses}")
        lines += indented(
            [f"{default}  [default, {rank_in_words(default.rank)}]" for default in dropped],
            in_full=False,
        )
    if conflict:
        lines += ["It is exceptional because these conflict:", *indented(conflict)]
    lines += grounds_in_words(cases)
    if failing:
        lines.append(no_in_words(strict))
    return OwlExplanation(question, answer, rank, dropped, conflict, tuple(cases), "\n".join(lines))
