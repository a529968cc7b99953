"""Giving variables their values before a query runs.

Oxigraph's own substitution works only for variables that the query projects. So a value takes its
variable's place in expressions, and is bound at the start of every group that mentions it.
"""

from collections.abc import Callable, Mapping

import pyoxigraph as ox

from rhodf.rdf import Term, Token, is_irregular
from rhodf.sparql import Node
from sparql_ext.calls import CustomFunction, looking_up

_VALUE = ox.NamedNode("urn:x-rhodf:value")


def handing_in(values: Mapping[str, Term]) -> dict[ox.NamedNode, CustomFunction]:
    """The function by which a bound query gets the values that SPARQL cannot spell."""
    return {_VALUE: looking_up({ox.Literal(name): value for name, value in values.items()})}


def handed_in(name: str) -> str:
    return f'{_VALUE}("{name}")'


def bind(query: Node, values: Mapping[str, Term], error: Callable[[Token, str], Exception]) -> None:
    """Rewrite the query in place."""
    everywhere = {
        f"?{name}": str(value) if _can_be_spelt(value) else handed_in(name)
        for name, value in values.items()
    }
    pending = [(query, query, everywhere)]
    while pending:
        parent, node, texts = pending.pop()
        if node.kind == "query":
            texts = _not_assigned_by(node, texts)
        inner = [(node, part, texts) for part in node.parts if isinstance(part, Node)]
        pending += reversed(inner)
        if node.kind == "group":
            _bind_in_group(node, texts, _variables(parent if parent.kind == "query" else node))
        elif node.kind == "projection" and _is_grouped(parent):
            keys = {
                p.text for g in parent.children("grouping") for p in g.parts if isinstance(p, Token)
            }
            # Grouping hides every variable but its keys.
            _replace(node, {v: f"({text} AS {v})" for v, text in texts.items() if v not in keys})
        elif node.kind == "expression":
            _replace(node, texts)
        elif node.kind == "triple term":  # which can hold no call, but is short for one
            opening, subject, predicate, object_, _ = node.parts
            call, comma, end = (inserted(text, opening) for text in ("TRIPLE(", ",", ")"))
            node.parts[:] = call, subject, comma, predicate, comma, object_, end
            _replace(node, texts)
        elif node.kind == "bound" and _variables(node) & texts.keys():
            node.parts[:] = [inserted("(true)", node)]
        elif node.kind == "assignment" and (target := node.tokens()[1]).text in texts:
            raise error(target, f"{target.text} is given a value beforehand, so AS cannot set it")


def _not_assigned_by(query: Node, texts: dict[str, str]) -> dict[str, str]:
    clauses = [*query.children("projection"), *query.children("grouping")]
    assigned = {a.tokens()[1].text for clause in clauses for a in clause.children("assignment")}
    return {variable: text for variable, text in texts.items() if variable not in assigned}


def _bind_in_group(group: Node, texts: Mapping[str, str], mentioned: set[str]) -> None:
    opening, closing = group.parts[0], group.parts[-1]
    if group.children("query"):  # a sub-select must be alone in its group
        group.parts[:] = opening, *group.parts, closing
    group.parts[1:1] = (inserted(_binding(v, texts[v]), opening) for v in texts if v in mentioned)


def _replace(node: Node, texts: Mapping[str, str]) -> None:
    for at, part in enumerate(node.parts):
        if isinstance(part, Token) and part.text in texts:
            node.parts[at] = inserted(texts[part.text], part)


def _is_grouped(node: Node) -> bool:
    inner = (part for part in node.parts if isinstance(part, Node) and part.kind != "group")
    return node.kind in ("grouping", "aggregate") or any(map(_is_grouped, inner))


def _variables(node: Node) -> set[str]:
    return {token.text for token in node.tokens() if token.kind == "variable"}


def inserted(text: str, place: Token | Node) -> Token:
    token = place if isinstance(place, Token) else place.tokens()[0]
    return Token("inserted", text, token.start)


def _binding(variable: str, text: str) -> str:
    if text.startswith(f"{_VALUE}("):
        return f"BIND({text} AS {variable})"
    return f"VALUES {variable} {{ {text} }}"


def _can_be_spelt(value: Term) -> bool:
    return isinstance(value, ox.NamedNode | ox.Literal) and not is_irregular(str(value))
