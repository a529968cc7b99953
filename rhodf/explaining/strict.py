"""Proofs of strict triples, down to asserted ones."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from rhodf import vocabulary as v
from rhodf.explaining.steps import ASSERTED, Step, assume, chain, infer
from rhodf.logic.facts import contains, objects
from rhodf.logic.kinds import CLASS, KIND_OF_INCLUSION, KINDS, PROPERTY, Default, Kind, as_default
from rhodf.logic.knowledge import Knowledge
from rhodf.logic.rules import rdfs as rules
from rhodf.logic.schema import Relation, Schema
from rhodf.logic.trace import Conflict, Route, Trace, kind_at
from rhodf.logic.typicality import Typicality

_KIND_OF_LIFT = {rule: kind for kind, rule in rules.LIFTS.items()}


class _Goal(NamedTuple):
    pattern: v.Pattern
    needs_resource: bool
    """Whether the pattern's open object will become the subject of a type."""


class Prover:
    """Proves from one round of the schema. What that round was given, the round before proves."""

    def __init__(self, knowledge: Knowledge, schema: Schema) -> None:
        self._knowledge = knowledge
        self._schema = schema
        self._marked = schema.annotations.marked

    @cached_property
    def _earlier(self) -> "Prover":
        assert self._schema.earlier, "the first round holds only asserted triples"
        return Prover(self._knowledge, self._schema.earlier)

    @cached_property
    def _typicality(self) -> Typicality:
        final = self._knowledge.typicality
        return final if final.schema is self._schema else Typicality(self._schema, final.options)

    def _is_marked(self, triple: v.Triple) -> bool:
        default = as_default(triple)
        return default is not None and self._marked.get(default) == triple

    def prove(self, triple: v.Triple) -> Step | None:
        if contains(self._knowledge.asserted, triple) and not self._is_marked(triple):
            return Step(triple, ASSERTED)
        return self._by_schema_rules(triple) or self._by_instance_rules(triple)

    def known(self, triple: v.Triple) -> Step:
        step = self.prove(triple)
        assert step, f"no proof of {triple}"
        return step

    def edge(self, edge: v.Triple) -> Step:
        """A stated schema triple, or a default read as strict."""
        if isinstance(edge, Default):
            marked = self._marked.get(edge)
            statement = Step(marked, ASSERTED) if marked else self.edge((*edge,))
            return assume(edge, self._typicality.ranking.ranks[edge], statement)
        if not self._schema.earlier:
            return Step(edge, ASSERTED)
        if self._schema.earlier.states(edge):
            return self._earlier.edge(edge)
        return self._earlier._by_instance_rules(edge) or self._earlier._by_infinite_rank(edge)

    def _by_infinite_rank(self, triple: v.Triple) -> Step:
        kind = CLASS if triple[1] == CLASS.disjoint else PROPERTY
        emptiness = self.disjoint(
            kind, triple[0], triple[0], self._typicality.ranking.infinite.__contains__
        )
        assert emptiness, f"no proof of {triple}"
        return Step(triple, "infinite rank", (emptiness,))

    def _by_schema_rules(self, triple: v.Triple) -> Step | None:
        subject, predicate, object_ = triple
        if self._schema.states(triple):
            return self.edge(triple)
        for kind in KINDS:
            if predicate == kind.disjoint:
                return self.disjoint(kind, subject, object_)
            if predicate == kind.below:
                parents = self._schema.stated[predicate].get(subject, ())
                trace = Trace(self._schema, [(predicate, parent) for parent in parents])
                if (predicate, object_) in trace.reached:
                    route = trace.route((predicate, object_))
                    return self.path(kind, [(subject, predicate, route.start[1]), *route.edges])
        return None

    def path(self, kind: Kind, edges: list[v.Triple]) -> Step:
        return chain(kind, list(map(self.edge, edges)))

    def follow(self, start: Step, route: Route) -> Step:
        """Carry a type or a link along a route, to the type or link at its end."""
        step = start
        for kind, edges in _legs(route):
            if kind:
                step = infer(rules.LIFTS[kind], self.path(kind, edges), step)
            else:
                step = infer(rules.END_RULES[edges[0][1]], self.edge(edges[0]), step)
        return step

    def disjoint(
        self, kind: Kind, one: str, other: str, keeps: Callable[[Default], bool] | None = None
    ) -> Step | None:
        """A proof that the two are disjoint, reading as strict the defaults that `keeps` picks."""
        starts = [(kind.below, one), (kind.below, other)]
        conflict = next(Trace(self._schema, starts, keeps).conflicts(), None)
        if conflict is None:
            return None
        if conflict.one.start != starts[0]:
            conflict = Conflict(conflict.other, conflict.one)
        step = self.conflict(conflict)
        subject, _, object_ = step.conclusion
        if (subject, object_) == (one, other):
            return step
        # Both routes start from the same term, which is therefore empty.
        step = infer(rules.EXHAUSTION[kind], step, anything=other if subject == one else one)
        return step if subject == one else infer(rules.SYMMETRY[kind], step)

    def conflict(self, conflict: Conflict) -> Step:
        """A proof that the starts of the two routes are disjoint."""
        routes = conflict.one, conflict.other
        place = conflict.one.end[0]
        legs = [dict(_legs(route)) for route in routes]
        kind = kind_at(place)
        step = self._inherit(kind, self.stated_disjoint(kind, *(r.end[1] for r in routes)), legs)
        if place in rules.CROSSED:
            one, other = (self.edge(leg[None][0]) for leg in legs)
            step = self._inherit(PROPERTY, infer(rules.CROSSED[place], one, other, step), legs)
        return step

    def _inherit(
        self, kind: Kind, step: Step, legs: list[dict[Kind | None, list[v.Triple]]]
    ) -> Step:
        """From `a ⊥ b`, the same of the terms from which the two legs lead up to a and b."""
        if kind in legs[1]:
            flipped = infer(
                rules.INHERITANCE[kind], _flip(kind, step), self.path(kind, legs[1][kind])
            )
            step = _flip(kind, flipped)
        if kind in legs[0]:
            step = infer(rules.INHERITANCE[kind], step, self.path(kind, legs[0][kind]))
        return step

    def stated_disjoint(self, kind: Kind, one: str, other: str) -> Step:
        for pair in ((one, other), (other, one)):
            triple = pair[0], kind.disjoint, pair[1]
            complement = pair[0], v.COMPLEMENT_OF, pair[1]
            if self._schema.states(triple):
                step = self.edge(triple)
            elif kind is CLASS and self._schema.states(complement):
                step = Step(triple, "complement", (self.edge(complement),))
            else:
                continue
            return step if pair == (one, other) else _flip(kind, step)
        group = self._schema.disjointness[kind].group_of(one, other)
        assert group, f"{one} and {other} are not stated to be disjoint"
        declaration = Step((group.node, v.TYPE, kind.all_disjoint), ASSERTED)
        return Step((one, kind.disjoint, other), "all disjoint", (declaration,))

    def _by_instance_rules(self, triple: v.Triple) -> Step | None:
        """Each of these rules has one premise of data, so search backwards along those."""
        first = _Goal(triple, False)
        leads_to: dict[_Goal, tuple[rules.Rule, v.Triple, _Goal] | None] = {first: None}
        waiting = deque([first])
        while waiting:
            goal = waiting.popleft()
            if goal != first and (source := next(self._sources(goal), None)):
                uses = []
                while link := leads_to[goal]:
                    *use, goal = link
                    uses.append(use)
                return self._replay(source, uses)  # type: ignore[arg-type]
            for rule, edge, premise in self._ways_to(goal):
                if premise not in leads_to:
                    leads_to[premise] = rule, edge, goal
                    waiting.append(premise)
        return None

    def _ways_to(self, goal: _Goal) -> Iterator[tuple[rules.Rule, v.Triple, _Goal]]:
        for rule in rules.INSTANCE_RULES:
            binding = rules.unify(rule.conclusion, goal.pattern, {})
            if binding is None:
                continue
            schema_premise, data_premise = rule.premises
            for edge in self._edges(rule, goal, rules.substitute(schema_premise, binding)):
                bound = rules.unify(schema_premise, edge, binding) or {}
                if goal.needs_resource and not v.is_resource(bound.get(rule.conclusion[2], "_")):
                    continue
                pattern = rules.substitute(data_premise, bound)
                inherited = goal.needs_resource and data_premise[2] == rule.conclusion[2]
                if not (rule.resource and pattern[2] and not v.is_resource(pattern[2])):
                    yield (
                        rule,
                        edge,
                        _Goal(pattern, not pattern[2] and (inherited or bool(rule.resource))),
                    )

    def _edges(self, rule: rules.Rule, goal: _Goal, premise: v.Pattern) -> list[v.Triple]:
        _, predicate, above = premise
        assert predicate
        if above is None:
            return [(s, predicate, o) for s, o in self._schema.pairs(predicate)]
        below = self._schema.inverse[predicate].get(above, [])
        individual = goal.pattern[0]
        if rule is rules.CLASS_LIFT and below and individual and v.is_resource(individual):
            # Of a class's many sub-classes, only those that the individual is in can help.
            below = sorted(
                set(objects(self._knowledge.strict, individual, v.TYPE)).intersection(below)
            )
        return [(subject, predicate, above) for subject in below]

    def _sources(self, goal: _Goal) -> Iterator[Step]:
        """Triples that fit the goal and need no instance rule."""
        subject, predicate, object_ = goal.pattern
        asserted = (
            t for t in self._knowledge.asserted.match(*goal.pattern) if not self._is_marked(t)
        )
        yield from (
            Step(t, ASSERTED) for t in asserted if not goal.needs_resource or v.is_resource(t[2])
        )
        if predicate in _DERIVED_PREDICATES:
            relation = self._derived[predicate]
            for s in relation if subject is None else [subject]:
                for o in sorted(relation.get(s, ())):
                    fits = object_ in (None, o) and (not goal.needs_resource or v.is_resource(o))
                    if fits and (step := self._by_schema_rules((s, predicate, o))):
                        yield step

    @cached_property
    def _derived(self) -> dict[str, Relation]:
        return self._schema.consequences(self._knowledge.typicality.options.all_disjointness)

    def _replay(self, step: Step, uses: list[tuple[rules.Rule, v.Triple]]) -> Step:
        for rule, run in groupby(uses, key=lambda use: use[0]):
            edges = [edge for _, edge in run]
            if kind := _KIND_OF_LIFT.get(rule):
                step = infer(rule, self.path(kind, edges), step)
            else:
                for edge in edges:
                    step = infer(rule, self.edge(edge), step)
        return step


_DERIVED_PREDICATES = {name for kind in KINDS for name in (kind.below, kind.disjoint)}


def _flip(kind: Kind, step: Step) -> Step:
    subject, _, object_ = step.conclusion
    symmetry = rules.SYMMETRY[kind]
    if subject == object_:
        return step
    return step.premises[0] if step.rule == symmetry.name else infer(symmetry, step)


def _legs(route: Route) -> Iterator[tuple[Kind | None, list[v.Triple]]]:
    """A route in runs: up the properties, over to an end (with no kind), and up the classes."""
    for kind, edges in groupby(route.edges, key=lambda edge: KIND_OF_INCLUSION.get(edge[1])):
        yield kind, list(edges)
