"""A slow, literal reading of docs/semantics.md. It shares no code with the engine.

Terms are strings in N-Triples spelling. Defaults are written in their `typically` form.
"""

import math
from functools import cache
from itertools import combinations

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
SC, SP, DOM, RANGE = (
    f"<http://www.w3.org/2000/01/rdf-schema#{name}>"
    for name in ("subClassOf", "subPropertyOf", "domain", "range")
)
BOT_C = "<http://www.w3.org/2002/07/owl#disjointWith>"
BOT_P = "<http://www.w3.org/2002/07/owl#propertyDisjointWith>"
TSC = "<urn:x-rhodf:typicallySubClassOf>"
TSP = "<urn:x-rhodf:typicallySubPropertyOf>"
VOCABULARY = {TYPE, SC, SP, DOM, RANGE, BOT_C, BOT_P, TSC, TSP}
STRICT_FORM = {TSC: SC, TSP: SP}
BOTTOM = {SC: BOT_C, SP: BOT_P}
NEW = "<urn:new>"


class RefusalError(Exception):
    pass


def is_value(term):
    return term.startswith(('"', "<<"))


def is_valid(triple):
    return not is_value(triple[0]) and triple[1].startswith("<") and not is_value(triple[1])


def pairs(graph, predicate):
    return {(s, o) for s, p, o in graph if p == predicate}


def fixpoint(graph, step):
    graph = set(graph)
    while new := step(graph) - graph:
        graph |= new
    return graph


def transitivity(graph):
    found = set()
    for below in (SC, SP):
        edges = pairs(graph, below)
        found |= {(a, below, c) for a, b in edges for b2, c in edges if b == b2}
    return found


def instance_rules(graph):
    found = {(x, q, y) for p, q in pairs(graph, SP) for x, y in pairs(graph, p)}
    typings = pairs(graph, TYPE)
    found |= {(x, TYPE, b) for a, b in pairs(graph, SC) for x, a2 in typings if a == a2}
    found |= {(x, TYPE, a) for p, a in pairs(graph, DOM) for x, _ in pairs(graph, p)}
    ranged = ((y, a) for p, a in pairs(graph, RANGE) for _, y in pairs(graph, p))
    return found | {(y, TYPE, a) for y, a in ranged if not is_value(y)}


def by_patterns(rule, graph, asserted):
    """For a rule that a test gives. Axioms beyond the vocabulary count only if asserted."""
    bindings = [{}]
    for pattern in (*rule.schema, *rule.data):
        is_axiom = pattern in rule.schema and pattern[1] not in VOCABULARY - {TYPE}
        bindings = [
            extended
            for binding in bindings
            for triple in (asserted if is_axiom else graph)
            for extended in [dict(zip(pattern, triple, strict=True)) | binding]
            if all(
                (extended[w] if w[0] == "?" else w) == t
                for w, t in zip(pattern, triple, strict=True)
            )
        ]
    found = (tuple(b[w] if w[0] == "?" else w for w in rule.conclusion) for b in bindings)
    return {triple for triple in found if not is_value(triple[0])}


def disjointness_rules(graph):
    """Symmetry, inheritance and crossed. Exhaustion is left to `Reference.disjoint`."""
    found = set()
    for below, bottom in BOTTOM.items():
        disjoint, edges = pairs(graph, bottom), pairs(graph, below)
        found |= {(b, bottom, a) for a, b in disjoint}
        found |= {(c, bottom, b) for a, b in disjoint for c, a2 in edges if a == a2}
    for end in (DOM, RANGE):
        stated = pairs(graph, end)
        found |= {(p, BOT_P, q) for p, a in stated for q, b in stated if (a, BOT_C, b) in graph}
    return found


@cache
def close_schema(schema):
    return frozenset(fixpoint(schema, lambda g: transitivity(g) | disjointness_rules(g)))


def schema_of(graph):
    return frozenset(t for t in graph if t[1] in (SC, SP, DOM, RANGE, BOT_C, BOT_P))


