"""The examples in the README and the docs run, and print what they show."""

import doctest
import re
import shlex
import shutil

import pytest
from owl_support import needs_owl
from support import DATA, ROOT, loaded, rhodf

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OWL_PAGES = "owl", "choosing", "circumscription", "free-defaults"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [
        pytest.param(page, id=page.name, marks=[needs_owl] * (page.stem in OWL_PAGES))
        for page in PAGES
        if blocks(page, language)
    ]
    return pytest.mark.parametrize("page", pages)


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)


@pages_with("pycon")
def test_python(page):
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted
    assert not result.failed


@pages_with("console")
def test_commands(page):
    session = "".join(blocks(page, "console"))
    for command, shown in re.findall(r"^\$ rhodf (.*)\n((?:(?!\$ ).*\n)*)", session, re.M):
        result = rhodf(*shlex.split(command))
        assert result.exit_code in (0, 1), result.stderr
        assert result.stdout == shown


@pages_with("turtle")
def test_turtle(page):
    for block in blocks(page, "turtle"):
        assert loaded(block).summary().asserted


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
