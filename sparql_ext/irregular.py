"""Terms such as `<http://e/?id[]=7>` in a query, which SPARQL allows and Oxigraph's parser not."""

from collections.abc import Sequence

from rhodf.rdf import Term, is_irregular, node
from rhodf.sparql import Node
from sparql_ext.bindings import handed_in, inserted


def stand_in_for_irregular_terms(query: Node) -> dict[str, Term]:
    """Put a variable or a call in the place of each. Gives the values that those stand for.

    A property path, a template and VALUES can hold neither, so they stay as they are.
    """
    values: dict[str, Term] = {}
    longest = max((len(t.text) for t in query.tokens() if t.kind == "variable"), default=1)
    holders = [n for n in query.walk() if isinstance(n, Node) and n.kind in ("group", "expression")]
    for holder in holders:
        bindings = []
        for at, part in enumerate(holder.parts):
            if isinstance(part, Node) or part.kind not in ("iri", "literal"):
                continue
            if is_irregular(part.text):
                values[name := "_" * longest + str(len(values))] = node(part.text)
                text = handed_in(name)
                if holder.kind == "group":
                    bindings.append(inserted(f"BIND({text} AS ?{name})", part))
                    text = f"?{name}"
                holder.parts[at] = inserted(text, part)
        holder.parts[1:1] = bindings
    return values


def project(query: Node, names: Sequence[str]) -> None:
    """Put these variables in the place of a `*`, which would show the stand-ins."""
    for projection in query.children("projection"):
        if projection.parts[0].kind == "*" and names:
            projection.parts[:] = [inserted(f"?{name}", projection) for name in names]
