"""IRIs and language tags that the grammars allow, although their own standards do not."""

import io
import json
import pickle
import warnings

import pyoxigraph as ox
import pytest
import rdflib
from support import PREFIXES, loaded, rhodf, spelt

from rhodf import InputError, Notice, ParseError, Reasoner, materialise
from rhodf.files import source

IRIS = ["http://e/?id[]=7", "http://e/100%zz", "http://e/a#b#c", "http://e:port/\ue000"]
RDF_XML = (
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e/">\n'
    "{}\n</rdf:RDF>"
)


def read(tmp_path, text, name="in.ttl", **options):
    """The triples, and the notices."""
    (tmp_path / name).write_text(text, encoding="utf-8", newline="")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        materialise(tmp_path / name, output := io.BytesIO(), entailment="none", **options)
    quads = ox.parse(output.getvalue(), ox.RdfFormat.N_TRIPLES, lenient=True)
    return spelt(quads), [str(notice.message) for notice in caught]


@pytest.mark.parametrize("extension", ["nt", "nq", "ttl", "trig", "rdf", "jsonld"])
def test_they_are_written_and_read_in_every_format(extension, tmp_path):
    expected = {(f"<{iri}>", f"<{iri}/p>", f'"a"^^<{iri}>') for iri in IRIS}
    expected |= {("<a:s>", "<a:p>", o) for o in (f"<{IRIS[0]}>", '"a"@zh-classical', '"a"@x')}
    lines = "".join(f"{s} {p} {o} <{IRIS[1]}> .\n" for s, p, o in expected)
    (tmp_path / "first.nq").write_text(lines, encoding="utf-8")
    materialise(tmp_path / "first.nq", written := tmp_path / f"written.{extension}")
    triples, [notice] = read(tmp_path, written.read_text("utf-8"), "nameless")
    assert triples == expected
    assert "nameless: kept IRIs or language tags" in notice
    materialise(written, output := io.BytesIO(), format="nquads")
    assert (f" <{IRIS[1]}> .".encode() in output.getvalue()) == (extension in ("nq", "trig"))


def test_many_files_get_one_notice(tmp_path):
    for number, iri in enumerate(IRIS):
        (tmp_path / f"{number}.nt").write_text(f"<a:s> <a:p> <{iri}> .", encoding="utf-8")
    done = rhodf("materialise", tmp_path)
    assert (done.stderr.count("notice:"), len(done.stdout.splitlines())) == (1, 4)
    assert "0.nt and 3 other files" in done.stderr


def test_unusual_but_valid_terms_get_no_notice(tmp_path):
    text = '<http://u@[::1]/\U0001f600> <a:p> "\t"@zh-Hant-TW, <<( _:a <a:p> "" )>> .'
    assert read(tmp_path, text)[1] == []


def test_they_can_be_prefixes_and_bases(tmp_path):
    text = "@prefix q: <http://e/?id[]=> . @base <http://e/%zz/> . q:7 <p> q:a\\#b\\#c ."
    triple = "<http://e/?id[]=7>", "<http://e/%zz/p>", "<http://e/?id[]=a#b#c>"
    assert read(tmp_path, text)[0] == {triple}
    assert triple[0] in rhodf("materialise", tmp_path / "in.ttl", "--format", "turtle").stdout
    assert loaded(text).entails("q:7", *triple[1:])


def test_they_can_be_added_asked_about_and_pickled():
    kb = loaded("<http://e/C[]> rdfs:subClassOf :D .")
    label = rdflib.Literal("a", lang="zh-classical")
    kb.add((IRIS[0], "a", rdflib.URIRef("http://e/C[]")), (f"<{IRIS[0]}>", ":label", label))
    assert kb.entails(IRIS[0], ":label", '"a"@zh-classical')
    explanation = kb.explain(IRIS[0], "a", ":D")
    assert "<http://e/C[]>" in explanation.text
    assert pickle.loads(pickle.dumps(explanation)) == explanation


@pytest.mark.parametrize("term", ["<http://e/a b>", "<relative>", rdflib.URIRef("a:b> <a:c")])
def test_a_term_that_n_triples_cannot_hold_is_refused(term):
    with pytest.raises(InputError, match="cannot read the term"):
        Reasoner().add(("<a:s>", "<a:p>", term))


