"""Proofs of strict triples, down to asserted ones."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import groupby

from rhodf.explaining.searching import Derivation, search
from rhodf.explaining.steps import ASSERTED, Step, assume, chain, infer
from rhodf.logic.compiling import generalised_closure
from rhodf.logic.defaults.typicality import Typicality
from rhodf.logic.facts import NO_FACTS, Facts, Overlay, contains
from rhodf.logic.kinds import CLASS, KIND_OF_INCLUSION, KINDS, PROPERTY, Default, Kind, as_default
from rhodf.logic.knowledge import Knowledge
from rhodf.logic.rules import rdfs as rules
from rhodf.logic.rules.backwards import Goal, Inference, goals, inferences
from rhodf.logic.schema.closed import Relation, Schema
from rhodf.logic.schema.routes import STEPS_FROM, Conflict, Route, Trace, kind_at
from rhodf.rdf import vocabulary as v

_RULE_OF_EDGE = {step.predicate: step.rule for steps in STEPS_FROM.values() for step in steps}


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
        return final if final.schema is self._schema else Typicality(self._schema)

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
            rule = _RULE_OF_EDGE[kind.below if kind else edges[0][1]]
            step = infer(rule, self.path(kind, edges) if kind else self.edge(edges[0]), step)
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
        if (step := self._from_one_source(triple)) or not self._schema.rules.joins:
            return step
        return search(triple, self._joins_towards, self._without_joins)

    def _from_one_source(self, triple: v.Triple) -> Step | None:
        """By the rules with one premise of data."""
        for goal in goals(self._schema.rules, triple, self._knowledge.strict):
            if goal.use and (source := next(self._sources(goal), None)):
                return self._replay(source, goal)
        return None

    def _without_joins(self, triple: v.Triple) -> Step | None:
        return next(self._sources(Goal(triple)), None) or self._from_one_source(triple)

    def _joins_towards(self, triple: v.Triple) -> Iterator[Derivation]:
        rules = self._schema.rules
        for goal in goals(rules, triple, self._knowledge.strict):
            for inference in inferences(rules, rules.joins, goal.pattern, self._joinable):
                if goal.admits(inference.conclusion[2]):
                    yield Derivation(inference.data, partial(self._replay_join, inference, goal))

    @cached_property
    def _joinable(self) -> Facts:
        """The strict closure, with all of its triples that a join can use."""
        rules, knowledge = self._schema.rules, self._knowledge
        if not rules.needs_unstored_triples:
            return knowledge.strict
        return Overlay(
            NO_FACTS,
            sorted(generalised_closure(knowledge.asserted, self._schema, rules.join_sources)),
        )

    def _replay_join(self, inference: Inference, goal: Goal, *data: Step) -> Step:
        return self._replay(infer(inference.rule, *map(self._axiom, inference.schema), *data), goal)

    def _axiom(self, triple: v.Triple) -> Step:
        return self.edge(triple) if self._schema.states(triple) else self.known(triple)

    def _sources(self, goal: Goal) -> Iterator[Step]:
        """Triples that fit the goal and need no rule about data."""
        subject, predicate, object_ = goal.pattern
        asserted = (
            t for t in self._knowledge.asserted.match(*goal.pattern) if not self._is_marked(t)
        )
        yield from (Step(t, ASSERTED) for t in asserted if goal.admits(t[2]))
        if predicate in _DERIVED_PREDICATES:
            relation = self._derived[predicate]
            for s in relation if subject is None else [subject]:
                for o in sorted(relation.get(s, ())):
                    fits = object_ in (None, o) and goal.admits(o)
                    if fits and (step := self._by_schema_rules((s, predicate, o))):
                        yield step

    @cached_property
    def _derived(self) -> dict[str, Relation]:
        return self._schema.consequences()

    def _replay(self, step: Step, goal: Goal) -> Step:
        """From a triple that fits the goal to the one in question. A run of lifts is one step."""
        for rule, run in groupby(goal.uses(), key=lambda use: use[0]):
            premises = [schema for _, schema in run]
            if rule.is_lift:
                edges = [edge for (edge,) in premises]
                step = infer(rule, self.path(KIND_OF_INCLUSION[edges[0][1]], edges), step)
            else:
                for schema in premises:
                    step = infer(rule, *map(self._axiom, schema), step)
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
