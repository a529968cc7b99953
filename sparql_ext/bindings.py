"""Giving variables their values before a query runs.

Oxigraph's own substitution works only for variables that the query projects. So a value takes its
variable's place in expressions, and is bound at the start of every group that mentions it.
"""

from collections.abc import Callable, Mapping

import pyoxigraph as ox

from rhodf.sparql import Node, Token
from rhodf.terms import Term
from sparql_ext.calls import Function

_VALUE = ox.NamedNode("urn:x-rhodf:value")


def handing_in(values: Mapping[str, Term]) -> dict[ox.NamedNode, Function]:
    """The function by which a bound query gets the values that SPARQL cannot spell."""
    return {_VALUE: lambda name: values[name.value]}


def bind(query: Node, values: Mapping[str, Term], error: Callable[[Token, str], Exception]) -> Node:
    texts = {
        f"?{name}": str(value) if _can_be_spelt(value) else f'{_VALUE}("{name}")'
        for name, value in values.items()
    }

    def bound(part: Token | Node, texts: Mapping[str, str]) -> Token | Node:
        if isinstance(part, Token):
            return part
        if part.kind == "query":
            return bound_query(part, texts)
        if part.kind == "group":
            return bound_group(part, texts, _variables(part))
        if part.kind == "assignment" and (target := part.tokens()[1]).text in texts:
            raise error(target, f"{target.text} is given a value beforehand, so AS cannot set it")
        if part.kind == "bound" and _variables(part) & texts.keys():
            return _inserted("(true)", part)
        parts = part.parts
        if part.kind == "triple term":  # which can hold no call, but is short for one
            opening, subject, predicate, object_, _ = parts
            call, comma, end = (_inserted(text, opening) for text in ("TRIPLE(", ",", ")"))
            parts = [call, subject, comma, predicate, comma, object_, end]
        if part.kind in ("expression", "triple term"):
            parts = [
                _inserted(texts[p.text], p) if isinstance(p, Token) and p.text in texts else p
                for p in parts
            ]
        return Node(part.kind, [bound(inner, texts) for inner in parts])

    def bound_group(group: Node, texts: Mapping[str, str], mentioned: set[str]) -> Node:
        opening, *inner, closing = (bound(part, texts) for part in group.parts)
        first = [
            _inserted(_binding(variable, text), opening)
            for variable, text in texts.items()
            if variable in mentioned
        ]
        if group.children("query"):  # a sub-select must be alone in its group
            inner = [opening, *inner, closing]
        return Node("group", [opening, *first, *inner, closing])

    def bound_query(query: Node, texts: Mapping[str, str]) -> Node:
        clauses = [*query.children("projection"), *query.children("grouping")]
        assigned = {a.tokens()[1].text for clause in clauses for a in clause.children("assignment")}
        texts = {variable: text for variable, text in texts.items() if variable not in assigned}
        parts: list[Token | Node] = []
        for part in query.parts:
            if isinstance(part, Node) and part.kind == "group":
                parts.append(bound_group(part, texts, _variables(query)))
            elif isinstance(part, Node) and part.kind == "projection" and _is_grouped(query):
                parts.append(bound(_with_constants(part, query, texts), texts))
            else:
                parts.append(bound(part, texts))
        return Node("query", parts)

    return bound_query(query, texts)


def _with_constants(projection: Node, query: Node, texts: Mapping[str, str]) -> Node:
    """Grouping hides every variable but its keys."""
    keys = {p.text for g in query.children("grouping") for p in g.parts if isinstance(p, Token)}
    hidden = texts.keys() - keys
    return Node(
        "projection",
        [
            _inserted(f"({texts[part.text]} AS {part.text})", part)
            if isinstance(part, Token) and part.text in hidden
            else part
            for part in projection.parts
        ],
    )


def _is_grouped(node: Node) -> bool:
    inner = (part for part in node.parts if isinstance(part, Node) and part.kind != "group")
    return node.kind in ("grouping", "aggregate") or any(map(_is_grouped, inner))


def _variables(node: Node) -> set[str]:
    return {token.text for token in node.tokens() if token.kind == "variable"}


def _inserted(text: str, place: Token | Node) -> Token:
    token = place if isinstance(place, Token) else place.tokens()[0]
    return Token("inserted", text, token.start)


def _binding(variable: str, text: str) -> str:
    if text.startswith(f"{_VALUE}("):
        return f"BIND({text} AS {variable})"
    return f"VALUES {variable} {{ {text} }}"


def _can_be_spelt(value: Term) -> bool:
    """SPARQL names no blank node, and Oxigraph reads only standard IRIs and language tags."""
    if not isinstance(value, ox.NamedNode | ox.Literal):
        return False
    try:
        return any(ox.parse(f"<a:s> <a:p> {value} .", ox.RdfFormat.N_TRIPLES))
    except SyntaxError:
        return False
