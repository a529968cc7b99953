"""Mangled input gives what Oxigraph gives, or one of rhodf's own errors."""

import io
import re
from contextlib import nullcontext, suppress

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from owl_support import needs_owl
from support import BIRDS, DATA, PREFIXES, loaded

import dl_bridge
from rhodf import InputError, ParseError, Reasoner, RhodfError
from rhodf.files.locating import sources_in
from rhodf.files.options import InputOptions
from rhodf.files.reader import read_source
from rhodf.files.writer import as_quads
from rhodf.rdf.terms import resolve, spell, split_terms
from sparql_ext import query

generators = st.randoms(use_true_random=True)
many = settings(max_examples=settings().max_examples * 4)

NOISE = [
    *" \t\r\n.,;#<>\"'\\%:/@^_-[]{}()|?&=!0aé\0\ufeff",
    "<<(",
    ")>>",
    "^^",
    "\\u0041",
    "<?",
    "a:",
]
SYNTAXES = [ox.RdfFormat.from_extension(e) for e in ("ttl", "trig", "nt", "nq", "rdf", "jsonld")]
STATEMENTS = [":a :p 'x y'@en .", ":a a :B .", "_:b :p 1.5 .", ":a :p '<html>' .", ":a :p '' ."]


def mangled(rng, text, most=2):
    for _ in range(rng.randint(0, most)):
        at = rng.randrange(len(text) + 1) if rng.random() < 0.7 else rng.randrange(3)
        text = text[:at] + rng.choice(["", *NOISE]) + text[at + rng.choice([0, 0, 1, 5]) :]
    return text


def canonical(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


@many
@given(rng=generators)
def test_a_file_without_a_name(rng):
    syntax = rng.choice(SYNTAXES)
    turtle = " ".join(rng.sample(STATEMENTS, rng.randint(1, 3)))
    turtle += " :g { :a :p :b }" * (syntax.supports_datasets and rng.random() < 0.5)
    prefixes = rng.choice([{}, {"e": "http://e/"}])
    quads = ox.parse(PREFIXES + turtle, ox.RdfFormat.TRIG)
    clean = ox.serialize(quads, format=syntax, prefixes=prefixes).decode()
    text = mangled(rng, clean)
    expected = None
    with suppress(SyntaxError):
        expected = canonical(ox.parse(text, syntax, base_iri="http://base/"))
    try:
        [source] = sources_in([], InputOptions(base_iri="http://base/"), text.encode())
        found = canonical(as_quads(read_source(source, "")[0]))
    except (ParseError, InputError):
        # Oxigraph takes much that is not XML, and JSON that is no object.
        assert expected is None or (text != clean and syntax in SYNTAXES[4:]), text
    else:
        is_renormalised = syntax == ox.RdfFormat.RDF_XML and "\r" in text
        assert expected is None or found == expected or is_renormalised, text


@many
@given(rng=generators)
def test_turtle_is_refused_unless_only_an_iri_or_a_tag_is_at_fault(rng):
    statements = [*STATEMENTS, '<a:s> :p """a\n"b" """, "\\u0041" . # \'\n', ":a\\.b :p <c> ."]
    text = PREFIXES + mangled(rng, " ".join(rng.sample(statements, 3)))
    try:
        list(ox.parse(text, ox.RdfFormat.TURTLE, base_iri="http://base/"))
        fault = None
    except SyntaxError as error:
        fault = error.msg
    [source] = sources_in([], InputOptions("turtle", base_iri="http://base/"), text.encode())
    try:
        quads = read_source(source, "")[0]
    except ParseError:
        assert fault, text
    else:
        assert not fault or re.search("IRI|subtag|Invalid character", fault), text
        iris = (term for row in quads.rows() for term in row if term and term[0] == "<")
        assert all(re.fullmatch(r'<[\w.+-]+:[^\0- <>"{}|^`\\]*>', iri) for iri in iris), text


@pytest.mark.parametrize("subject", ["<?a>", "<!a>", "<html>", "[]", "<.//a>"])
def test_turtle_that_starts_like_something_else(subject):
    kb = Reasoner()
    kb.load(data=f"{subject} <a:p> <a:o> .")
    assert len(kb.store) == 1


def test_prefixed_names_inside_a_triple_term():
    assert resolve("<<( :a a :B )>>", BIRDS_KB.prefixes).endswith("#type> <http://e/B> )>>")


TERMS = [
    ":a",
    "<http://e/a>",
    "'x y'@en",
    '"a\\"b"',
    "'1'^^xsd:int",
    "-1.5e3",
    "true",
    "rdfs:label",
]


@many
@given(rng=generators)
def test_a_term(rng):
    text = mangled(rng, rng.choice([*TERMS, "<<( :a :b 'c' )>>", ":a\\.b"]))
    expected = None
    with suppress(SyntaxError, ValueError):
        [quad] = ox.parse(f"{PREFIXES} <a:s> <a:p> {text}\n.", ox.RdfFormat.TURTLE)
        # In a document, these would end the term.
        is_cut = "#" in text or text.rstrip().endswith(";")
        expected = None if "_:" in spell(quad.object) or is_cut else spell(quad.object)
    try:
        found = resolve(text, BIRDS_KB.prefixes)
    except InputError:
        assert expected is None, text
    else:
        assert expected in (None, found), text


BIRDS_KB = loaded(BIRDS)


@many
@given(rng=generators)
def test_questions_and_queries(rng):
    words = [rng.choice(TERMS[:2]), "rdfs:label", rng.choice(TERMS)]
    assert split_terms(" ".join(words) + rng.choice(["", " .", " "])) == tuple(words)
    question = mangled(rng, rng.choice([" ".join(words), ":pingu a :Flier"]))
    with nullcontext() if question == ":pingu a :Flier" else suppress(RhodfError):
        assert BIRDS_KB.explain(*split_terms(question)).text
    text = mangled(rng, "SELECT ?x { ?x a :Bird FILTER(?x != 'a#b' && 1 < 2) } # :c")
    try:
        BIRDS_KB.store.query(text, prefixes=dict(BIRDS_KB.prefixes))
    except (SyntaxError, RuntimeError):
        with suppress(RhodfError):
            query(BIRDS_KB, text)
    else:
        if not re.search(r"\w:", text):  # Oxigraph reads `a:Bird` as `a :Bird`, against the grammar
            query(BIRDS_KB, text).serialize(io.BytesIO(), ox.QueryResultsFormat.JSON)


@pytest.fixture(scope="module")
def mechanics():
    kb = dl_bridge.OwlReasoner()
    kb.load(DATA / "mechanics.omn")
    return kb


@needs_owl
@many
@given(rng=generators)
def test_questions_in_manchester_syntax(rng, mechanics):
    questions = [
        "Mechanic and not (worksIn some Workshop) SubClassOf worksIn min 1 {resident}",
        "roadside Type inverse worksIn only 'Brand'",
        "roadside worksIn resident",
    ]
    question = mangled(rng, rng.choice(questions))
    with nullcontext() if question in questions else suppress(InputError, ParseError):
        assert mechanics.ask(question) in tuple(dl_bridge.Answer)
