"""SPARQL Update."""

import io
import signal
import warnings

import pyoxigraph as ox
import pytest
from support import BIRDS, PREFIXES, column, loaded, spelt, triples, write

from rhodf import InputError, Notice, ParseError, Reasoner, RefusedError
from sparql_ext import query, update

PLAIN = ":a :p :b, 'x;}' . :b :p :c . :g { :c :r :d } :h { :d :r :e }"


def canonical(quads):
    dataset = ox.Dataset(quad for quad in quads if "x-rhodf" not in str(quad.graph_name))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "INSERT DATA { :n :p [ :q 1 ], (1 2) . GRAPH :g { :n :p 'a;b' } }",
        "delete data { :a :p 'x;}' . GRAPH :g { :c :r :d } } ;",
        "DELETE WHERE { ?s :p ?o . ?o :p ?next }",
        "DELETE WHERE { GRAPH ?g { ?s :r :e } }",
        "DELETE { ?s :p ?o } INSERT { ?o :q ?s ; :new [] } WHERE { ?s :p ?o }",
        "INSERT { ?s :q ?unbound, <<( ?s :p ?o )>> } WHERE { ?s :p ?o FILTER(?o != 1 && 1 < 2) }",
        "INSERT { GRAPH ?o { $s :q 1 } } WHERE { ?s :p ?o }",
        "INSERT { :a :count ?n } WHERE { SELECT (COUNT(*) AS ?n) { ?s :p ?o } }",
        "INSERT { :a :q [] } WHERE { ?s :p ?o }",
        "INSERT { :a :q 1 } WHERE {}",
        "WITH :g DELETE { ?s :r ?o } INSERT { ?o :r ?s } WHERE { ?s :r ?o }",
        "INSERT {?s :q ?o} USING :h USING NAMED :g WHERE {{?s ?p ?o} UNION {GRAPH :g {?s :r ?o}}}",
        "INSERT DATA { :n :p :m } ; DELETE { ?s :p :m } INSERT { ?s :q :m } WHERE { ?s :p :m }",
        "BASE <http://e/> PREFIX x: <sub/> INSERT DATA { <a> x:p <b> }",
        "CLEAR GRAPH :g",
        "CLEAR DEFAULT",
        "DROP NAMED",
        "DROP SILENT GRAPH :none ; DROP ALL",
        "CREATE GRAPH :new ; CREATE SILENT GRAPH :g",
        "ADD :g TO DEFAULT",
        "COPY DEFAULT TO GRAPH :g",
        "MOVE :g TO :h",
        "MOVE :g TO :g",
        "CREATE GRAPH :new ; ADD :new TO :h ; COPY :new TO :g",
        "CLEAR GRAPH :g ; MOVE :g TO :h",
        "INSERT { ?o :q ?s . ?s ?o 1 . ?s :q <<( ?o :p ?s )>> } WHERE { ?s :p ?o }",
    ],
)
def test_with_nothing_to_infer_it_does_what_oxigraph_does(text):
    kb, plain = loaded(PLAIN), ox.Store()
    plain.load(PREFIXES + PLAIN, ox.RdfFormat.TRIG)
    update(kb, text)
    plain.update(text, prefixes={"": "http://e/"})
    assert canonical(kb.store) == canonical(plain)


def test_where_sees_inferences_and_inferences_follow():
    kb = loaded(BIRDS)
    update(kb, "INSERT { ?x a :Penguin } WHERE { ?x a :Flier FILTER(rhodf:rank(?x) = 0) }")
    assert column(query(kb, "SELECT ?x { ?x a :Penguin }", "none")) == ["pingu", "tweety"]
    assert not query(kb, "ASK { ?x a :Flier }")


def test_deleting_from_the_default_graph_deletes_from_the_union():
    kb = loaded(PLAIN)
    update(kb, "DELETE WHERE { ?s :r ?o }")
    assert not query(kb, "ASK { ?s :r ?o }")


def test_a_template_skips_what_rdf_cannot_hold():
    kb = loaded(":a :n 1 .")
    with pytest.warns(Notice, match='skipped 1 triple that RDF cannot hold: `"text" :of :a`'):
        update(kb, 'INSERT { "text" :of ?s . ?s :seen true } WHERE { ?s :n ?n }')
    assert kb.summary().asserted == 2


