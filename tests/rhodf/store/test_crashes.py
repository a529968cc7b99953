"""Real processes that are killed, or run out of room, in the middle of their edits."""

import random
import subprocess
import sys
import time

import pytest
import writer_process
from support import BIRDS, PREFIXES, inferred_in, loaded, spelt, start, triples, write
from writer_process import flock

from rhodf import Notice, Reasoner


@pytest.fixture
def folder(tmp_path):
    with Reasoner(tmp_path / "store") as kb:
        kb.load(data=PREFIXES + BIRDS)
    return tmp_path / "store"


def writer(*arguments):
    command = [sys.executable, "-W", "ignore", writer_process.__file__, *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def after(edits):
    sorts = (":Bird" if number == edits - 1 else ":Penguin" for number in range(edits))
    return BIRDS + "".join(f"<{b}> a {sort} ." for n, sort in enumerate(sorts) for b in flock(n))


def edits_found(folder, acknowledged):
    """Checks that the store holds the acknowledged edits, and all or none of the next."""
    with Reasoner._for_reading(folder, 10) as kb:  # as the server does while the disk is full
        without_writing = set(kb.store), kb.summary()
    with Reasoner(folder) as kb:
        assert (set(kb.store), kb.summary()) == without_writing
        asserted = spelt(quad for quad in kb.store if str(quad.graph_name) == "DEFAULT")
        [edits] = [n for n in (acknowledged, acknowledged + 1) if asserted == triples(after(n))]
        expected = loaded(after(edits))
        assert inferred_in(kb.store) == inferred_in(expected.store)
        assert kb.summary() == expected.summary()
    return edits


def test_killed_at_any_moment(folder):
    rng, edits = random.Random(0), 0
    for round_ in range(10):
        with writer(folder, edits) as process:
            printed = ""
            if round_ % 2:  # make sure that some kills land inside a journalled edit
                while process.poll() is None and not (folder / "rhodf-journal").exists():
                    time.sleep(0.0002)
            else:
                printed = process.stdout.readline()
            time.sleep(rng.random() * 0.04)
            process.kill()
            printed += process.stdout.read()
        edits = edits_found(folder, edits + len(printed.split()))
    assert edits >= 5


def content_of(path):
    """None if it is not there, as the journal comes and goes while it is watched."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def test_a_first_load_that_is_killed_leaves_an_empty_store(tmp_path):
    source = write(
        tmp_path / "many.ttl", BIRDS + "".join(f":b{n} a :Bird ." for n in range(60_000))
    )
    folder = tmp_path / "store"
    with start("load", source, "--store", folder) as process:
        journal = folder / "rhodf-journal"
        while process.poll() is None and not (
            content_of(journal) == b"0 0\n" and len(list(folder.glob("*.sst"))) > 2
        ):
            time.sleep(0.001)
        process.kill()
    with pytest.warns(Notice, match="undid an edit"):
        kb = Reasoner(folder)
    with kb:
        assert not kb.store.query("ASK { ?s a ?o }", use_default_graph_as_union=True)
        kb.load(data=PREFIXES + BIRDS)
        assert inferred_in(kb.store) == inferred_in(loaded(BIRDS).store)


@pytest.mark.parametrize("room", [300, 4_000, 100_000, 1_500_000])
def test_out_of_room(folder, room):
    with writer(folder, 0, room) as process:
        printed, errors = process.communicate(timeout=120)
    assert errors.startswith("no room: ")
    edits_found(folder, len(printed.split()))
