"""Random OWL, each piece in functional syntax and in Manchester syntax with the fewest brackets."""

from typing import NamedTuple

OR, AND, NOT, TIGHT = range(4)
NAMES = {
    "Class": ["A", "B", "Value", "Type", "Not", "a.b-c", "ไม้"],
    "ObjectProperty": ["r", "s", "Only"],
    "DataProperty": ["d", "e", "size"],
    "NamedIndividual": ["a", "b", "c", "x1"],
    "AnnotationProperty": ["note", "remark"],
    "Datatype": ["Code"],
}
LITERALS = [
    ('"-7"^^xsd:integer', "-7"),
    ('"+007"^^xsd:integer', "+007"),
    ('"99999999999"^^xsd:integer', "99999999999"),
    ('"1.50"^^xsd:decimal', "1.50"),
    ('"1.5"^^xsd:float', "1.5f"),
    ('"2.5E10"^^xsd:float', "2.5E10F"),
    ('"3"^^xsd:int', '"3"^^xsd:int'),
    ('"3"^^xsd:decimal', '"3"^^decimal'),
    ('"true"^^xsd:boolean', '"true"^^xsd:boolean'),
    ('"colour"@en-GB', '"colour"@en-GB'),
    *((text, text) for text in ('""', r'"a \"b\" \\ # c"', '"1.5,  (or)\nImport: <a:b>\nit\'s"')),
]
FACETS = {">=": "minInclusive", ">": "minExclusive", "<=": "maxInclusive", "<": "maxExclusive"}
CARDINALITIES = {"min": "Min", "max": "Max", "exactly": "Exact"}
CHARACTERISTICS = (
    "Functional InverseFunctional Reflexive Irreflexive Symmetric Asymmetric Transitive"
)


class Both(NamedTuple):
    functional: str
    manchester: str
    binding: int = TIGHT

    def at_least(self, binding):
        return self.manchester if self.binding >= binding else f"({self.manchester})"


def applied(name, *parts):
    return f"{name}({' '.join(p if isinstance(p, str) else p.functional for p in parts)})"


def listed(parts, separator=", "):
    return separator.join(part.manchester for part in parts)