class Reference:
    def __init__(
        self, asserted, semantics="rational", all_disjointness=False, priorities=None, own_rules=()
    ):
        close_schema.cache_clear()
        self.asserted = set(asserted)
        self.semantics = semantics
        self.priorities = priorities or {}
        self.best_sets = cache(self._best_sets)

        def step(graph):
            disjoint = {t for t in close_schema(schema_of(graph)) if t[1] in BOTTOM.values()}
            stored = {t for t in disjoint if all_disjointness or t[0] == t[2]}
            own = (by_patterns(rule, graph, self.asserted) for rule in own_rules)
            return stored.union(transitivity(graph), instance_rules(graph), *own)

        self.closure = self.asserted
        while True:
            self.closure = fixpoint(self.closure, step)
            self.schema = close_schema(schema_of(self.closure))
            self.defaults = frozenset(t for t in self.closure if t[1] in STRICT_FORM)
            self._refuse()
            self._rank()
            emptied = {(s, BOTTOM[STRICT_FORM[p]], s) for s, p, _ in self.levels[-1]}
            if emptied <= self.closure:
                break
            self.closure |= emptied
        self.strict = {t for t in self.closure - self.asserted if is_valid(t)}
        self.types, self.links = {}, {}
        for x, p, y in self.closure:
            self.links.setdefault((x, y), set()).add(p)
            if p == TYPE:
                self.types.setdefault(x, set()).add(y)
        concluded = self._inclusions() | self._instances()
        self.defeasible = {t for t in concluded - self.closure if is_valid(t)}

    def _refuse(self):
        for s, p, o in self.defaults:
            if any(is_value(end) or end in VOCABULARY for end in (s, o)):
                raise RefusalError
            if p == TSP and any((o, SP, name) in self.closure for name in VOCABULARY):
                raise RefusalError

    def under(self, defaults, below=SC, parents=()):
        read_as_strict = {(s, STRICT_FORM[p], o) for s, p, o in defaults}
        return close_schema(self.schema | read_as_strict | {(NEW, below, t) for t in parents})

    def is_empty(self, below, parents, defaults):
        return (NEW, BOTTOM[below], NEW) in self.under(defaults, below, parents)

    def _rank(self):
        self.levels = [self.defaults]
        while True:
            level, closed = self.levels[-1], self.under(self.levels[-1])
            following = {d for d in level if (d[0], BOTTOM[STRICT_FORM[d[1]]], d[0]) in closed}
            if following == level:
                break
            self.levels.append(frozenset(following))
        self.ranks = {d: i for i, level in enumerate(self.levels) for d in level}
        self.ranks |= dict.fromkeys(self.levels[-1], math.inf)

    def rank(self, below, parents):
        ranks = (i for i, d in enumerate(self.levels) if not self.is_empty(below, parents, d))
        return next(ranks, math.inf)

    def _best_sets(self, below, parents):
        rank = self.rank(below, parents)
        if rank == math.inf:
            return []
        if self.semantics == "rational" or rank == 0:
            return [self.levels[rank]]
        finite = sorted(self.defaults - self.levels[-1])
        tier = {d: (self.ranks[d], self.priorities.get(d, 0)) for d in finite}
        tiers = sorted(set(tier.values()), reverse=True)
        by_score = {}
        for size in range(len(finite) + 1):
            for subset in combinations(finite, size):
                score = tuple(sum(tier[d] == t for d in subset) for t in tiers)
                by_score.setdefault(score, []).append(self.levels[-1] | set(subset))
        admissible = (
            [s for s in by_score[score] if not self.is_empty(below, parents, s)]
            for score in sorted(by_score, reverse=True)
        )
        return next(sets for sets in admissible if sets)

    def concludes(self, below, parents, without=()):
        reached = [
            {
                o
                for s, o in pairs(self.under(best - set(without), below, parents), below)
                if s == NEW
            }
            for best in self.best_sets(below, frozenset(parents))
        ]
        return set.intersection(*reached) if reached else set()

    def disjoint(self, bottom, a, b):
        return any(t in self.schema for t in ((a, bottom, b), (a, bottom, a), (b, bottom, b)))

    def clashes(self, bottom, terms):
        return any(self.disjoint(bottom, a, b) for a in terms for b in terms)

    def _inclusions(self):
        found = set()
        for typically, below in STRICT_FORM.items():
            for a in {s for s, p, _ in self.closure if p in (below, typically)}:
                others = self.concludes(below, {a}) - {a}
                found |= {(a, typically, b) for b in others if (a, below, b) not in self.closure}
        return found

    def gives(self, properties, pair):
        """For each end of the pair that can have types: the node, and the types it is given."""
        supers = {q for p, q in pairs(self.closure, SP) if p in properties} | set(properties)
        for end, x in zip((DOM, RANGE), pair, strict=True):
            if end == DOM or not is_value(x):
                direct = {a for p, a in pairs(self.closure, end) if p in supers}
                yield x, direct | {b for a, b in pairs(self.closure, SC) if a in direct}

    def rules_out(self, types, class_, rank):
        lower = {d for d in self.defaults if self.ranks[d] < rank}
        standing = types | self.concludes(SC, types, lower)
        return any(self.disjoint(BOT_C, class_, other) for other in standing)

    def _blocked(self, pair, offers):
        blocked = set()
        for d in self.defaults - self.levels[-1]:
            rank = self.ranks[d]
            for x, given in self.gives({d[2]}, pair) if d[1] == TSP else ():
                own = self.types.get(x, set())
                grounds = [own, *(own | types for y, r, types in offers if y == x and r >= rank)]
                for new in given - own:
                    if self.clashes(BOT_C, own) or any(
                        self.rules_out(g, new, rank) for g in grounds
                    ):
                        blocked.add(d)
        return blocked

    def _instances(self):
        offers = [
            (x, self.rank(SP, properties), given)
            for pair, properties in self.links.items()
            for x, given in self.gives(
                self.concludes(SP, properties, self._blocked(pair, [])), pair
            )
        ]
        found = set()
        self.final_types = {x: set(types) for x, types in self.types.items()}
        for pair, properties in self.links.items():
            kept = self.concludes(SP, properties, self._blocked(pair, offers))
            found |= {(pair[0], p, pair[1]) for p in kept}
            for x, given in self.gives(kept, pair):
                self.final_types.setdefault(x, set()).update(given)
        for x, types in self.final_types.items():
            found |= {(x, TYPE, a) for a in types | self.concludes(SC, types)}
        return found

    def findings(self):
        """Empty classes, empty properties, clashing individuals and clashing pairs."""
        return (
            {a for a, b in pairs(self.schema, BOT_C) if a == b},
            {p for p, q in pairs(self.schema, BOT_P) if p == q},
            {x for x, types in self.types.items() if self.clashes(BOT_C, types)},
            {pair for pair, properties in self.links.items() if self.clashes(BOT_P, properties)},
        )
