"""Loading from our own server, and from mock endpoints that cap, fail and ask for credentials."""

import base64
import json
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import islice
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pyoxigraph as ox
import pytest
from server_support import serving
from support import PREFIXES, rhodf, spell, spelt, triples, write

from rhodf import EndpointError, InputError, Notice, Reasoner
from rhodf.rdf.vocabulary import XSD
from rhodf.remote import client
from rhodf.remote.pull import pull

BIRDS = ":Bird rhodf:typicallySubClassOf :Flier . :tweety a :Bird ."
MANY = " ".join(f':s{n} :p :o{n % 3}, "text {n}"@en, {n} .' for n in range(9))
CHAIN = ":a :first [ :next [ :last :z ] ] ."
LONG_QUERY = f"CONSTRUCT WHERE {{ ?s ?p ?o # {'long ' * 400}\n }}"
JSON, XML = ox.QueryResultsFormat.JSON, ox.QueryResultsFormat.XML


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(urlsplit(self.path).query)

    def do_POST(self):
        self.answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def answer(self, form):
        mock, fields = self.server, parse_qs(form)
        mock.credentials.append(self.headers["Authorization"])
        mock.requests.append((self.command, fields))
        if mock.moved and self.path.startswith("/sparql"):
            status, headers = mock.moved[0], {"Location": mock.moved[1]}
        elif mock.failures:
            status, headers = mock.failures.pop(0)
        else:
            status, headers = 200 if "query" in fields else 400, {}
        body = mock.answer(fields["query"][0]) if status == 200 else f"no: {form}".encode()
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value.format(path=self.path))
        self.send_header("Content-Type", mock.format.media_type if status == 200 else "text/plain")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Mock(HTTPServer):
    """It cuts each answer at `cap` rows, and labels the blank nodes of each afresh."""

    def __init__(
        self, turtle, cap=None, failures=(), rewrite=str, moved=None, format=JSON, respell=str
    ):
        super().__init__(("127.0.0.1", 0), Handler)
        self.store = ox.Store()
        self.store.load(PREFIXES + turtle, ox.RdfFormat.TURTLE)
        self.cap, self.failures, self.rewrite = cap, list(failures), rewrite
        self.moved, self.format, self.respell = moved, format, respell
        self.credentials, self.requests = [], []
        self.root = f"http://127.0.0.1:{self.server_port}"
        self.url = f"{self.root}/sparql"

    def answer(self, text):
        solutions, labels = self.store.query(self.rewrite(text)), {}

        def cell(term):
            if isinstance(term, ox.BlankNode):
                return labels.setdefault(term, f"_:b{len(labels)}")
            return spell(term) if term else ""

        rows = [map(str, solutions.variables)]
        rows += [map(cell, row) for row in islice(solutions, self.cap)]
        table = "".join("\t".join(row) + "\n" for row in rows)
        results = ox.parse_query_results(table, ox.QueryResultsFormat.TSV)
        return self.respell(results.serialize(format=self.format).decode()).encode()


@pytest.fixture
def mock():
    with ExitStack() as stack:

        def start(turtle, **behaviour):
            server = stack.enter_context(Mock(turtle, **behaviour))
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            stack.callback(server.shutdown)
            return server

        yield start


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=taken.append))
    return taken


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    path = write(tmp_path_factory.mktemp("served") / "a.trig", BIRDS + " :g { :a :p :b }")
    with serving(path) as server:
        yield server


@pytest.fixture
def kb():
    with Reasoner() as kb:
        yield kb


def asserted(kb, graph=None):
    return spelt(kb.store.quads_for_pattern(None, None, None, graph or ox.DefaultGraph()))


def test_our_server_gives_its_facts_and_not_its_conclusions(server, kb):
    kb.load_endpoint(server.sparql)
    assert asserted(kb) == triples(BIRDS + " :a :p :b .")
    assert kb.explain("http://e/tweety", "a", "http://e/Flier").status == "defeasible"


def test_the_address_may_ask_for_conclusions(server, kb):
    kb.load_endpoint(f"{server.sparql}?entailment=defeasible")
    assert asserted(kb) >= triples(":tweety a :Flier .")


