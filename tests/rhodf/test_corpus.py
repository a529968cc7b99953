"""Other people's data, with its published counts."""

import io
import json

import pytest
from support import CORPUS, needs_corpus, rhodf

from rhodf import Reasoner, materialise
from sparql_ext import query

pytestmark = needs_corpus

LUBM = ["lubm/univ-bench.ttl", "lubm/lubm1.nt.gz"]
DBPEDIA = ["dbpedia/ontology.ttl.gz", "dbpedia/db50k.nt.gz"]


def corpus(names):
    return [CORPUS / name for name in names]


def reasoner(names):
    kb = Reasoner()
    kb.load(*corpus(names))
    return kb


@pytest.mark.parametrize(
    ("names", "inferred"),
    [
        (LUBM, 25_894),
        (DBPEDIA, 178_126),
        (["brick/Brick-1.4.ttl.gz", "brick/soda_brick.ttl"], 19_358),
        (["hpo/hp-subclass.nt.gz"], 172_003),
    ],
    ids=["lubm", "dbpedia", "brick", "hpo"],
)
def test_inferred_counts(names, inferred):
    output = io.BytesIO()
    materialise(corpus(names), output, inferred_only=True)
    lines = output.getvalue().splitlines()
    assert len(lines) == len(set(lines)) == inferred
    [[count]] = query(reasoner(names), "SELECT (COUNT(*) AS ?n) { GRAPH rhodf:strict {?s ?p ?o} }")
    assert int(count.value) == inferred


def test_lubm_queries():
    kb = reasoner(LUBM)
    texts = ((CORPUS / f"lubm/queries/q{number}.rq").read_text() for number in range(1, 15))
    rows = [len(list(query(kb, text))) for text in texts]
    assert rows == [4, 0, 6, 34, 719, 5916, 59, 5916, 103, 0, 0, 0, 0, 5916]


def test_dbpedia_disjointness():
    summary = materialise(corpus(DBPEDIA), io.BytesIO(), all_disjointness=True)
    assert summary.strict == 178_126 + 926_291
    report = reasoner(DBPEDIA).check()
    assert (len(report.clashing_individuals), len(report.clashing_pairs)) == (152, 1)


@pytest.mark.parametrize(
    ("name", "empty"),
    [("Economy.owl", 51), ("Transportation.owl", 62), ("km1500-tbox.owl.gz", 3991)],
)
def test_unsatisfiable_classes(name, empty):
    result = rhodf("check", CORPUS / "incoherent" / name, "--format", "json")
    assert result.exit_code == 1
    assert len(json.loads(result.stdout)["empty_classes"]) == empty


def test_a_vocabulary_that_talks_about_itself():
    kb = reasoner(["vocab/schema.nq.gz", "vocab/rdf.nq", "vocab/rdfs.nq", "vocab/owl.nq"])
    kb.add(("http://e/x", "http://schema.org/additionalType", "http://schema.org/Dentist"))
    assert kb.entails("http://e/x", "rdf:type", "http://schema.org/Place", strict=True)
    assert kb.entails("http://e/x", "rdf:type", "rdfs:Resource", strict=True)
    assert not query(kb, "ASK { SELECT ?s { ?s ?p ?o } GROUP BY ?s ?p ?o HAVING (COUNT(*) > 1) }")
