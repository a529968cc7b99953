"""Diagrams, rendered by the real tools where those are installed."""

import html
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from support import BIRDS, loaded, rhodf

from rhodf import Notice

NASTY = 'a "b" [c] <b>d</b> \\N &amp; #35; `e` --> }'
LABELLED = BIRDS + f":Penguin rdfs:label '''{NASTY.replace(chr(92), chr(92) * 2)}''' ."
needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="install Graphviz")


def drawn_texts(dot):
    svg = subprocess.run(["dot", "-Tsvg"], input=dot.encode(), capture_output=True, check=True)
    assert not svg.stderr
    return [element.text for element in ElementTree.fromstring(svg.stdout).findall(".//{*}text")]


@needs_graphviz
def test_graphviz_draws_layers_defaults_and_disjointness_and_labels_stay_text():
    dot = loaded(LABELLED).draw(format="dot")
    texts = [text.strip() for text in drawn_texts(dot)]
    assert {"rank 0", "rank 1", ":Bird", "disjoint", f":Penguin ({NASTY})"} <= set(texts)
    assert texts.count("usually") == dot.count("style=dashed") == 2


@needs_graphviz
@pytest.mark.parametrize("question", [":tweety a :Flier", ":pingu a :Flier", ":Penguin"])
def test_graphviz_draws_an_explanation(question):
    kb = loaded(LABELLED)
    texts = drawn_texts(kb.draw(kb.explain(*question.split()), format="dot"))
    assert ":Bird rhodf:typicallySubClassOf :Flier" in texts
    assert "[default, rank 0]" in texts


def test_a_mermaid_label_holds_nothing_but_letters_and_character_codes():
    labels = re.findall(r'n\d+\("(.*)"\)', loaded(LABELLED).draw())
    assert all(re.fullmatch(r"(?:[\w ,.]|#\d+;)*", label) for label in labels)
    assert f":Penguin ({NASTY})" in [html.unescape(re.sub(r"#(?=\d+;)", "&#", s)) for s in labels]


def test_a_large_ontology_gets_a_notice_and_can_be_drawn_around_a_term():
    kb = loaded(BIRDS + "".join(f":Kind{n} rdfs:subClassOf :Bird ." for n in range(200)))
    with pytest.warns(Notice, match="--around"):
        kb.draw()
    assert "Kind" not in kb.draw(around=":Penguin")
    assert "189 more" in kb.draw(around=":Bird")


@pytest.mark.parametrize("notation", ["mermaid", "dot"])
def test_the_commands_draw_what_the_library_does(birds_file, notation):
    kb = loaded(BIRDS)
    ranking = rhodf("rank", birds_file, "--format", notation, "--around", ":pingu")
    assert ranking.stdout == kb.draw(around=":pingu", format=notation) + "\n"
    why = rhodf("explain", birds_file, "--format", notation, "-t", ":pingu a :Flier")
    assert why.stdout == kb.draw(kb.explain(":pingu", "a", ":Flier"), format=notation) + "\n"