def test_a_named_graph_into_another(server, kb):
    kb.load_endpoint(server.sparql, graph="http://e/g", into="http://e/copy")
    assert asserted(kb, ox.NamedNode("http://e/copy")) == triples(":a :p :b .")
    assert asserted(kb) == set()


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("CONSTRUCT WHERE { ?x a :Bird }", ":tweety a :Bird ."),
        ("CONSTRUCT { ?c :has ?x } WHERE { ?x a ?c }", ":Bird :has :tweety ."),
        ("CONSTRUCT { ?o :q ?s } FROM :g { ?s ?p ?o }", ":b :q :a ."),
        ("CONSTRUCT { ?x :p :b ; :q ?y } { ?x a [] OPTIONAL { ?x :q ?y } }", ":tweety :p :b ."),
        ("CONSTRUCT { ?x :p ?c } { ?x a ?c } VALUES ?c { :Bird } # end", ":tweety :p :Bird ."),
        (
            "CONSTRUCT { ?x :p ?n } { ?x a [] VALUES ?n { 1 5 9 } FILTER(?n<7&&?n>2) }",
            ":tweety :p 5 .",
        ),
        ("CONSTRUCT { :a :p $n } { VALUES ?n { 1 2 } } ORDER BY DESC(?n) LIMIT 1", ":a :p 2 ."),
        ("CONSTRUCT { :a :p :c } { ?x a :Bird }", ":a :p :c ."),
        ("CONSTRUCT { :a :p :c } { ?x a :Fish }", ""),
        ("CONSTRUCT WHERE { <http://e/tweety> a :Bird }", ":tweety a :Bird ."),
        ("CONSTRUCT { } { ?x a :Bird }", ""),
        (
            "CONSTRUCT { :a :p ?t } { VALUES ?n { 1 2 'x' } BIND(IF(?n<2,?n=1,-?n)AS?t) }",
            ":a :p true, -2 .",
        ),
    ],
)
def test_construct(server, kb, query, expected):
    kb.load_endpoint(server.sparql, f"PREFIX : <http://e/> {query}")
    assert asserted(kb) == triples(expected)


def test_the_template_cannot_use_the_endpoints_own_prefixes(server, kb):
    with pytest.raises(InputError, match="template"):
        kb.load_endpoint(server.sparql, "CONSTRUCT WHERE { ?s :p ?o }")


def test_the_pattern_can_use_the_endpoints_own_prefixes(server, kb):
    kb.load_endpoint(server.sparql, "CONSTRUCT { ?s a ?o } { ?s :p ?o }")
    assert asserted(kb) == triples(":a a :b .")


def test_other_queries_are_refused_unsent(mock, kb):
    endpoint = mock(BIRDS)
    with pytest.raises(InputError, match="CONSTRUCT"):
        kb.load_endpoint(endpoint.url, "SELECT * { ?s ?p ?o }")
    assert endpoint.credentials == []


def test_the_command_joins_an_endpoint_with_files(server, tmp_path):
    path = write(tmp_path / "more.ttl", ":robin a :Bird .")
    text = "SELECT ?x { ?x a :Flier } ORDER BY ?x"
    result = rhodf("query", path, "--from-endpoint", server.sparql, "-q", text, "--format", "csv")
    assert result.stdout.split() == ["x", "http://e/robin", "http://e/tweety"]


@pytest.mark.parametrize(
    "option",
    [
        ("--endpoint-graph", "http://e/g"),
        ("--endpoint-query", "CONSTRUCT WHERE { ?s <http://e/p> ?o }"),
    ],
)
def test_the_command_pulls_a_part(server, option):
    result = rhodf("materialise", "--from-endpoint", server.sparql, *option)
    assert triples(result.stdout) == triples(":a :p :b .")


@pytest.mark.parametrize("cap", [1, 4, 26, 27])
def test_a_silent_cap_is_paged_past(mock, kb, cap):
    kb.load_endpoint(mock(MANY, cap=cap).url)
    assert asserted(kb) == triples(MANY)


def test_an_endpoint_that_ignores_offsets_loads_nothing(mock, kb):
    endpoint = mock(MANY, cap=4, rewrite=lambda text: text.partition("OFFSET")[0])
    with pytest.raises(EndpointError, match="counted 27 solutions and sent 4"):
        kb.load_endpoint(endpoint.url)
    assert asserted(kb) == set()