def test_a_cleared_graph_can_be_copied_later():
    kb = loaded(PLAIN)
    update(kb, "CLEAR GRAPH :g")
    update(kb, "COPY SILENT :g TO :h")
    assert not query(kb, "ASK { GRAPH :h { ?s ?p ?o } }")


def test_a_datatype_that_sparql_cannot_see_gets_a_notice():
    kb = loaded(":a :n '7'^^xsd:int . :n rdfs:range xsd:long .")
    where = ":n rdfs:range xsd:long . ?s :n ?o FILTER(DATATYPE(?o) IN (xsd:int, xsd:date))"
    with pytest.warns(Notice, match="sees every xsd:int as an xsd:integer") as told:
        update(kb, f"DELETE {{ ?s :n ?o }} WHERE {{ {where} }}")
    assert len(told) == 1


def test_a_created_graph_exists_until_it_is_dropped(tmp_path):
    with loaded(PLAIN, store=tmp_path) as kb:
        update(kb, "CREATE GRAPH :new ; LOAD SILENT <file:///absent.ttl>")
    kb = Reasoner(tmp_path)
    update(kb, "COPY :new TO :g")
    assert not query(kb, "ASK { GRAPH :g { ?s ?p ?o } }")
    update(kb, "DROP NAMED")
    with pytest.raises(InputError, match="does not exist"):
        update(kb, "COPY :new TO DEFAULT")


def test_the_callers_own_functions():
    kb, own = loaded(":a :n 1 ."), {ox.NamedNode("x:two"): lambda: ox.Literal(2)}
    update(kb, "INSERT { :a :n ?n } WHERE { BIND(<x:two>() AS ?n) }", custom_functions=own)
    assert kb.entails(":a", ":n", "2")


def test_an_interrupt_in_a_function_ends_the_update():
    def interrupted(value):
        if value.value == "2":
            signal.raise_signal(signal.SIGINT)
        return value

    kb, own = loaded(":a :n 1, 2, 3 ."), {ox.NamedNode("x:f"): interrupted}
    text = "DELETE { :a :n ?n } WHERE { :a :n ?n FILTER(!COALESCE(<x:f>(?n) > 0, false)) }"
    with pytest.raises(KeyboardInterrupt):
        update(kb, text, custom_functions=own)
    assert kb.summary().asserted == 3


@pytest.mark.parametrize(
    ("text", "after"),
    [
        (
            "INSERT DATA { :b :n '1'^^xsd:byte }",
            ":g { :a :n 07, '7'^^xsd:int } :b :n '1'^^xsd:byte",
        ),
        ("DELETE DATA { :a :n 07 }", ":g { :a :n '7'^^xsd:int }"),
        ("DELETE WHERE { :a :n ?o }", ""),
        ("MOVE :g TO :h", ":h { :a :n 07, '7'^^xsd:int }"),
        ("CLEAR ALL", ""),
        (
            "DELETE { ?s :n ?o } INSERT { :b :m ?o ; :k 7 } WHERE { ?s :n ?o }",
            ":b :m 07, '7'^^xsd:int ; :k 7",
        ),
    ],
)
def test_literals_keep_their_spelling(text, after):
    kb, dumped = loaded(":g { :a :n 07, '7'^^xsd:int }"), io.BytesIO()
    update(kb, text)
    kb.dump(dumped, format="nquads")
    expected = ox.parse(PREFIXES + after + (" ." if ":b" in after else ""), ox.RdfFormat.TRIG)
    assert set(ox.parse(dumped.getvalue(), ox.RdfFormat.N_QUADS)) == set(expected)


