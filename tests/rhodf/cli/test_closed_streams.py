"""The program in a process that lacks a standard stream, or sockets."""

import os
import subprocess
import sys

import pytest
from support import start

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it closes descriptors after a fork")


def without(descriptors, *arguments):
    def close():
        for descriptor in descriptors:
            os.close(descriptor)

    process = start(*arguments, preexec_fn=close, text=True)
    return *process.communicate(timeout=60), process.returncode


@pytest.mark.parametrize("closed", [[1], [2], [0, 1, 2]], ids=str)
def test_a_command_works_without_a_stream(birds_file, tmp_path, closed):
    assert without(closed, "materialise", birds_file, "-o", tmp_path / "all.nt")[2] == 0
    assert "Flier" in (tmp_path / "all.nt").read_text()
    assert without(closed, "check", birds_file)[2] == 0


def test_a_closed_input_is_not_taken_for_an_empty_one():
    _, said, code = without([0], "materialise", "-")
    assert (code, said.startswith("error: "), said.count("\n")) == (2, True, 1)


def test_a_command_works_without_sockets(birds_file):
    script = """import socket
def forbidden(): raise PermissionError
socket.socketpair = forbidden
from rhodf.cli.program import main
main()"""
    command = [sys.executable, "-c", script, "materialise", birds_file]
    assert "Flier" in subprocess.check_output(command, text=True, timeout=60)
