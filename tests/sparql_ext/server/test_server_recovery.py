"""`rhodf serve` under a full disk, runaway requests and signals, and where it cannot run."""

import os
import resource
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from server_support import ENDLESS, PATIENCE, serving
from support import BIRDS, PREFIXES, rhodf, start

from rhodf import Reasoner
from sparql_ext.server.turns import ReadWriteTurns

RUNAWAY = f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }}"
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


@pytest.fixture
def store(tmp_path):
    with Reasoner(tmp_path / "store") as kb:
        kb.load(data=PREFIXES + BIRDS)
    return tmp_path / "store"


def hear_signals():
    """The tests themselves may run with some ignored."""
    for number in (signal.SIGHUP, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)


def engine_of(server):
    pid = server.process.pid
    return int(Path(f"/proc/{pid}/task/{pid}/children").read_text())


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def wait_until_busy(server):
    """Until the engine has spent a third of a second, as only a runaway makes it do."""

    def ticks():
        return int(Path(f"/proc/{engine_of(server)}/stat").read_text().split()[13])

    enough = ticks() + os.sysconf("SC_CLK_TCK") // 3
    wait_until(lambda: ticks() > enough)


@contextmanager
def no_file_beyond(size, server):
    """As good as a full disk, and it needs no privilege."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    for pid in (server.process.pid, engine_of(server)):
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, usual[1]))
    yield
    for pid in (server.process.pid, engine_of(server)):
        resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)


@needs_linux
@pytest.mark.parametrize("room", [0, 4000, 40_000], ids=["none", "for the journal", "for half"])
def test_it_outlasts_a_full_disk(store, room):
    flock = "".join(f":bird{n} a :Bird . " for n in range(room // 1000 or 1))
    too_much = f"INSERT DATA {{ :lost a :Bird }} ; INSERT DATA {{ {flock} }}"
    with serving("--store", store, "--allow-updates") as server:
        server.update("INSERT DATA { :before a :Bird }").raise_for_status()
        with no_file_beyond(room, server):
            if not room:  # an empty graph is written in another way
                assert server.update("CREATE GRAPH :empty").status_code == 507
            for attempt in range(2):
                refused = server.update(too_much)
                assert (refused.status_code, "not applied" in refused.text) == (507, True)
                assert server.ask(":before a :Flier FILTER NOT EXISTS { :lost ?p ?o }")
                assert server.client.get(f"{server.url}page/overview").is_success
                if room and attempt == 0:  # as after a runaway query
                    os.kill(engine_of(server), signal.SIGKILL)
                    assert server.ask(":before a :Flier FILTER NOT EXISTS { :lost ?p ?o }")
        server.update("INSERT DATA { :after a :Bird }").raise_for_status()
        assert server.ask(":before a :Flier . :after a :Flier")
        assert server.client.get(f"{server.url}page/search?text=after").json()["total"] == 1
    with Reasoner(store) as kb:
        assert [kb.entails(b, "a", ":Flier") for b in (":before", ":lost", ":after")] == [
            True,
            False,
            True,
        ]


@needs_linux
def test_it_takes_updates_again_without_waiting_for_the_garbage_collector(
    store, tmp_path, monkeypatch
):
    (tmp_path / "sitecustomize.py").write_text("import gc; gc.disable()")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)

    def insert(name):
        return server.update(f"INSERT DATA {{ :{name} a :Bird ; :ring '1' }}").status_code

    with serving("--store", store, "--allow-updates") as server:
        assert insert("before") == 200
        with no_file_beyond(0, server):
            assert insert("lost") == 507
            assert server.ask(":before a :Flier")
        assert insert("after") == 200


@needs_linux
def test_an_update_that_a_signal_cuts_short_gets_503(store):
    with (
        ThreadPoolExecutor() as pool,
        serving("--store", store, "--allow-updates", process_group=0) as server,
    ):
        assert server.ask(":tweety a :Flier")
        runaway = pool.submit(server.update, f"INSERT {{ :lost :count ?n }} WHERE {{ {RUNAWAY} }}")
        wait_until_busy(server)
        os.killpg(server.process.pid, signal.SIGTERM)
        answer = runaway.result()
        os.kill(engine_of(server), signal.SIGKILL)  # or the server waits for it a while
        assert (answer.status_code, "whole or not at all" in answer.text) == (503, True)
        assert server.process.wait(PATIENCE) == 0


@needs_linux
@pytest.mark.parametrize(
    ("operation", "text"),
    [("query", RUNAWAY), ("update", f"INSERT {{ :lost :count ?n }} WHERE {{ {RUNAWAY} }}")],
    ids=["query", "update"],
)
def test_readers_pass_a_runaway_and_the_updates_behind_it(store, operation, text):
    with (
        ThreadPoolExecutor(80) as pool,
        serving("--store", store, "--allow-updates", "--timeout", 600) as server,
    ):
        assert server.ask(":tweety a :Flier")
        runaway = pool.submit(getattr(server, operation), text)
        wait_until_busy(server)
        # More than there are places for requests.
        updates = [pool.submit(server.update, f"INSERT DATA {{ :a :p {n} }}") for n in range(70)]
        for _ in range(3):
            wait_until_busy(server)
            assert server.ask(":tweety a :Flier")
        assert server.client.get(f"{server.url}page/overview").is_success
        assert not any(request.done() for request in (runaway, *updates))
        for pid in (server.process.pid, engine_of(server)):
            os.kill(pid, signal.SIGKILL)


@needs_linux
def test_an_update_is_applied_once_the_runaway_before_it_is_stopped(store):
    with (
        ThreadPoolExecutor() as pool,
        serving("--store", store, "--allow-updates", "--timeout", 3) as server,
    ):
        assert server.ask(":tweety a :Flier")
        runaway = pool.submit(server.query, RUNAWAY)
        wait_until_busy(server)
        server.update("INSERT DATA { :robin a :Bird }").raise_for_status()
        assert runaway.result().status_code == 503
        assert server.ask(":robin a :Flier")


def test_no_reader_sees_half_an_edit_and_no_update_starves(store):
    whole = "?bird a :Flier ; :ring ?ring"
    half = "{ ?bird :ring [] MINUS { ?bird a :Flier } } UNION { :ringed :count 0 }"
    is_over = threading.Event()

    def read():
        answers = []
        while not is_over.is_set():
            answers.append(server.ask(half))
        return answers

    with ThreadPoolExecutor() as pool, serving("--store", store, "--allow-updates") as server:
        readers = [pool.submit(read) for _ in range(4)]
        try:
            for n in range(20):
                steps = f"INSERT DATA {{ :b{n} :ring {n} }} ; INSERT DATA {{ :b{n} a :Bird }}"
                server.update(steps).raise_for_status()
        finally:
            is_over.set()
        assert [set(reader.result()) for reader in readers] == [{False}] * 4
        assert server.ask(f"{whole} FILTER(?ring = 19)")


def test_an_update_gets_through_slow_readers_that_overlap():
    turns, has_written, inside = ReadWriteTurns(), threading.Event(), []

    def read(delay):
        time.sleep(delay)
        while not has_written.is_set():
            with turns.reading():
                inside.append(delay)
                time.sleep(0.6)
                inside.remove(delay)

    def write():
        wait_until(lambda: len(inside) == 3)
        with turns.writing():
            return list(inside)

    with ThreadPoolExecutor() as pool:
        for delay in (0, 0.2, 0.4):
            pool.submit(read, delay)
        try:
            assert pool.submit(write).result(PATIENCE) == []
        finally:
            has_written.set()


@pytest.mark.parametrize(
    "ending", [signal.SIGHUP, signal.SIGTERM, signal.SIGINT], ids=lambda s: s.name
)
def test_a_signal_leaves_nothing_behind(birds_file, tmp_path_factory, monkeypatch, ending):
    scratch = tmp_path_factory.mktemp("tmp")
    monkeypatch.setenv("TMPDIR", str(scratch))
    with serving(birds_file, process_group=0, preexec_fn=hear_signals) as server:
        assert server.ask(":tweety a :Flier")
        assert any(scratch.iterdir())
        os.killpg(server.process.pid, ending)  # as a terminal does
        assert server.process.wait(PATIENCE) == 0
    assert not any(scratch.iterdir())


def test_a_hang_up_while_it_loads_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with start(
        "serve", "-", "--port", 0, stdin=subprocess.PIPE, preexec_fn=hear_signals
    ) as process:
        try:
            wait_until(lambda: any(tmp_path.glob("*/store")))
            process.send_signal(signal.SIGHUP)
            assert process.wait(PATIENCE) == 128 + signal.SIGHUP
        finally:
            process.kill()
    assert not any(tmp_path.iterdir())


def test_under_nohup_it_goes_on(birds_file):
    def ignore():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    with serving(birds_file, preexec_fn=ignore) as server:
        server.process.send_signal(signal.SIGHUP)
        assert server.ask(":tweety a :Flier")
        with pytest.raises(subprocess.TimeoutExpired):
            server.process.wait(0.5)


def test_on_windows_it_says_so_and_help_works(birds_file):
    script = """import os, select, signal, socket, sys
pair = socket.socketpair()  # which Windows makes in another way
socket.socketpair = lambda: pair
del os.fork, os.sysconf, select.poll, signal.SIGHUP, socket.AF_UNIX
sys.modules["fcntl"] = sys.modules["resource"] = None
from rhodf.cli.program import main
main()"""

    def run(*arguments):
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)

    refused = run("serve", birds_file)
    assert refused.returncode == 2
    [line] = refused.stderr.splitlines()
    assert "needs a POSIX system" in line
    assert "serve" in run("--help").stdout


@pytest.mark.parametrize("host", ["é..é", "nowhere"])
def test_a_bad_host_is_one_line(birds_file, monkeypatch, host):
    def unknown(*_arguments, **_options):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    if host == "nowhere":  # no name server is asked
        monkeypatch.setattr(socket, "create_server", unknown)
    result = rhodf("serve", birds_file, "--host", host)
    assert result.exit_code == 2
    [line] = result.stderr.splitlines()
    assert line.startswith("error: cannot listen on")
    assert line.endswith("try another --host")