def test_blank_nodes_stay_joined_under_a_cap(mock, kb):
    kb.load_endpoint(mock(MANY + CHAIN, cap=3).url)
    assert len(asserted(kb)) == 30
    assert kb.store.query(f"PREFIX : <http://e/> ASK {{ {CHAIN} }}")
    assert len({s for s, _, _ in asserted(kb) if s.startswith("_:")}) == 2


def test_more_blank_nodes_than_the_cap_load_nothing(mock, kb, tmp_path):
    endpoint = mock(MANY + CHAIN, cap=2)
    with pytest.raises(EndpointError, match="3 have blank nodes"):
        kb.load_endpoint(endpoint.url)
    assert asserted(kb) == set()
    result = rhodf("materialise", "--from-endpoint", endpoint.url, "-o", tmp_path / "out.nt")
    assert result.exit_code == 2
    assert "nothing was loaded" in result.stderr
    assert not (tmp_path / "out.nt").exists()


def test_a_blank_node_in_a_triple_term_loads_nothing(mock, kb):
    with pytest.raises(EndpointError, match="triple term holds a blank node"):
        kb.load_endpoint(mock(":a :says <<( _:b :p :c )>> . _:b :q :d .").url)
    assert asserted(kb) == set()


def test_passing_failures_are_tried_again(mock, kb, pauses):
    failures = [(500, {}), (429, {"Retry-After": "7"}), (503, {"Retry-After": "9999"})]
    kb.load_endpoint(mock(BIRDS, failures=failures).url)
    assert asserted(kb) == triples(BIRDS)
    assert pauses == [0.5, 7, 30]


@pytest.mark.parametrize("failure", [(503, {}), (200, {"X-SQL-State": "S1TAT"})])
def test_retries_are_bounded(mock, kb, pauses, failure):
    endpoint = mock(BIRDS, failures=[failure] * 9)
    with pytest.raises(EndpointError, match="after 3 attempts"):
        kb.load_endpoint(endpoint.url, retries=2)
    assert len(endpoint.credentials) == 3
    assert pauses == [0.5, 1]


def test_a_silent_endpoint_times_out(kb):
    with Mock(BIRDS) as never_served, pytest.raises(EndpointError, match="timed out"):
        kb.load_endpoint(never_served.url, timeout=0.05, retries=0)


@pytest.mark.parametrize("status", [400, 401, 403, 404])
def test_a_refusal_is_final_and_tells_no_secret(mock, kb, status):
    endpoint = mock(BIRDS, failures=[(status, {})])
    with pytest.raises(EndpointError, match=endpoint.url) as caught:
        kb.load_endpoint(f"{endpoint.url}?key=sesame", token="sesame")
    assert "sesame" not in str(caught.value)
    assert endpoint.credentials == ["Bearer sesame"]


def test_the_command_takes_its_password_from_the_environment(mock, monkeypatch):
    monkeypatch.setenv("RHODF_ENDPOINT_PASSWORD", "sesame")
    endpoint = mock(BIRDS)
    assert rhodf("rank", "--from-endpoint", endpoint.url, "--endpoint-user", "ann").exit_code == 0
    assert set(endpoint.credentials) == {f"Basic {base64.b64encode(b'ann:sesame').decode()}"}


def test_credentials_do_not_follow_a_redirect(mock, kb):
    target = mock(BIRDS)
    first = mock("", failures=[(302, {"Location": target.root + "{path}"})] * 9)
    kb.load_endpoint(first.url, token="sesame")
    assert asserted(kb) == triples(BIRDS)
    assert set(first.credentials) == {"Bearer sesame"}
    assert set(target.credentials) == {None}


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
@pytest.mark.parametrize(
    ("query", "method"), [(None, "GET"), (LONG_QUERY, "POST")], ids=["get", "post"]
)
def test_a_redirect_keeps_the_query_and_secrets_stay_in_their_origin(
    mock, kb, status, query, method
):
    target = mock(BIRDS)
    first = mock("", moved=(status, target.url))
    with pytest.warns(Notice, match="without the address's key") as notices:
        kb.load_endpoint(f"{first.url}?key=sesame", query, token="sesame")
    assert len(notices) == 1
    assert asserted(kb) == triples(BIRDS)
    assert target.requests[-1][0] == method
    assert "sesame" not in f"{target.requests} {target.credentials}"


