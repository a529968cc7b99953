"""The fast reader accepts, rejects and spells exactly as Oxigraph's parser does.

But for IRIs and language tags it asks no more than the grammar.
"""

import io
import re
from unittest.mock import ANY

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhodf import ParseError, materialise
from rhodf.files import source

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"
IRIS = [
    *("<http://e/a>", "<http://e/\\u0061>", "<http://e:80/é?q=1#f>", "<urn:x:%41>", "<a:>"),
    *("<http://u@[::1]/a>", "<file:///a>", "<http://é.example/\U0001f600>"),
    "<http://e/?id[]=7>",
]
NODES = [*IRIS, "_:a", "_:a.b", "_:0", "_:é"]
OBJECTS = [
    *NODES,
    *('""', '"a b"', '"\\u0061 b"', '"a\tb"', '"a\\tb"', '"\\"\\\\"', '"\\\'"', '"a <b:c> ."'),
    '"a"@zh-classical',
    *('"a"@en', '"a"@EN', '"a"@en-GB', '"a"@en-gb', '"a"@ar--rtl', '"a _:b"@zh-Hant', '"\x7f"'),
    *(f'"a b"^^<{XSD}string>', f'"01"^^<{XSD}int>', "<<( _:a <a:p> _:b )>>", '<<(_:a<a:p>"x")>>'),
]
NOISE = [
    *(character.encode() for character in " \t\r\n.#<>\"\\%:/@^_-[]{}|?'0aZ\0\x85\ufffe\ue000"),
    *(b"\xff", b"\xc3", b"%zz", b"//", b"\\u0020", b" <a:g>", f"^^<{RDF}langString>".encode()),
]


def document(rng, quads):
    written = []
    for _ in range(rng.randint(1, 4)):
        terms = [rng.choice(NODES), rng.choice(IRIS), rng.choice(OBJECTS)]
        terms += rng.choices(NODES, k=rng.randint(0, quads))
        line = rng.choice([" "] * 6 + ["\t", "  "]).join([*terms, "."]).encode()
        if rng.random() < 0.25:
            at = rng.randrange(len(line) + 1)
            line = line[:at] + rng.choice([b"", *NOISE]) + line[at + rng.randint(0, 1) :]
        written.append(line + rng.choice([b"\n"] * 6 + [b"\r\n", b"\r", b" # note\n", b"\n\n"]))
    return b"".join(written).removesuffix(rng.choice([b"", b"\n"]))


TOKEN = re.compile(
    rb'"(?:[^"\\]|\\.)*"(?P<tag>@[A-Za-z]+(?:-[A-Za-z0-9]+)*)?|#.*'
    rb'|(?P<iri><[A-Za-z][A-Za-z0-9+.-]*:(?:[^\x00-\x20<>"{}|^`\\]|\\u006[1-9])*>)'
)


def made_regular(line):
    """With a valid term, as wide, in the place of each that the grammar allows."""

    def regular(found):
        if tag := found["tag"]:
            is_last = not line.startswith(b"-", found.end())
            return found[0].removesuffix(tag) + b"@en".ljust(len(tag) if is_last else 0)
        iri = (found["iri"] or b"").decode(errors="replace")
        if not iri or "\ufffd" in iri or iri.endswith("angString>"):
            return found[0]
        return b"<a:" + b"a" * (len(iri) - 4) + b">"

    return TOKEN.sub(regular, line)


def first_broken_line(path):
    """In a whole file, Oxigraph places a missing dot at the next statement.

    It cannot tell the column of an error that comes after an irregular term.
    """
    syntax = ox.RdfFormat.from_extension(path.suffix[1:])
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        if column := broken_column(made_regular(line), syntax):
            return number, column if column == broken_column(line, syntax) else ANY
    return None


def broken_column(line, syntax):
    try:
        list(ox.parse(line, syntax))
    except SyntaxError as error:
        return error.offset
    return None


def assert_reads_as_oxigraph_does(path):
    output = io.BytesIO()
    options = {"format": "nquads", "entailment": "none", "encoding": "utf-8"}
    options["input_format"] = path.suffix[1:]
    if place := first_broken_line(path):
        with pytest.raises(ParseError) as caught:
            materialise(path, output, **options)
        assert (caught.value.lineno, caught.value.offset) == place
    else:
        expected = {f"{quad} .".encode() for quad in ox.parse(path=path, lenient=True)}
        materialise(path, output, **options)
        assert sorted(output.getvalue().splitlines()) == sorted(expected)


@settings(max_examples=settings().max_examples * 5)
@given(rng=st.randoms(use_true_random=True), quads=st.booleans())
def test_random_documents(rng, quads, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / ("random.nq" if quads else "random.nt")
    path.write_bytes(document(rng, quads))
    assert_reads_as_oxigraph_does(path)


@pytest.mark.parametrize(
    "object_", [*OBJECTS, f'"a"^^<{RDF}langString>', f'"a"^^<{RDF}dirLangString>', "<a:b> <a:g>"]
)
def test_each_spelling(object_, tmp_path):
    path = tmp_path / "one.nt"
    path.write_text(f'<a:s> <a:p> "a b" .\n<a:s> <a:p> {object_} .\n', encoding="utf-8")
    assert_reads_as_oxigraph_does(path)


@pytest.mark.parametrize("last", ["<a:s> <a:p> _:b .", "<a:s> <a:p> <no scheme> .", "<a:s> <a:p"])
def test_a_file_of_many_blocks(last, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 100)
    path = tmp_path / "long.nt"
    path.write_text("".join(f"_:b <a:p> <a:o{n % 50}> .\n" for n in range(80)) + last)
    assert_reads_as_oxigraph_does(path)
