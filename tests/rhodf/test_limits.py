"""Hostile input is refused quickly, in little memory, and never ends the interpreter."""

import bz2
import csv
import gzip
import io
import json
import os
import pty
import resource
import subprocess
import sys
import zipfile

import pytest
from support import ROOT, rhodf, start, write

from rhodf.rdf.limits import DEEPEST, LONGEST_TERM
from sparql_ext.depth import LONGEST_CHAIN

DEEP = 100_000
RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="a:"'
RDF += ' rdf:version="1.2">'


def triple_terms(depth, between=" "):
    return "<a:s> <a:p> " + "<<( <a:s> <a:p> " * depth + "<a:o>" + f"{between})>>" * depth + " ."


def xml(body, doctype=""):
    return f"{doctype and f'<!DOCTYPE rdf:RDF [{doctype}]>'}{RDF}{body}</rdf:RDF>"


def xml_nested(depth, attribute=""):
    return xml(f"<e:A><e:p {attribute}>" * depth + "<e:A/>" + "</e:p></e:A>" * depth)


def json_nested(depth):
    return '{"a:p": ' * depth + "1" + "}" * depth


def laughs(levels):
    entities = (f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, levels))
    return '<!ENTITY e0 "ha">' + "".join(entities)


def zip_bomb():
    with (
        zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_BZIP2) as archive,
        archive.open("a.nt", "w") as member,
    ):
        member.write(b"\n" * 110_000_000)
    return buffer.getvalue()


