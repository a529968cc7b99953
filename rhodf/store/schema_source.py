"""The schema of a store, compiled from the few asserted triples that bear on it."""

from dataclasses import dataclass

from rhodf import vocabulary as v
from rhodf.incremental.revision import Rules
from rhodf.logic.annotations import ALWAYS_READ, GROUP_TYPES
from rhodf.logic.facts import Facts
from rhodf.options import Options


@dataclass(frozen=True)
class Compiled:
    rules: Rules
    notices: list[str]

    def depends_on(self, triple: v.Triple) -> bool:
        subject, predicate, object_ = triple
        schema = self.rules.schema
        return (
            predicate in ALWAYS_READ
            or predicate in schema.feeding
            or v.TYPE in schema.feeding
            or subject in schema.annotations.nodes
            or (predicate == v.TYPE and object_ in GROUP_TYPES)
        )


def compile_from(asserted: Facts, options: Options) -> Compiled:
    from rhodf.batch import strict

    typicality, notices = strict.compile_from(asserted, options)
    return Compiled(Rules(typicality), notices)
