"""Signals, code pages and forks."""

import json
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner
from support import BIRDS, rhodf, start, write

import rhodf as library
from rhodf.cli.program import program
from rhodf.rdf.limits import LimitError

ENDLESS = "{ " + " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(22)) + " }"
COUNTING = f"SELECT (COUNT(*) AS ?n) {ENDLESS}"


def wait_until_busy(process, seconds=1.0):
    """By its processor time, which tells more than the clock does on a loaded machine."""
    while process.poll() is None:
        fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
        if int(fields[11]) + int(fields[12]) > 100 * seconds:
            return
        time.sleep(0.02)


def python(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("number", "arguments"),
    [
        (signal.SIGINT, ["query", "-q", COUNTING]),
        (signal.SIGTERM, ["query", "-q", COUNTING, "--format", "json"]),
        (signal.SIGHUP, ["update", "-q", f"INSERT {{ :a :n ?n }} WHERE {{ {COUNTING} }}"]),
    ],
)
def test_a_signal_ends_work_inside_oxigraph(number, arguments, birds_file, tmp_path):
    rhodf("load", birds_file, "--store", store := tmp_path / "kb")
    process = start(
        *arguments, "--store", store, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    )
    try:
        wait_until_busy(process)
        process.send_signal(number)
        shown, told = process.communicate(timeout=30)
    finally:
        process.kill()
    assert (process.returncode, shown) == (128 + number, b"")
    assert told == (b"interrupted\n" if number == signal.SIGINT else b"")
    with library.Reasoner(store) as kb:
        assert kb.summary() == library.Summary(6, 1, 2)


def test_a_signal_that_oxigraph_swallows_still_ends_the_program_and_leaves_nothing(tmp_path):
    script = """import signal, sys, pyoxigraph as ox
from rhodf.system import stopping
from rhodf.files.writer import replacing
signal.signal(signal.SIGHUP, signal.SIG_IGN)
stopping.watch()
signal.raise_signal(signal.SIGHUP)
with replacing(sys.argv[1]):
    functions = {ox.NamedNode("a:f"): lambda: signal.raise_signal(signal.SIGTERM)}
    list(ox.Store().query("SELECT (<a:f>() AS ?x) {}", custom_functions=functions))
    print("went on", flush=True)"""
    done = python(script, tmp_path / "out.nt")
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (143, "", [])


@pytest.mark.parametrize("code_page", ["cp1252", "ascii"])
def test_output_on_a_legacy_code_page(code_page, tmp_path):
    def shown(command, *arguments):
        done = CliRunner(code_page).invoke(program, [command, str(file), *arguments])
        assert done.exit_code == 0, done.exception
        return done.stdout_bytes

    file = write(tmp_path / "a.ttl", f"{BIRDS} :ไม้ a :Penguin .")
    question, query = ("-t", ":ไม้ a :Winged"), ("-q", "SELECT ?x { ?x a :Penguin }")
    proof = "-t", ":ไม้ a :Bird"
    assert "\\u0e44" in shown("explain", *question).decode(code_page)
    assert "\\u25" not in shown("explain", *proof).decode(code_page)
    assert ":\\u0e44\\u0e21\\u0e49" in shown("query", *query).decode(code_page)
    assert "ไม้" in str(json.loads(shown("explain", *proof, "--format", "json").decode("ascii")))
    assert "ไม้" in shown("explain", *proof, "--format", "dot").decode()
    for format in ("csv", "json", "xml"):
        assert "ไม้" in shown("query", *query, "--format", format).decode()
    assert "ไม้" in shown("materialise").decode()


def test_help_and_errors_on_a_legacy_code_page(monkeypatch):
    runner = CliRunner("cp1252")
    monkeypatch.setattr(program, "help", "ρdf")
    assert "\\u03c1df" in runner.invoke(program, "--help").stdout
    assert "\\u0e44.ttl: No such file" in runner.invoke(program, ["rank", "ไ.ttl"]).stderr


@pytest.mark.parametrize("use", ["work(0)", "polars.DataFrame({'a': [2, 1]}).sort('a')"])
def test_a_fork_works_before_any_use_and_says_what_to_do_after(use, birds_file):
    script = f"""import io, multiprocessing, sys, polars, sparql_ext
from rhodf import Reasoner, RhodfError, materialise
def work(which):
    if which: return Reasoner().load(sys.argv[1])
    return materialise(sys.argv[1], io.BytesIO()).strict
for _ in range(2):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        for which in range(2):
            try: print(pool.apply_async(work, [which]).get(20))
            except RhodfError as error: print('"spawn"' in str(error))
    {use}"""
    assert python(script, birds_file).stdout.split() == ["1", "None", "True", "True"]


@pytest.mark.parametrize(
    "error",
    [
        library.ParseError("cause", "a.ttl", 2, 3),
        LimitError("cause", "a.ttl"),
        library.RefusedError("cause", ("<a:s>", "<a:p>", "<a:o>")),
        library.StoreError("cause"),
        library.EndpointError("cause"),
        library.BudgetError("cause"),
        library.UnknownTermError("cause"),
    ],
    ids=lambda error: type(error).__name__,
)
def test_an_error_survives_pickling(error):
    error.add_note("a note")
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
