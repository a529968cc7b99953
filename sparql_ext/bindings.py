"""Giving variables their values before a query runs.

Oxigraph's own substitution works only for variables that the query projects. So each value is
bound at the start of every group that mentions its variable.
"""

from collections.abc import Mapping, Sequence

import pyoxigraph as ox

from rhodf.sparql_tokens import Token, inside
from rhodf.terms import Term
from sparql_ext.calls import Function

_VALUE = ox.NamedNode("urn:x-rhodf:value")


def bind(
    text: str, tokens: Sequence[Token], values: Mapping[str, Term]
) -> tuple[str, dict[ox.NamedNode, Function]]:
    """The text with the values in it, and the function that hands in those it cannot spell."""
    pieces, copied = [], 0
    for at, token in enumerate(tokens):
        if token.text != "{" or not _opens_a_group(tokens, at):
            continue
        within = inside(tokens, at)
        pieces.append(text[copied : token.start])
        if at > 1 and (tokens[at - 2].keyword, tokens[at - 1].keyword) == ("CONSTRUCT", "WHERE"):
            # The short form allows nothing but triples, so write it out in full.
            template = text[token.start : tokens[at + len(within) + 1].end]
            pieces[-1] = f"{text[copied : tokens[at - 1].start]}{template} WHERE "
        mentioned = {
            t.text[1:] for t in (within if token.depth else tokens) if t.kind == "variable"
        }
        pieces += ["{", *(_binding(name, values[name]) for name in values if name in mentioned)]
        copied = token.end
    return "".join(pieces) + text[copied:], {_VALUE: lambda name: values[name.value]}


def _binding(name: str, value: Term) -> str:
    if isinstance(value, ox.NamedNode | ox.Literal):
        return f" VALUES ?{name} {{ {value} }} "
    return f' BIND({_VALUE}("{name}") AS ?{name}) '


def _opens_a_group(tokens: Sequence[Token], at: int) -> bool:
    following = tokens[at + 1] if at + 1 < len(tokens) else tokens[at]
    if (
        following.text == "|"
        or following.keyword == "SELECT"
        or at + len(inside(tokens, at)) + 1 >= len(tokens)
    ):
        return False
    before = at - 1
    while before > 0 and (tokens[before].kind == "variable" or tokens[before].text in ("(", ")")):
        before -= 1
    return tokens[before].keyword != "VALUES" and tokens[at - 1].keyword != "CONSTRUCT"
