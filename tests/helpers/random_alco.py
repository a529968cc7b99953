"""Seeded random concepts, axioms and questions."""

from benchmarks.owl_examples import below, both, either, is_in, linked, no, only, some


class Maker:
    def __init__(self, rng, classes, roles, individuals):
        self.rng, self.classes, self.roles, self.individuals = rng, classes, roles, individuals

    def declarations(self):
        sorts = {"Class": self.classes, "ObjectProperty": self.roles}
        sorts["NamedIndividual"] = self.individuals
        return [("Declaration", (sort, name)) for sort, names in sorts.items() for name in names]

    def concept(self, depth=2, nominals=0.08):
        rng = self.rng
        if self.individuals and rng.random() < nominals:
            return "ObjectOneOf", rng.choice(self.individuals)
        if depth == 0 or rng.random() < 0.4:
            return rng.choice([no, str, str])(rng.choice(self.classes))
        one, other = (self.concept(depth - 1, nominals) for _ in range(2))
        role = rng.choice(self.roles)
        junctions = [both(one, other), either(one, other)] if one != other else []
        return rng.choice([*junctions, some(role, one), some(role, one), only(role, one)])

    def inclusion(self, nominals=0.08):
        return below(self.concept(1, nominals), self.concept(2, nominals))

    def fact(self, nominals=0.08):
        one, other = self.rng.choices(self.individuals, k=2)
        if self.rng.random() < 0.3:
            return linked(one, self.rng.choice(self.roles), other)
        return is_in(one, self.concept(2, nominals))

    def question(self):
        sorts = [self.inclusion(), below(self.concept(1), "owl:Nothing")]
        return self.rng.choice(sorts + ([self.fact(), self.fact()] if self.individuals else []))
