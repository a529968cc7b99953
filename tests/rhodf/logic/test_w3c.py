"""The W3C semantics and entailment tests that lie inside ρdf."""

import csv
from collections import Counter
from functools import cache
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pyoxigraph as ox
import pytest
from support import CORPUS, needs_corpus

from rhodf import Reasoner
from sparql_ext import query

pytestmark = needs_corpus

W3C = CORPUS.absolute() / "w3c"
PREFIXES = {
    "mf": "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#",
    "qt": "http://www.w3.org/2001/sw/DataAccess/tests/test-query#",
}


def inside(*suites):
    if not (W3C / "RHODF.tsv").exists():
        return [None]
    with (W3C / "RHODF.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    chosen = (row for row in rows if row["class"] == "inside" and row["suite"] in suites)
    return [pytest.param(row, id=row["test"]) for row in chosen]


@cache
def manifest(suite):
    path = W3C / suite / "manifest.ttl"
    store = ox.Store()
    store.load(path=path, base_iri=path.as_uri())
    return store


def entry(row, pattern):
    named = f'REGEX(STR(?test), "[#/]{row["test"]}$") || EXISTS {{ ?test mf:name "{row["test"]}" }}'
    text = f"SELECT * {{ ?test {pattern} FILTER({named}) }}"
    [solution] = manifest(row["suite"]).query(text, prefixes=PREFIXES)
    return solution


def file(iri):
    return url2pathname(urlsplit(iri.value).path)


@pytest.mark.parametrize("row", inside("rdf-mt", "rdf-mt/az-tests"))
def test_semantics(row):
    test = entry(row, "mf:action ?premise ; mf:result ?conclusion")
    kb = Reasoner()
    kb.load(file(test["premise"]))
    if isinstance(test["conclusion"], ox.Literal):  # the conclusion is "inconsistent"
        holds = not kb.check().ok
    else:
        quads = ox.parse(path=file(test["conclusion"]), base_iri=test["conclusion"].value)
        pattern = " ".join(f"{quad.triple} ." for quad in quads)
        holds = bool(query(kb, f"ASK {{ {pattern} }}", "strict"))
    assert holds == (row["kind"] == "positive")


def bag(solutions):
    names = sorted(variable.value for variable in solutions.variables)
    return Counter(
        tuple("blank" if isinstance(row[name], ox.BlankNode) else row[name] for name in names)
        for row in solutions
    )


@pytest.mark.parametrize("row", inside("entailment"))
def test_entailment(row):
    test = entry(row, "mf:action [ qt:query ?query ; qt:data ?data ] ; mf:result ?result")
    kb = Reasoner()
    kb.load(file(test["data"]))
    text = (W3C / file(test["query"])).read_text()
    results = query(kb, text, "strict", base_iri=test["query"].value)
    expected = ox.parse_query_results(path=file(test["result"]))
    if isinstance(expected, ox.QueryBoolean):
        assert bool(results) == bool(expected)
    else:
        assert bag(results) == bag(expected)