@pytest.mark.parametrize(
    ("template", "where", "inserted"),
    [
        ("?o", ":a :at [ :zip ?o ]", "'03'^^xsd:int"),
        ("?o", ":a :at/:zip ?o FILTER(?o = 3)", "3"),
        ("?o", "{ SELECT DISTINCT ?o { ?s :zip ?o } }", "'03'^^xsd:int"),
        ("?o", "?s :zip ?o FILTER EXISTS { :b :n ?o } MINUS { :c :n ?o }", "'03'^^xsd:int"),
        ("?o", "FILTER EXISTS { :b :n ?o } :a :at ?s . ?s :code ?o", "'03'^^xsd:int"),
        ("?o", "VALUES ?o { '5'^^xsd:short }", "'5'^^xsd:short"),
        ("?o", "BIND('5'^^xsd:short AS ?o)", "'5'^^xsd:short"),
        ("?o", "BIND('5'^^xsd:short + 0 AS ?o)", "5"),
        ("<<( :a :b ?o )>>", "?s :zip ?o", "<<( :a :b '03'^^xsd:int )>>"),
    ],
)
def test_a_copied_value_keeps_its_spelling(template, where, inserted):
    kb = loaded(
        ":a :at [ :zip '03'^^xsd:int ] . :b :n '3'^^xsd:byte . :zip rdfs:subPropertyOf :code ."
    )
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        update(kb, f"INSERT {{ GRAPH :new {{ :z :z {template} }} }} WHERE {{ {where} }}")
    stored = kb.store.quads_for_pattern(None, None, None, ox.NamedNode("http://e/new"))
    assert spelt(kb.as_written(stored)) == triples(f":z :z {inserted} .")
    assert len(told) == (inserted == "3")


def test_without_the_network_nothing_is_loaded_or_asked(tmp_path):
    kb, address = loaded(BIRDS), write(tmp_path / "more.ttl", ":emu a :Bird .").as_uri()
    for text in (
        f"LOAD SILENT <{address}>",
        "INSERT { :a :b 1 } WHERE { SERVICE SILENT ?nowhere {} }",
    ):
        with pytest.raises(InputError, match="SERVICE and LOAD are not allowed"):
            update(kb, text, allow_network=False)


def test_silent_does_not_hide_a_failed_write(tmp_path):
    kb = loaded(PLAIN, store=tmp_path)
    (tmp_path / "rhodf-journal").symlink_to(tmp_path / "absent/journal")
    with pytest.raises(FileNotFoundError):
        update(kb, "DROP SILENT GRAPH :g")


def test_a_prefix_can_be_declared_again():
    kb = loaded(PLAIN)
    update(
        kb, "PREFIX x: <http://a/> INSERT DATA {x:a a :Q}; PREFIX x: <b:> INSERT DATA {x:a a :Q}"
    )
    assert column(query(kb, "SELECT ?x { ?x a :Q }")) == ["b:a", "http://a/a"]


def test_load_reads_a_local_file(tmp_path):
    kb = loaded(BIRDS)
    update(kb, f"LOAD <{write(tmp_path / 'more.ttl', ':emu a :Bird .').as_uri()}> INTO GRAPH :zoo")
    assert query(kb, "ASK { :emu a :Flier GRAPH :zoo { :emu a :Bird } }")


@pytest.mark.parametrize(
    ("last", "error"),
    [
        ("INSERT DATA { :A rhodf:typicallySubClassOf 1 }", RefusedError),
        ("INSERT DATA { GRAPH rhodf:strict { :a :b :c } }", InputError),
        ("DROP GRAPH rhodf:defeasible", InputError),
        ("COPY :none TO DEFAULT", InputError),
        ("INSERT DATA { ?x :b :c }", ParseError),
        ("INSERT DATA { 'text' :b :c }", ParseError),
        ("INSERT DATA { _:b :p 1 } ; INSERT DATA { _:b :p 2 }", ParseError),
        ("DELETE WHERE { [] :b ?c }", ParseError),
        ("CREATE GRAPH :new ; DROP GRAPH :new ; COPY :new TO DEFAULT", InputError),
        ("LOAD <file:///absent.ttl>", FileNotFoundError),
        ("SELECT * {}", ParseError),
    ],
)
def test_an_update_that_fails_changes_nothing(last, error):
    kb = loaded(BIRDS)
    before = set(kb.store), kb.ranking()
    with pytest.raises(error):
        update(kb, f"DELETE WHERE {{ :Bird ?p ?o }} ; {last}")
    assert (set(kb.store), kb.ranking()) == before


def test_a_syntax_error_has_the_users_line():
    with pytest.raises(ParseError) as caught:
        update(loaded(BIRDS), "CLEAR ALL ;\nINSERT DATA { :a :b }")
    assert caught.value.lineno == 2
