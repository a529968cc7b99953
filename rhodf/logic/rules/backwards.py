"""The evaluator for edits and proofs, going backwards: what a triple can follow from."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rhodf.logic.facts import Facts
from rhodf.logic.rules.compiled import CompiledRules
from rhodf.logic.rules.rule import Binding, Rule, fill, substitute, unify
from rhodf.rdf import vocabulary as v


class Inference(NamedTuple):
    """One use of a rule."""

    rule: Rule
    schema: tuple[v.Triple, ...]
    data: tuple[v.Triple, ...]
    conclusion: v.Triple


class Goal(NamedTuple):
    """Any triple that fits it gives the one in question, by rules with one premise of data."""

    pattern: v.Pattern
    needs_resource: bool = False
    """Whether the pattern's open object will become a subject."""
    use: tuple[Rule, tuple[v.Triple, ...], "Goal"] | None = None
    """The rule and the schema premises that lead to the next goal."""

    def admits(self, object_: str) -> bool:
        return not self.needs_resource or v.is_resource(object_)

    def uses(self) -> Iterator[tuple[Rule, tuple[v.Triple, ...]]]:
        goal = self
        while goal.use:
            rule, schema, goal = goal.use
            yield rule, schema


def inferences(
    compiled: CompiledRules, rules: Iterable[Rule], wanted: v.Pattern, facts: Facts
) -> Iterator[Inference]:
    """Each way in which one of the rules gives a triple that fits, in one step from the facts."""
    for rule in rules:
        for binding in _starts(compiled, rule, wanted, facts):
            for complete in _matches(rule.data, binding, facts):
                if conclusion := rule.conclude(complete):
                    schema, data = (_filled(part, complete) for part in (rule.schema, rule.data))
                    yield Inference(rule, schema, data, conclusion)


def goals(compiled: CompiledRules, triple: v.Triple, closure: Facts) -> Iterator[Goal]:
    """The triple itself, and then the nearest first."""
    waiting = deque([Goal(triple)])
    seen: set[tuple[v.Pattern, bool]] = {(triple, False)}
    while waiting:
        yield (goal := waiting.popleft())
        for rule in compiled.single:
            subjects = {rule.new_subject, rule.conclusion[2] if goal.needs_resource else None}
            for binding in _starts(compiled, rule, goal.pattern, closure):
                terms = (binding.get(word, word) for word in subjects if word)
                if not all(v.is_resource(term) or term[0] == "?" for term in terms):
                    continue
                pattern = substitute(rule.data[0], binding)
                key = pattern, pattern[2] is None and rule.data[0][2] in subjects
                if key not in seen:
                    seen.add(key)
                    waiting.append(Goal(*key, (rule, _filled(rule.schema, binding), goal)))


def _starts(
    compiled: CompiledRules, rule: Rule, wanted: v.Pattern, facts: Facts
) -> Iterator[Binding]:
    """The rows of the rule's table that could give what is wanted."""
    table, premise = compiled.tables[rule], rule.data[0]
    binding = unify(rule.conclusion, wanted, {})
    if binding is None or next(table.extending(binding), None) is None:
        return
    subject, predicate, object_ = substitute(premise, binding)
    is_stored = subject and predicate and v.is_resource(subject) and v.is_iri(predicate)
    if not is_stored or object_ or premise[2] not in table.variables:
        yield from table.extending(binding)
        return
    # Of a class's many sub-classes, say, only those that the individual is in can help.
    for triple in sorted(facts.match(subject, predicate, None)):
        yield from table.extending(binding | {premise[2]: triple[2]})


def _matches(premises: tuple[v.Triple, ...], binding: Binding, facts: Facts) -> Iterator[Binding]:
    if not premises:
        yield binding
        return
    first, *rest = sorted(premises, key=lambda premise: substitute(premise, binding).count(None))
    for triple in facts.match(*substitute(first, binding)):
        if (extended := unify(first, triple, binding)) is not None:
            yield from _matches(tuple(rest), extended, facts)


def _filled(premises: tuple[v.Triple, ...], binding: Binding) -> tuple[v.Triple, ...]:
    return tuple(fill(premise, binding) for premise in premises)
