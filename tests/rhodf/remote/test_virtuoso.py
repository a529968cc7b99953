"""Loading from a real Virtuoso, which the tests start on loopback."""

import shutil
import socket
import subprocess
import time

import pyoxigraph as ox
import pytest
from server_support import PATIENCE
from support import PREFIXES, rhodf, spelt

from rhodf import EndpointError, Reasoner

pytestmark = [
    pytest.mark.skipif(
        not (shutil.which("virtuoso-t") and shutil.which("isql-vt")),
        reason="install Debian's virtuoso-opensource-7-bin to test against a real endpoint",
    ),
    pytest.mark.xdist_group("virtuoso"),
]

CAP = 10_000
SETTINGS = f"""
[Database]
DatabaseFile = virtuoso.db
[Parameters]
ServerPort = 127.0.0.1:{{sql}}
DisableUnixSocket = 1
DirsAllowed = .
NumberOfBuffers = 4000
[HTTPServer]
ServerPort = 127.0.0.1:{{http}}
ServerThreads = 2
[SPARQL]
ResultSetMaxRows = {CAP}
"""
# Spelt as Virtuoso holds them: it keeps the value of a number or a duration, and not its text.
LITERALS = r"""
:a :double 0.1234567890123456e0, 0.12345671e0, 0.12345672e0, 0.30000000000000004e0, 123456789.0e0,
    "1.5e-07"^^xsd:double, 1.7976931348623157e+308, "-INF"^^xsd:double, "NaN"^^xsd:double ;
  :float "0.1"^^xsd:float, "1.2345678"^^xsd:float, "16777216"^^xsd:float ;
  :duration "P1Y2M"^^xsd:duration, "-P3D"^^xsd:duration, "PT1.5S"^^xsd:duration,
    "P1429DT1.25S"^^xsd:duration, "P1Y2M3DT4H"^^xsd:duration, "P1DT2H"^^xsd:dayTimeDuration,
    "-P2Y"^^xsd:yearMonthDuration ;
  :number "3"^^xsd:int, 9007199254740993, 2.5 ; :boolean true, false ;
  :time "2020-01-02T03:04:05.678+02:00"^^xsd:dateTime ;
  :text "x", "x"^^xsd:string, "", "é🐧\n\"\\"@en, "pump"@zh-classical ;
  :page <http://e/item?id[]=7>, <http://e/é> ; :part [ :weight 0.1234567890123e0 ] .
"""
GRAPHS = {
    "literals": LITERALS,
    "chain": ":a :first [ :next [ :last :z ] ] . :b :likes :x, :y . :c :likes :x .",
    "many": "".join(f':s{n % 3000} :p "{n}" .\n' for n in range(CAP + 500))
    + f':s0 :long "{"x" * 9000}a", "{"x" * 9000}b" ; :double 0.12345671e0, 0.12345672e0 .',
    "blanks": "".join(f":s{n} :p [ :q {n} ] .\n" for n in range(CAP // 2 + 100)),
}


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        return a.getsockname()[1], b.getsockname()[1]


@pytest.fixture(scope="module")
def virtuoso(tmp_path_factory):
    folder, (sql, http) = tmp_path_factory.mktemp("virtuoso"), free_ports()
    (folder / "virtuoso.ini").write_text(SETTINGS.format(sql=sql, http=http))
    log = folder / "output"
    with log.open("w") as output:
        command = ["virtuoso-t", "+foreground"]
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 2 * PATIENCE
        while f"Server online at 127.0.0.1:{sql}" not in log.read_text():
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        assert f"HTTP server online at 127.0.0.1:{http}" in log.read_text()
        for name, turtle in GRAPHS.items():
            (folder / name).write_text(PREFIXES + turtle, encoding="utf-8")
            load = f"exec=DB.DBA.TTLP(file_to_string('{name}'), '', 'http://e/{name}', 255)"
            command = ["isql-vt", f"127.0.0.1:{sql}", "dba", "dba", load]  # a new database's login
            done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
            assert "Done." in done.stdout, done.stderr
        yield f"http://127.0.0.1:{http}/sparql"
    finally:
        process.kill()
        process.wait()


def pulled(*arguments):
    result = rhodf("materialise", "--from-endpoint", *arguments, "--format", "ntriples")
    assert result.exit_code == 0, result.stderr
    return list(ox.parse(result.stdout, ox.RdfFormat.N_TRIPLES, lenient=True))


def canonical(quads):
    """With blank nodes named by their place, and each double spelt by its value."""

    def respelt(term):
        is_double = isinstance(term, ox.Literal) and term.datatype.value.endswith("#double")
        return ox.Literal(float(term.value)) if is_double else term

    dataset = ox.Dataset(ox.Quad(q.subject, q.predicate, respelt(q.object)) for q in quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return spelt(dataset)


@pytest.mark.parametrize("name", ["literals", "chain", "many"])
def test_a_graph_arrives_as_it_is_held(virtuoso, name):
    held = ox.parse(PREFIXES + GRAPHS[name], ox.RdfFormat.TURTLE, lenient=True)
    assert canonical(pulled(virtuoso, "--endpoint-graph", f"http://e/{name}")) == canonical(held)


def test_blank_nodes_stay_joined_past_the_cap(virtuoso):
    quads = pulled(virtuoso, "--endpoint-graph", "http://e/blanks")
    numbers = {q.subject: q.object.value for q in quads if isinstance(q.object, ox.Literal)}
    joined = {q.subject.value: numbers[q.object] for q in quads if q.object in numbers}
    assert joined == {f"http://e/s{n}": str(n) for n in range(CAP // 2 + 100)}


def test_a_template_is_filled_for_each_solution(virtuoso):
    query = """PREFIX : <http://e/> CONSTRUCT { ?o :fan [] ; :foe ?foe } FROM :chain
        { ?s :likes ?o OPTIONAL { ?foe :hates ?o } }"""
    expected = ox.parse(PREFIXES + ":x :fan [], [] . :y :fan [] .", ox.RdfFormat.TURTLE)
    assert canonical(pulled(virtuoso, "--endpoint-query", query)) == canonical(expected)


@pytest.mark.parametrize(
    ("pattern", "objects"),
    [
        ("BIND(true AS ?t)", "true"),
        ("BIND('0'^^xsd:boolean AS ?t)", "false"),
        ("BIND(1 AS ?t)", "1"),
        ("BIND(STRLEN(STR(?s))>1.5 # why\n AS ?t)", "true"),
        ("BIND((isIRI(?s)) AS ?t)", "true"),
        ("BIND(!BOUND(?s) AS ?t)", "false"),
        ("BIND(?o IN (:q, :x) AS ?t)", "true, false"),
        ("BIND(EXISTS { ?s :likes :y } AS ?t)", "true, false"),
        ("BIND(IF(?o = :x, true, 'no') AS ?t)", "true, 'no'"),
        ("BIND(IF(?o = :x, 1, 0) AS ?t)", "1, 0"),
        ("BIND(COALESCE(?none, false) AS ?t)", "false"),
        ("{ ?s :likes :x BIND(true AS ?t) } UNION { ?s :likes :y BIND(1 AS ?t) }", "true, 1"),
        ("{ SELECT (COUNT(*) > 1 AS ?t) { ?a :likes ?b } }", "true"),
        ("{ SELECT (SUM(IF(?b = :x, 1, 0)) AS ?t) { ?a :likes ?b } }", "2"),
    ],
)
def test_a_computed_boolean_stays_one(virtuoso, pattern, objects):
    query = f"""PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
        CONSTRUCT {{ :a :is ?t }} FROM :chain {{ ?s :likes ?o . {pattern} }}"""
    expected = ox.parse(f"{PREFIXES} :a :is {objects} .", ox.RdfFormat.TURTLE)
    assert canonical(pulled(virtuoso, "--endpoint-query", query)) == canonical(expected)


@pytest.mark.parametrize(
    ("object_", "verb", "count"), [(":b", ":likes", 1), ("[]", ":likes", 3), (":b", ":hates", 0)]
)
def test_a_template_needs_no_variable(virtuoso, object_, verb, count):
    query = f"PREFIX : <http://e/> CONSTRUCT {{ :a :p {object_} }} FROM :chain {{ ?s {verb} ?o }}"
    assert len(pulled(virtuoso, "--endpoint-query", query)) == count


def test_its_refusal_is_passed_on_and_nothing_is_loaded(virtuoso):
    with Reasoner() as kb:
        with pytest.raises(EndpointError, match=r"HTTP 400.*Undefined namespace prefix"):
            kb.load_endpoint(virtuoso, "CONSTRUCT { ?s a ?o } { ?s nobody:knows ?o }")
        assert kb.summary().asserted == 0
