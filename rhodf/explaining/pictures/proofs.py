"""An explanation, with each premise below what follows from it."""

import textwrap
from collections.abc import Hashable

from rhodf.explaining.pictures.diagram import Diagram, Tone
from rhodf.explaining.steps import ASSERTED, DEFAULT
from rhodf.explaining.wording import Wording, caption, shown_premises
from rhodf.records import Explanation, Proof, RankExplanation

_LINE_WIDTH = 60


def explanation_diagram(explanation: Explanation | RankExplanation, wording: Wording) -> Diagram:
    diagram = Diagram()

    def sentence(key: Hashable, text: str, tone: Tone) -> None:
        diagram.box(
            key,
            *textwrap.wrap(text.replace("`", ""), _LINE_WIDTH, break_on_hyphens=False),
            tone=tone,
        )

    def draw(proof: Proof) -> bool:
        """Draw a step and its premises, and say whether it leans on a default."""
        seen = proof in diagram.boxes
        premises = shown_premises(proof)
        leans = [draw(premise) for premise in premises]
        by_default = proof.rule == DEFAULT or any(leans)
        tone: Tone = "default" if by_default else "plain" if proof.rule == ASSERTED else "strict"
        diagram.box(
            proof,
            wording.step(proof),
            f"[{caption(proof)}]",
            tone=tone if proof.subject else "trouble",
        )
        for premise, dashed in () if seen else zip(premises, leans, strict=True):
            diagram.arrow(premise, proof, "default" if dashed else "strict")
        return by_default

    holds = isinstance(explanation, Explanation) and explanation.holds
    if not holds:
        sentence(explanation, explanation.text.partition("\n")[0], "plain")
    reasons = explanation.obstacles if isinstance(explanation, Explanation) else ()
    for obstacle in reasons:
        sentence(obstacle, obstacle.reason, "trouble")
        diagram.arrow(obstacle, explanation, "faint")
    for part in (explanation, *reasons):
        if part.proof:
            draw(part.proof)
            if not holds:
                diagram.arrow(part.proof, part, "faint")
    return diagram
