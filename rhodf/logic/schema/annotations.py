"""Marked defaults, priorities and lists of disjoint terms, read from asserted triples."""

import re
from collections.abc import Hashable, Iterable, Iterator

from rhodf.errors import counted, refusal
from rhodf.logic.facts import Facts, contains, objects
from rhodf.logic.kinds import KINDS, Default, as_default
from rhodf.logic.rules.rule import RuleSet, axiom_patterns
from rhodf.logic.schema.closed import Annotations
from rhodf.logic.schema.disjointness import DisjointGroup
from rhodf.rdf import vocabulary as v

ALWAYS_READ = v.SCHEMA_PREDICATES | v.DEFEASIBLE_MARKS | {v.PRIORITY}
GROUP_TYPES = frozenset(kind.all_disjoint for kind in KINDS)
"""Reading a schema starts from the triples with those predicates and the nodes of these types."""

_TRUTH = re.compile(rf'"(?i:(true|1)|false|0)"(\^\^<{v.XSD}boolean>|@[a-z-]+)?')
_INTEGER_TYPES = "|".join(
    [
        "integer|long|int|short|byte|unsigned(Long|Int|Short|Byte)",
        "(nonNegative|nonPositive|negative|positive)Integer",
    ]
)
_INTEGER = re.compile(rf'"([+-]?[0-9]{{1,100}})"\^\^<{v.XSD}({_INTEGER_TYPES})>')
_DEEPEST_EXPRESSION = 200


def as_truth(term: str) -> bool | None:
    found = _TRUTH.fullmatch(term)
    return bool(found[1]) if found else None


def as_integer(term: str) -> int | None:
    found = _INTEGER.fullmatch(term)
    return int(found[1]) if found else None


def read_annotations(facts: Facts, rules: RuleSet) -> tuple[Annotations, list[str]]:
    """The annotations, and a notice for each sort that had to be ignored."""
    reader = _Reader(recording := _Recording(facts))
    marked = dict(reader.marked())
    priorities, groups = reader.priorities(marked), tuple(reader.groups())
    axioms = sorted({t for pattern in axiom_patterns(rules) for t in facts.match(*pattern)})
    annotations = Annotations(
        marked, priorities, groups, tuple(axioms), frozenset(recording.subjects)
    )
    notices = [
        f"{counted(len(cases), thing)} {fate}, such as `{' '.join(min(cases))}`"
        for (thing, fate), cases in reader.ignored.items()
    ]
    return annotations, notices


class _Recording:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self.is_busy = facts.is_busy
        self.subjects: set[str] = set()

    def match(
        self, subject: str | None, predicate: str | None, object_: str | None
    ) -> Iterable[v.Triple]:
        if subject:
            self.subjects.add(subject)
        return self._facts.match(subject, predicate, object_)


class _Reader:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self.ignored: dict[tuple[str, str], set[v.Triple]] = {}

    def _ignore(self, thing: str, reason: str, case: v.Triple) -> None:
        self.ignored.setdefault((thing, f"ignored ({reason})"), set()).add(case)

    def marked(self) -> Iterator[tuple[Default, v.Triple]]:
        marks = (m for name in v.DEFEASIBLE_MARKS for m in self._facts.match(None, name, None))
        said: dict[v.Triple, bool] = {}
        for mark in sorted(marks):
            truth = as_truth(mark[2])
            for triple in self._annotated(mark, "defeasible mark"):
                if truth is None:
                    raise refusal(
                        f"its defeasible mark must be true or false, not {mark[2]}", triple
                    )
                if said.setdefault(triple, truth) != truth:
                    raise refusal("it is marked both as defeasible and as not", triple)
        for triple in filter(said.__getitem__, said):
            default = as_default(triple)
            if not default:
                reason = "only rdfs:subClassOf and rdfs:subPropertyOf can be defaults"
                self._ignore("defeasible mark", reason, triple)
            elif default != triple:
                yield default, triple

    def priorities(self, marked: dict[Default, v.Triple]) -> dict[Default, int]:
        found: dict[Default, int] = {}
        for note in sorted(self._facts.match(None, v.PRIORITY, None)):
            priority = as_integer(note[2])
            for triple in self._annotated(note, "priority annotation"):
                default = as_default(triple)
                if priority is None:
                    raise refusal(f"its priority must be an integer, not {note[2]}", triple)
                if not default or not (default in marked or contains(self._facts, default)):
                    self._ignore("priority annotation", "the triple is not a default", triple)
                elif found.setdefault(default, priority) != priority:
                    raise refusal(f"it has two priorities, {found[default]} and {priority}", triple)
        return found

    def _annotated(self, note: v.Triple, thing: str) -> Iterator[v.Triple]:
        """The asserted triples that the subject of an annotation stands for."""
        node = note[0]
        sources, predicates, targets = (objects(self._facts, node, p) for p in v.ANNOTATED_PARTS)
        named = [(s, p, o) for s in sources for p in predicates for o in targets]
        for term in objects(self._facts, node, v.REIFIES):
            if term.startswith("<<"):
                named.append(v.inside_triple_term(term))
        if not named:
            self._ignore(thing, "its subject is neither an owl:Axiom nor a reifier", note)
        for triple in named:
            asserted = [triple] if contains(self._facts, triple) else self._twins(triple)
            if not asserted:
                self._ignore(thing, "the annotated triple is not asserted", triple)
            yield from asserted

    def _twins(self, triple: v.Triple) -> list[v.Triple]:
        """The OWL API writes an annotated class expression twice, under different blank nodes."""
        subject, predicate, object_ = triple
        pattern = (
            None if v.is_blank(subject) else subject,
            predicate,
            None if v.is_blank(object_) else object_,
        )
        wanted = self._shape(subject), self._shape(object_)
        return [
            candidate
            for candidate in self._facts.match(*pattern)
            if (self._shape(candidate[0]), self._shape(candidate[2])) == wanted
        ]

    def _shape(self, term: str, path: tuple[str, ...] = ()) -> Hashable:
        """A term, with a blank class expression replaced by what it is built from."""
        if not v.is_blank(term) or term in path or len(path) > _DEEPEST_EXPRESSION:
            return term
        parts = frozenset(
            (predicate, self._shape(object_, (*path, term)))
            for _, predicate, object_ in self._facts.match(term, None, None)
            if predicate not in (v.SUB_CLASS_OF, v.SUB_PROPERTY_OF)
        )
        return parts or term

    def groups(self) -> Iterator[DisjointGroup]:
        for kind in KINDS:
            for typing in sorted(self._facts.match(None, v.TYPE, kind.all_disjoint)):
                heads = objects(self._facts, typing[0], v.MEMBERS)
                if not heads:
                    self._ignore("disjointness axiom", "it has no owl:members", typing)
                for head in heads:
                    members = self._list((typing[0], v.MEMBERS, head))
                    if members:
                        yield DisjointGroup(kind, typing[0], members)

    def _list(self, statement: v.Triple) -> tuple[str, ...]:
        """The members of a list. A broken one is read as far as it goes, with a notice."""
        members: dict[str, str] = {}
        cell = statement[2]
        while cell != v.NIL:
            first, rest = (objects(self._facts, cell, p) for p in (v.FIRST, v.REST))
            if cell in members or len(first) != 1 or len(rest) != 1:
                self._ignore("broken list", "from where it breaks, in owl:members", statement)
                break
            members[cell], cell = first[0], rest[0]
        return tuple(members.values())
