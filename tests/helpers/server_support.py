"""A real server on loopback, for the tests that need one."""

import queue
import re
import subprocess
import threading
from contextlib import contextmanager
from dataclasses import dataclass

import httpx
from support import start

PATIENCE = 60
PREFIX = "PREFIX : <http://e/> "
NUMBERS = " ".join(map(str, range(300)))
ENDLESS = " ".join(f"VALUES ?{name} {{ {NUMBERS} }}" for name in "abcde")


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    client: httpx.Client

    @property
    def sparql(self):
        return f"{self.url}sparql"

    def query(self, text, headers=None, **parameters):
        return self._post({"query": PREFIX + text, **parameters}, headers)

    def update(self, text, headers=None, **parameters):
        return self._post({"update": PREFIX + text, **parameters}, headers)

    def ask(self, pattern, **parameters):
        response = self.query(f"ASK {{ {pattern} }}", format="json", **parameters)
        return response.raise_for_status().json()["boolean"]

    def _post(self, form, headers):
        return self.client.post(self.sparql, data=form, headers=headers)


@contextmanager
def serving(*arguments, **options):
    """Run `rhodf serve` on a free port until the block ends."""
    process = start(
        "serve", *arguments, "--port", 0, stdout=subprocess.DEVNULL, text=True, **options
    )
    lines = queue.SimpleQueue()
    threading.Thread(target=_drain, args=(process.stderr, lines), daemon=True).start()
    try:
        with httpx.Client(timeout=PATIENCE, trust_env=False) as client:
            yield Server(_address(lines), process, client)
    finally:
        process.terminate()
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()


def _drain(stream, lines):
    with stream:
        for line in stream:
            lines.put(line)
    lines.put(None)


def _address(lines):
    said = []
    while (line := lines.get(timeout=PATIENCE)) is not None:
        if found := re.search(r"serving .* at (http://\S+/)", line):
            return found[1]
        said.append(line)
    raise AssertionError(f"the server did not start:\n{''.join(said)}")
