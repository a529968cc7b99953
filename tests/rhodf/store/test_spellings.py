"""Literals come out of the store as they went in, though Oxigraph holds them by value."""

import contextlib
import io
import random
import sys

import pyoxigraph as ox
import pytest
from support import DEFEASIBLE, PREFIXES, STRICT, column, loaded, materialised, spell, triples

from rhodf import Reasoner, Summary
from rhodf.store import database
from sparql_ext import query

XSD = "http://www.w3.org/2001/XMLSchema#"
SCHEMA = """:p rdfs:subPropertyOf :q . :q rhodf:typicallySubPropertyOf :r .
:s rhodf:typicallySubPropertyOf :q ."""
REWRITTEN = """
"3"^^xsd:int, "4"^^xsd:nonNegativeInteger, "-5"^^xsd:byte, 007, +8, 1.50, 2.0, 1e3,
"1"^^xsd:boolean, "2020-01-01T00:00:00.000+00:00"^^xsd:dateTime, "2021-01-01+00:00"^^xsd:date,
"2022-01-01T00:00:00Z"^^xsd:dateTimeStamp, "24:00:00"^^xsd:time, "PT60M"^^xsd:duration,
"0.10"^^xsd:float, "P12M"^^xsd:yearMonthDuration, <<( :a :b <<( :c :d "09"^^xsd:long )>> )>>"""
UNTOUCHED = (
    r'''1, true, "x"^^xsd:int, "a b"^^xsd:token, "é\n\"^^<http://www.w3.org/2001/XMLSchema#"'''
)


def typed(text, datatype):
    return f'"{text}"^^<{XSD}{datatype}>'


THREES = [typed("3", "integer"), typed("3", "int"), typed("03", "integer")]
VALUES = [
    THREES,
    [typed("1.5", "decimal"), typed("1.50", "decimal")],
    [f"<<( <http://e/x> <http://e/p> {three} )>>" for three in THREES[:2]],
    ['"3"'],
]


def rows(quads):
    listed = [
        (*map(spell, q.triple), None if q.graph_name == ox.DefaultGraph() else str(q.graph_name))
        for q in quads
    ]
    assert len(listed) == len(set(listed))
    return set(listed)


def dumped(kb, format="nquads", **options):
    kb.dump(output := io.BytesIO(), format=format, **options)
    return rows(ox.parse(output.getvalue(), ox.RdfFormat.N_QUADS, lenient=True))


def objects(kb, predicate):
    return {row[2] for row in dumped(kb) if row[1] == f"<http://e/{predicate}>"}


@pytest.mark.parametrize("on_disk", [False, True])
def test_every_kind_of_literal_comes_back_with_what_is_lifted_from_it(on_disk, tmp_path):
    text = f"{SCHEMA} :x :p {REWRITTEN}, {UNTOUCHED} ."
    expected = rows(materialised(text))
    with Reasoner(tmp_path / "store") if on_disk else Reasoner() as kb:
        kb.load(data=PREFIXES + text)
        assert dumped(kb) == expected
        assert objects(kb, "p") == objects(kb, "q") == objects(kb, "r")
        kb.backup(tmp_path / "copy")
    for options in {}, {"semantics": "lexicographic"}:
        with Reasoner(tmp_path / "copy", **options) as copy:
            assert dumped(copy) == expected
    one_by_one = loaded(SCHEMA)
    for triple in triples(text):
        one_by_one.add(triple)
    assert dumped(one_by_one) == expected


def test_spellings_are_kept_past_the_memory_limit(monkeypatch):
    monkeypatch.setattr("rhodf.store.respelling._BYTES_PER_ROW", 5_000_000)  # for many parts
    first, second = f"{SCHEMA} :x :p {REWRITTEN} .", ":x :p 3, 7 ; :s 04 ."
    kb = loaded(first, memory_limit=1)
    kb.load(data=PREFIXES + second)
    kb.refresh()
    assert dumped(kb) == rows(materialised(first + second))


def test_queries_and_counts_go_by_value_and_see_no_records():
    kb = loaded(":x :p 3, 03, '3'^^xsd:int .")
    assert kb.summary() == Summary(1, 0, 0)
    assert column(query(kb, "SELECT ?o { {?s ?p ?o} UNION {GRAPH ?g {?s ?p ?o}} }")) == ["3"]
    assert objects(kb, "p") == set(THREES)


@pytest.mark.parametrize("most_followed", [0, 200])
def test_removing_a_spelling_leaves_the_others_unless_it_is_not_asserted(
    most_followed, monkeypatch
):
    monkeypatch.setattr(database, "_ALWAYS_FOLLOWED", most_followed)
    kb = loaded(":x :p 3, 03, '3'^^xsd:int .")
    kb.remove((":x", ":p", "3"))
    assert objects(kb, "p") == set(THREES[1:])
    kb.remove((":x", ":p", "3"))
    assert not len(kb.store)