def test_a_redirect_within_the_origin_keeps_the_credentials(mock, kb):
    endpoint = mock(BIRDS, moved=(308, "/new"))
    kb.load_endpoint(f"{endpoint.url}?key=sesame", LONG_QUERY, token="sesame")
    assert asserted(kb) == triples(BIRDS)
    assert set(endpoint.credentials) == {"Bearer sesame"}
    assert all(fields["key"] == ["sesame"] for _, fields in endpoint.requests)


def test_a_redirect_to_a_file_or_in_a_circle_is_final(mock, kb, tmp_path, pauses):
    for target, cause in ((tmp_path.as_uri(), "not http"), ("/sparql", "in a circle")):
        with pytest.raises(EndpointError, match=cause):
            kb.load_endpoint(mock(BIRDS, moved=(302, target)).url)
    assert pauses == []


@pytest.mark.parametrize("url", ["file:///a", "http://", "http://[::1", "http://127.0.0.1:port/"])
def test_a_bad_address_is_refused(kb, url):
    with pytest.raises(InputError, match="address"):
        kb.load_endpoint(url)


def test_keys_after_the_bindings_are_ignored(mock, kb):
    def as_qlever_writes(answer):
        meta = {"meta": {"query-time-ms": 1, "result-size-total": 2}}
        answer = json.loads(answer)
        return json.dumps(answer | {"results": answer["results"] | meta} | meta)

    kb.load_endpoint(mock(BIRDS, respell=as_qlever_writes).url)
    assert asserted(kb) == triples(BIRDS)


@pytest.mark.parametrize("cap", [None, 2])
def test_a_templates_blank_node_is_made_for_each_solution(mock, kb, cap):
    query = "CONSTRUCT { ?o <http://e/use> [] } { ?s ?p ?o FILTER(isIRI(?o)) }"
    kb.load_endpoint(mock(MANY, cap=cap).url, query)
    assert sorted(s for s, _, _ in asserted(kb)) == sorted(f"<http://e/o{n % 3}>" for n in range(9))


@pytest.mark.parametrize("format", [JSON, XML], ids=["json", "xml"])
@pytest.mark.parametrize("query", [None, "CONSTRUCT WHERE { ?s ?p ?o }"])
def test_terms_arrive_as_they_were_sent(mock, format, query):
    def respell(text):
        for tame, odd in (
            ("e/odd", "e/?id[]=7"),
            ("zh-odd", "zh-classical"),
            ("http://e/int", f"{XSD}int"),
        ):
            text = text.replace(tame, odd)
        return text

    data = """:a :p <http://e/odd>, "b"@zh-odd, "007"^^<http://e/int>, " c\\n<&>", "", "d"@ar--rtl,
        <<( :a :p "e" )>> ."""
    endpoint = mock(data, format=format, respell=respell)
    source = pull(client.Endpoint(endpoint.url), query, None, lambda _: None)
    expected = ox.parse(PREFIXES + respell(data), ox.RdfFormat.TURTLE, lenient=True)
    assert spelt(ox.parse(source.text(), ox.RdfFormat.N_TRIPLES, lenient=True)) == spelt(expected)


@pytest.mark.parametrize(
    ("sent", "instead", "cause"),
    [
        ("http://e/Flier", "http://e/a b", "cannot hold: 'http://e/a b'"),
        ("http://e/Flier", "Flier", "cannot hold: 'Flier'"),
        ('"uri"', '"word"', "not SPARQL results"),
        ("]}}", "", "not SPARQL results"),
        ("bindings", "rows", "not SPARQL results"),
    ],
)
def test_a_bad_answer_loads_nothing(mock, kb, sent, instead, cause):
    endpoint = mock(BIRDS, respell=lambda answer: answer.replace(sent, instead))
    with pytest.raises(EndpointError, match=cause):
        kb.load_endpoint(endpoint.url, retries=0)
    assert asserted(kb) == set()


def test_data_that_grows_meanwhile_loads_nothing(mock, kb):
    def grow_behind_the_pages(text):
        if "OFFSET 24" in text:
            endpoint.store.update("INSERT DATA { [] a <http://e/Late> }")
        return text

    endpoint = mock(MANY, cap=4, rewrite=grow_behind_the_pages)
    with pytest.raises(EndpointError, match="changed meanwhile"):
        kb.load_endpoint(endpoint.url)
    assert asserted(kb) == set()