FORBIDDEN = {
    "<a:b c>": "code point ' '",
    "<a:{b}>": "code point '{'",
    "<a:b\\u003E>": "code point '>'",
    "<a:b\n>": "not closed",
    "<:b>": "No scheme",
    '"a\nb"': "not closed",
    "'a\rb'": "not closed",
    '"\\uD83D\\uDE00"': "surrogate",
    '"""\n\\uD83D\\uDE00"""': "surrogate",
    '"\\u+061"': "not a character",
    "\\q": "cannot be escaped",
}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("token", "cause"), FORBIDDEN.items())
def test_what_turtle_forbids_is_an_error_with_its_place(
    token, cause, ending, tmp_path, monkeypatch
):
    monkeypatch.setattr(source, "BLOCK_BYTES", 7)
    start = ":é :p :aaa" if token == "\\q" else ":é :p :a, "
    text = f"{PREFIXES}<a:[]> :p '''<a b> \"\n''', \"\" . # \"\n".replace("\n", ending)
    with pytest.raises(ParseError, match=cause) as caught:
        read(tmp_path, f"{text}{start}{token} .\n", input_format="turtle")
    assert (caught.value.lineno, caught.value.offset) == (9, 11)


def test_the_datatype_of_tagged_strings_needs_a_tag(tmp_path):
    with pytest.raises(ParseError, match="line 7, column 10: a literal without a language tag"):
        read(tmp_path, PREFIXES + ':s :p "a"^^rdf:langString .')


def test_the_last_line_is_checked_without_its_end(tmp_path):
    with pytest.raises(ParseError, match="column 13: Invalid IRI code point '<'"):
        read(tmp_path, "<a:s> <a:p> <a:b<c> .", input_format="turtle")


def test_the_first_error_is_the_one_reported(tmp_path):
    with pytest.raises(ParseError, match="line 1, column 7: The prefix no:"):
        read(tmp_path, "<a:s> no:p <a b> .\n<a b> <a:p> 1 .")


@pytest.mark.parametrize("name", ["in.nt", "in.ttl"])
def test_only_what_is_forbidden_is_skipped(name, tmp_path):
    text = "<a:[> <a:p> <a:b c> .\n<a:[> <a:p> <a:]> .\n"
    triples, [skipped, _] = read(tmp_path, text, name, skip_invalid=True)
    assert triples == {("<a:[>", "<a:p>", "<a:]>")}
    assert "line 1, column 13: Invalid IRI code point ' '" in skipped


@pytest.mark.parametrize("before", ["", '<e:A rdf:about="http://e/[]"/>'])
@pytest.mark.parametrize(
    ("element", "cause"),
    [
        ('<e:A rdf:about="http://e/a b"/>', "code point ' '"),
        ('<e:A rdf:about="http://e/a&#10;b"/>', "code point"),
        ('<A xmlns="relative"/>', "No scheme"),
        ('<e:A e:p="a" xml:lang="en_GB"/>', "language tag"),
        ('<e:A rdf:ID="a"/><e:B rdf:ID="a"/>', "already been used"),
    ],
)
def test_what_rdf_xml_forbids_is_an_error_with_its_line(before, element, cause, tmp_path):
    with pytest.raises(ParseError, match=f"line 3: (?s:.*){cause}"):
        read(tmp_path, RDF_XML.format(f"{before}\n{element}"), "in.rdf")


def test_names_in_rdf_xml(tmp_path):
    elements = '<e:A rdf:ID="ไม้"/><e:A rdf:ID="ไม้" xml:base="http://b/"/><e:A rdf:nodeID="a."/>'
    triples, notices = read(tmp_path, RDF_XML.format(elements), "in.rdf")
    assert (len(triples), notices) == (3, [])


def test_json_ld_still_ignores_what_it_must(tmp_path):
    document = {
        "@context": {"q": "http://e/[]/"},
        "@id": "q:s",
        "q:p": [{"@id": "http://e/a b"}, {"@value": "a", "@language": "zh-Classical"}],
        "undefined": {"@id": "q:hidden", "q:p": "b"},
    }
    triples, [ignored, _] = read(tmp_path, json.dumps(document), "in.jsonld")
    assert triples == {("<http://e/[]/s>", "<http://e/[]/p>", '"a"@zh-classical')}
    assert "ignored 3 statements" in ignored


def test_names_follow_the_grammar_of_turtle():
    kb = loaded("@prefix ไม้: <http://wood/> . ไม้:ไม้ a <http://wood/µ> .")
    assert kb.prefixes.shorten("<http://wood/ไม้>") == "ไม้:ไม้"
    assert kb.prefixes.shorten("<http://wood/µ>") == "<http://wood/µ>"
    assert kb.entails("ไม้:ไม้", "a", "http://wood/µ")