def long_context():
    return json.dumps({"@context": {f"t{n}": f"t{n + 1}:x/" for n in range(DEEP // 10)}, "t0": 1})


def entity_chain():
    entities = "".join(f'<!ENTITY e{n} "&e{n + 1};">' for n in range(DEEP))
    return xml("", entities).replace('"a:"', '"a:&e0;"')


def long_literal():
    return f'<a:s> <a:p> "{"a" * 2 * LONGEST_TERM}" .'


REFUSED = {
    "terms.nt": (lambda: triple_terms(DEEP), "nested more than 200"),
    "terms.ttl": (lambda: triple_terms(DEEP, " # )>\n"), "nested more than 200"),
    "terms.rdf": (lambda: xml_nested(DEEP // 10, 'rdf:parseType="Triple"'), "nested more than 200"),
    "nested.jsonld": (lambda: json_nested(DEEP), "nested more than 200"),
    "nested.rdf": (lambda: xml_nested(DEEP), "nested more than 50,000"),
    "context.jsonld": (long_context, "nested more than 200"),
    "chain.rdf": (entity_chain, "entities use others"),
    "prefix.ttl": (lambda: f"PREFIX a: <a:{'a' * DEEP}>" + " a:s a:p a:o ." * 2000, "expands to"),
    "line.nt": (long_literal, "longer than 16 MB"),
    "literal.ttl": (long_literal, "longer than 16 MB"),
    "literal.jsonld": (lambda: f'{{"a:p": "{"a" * 2 * LONGEST_TERM}"}}', "longer than 16 MB"),
    "literal.rdf": (lambda: xml(f"<e:A><e:p>{'a' * 2 * LONGEST_TERM}</e:p></e:A>"), "16 MB"),
    "laughs.rdf": (lambda: xml("<e:A><e:p>&e11;</e:p></e:A>", laughs(12)), "100 times as long"),
    "repeated.rdf": (lambda: xml(f"<e:A e:p='{'&e5;' * 9999}'/>", laughs(6)), "100 times as long"),
    "external.rdf": (
        lambda: xml("<e:A><e:p>&x;</e:p></e:A>", '<!ENTITY x SYSTEM "secret">'),
        "never read",
    ),
    "remote.jsonld": (lambda: '{"@context": "secret", "@id": "a:a"}', "never fetched or read"),
    "bomb.ttl.bz2": (lambda: bz2.compress((b" " * 999 + b"\n") * 2000) * 5000, "1,000 times"),
    "bomb.zip": (zip_bomb, "1,000 times"),
    "layers.gz": (
        lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"")))),
        "3 times",
    ),
}
ACCEPTED = {
    "terms.ttl": lambda: triple_terms(DEEPEST),
    "nested.jsonld": lambda: json_nested(DEEPEST),
    "brackets.ttl": lambda: "<a:s> <a:p> " + "[ <a:p> (" * DEEP + ") ]" * DEEP + " .",
    "nested.rdf": lambda: xml_nested(DEEP // 10),
    "unused.rdf": lambda: xml("<e:A/>", laughs(12)),
    "blank.nt": lambda: "\n" * 10_000_000 + "<a:s> <a:p> <a:o> .",
    "literal.nt": lambda: f'<a:s> <a:p> "{"a" * (LONGEST_TERM - 100)}" .',
}


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def run_capped(folder, *arguments):
    environment = {**os.environ, "POLARS_MAX_THREADS": "2"}  # each thread has a stack
    process = start(*arguments, cwd=folder, preexec_fn=capped, env=environment, text=True)
    printed, told = process.communicate()
    return process.returncode, printed, told


def save(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path.name


@pytest.mark.parametrize("name", REFUSED)
def test_past_a_limit(name, tmp_path):
    make, cause = REFUSED[name]
    (tmp_path / "secret").write_text('{"@context": {}}')
    code, printed, told = run_capped(
        tmp_path, "materialise", save(tmp_path / name, make()), "--skip-invalid"
    )
    assert (code, printed) == (2, ""), told[:500]
    assert told.startswith(f"error: {name}")
    assert cause in told


@pytest.mark.parametrize("name", ACCEPTED)
def test_below_the_limits(name, tmp_path):
    file = save(tmp_path / name, ACCEPTED[name]())
    code, printed, told = run_capped(tmp_path, "query", file, "-q", "ASK { ?s ?p ?o }")
    assert (code, printed) == (0, "true\n"), told[:500]


QUERIES = {
    "brackets": "ASK " + "{" * DEEP + "}" * DEEP,
    "triple terms": "ASK { " + triple_terms(DEEP) + " }",
    "sum": f"ASK {{ FILTER({'1 + ' * DEEP} 1) }}",
    "negations": f"ASK {{ FILTER({'! ' * DEEP} true) }}",
    "unions": f"ASK {{ {'{} UNION ' * DEEP} {{}} }}",
    "path": f"ASK {{ ?s {'<a:p> / ' * DEEP} <a:p> ?o }}",
}


@pytest.mark.parametrize("name", QUERIES)
def test_a_query_past_a_limit(name, tmp_path):
    file = save(tmp_path / "q.rq", QUERIES[name])
    code, _, told = run_capped(tmp_path, "query", ROOT / "data/birds.ttl", "-f", file)
    assert code == 2
    assert "limit" in told


def test_a_query_at_the_limits(tmp_path):
    calls = "STR(" * (DEEPEST - 2) + "1" + " + 1" * (LONGEST_CHAIN - 9) + ")" * (DEEPEST - 2)
    binds = "".join(f"BIND(1 AS ?v{n})" for n in range(LONGEST_CHAIN // 3 - 1))
    lists = f"VALUES ?v {{ {'-1 ' * DEEP} }} FILTER(-1 IN ({'-1, ' * LONGEST_CHAIN} 0))"
    for body in f"FILTER({calls})", binds, lists:
        file = save(tmp_path / "q.rq", f"ASK {{ {body} }}")
        assert run_capped(tmp_path, "query", ROOT / "data/birds.ttl", "-f", file)[:2] == (
            0,
            "true\n",
        )


def test_a_term_past_a_limit(tmp_path):
    code = f"""import rhodf
try: rhodf.Reasoner().add(("<a:s>", "<a:p>", "<<( <a:s> <a:p> " * {DEEP} + "1" + " )>>" * {DEEP}))
except rhodf.InputError as error: print(error)"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "nested more than" in result.stdout


CELLS = ["=1+1", "+x", "-2+3", "@SUM(A1)", "\t=1", " =1", 'a,"b";=c\r\nd', "é"]
SELECT = "SELECT ?o ?none { ?s :n ?n ; :p ?o } ORDER BY ?n"


@pytest.fixture
def cells_file(tmp_path):
    values = [*(repr(cell) for cell in CELLS), "-5", ":iri"]
    return write(
        tmp_path / "in.ttl", "".join(f"[] :n {n} ; :p {v} ." for n, v in enumerate(values))
    )


def test_csv_is_that_of_the_w3c(cells_file):
    printed = rhodf("query", cells_file, "-q", SELECT, "--format", "csv").stdout_bytes.decode()
    cells = [*CELLS[:6], '"a,""b"";=c\r\nd"', "é", "-5", "http://e/iri"]
    assert printed == "o,none\r\n" + "".join(f"{cell},\r\n" for cell in cells)


def test_a_spreadsheet_gets_no_formulas(cells_file):
    printed = rhodf("query", cells_file, "-q", SELECT, "--format", "spreadsheet").stdout_bytes
    assert printed.startswith('\ufeff"o"'.encode())
    rows = list(csv.reader(io.StringIO(printed.decode("utf-8-sig"), newline="")))
    expected = [*(f"'{cell}" for cell in CELLS[:6]), *CELLS[6:], "-5", "http://e/iri"]
    assert [row[0] for row in rows[1:]] == expected


@pytest.mark.parametrize(
    "arguments",
    [
        ("materialise",),
        ("materialise", "--format", "turtle", "-o", "/dev/stdout"),
        *(
            ("query", "-q", "SELECT * { ?s ?p ?o }", "--format", f)
            for f in ("table", "csv", "tsv", "json")
        ),
        ("query", "-q", "CONSTRUCT WHERE { ?s ?p ?o }"),
    ],
    ids=" ".join,
)
def test_control_characters_never_reach_a_terminal(arguments, tmp_path):
    file = write(tmp_path / "in.ttl", r":a :p 'x\u001B[31m\u009B\u0007\u202E\rhidden' .")
    ours, theirs = pty.openpty()
    process = start(*arguments, file, stdout=theirs)
    process.communicate()
    shown = os.read(ours, 1 << 16).decode().replace("\r\n", "\n")
    os.close(ours)
    os.close(theirs)
    assert "hidden" in shown
    assert not {*"\x1b\x9b\x07\u202e\r"} & {*shown}
