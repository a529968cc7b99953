"""The schema of a store, compiled from the few asserted triples that bear on it."""

from dataclasses import dataclass

from rhodf import vocabulary as v
from rhodf.incremental.revision import Rules
from rhodf.logic.annotations import read_annotations
from rhodf.logic.facts import Facts
from rhodf.logic.kinds import KINDS
from rhodf.options import Options

_ALWAYS_READ = v.SCHEMA_PREDICATES | v.DEFEASIBLE_MARKS | {v.PRIORITY}
_GROUP_TYPES = {kind.all_disjoint for kind in KINDS}


@dataclass(frozen=True)
class Compiled:
    rules: Rules
    notices: list[str]

    def depends_on(self, triple: v.Triple) -> bool:
        subject, predicate, object_ = triple
        schema = self.rules.schema
        return (
            predicate in _ALWAYS_READ
            or predicate in schema.feeding
            or v.TYPE in schema.feeding
            or subject in schema.annotations.nodes
            or (predicate == v.TYPE and object_ in _GROUP_TYPES)
        )


def compile_from(asserted: Facts, options: Options) -> Compiled:
    from rhodf import frames
    from rhodf.batch.strict import compile_schema

    annotations, notices = read_annotations(asserted)
    marked = set(annotations.marked.values())
    wanted = set(v.SCHEMA_PREDICATES)
    while True:
        patterns = [None] if v.TYPE in wanted else wanted
        triples = (t for p in patterns for t in asserted.match(None, p, None) if t not in marked)
        typicality = compile_schema(frames.from_rows(triples), annotations, options)
        # Reading the properties below the vocabulary can put further ones there.
        if wanted >= typicality.schema.feeding:
            return Compiled(Rules(typicality), notices)
        wanted |= typicality.schema.feeding
