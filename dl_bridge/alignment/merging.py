"""The merged ontology, and the classes that its mappings leave without members."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath

from dl_bridge.defaults import inclusion_axiom, inclusions_in, marked
from dl_bridge.files.contents import Contents
from dl_bridge.justification import Justifier
from dl_bridge.jvm import Java, is_a
from dl_bridge.ontology import Ontology, semantics_annotation
from dl_bridge.options import OwlOptions
from dl_bridge.protocol import Probe, ReasonerFactory
from dl_bridge.ranked.theory import RankedOntology
from dl_bridge.records import EmptiedClass, InconsistentError
from dl_bridge.validation import Validator
from rhodf.errors import notify
from rhodf.rdf import Prefixes, is_usable, named_node


def with_named_prefixes(contents: Contents) -> Contents:
    """Both ontologies usually have the empty prefix, so each namespace gets its file's name too."""
    prefixes = contents.prefixes
    for document in contents.documents:
        name = PurePath(document.source.name).name.partition(".")[0]
        namespace = document.prefixes.get("", "")
        has_one = any(prefix and iri == namespace for prefix, iri in prefixes.items())
        if name and name not in prefixes and is_usable(name, namespace) and not has_one:
            prefixes = prefixes.bound(name, namespace)
    if len(prefixes.declared.get("", ())) > 1:
        named = {iri for prefix, iri in prefixes.items() if prefix}
        others = [iri for iri in prefixes.declared[""] if iri not in named]
        rest = {p: iris for p, iris in prefixes.declared.items() if p}
        prefixes = Prefixes(rest | ({"": others} if others else {}))
    return replace(contents, prefixes=prefixes)


def usable(mappings: Iterable[Java], ontology: Ontology) -> list[Java]:
    """A copy of a strict axiom is left out too, since its mark would weaken that axiom."""
    strict, validator, kept = {*ontology.terminology}, Validator(ontology), []
    for mapping in dict.fromkeys(mappings):
        objections = (validator.objection(*pair) for pair in inclusions_in(mapping))
        if objection := next(filter(None, objections), None):
            notify(f"ignored the mapping `{ontology.names.render(mapping)}`: {objection}")
        elif mapping.getAxiomWithoutAnnotations() not in strict:
            kept.append(mapping)
    return kept


def merged(contents: Contents, mappings: Collection[Java]) -> Contents:
    axioms = [
        *contents.ontology.axioms,
        *map(marked, mappings),
        semantics_annotation("free-defaults"),
    ]
    return contents.as_axioms(axioms)


def emptied(
    before: Ontology, after: Ontology, mappings: Collection[Java], new_reasoner: ReasonerFactory
) -> Iterator[EmptiedClass]:
    """Free defaults bind whatever has no name, so for a class they are as good as strict."""
    own = [d for d in before.all_defaults if not d.is_of_individuals]
    strict = [*before.terminology, *(default.axiom for default in own)]
    origins = {
        inclusion_axiom(low, high): mapping
        for mapping in mappings
        for low, high in inclusions_in(mapping)
        if not is_a(low, "OWLObjectOneOf")
    }
    without, with_mappings = new_reasoner(strict, ()), new_reasoner([*strict, *origins], ())
    probes = {name: Probe(inside=(class_,)) for name, class_ in before.classes.items()}
    lost = {n: p for n, p in probes.items() if not with_mappings.admits(p) and without.admits(p)}
    ranked = _under_rational_closure(after, new_reasoner) if lost else None
    justifier, render = Justifier(after, new_reasoner), after.names.render
    for name, probe in lost.items():
        axioms = justifier.excluding([*strict, *origins], (), probe)
        yield EmptiedClass(
            named_node(name),
            tuple(dict.fromkeys(render(origins[axiom]) for axiom in axioms if axiom in origins)),
            tuple(f"{render(a)}  [mapping]" if a in origins else render(a) for a in axioms),
            ranked is not None and ranked.of_classes.strictly.admits(probe),
        )


def _under_rational_closure(
    ontology: Ontology, new_reasoner: ReasonerFactory
) -> RankedOntology | None:
    """It has no defaults between properties, so those are strict."""
    defaults = [marked(d.axiom) for d in ontology.defaults if not d.is_of_individuals]
    strict = [*ontology.terminology, *(d.axiom for d in ontology.property_defaults)]
    try:
        return RankedOntology(
            Ontology([*strict, *defaults], ontology.prefixes), new_reasoner, OwlOptions()
        )
    except InconsistentError:
        return None
