"""Ontologies for circumscription and free defaults, in the trees of `small_domains`.

The pizzas are the example of Grimm and Hitzler, "Defeasible Inference with Circumscribed OWL
Ontologies".
"""

from collections.abc import Iterable

from benchmarks.small_domains import Tree, functional

USUALLY = 'Annotation(<urn:x-rhodf:defeasible> "true"^^xsd:boolean)'


def no(class_: Tree) -> Tree:
    return "ObjectComplementOf", class_


def both(one: Tree, other: Tree) -> Tree:
    return "ObjectIntersectionOf", one, other


def either(one: Tree, other: Tree) -> Tree:
    return "ObjectUnionOf", one, other


def some(role: Tree, class_: Tree) -> Tree:
    return "ObjectSomeValuesFrom", role, class_


def only(role: Tree, class_: Tree) -> Tree:
    return "ObjectAllValuesFrom", role, class_


def below(low: Tree, high: Tree) -> Tree:
    return "SubClassOf", low, high


def is_in(individual: str, class_: Tree) -> Tree:
    return "ClassAssertion", class_, individual


def linked(subject: str, role: str, object_: str) -> Tree:
    return "ObjectPropertyAssertion", role, subject, object_


def document(axioms: Iterable[Tree], defaults: Iterable[Tree] = ()) -> str:
    trees = *axioms, *((word, USUALLY, *operands) for word, *operands in defaults)
    return "Prefix(:=<http://e/>)\nOntology(\n" + "\n".join(map(functional, trees)) + "\n)\n"


_VERDURA = both("Pizza", only("topping", "Vegetable"))
_MEATLESS = only("topping", no("Meat"))
PIZZA = [
    below("DeliveryService", only("offers", "Pizza")),
    below("Vegetable", no("Meat")),
    below("PizzaVerdura", _VERDURA),
    below(_VERDURA, "PizzaVerdura"),
    below(both("Pizza", some("topping", "Chili")), "SpicyDish"),
    below("VegetarianDish", _MEATLESS),
    below(_MEATLESS, "VegetarianDish"),
    below("Pizza", either(no("SpicyDish"), "HotPizza")),
]
PIZZA_PATTERN = ("HotPizza", "VegetarianDish"), ("Pizza",)


def _offering(class_: Tree, number: str = "") -> list[Tree]:
    shop, pizza = f"shop{number}", f"pizza{number}"
    return [is_in(shop, "DeliveryService"), linked(shop, "offers", pizza), is_in(pizza, class_)]


_PIZZAS = {
    "Giovanni": "PizzaVerdura",
    "Emilio": both("Pizza", both("VegetarianDish", "SpicyDish")),
    "Paolo": both("PizzaVerdura", some("topping", "Chili")),
}
OFFERS = {name: _offering(class_) for name, class_ in _PIZZAS.items()} | {
    "Alberto": [
        is_in("shop", both("DeliveryService", only("offers", "VegetarianDish"))),
        is_in("shop", some("offers", both("Pizza", "SpicyDish"))),
    ],
    "Ernesto": [below("Pizza", "SpicyDish"), is_in("shop", "DeliveryService")],
}
PIZZA_QUESTIONS = (
    is_in("pizza", no("SpicyDish")),
    below(both("SpicyDish", "VegetarianDish"), "owl:Nothing"),
    below("Pizza", no("SpicyDish")),
)


def many_pizzas(individuals: int) -> list[Tree]:
    """Shops that each offer one pizza, of the three sorts in turn."""
    sorts = list(_PIZZAS.values())
    offers = (_offering(sorts[n % 3], str(n)) for n in range(individuals // 2))
    odd_one = [is_in("spare", "Pizza")] if individuals % 2 else []
    return [*PIZZA, *(axiom for offer in offers for axiom in offer), *odd_one]


def many_abnormalities(classes: int, individuals: int) -> list[Tree]:
    """Classes whose members have opposite traits in turn, unless abnormal. Each is in two."""
    traits = "Trait", no("Trait")
    axioms = [below(f"C{n}", either(traits[n % 2], f"Ab_{n}")) for n in range(classes)]
    pairs = ((n, 2 * n + step) for n in range(individuals) for step in (0, 1 + n % 2))
    return axioms + [is_in(f"i{n}", f"C{class_ % classes}") for n, class_ in pairs]


def diamonds(individuals: int, exceptions: int) -> tuple[list[Tree], list[Tree]]:
    """Axioms and defaults. Each exception is to either of two defaults, and all know each other."""
    axioms = [is_in(f"i{n}", "Quaker") for n in range(individuals)]
    axioms += [is_in(f"i{n}", "Republican") for n in range(exceptions)]
    axioms += [linked(f"i{n - 1}", "knows", f"i{n}") for n in range(1, individuals)]
    return axioms, [below("Quaker", "Pacifist"), below("Republican", no("Pacifist"))]