def test_data_that_oxigraph_keeps_as_written_has_no_records():
    kb = loaded(f":x :p {UNTOUCHED} .")
    kb.add((":x", ":p", "2"))
    assert len(kb.store) == kb.summary().asserted


def test_a_refresh_forgets_the_spelling_of_what_was_removed_directly():
    kb = loaded(":x :p 03 . :y :p 04 .")
    [quad] = kb.store.quads_for_pattern(ox.NamedNode("http://e/x"), None, None, ox.DefaultGraph())
    kb.store.remove(quad)
    kb.refresh()
    kb.add(quad)
    assert objects(kb, "p") == {THREES[0], typed("04", "integer")}


def test_a_load_and_a_dump_run_no_python_for_each_literal():
    def calls(size):
        text = "".join(f"<a:{n}> <http://e/p> {typed(n, 'int')} .\n" for n in range(size))
        kb, made = loaded(SCHEMA), []
        sys.setprofile(lambda frame, *_: made.append(frame.f_code.co_name != "as_quads"))
        try:
            kb.load(data=text, format="ntriples")
            kb.dump(io.BytesIO())
        finally:
            sys.setprofile(None)
        assert objects(kb, "r") == {typed(n, "int") for n in range(size)}
        return sum(made)

    assert calls(300) + 2000 > calls(5300)


def value_of(written):
    return next(spellings for spellings in VALUES if written in spellings)


def after_removing(asserted, removed):
    gone = set()
    for row in removed:
        alike = {
            quad
            for quad in asserted
            if quad[:2] == row[:2] and quad[2] in value_of(row[2]) and row[3:] in ((), quad[3:])
        }
        gone |= {quad for quad in alike if quad[2] == row[2]} or alike
    return asserted - gone


def as_trig(quads):
    return "".join(f"{g or ''} {{ {s} {p} {o} }}\n" for s, p, o, g in quads)


def assert_holds(kb, asserted):
    """`materialise` never meets a store, so it keeps every spelling as a term of its own."""
    expected = rows(materialised(SCHEMA + as_trig(asserted)))
    assert dumped(kb) == expected
    assert dumped(kb, "ntriples") == {(*row[:3], None) for row in expected}
    graphs = [ox.DefaultGraph(), *kb.dataset().named_graphs]
    stored = [quad for quad in kb.store if quad.graph_name in graphs]
    assert rows(kb.as_written(stored, inferred=True)) == expected
    stated = [quad for quad in stored if quad.graph_name not in (STRICT, DEFEASIBLE)]
    assert rows(kb.as_written(stated)) == rows(materialised(SCHEMA, entailment="none")) | asserted
    by_value = len({quad.triple for quad in stored})
    assert by_value + kb.extra_spellings(graphs) == len({row[:3] for row in expected})


@pytest.mark.parametrize(("way", "steps"), [("followed", 30), ("on disk", 9), ("in bulk", 15)])
def test_random_edits_keep_what_a_plain_set_would(way, steps, tmp_path, monkeypatch):
    rng, asserted = random.Random(way), set()
    if way == "in bulk":
        monkeypatch.setattr(database, "_ALWAYS_FOLLOWED", 0)
    folder = tmp_path if way == "on disk" else None
    kb = Reasoner(folder)
    kb.load(data=PREFIXES + SCHEMA)

    def some(most):
        return {
            (
                f"<http://e/{rng.choice('xxy')}>",
                f"<http://e/{rng.choice('pqrs')}>",
                rng.choice(rng.choice([THREES, *VALUES])),
                rng.choice([None, None, "<http://e/g>"]),
            )
            for _ in range(rng.randint(0, most))
        }

    for step in range(steps):
        added = some(6)
        held = rng.sample(sorted(asserted, key=str), len(asserted) // 4)
        removed = [quad[: rng.choice([3, 4])] for quad in (*held, *sorted(some(3), key=str))]
        if step % 4 == 1:
            with contextlib.suppress(KeyError), kb.transaction():
                kb.edit(add=some(3), remove=removed)
                raise KeyError
        if step % 3:
            kb.edit(add=added, remove=removed)
            asserted = after_removing(asserted, removed) | added
        else:
            kb.load(data=as_trig(added), format="trig")
            asserted |= added
        if folder and step % 4 == 0:
            kb.close()
            kb = Reasoner(folder)
        assert_holds(kb, asserted)
        if step % 5 == 0:
            before = set(kb.store)
            kb.refresh()
            assert {q for q in before ^ set(kb.store) if "spellings" in str(q.graph_name)} == set()
    kb.close()