class Generator:
    def __init__(self, rng):
        self.rng = rng

    def name(self, sort):
        return self.names(sort, 1)[0]

    def names(self, sort, number):
        forms = "{}", "{}", ":{}", "<http://e/{}>"
        chosen = self.rng.sample(NAMES[sort], number)
        return [Both(f"<http://e/{name}>", self.rng.choice(forms).format(name)) for name in chosen]

    def several(self, make):
        """Two or three that differ."""
        found, wanted = {}, self.rng.choice([2, 2, 3])
        while len(found) < wanted:
            part = make()
            found.setdefault("".join(sorted(set(part.functional))), part)
        return list(found.values())

    def literal(self):
        return Both(*self.rng.choice(LITERALS))

    def role(self):
        name = self.name("ObjectProperty")
        inverse = Both(applied("ObjectInverseOf", name), f"inverse {name.manchester}")
        return inverse if self.rng.random() < 0.3 else name

    def boolean(self, sort, operand, negated):
        keyword = self.rng.choice(["and", "or", "not"])
        if keyword == "not":
            part = operand()
            return Both(applied(f"{sort}ComplementOf", part), f"not {part.at_least(negated)}", NOT)
        name, binding = ("IntersectionOf", AND) if keyword == "and" else ("UnionOf", OR)
        parts = self.several(operand)
        text = f" {keyword} ".join(part.at_least(binding + 1) for part in parts)
        return Both(applied(sort + name, *parts), text, binding)

    def data_range(self, depth=2):
        rng = self.rng
        if depth and rng.random() < 0.5:
            return self.boolean("Data", lambda: self.data_range(depth - 1), TIGHT)
        values, symbols = self.several(self.literal), rng.sample(sorted(FACETS), 2)
        restricted = Both(
            "DatatypeRestriction(xsd:integer "
            + " ".join(f'xsd:{FACETS[s]} "{n}"^^xsd:integer' for n, s in enumerate(symbols))
            + ")",
            f"integer[{','.join(f'{s}{n}' for n, s in enumerate(symbols))}]",
        )
        pattern = r'DatatypeRestriction(xsd:string xsd:pattern "\\d")', r'string[pattern "\\d"]'
        return rng.choice(
            [
                Both("xsd:string", "string"),
                Both("xsd:int", "xsd:int"),
                Both("rdfs:Literal", "rdfs:Literal"),
                Both(applied("DataOneOf", *values), f"{{{listed(values)}}}"),
                Both(*pattern),
                restricted,
                self.name("Datatype"),
            ]
        )

    def restriction(self, depth):
        rng = self.rng
        if rng.random() < 0.6:
            sort, property_, filler = "Object", self.role(), self.description(depth)
            value, others = self.name("NamedIndividual"), ["Self"]
        else:
            sort, property_, filler = "Data", self.name("DataProperty"), self.data_range()
            value, others = self.literal(), []
        keyword = rng.choice(["some", "only", "value", *CARDINALITIES, *others])
        start = f"{property_.manchester} {keyword}"
        if keyword == "Self":
            return Both(applied("ObjectHasSelf", property_), start)
        if keyword == "value":
            return Both(applied(f"{sort}HasValue", property_, value), f"{start} {value.manchester}")
        if keyword in CARDINALITIES:
            name, number = f"{sort}{CARDINALITIES[keyword]}Cardinality", str(rng.randrange(3))
            if rng.random() < 0.4:
                return Both(applied(name, number, property_), f"{start} {number}")
            text = f"{start} {number} {filler.at_least(NOT)}"
            return Both(applied(name, number, property_, filler), text)
        name = f"{sort}{'Some' if keyword == 'some' else 'All'}ValuesFrom"
        return Both(applied(name, property_, filler), f"{start} {filler.at_least(NOT)}")

    def description(self, depth=3):
        choice = self.rng.random() if depth else 0
        if choice < 0.2:
            return self.name("Class")
        if choice < 0.25:
            members = self.names("NamedIndividual", 2)
            return Both(applied("ObjectOneOf", *members), f"{{{listed(members)}}}")
        if choice < 0.3:
            genus, parts = self.name("Class"), self.several(lambda: self.restriction(0))
            text = f"{genus.manchester} that {listed(parts, ' and ')}"
            return Both(applied("ObjectIntersectionOf", genus, *parts), text, AND)
        if choice < 0.6:
            return self.restriction(depth - 1)
        return self.boolean("Object", lambda: self.description(depth - 1), TIGHT)

    def annotations(self, chance=0.3):
        if self.rng.random() > chance:
            return Both("", "")
        notes = []
        for property_ in self.names("AnnotationProperty", self.rng.choice([1, 2])):
            inner, value = self.annotations(chance / 2), self.target()
            text = f"{inner.manchester} {property_.manchester} {value.manchester}"
            notes.append(Both(applied("Annotation", inner, property_, value), text))
        return Both(" ".join(note.functional for note in notes), f"Annotations: {listed(notes)}")

    def target(self):
        return self.rng.choice([self.literal(), self.name("Class"), Both("<a:b#c>", "<a:b#c>")])

    def sections(self, sort, it):
        """Keyword, axiom, its arguments, and the text of the item, for each form of a frame."""
        class_, range_, role, value = (
            self.description(),
            self.data_range(),
            self.role(),
            self.literal(),
        )
        other = self.name(sort)
        while sort != "Datatype" and it.functional in (other.functional, role.functional):
            other, role = self.name(sort), self.role()
        data, note, target = (
            self.name("DataProperty"),
            self.name("AnnotationProperty"),
            self.target(),
        )
        yield "Annotations", "AnnotationAssertion", [note, it, target], listed([note, target], " ")
        pairs = []
        if sort == "Class":
            parts = self.several(self.description)
            yield "DisjointUnionOf", "DisjointUnion", [it, *parts], listed(parts)
            key = [it, applied("", role), applied("", data)]
            yield "HasKey", "HasKey", key, listed([role, data], " ")
            pairs = [("SubClassOf", "SubClassOf", class_)] * 3
            if class_.functional != it.functional:
                pairs += [("EquivalentTo", "EquivalentClasses", class_)]
                pairs += [("DisjointWith", "DisjointClasses", class_)]
        elif sort in ("ObjectProperty", "DataProperty"):
            like, values = (role, class_) if sort == "ObjectProperty" else (other, range_)
            pairs = [
                ("Domain", f"{sort}Domain", class_),
                ("Range", f"{sort}Range", values),
                ("SubPropertyOf", f"Sub{sort}Of", like),
                ("EquivalentTo", f"Equivalent{sort[:-1]}ies", like),
                ("DisjointWith", f"Disjoint{sort[:-1]}ies", like),
            ]
            word = "Functional"
            if sort == "ObjectProperty":
                word, chain = self.rng.choice(CHARACTERISTICS.split()), [role, other]
                pairs.append(("InverseOf", "InverseObjectProperties", role))
                arguments = [applied("ObjectPropertyChain", *chain), it]
                yield "SubPropertyChain", "SubObjectPropertyOf", arguments, listed(chain, " o ")
            yield "Characteristics", word + sort, [it], word
        elif sort == "NamedIndividual":
            yield "Types", "ClassAssertion", [class_, it], class_.manchester
            link = self.name("ObjectProperty")
            for kind, property_, object_ in ("Object", link, other), ("Data", data, value):
                text, axiom = listed([property_, object_], " "), f"{kind}PropertyAssertion"
                yield "Facts", axiom, [property_, it, object_], text
                yield "Facts", f"Negative{axiom}", [property_, it, object_], f"not {text}"
            pairs = [
                ("SameAs", "SameIndividual", other),
                ("DifferentFrom", "DifferentIndividuals", other),
            ]
        elif sort == "AnnotationProperty":
            pairs = [(end, sort + end, self.name("Class")) for end in ("Domain", "Range")]
            pairs.append(("SubPropertyOf", "SubAnnotationPropertyOf", other))
        else:
            pairs = [("EquivalentTo", "DatatypeDefinition", range_)]
        for keyword, axiom, item in pairs:
            yield keyword, axiom, [it, item], item.manchester

    def frame(self, sort, name):
        it = Both(f"<http://e/{name}>", name)
        axioms, text = (
            [applied("Declaration", applied(sort, it))],
            f"{sort.removeprefix('Named')}: {name}",
        )
        forms, previous = list(self.sections(sort, it)), None
        for index in sorted(self.rng.sample(range(len(forms)), 2)):
            (keyword, axiom, arguments, item), notes = forms[index], self.annotations()
            axioms.append(applied(axiom, notes, *arguments))
            text += "," if keyword == previous else f" # {keyword}: 'or' \"\n  {keyword}:"
            text += f" {notes.manchester} {item}"
            previous = keyword
        return Both("\n".join(axioms), text)

    def misc(self):
        keyword, axiom, make = self.rng.choice(
            [
                *(
                    (f"{k}Classes", f"{k}Classes", self.description)
                    for k in ("Equivalent", "Disjoint")
                ),
                *(
                    (f"{k}Properties", f"{k}{sort}Properties", make)
                    for k in ("Equivalent", "Disjoint")
                    for sort, make in (
                        ("Object", self.role),
                        ("Data", lambda: self.name("DataProperty")),
                    )
                ),
                *(
                    (k, k, lambda: self.name("NamedIndividual"))
                    for k in ("SameIndividual", "DifferentIndividuals")
                ),
            ]
        )
        notes, parts = self.annotations(), self.several(make)
        return Both(applied(axiom, notes, *parts), f"{keyword}: {notes.manchester} {listed(parts)}")

    def document(self):
        parts = [self.frame(sort, name) for sort, names in NAMES.items() for name in names]
        parts += [self.misc() for _ in range(4)]
        self.rng.shuffle(parts)
        notes, header = self.annotations(0.7), "<http://e/o> <http://e/o/1.0>"
        axioms = "\n".join(part.functional for part in parts)
        return Both(
            f"Prefix(:=<http://e/>)\nOntology({header} {notes.functional}\n{axioms})",
            f"Prefix: : <http://e/>\nOntology: {header} {notes.manchester}\n" + listed(parts, "\n"),
        )
