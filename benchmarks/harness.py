"""Timing whole processes, and comparing their results."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    printed: str
    spilled_megabytes: float | None

    def __str__(self) -> str:
        figures = f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"
        if self.spilled_megabytes is None:
            return figures
        return f"{figures}, {self.spilled_megabytes:,.0f} MB of temporary files"


def rhodf(*arguments: str | Path) -> Command:
    return [sys.executable, "-m", "rhodf", *arguments]


def worker(*arguments: str | Path) -> Command:
    return [sys.executable, "-m", "benchmarks.workers", *arguments]


def _open_megabytes(pid: int, folder: Path) -> float:
    """Spilled files have no name, so only the process's descriptors show them."""
    size = 0
    with suppress(OSError):  # the process, or one of its files, may have just gone
        for descriptor in Path(f"/proc/{pid}/fd").iterdir():
            if descriptor.readlink().is_relative_to(folder):
                size += descriptor.stat().st_size
    return size / 1e6


@contextmanager
def _polled_sizes(pid: int, folder: Path | None) -> Iterator[list[float]]:
    """The folder's megabytes, five times a second, so as to take little from what is timed."""
    if folder is None:
        yield []
        return
    sizes, done = [0.0], threading.Event()

    def poll() -> None:
        while not done.wait(0.2):
            sizes.append(_open_megabytes(pid, folder))

    poller = threading.Thread(target=poll)
    poller.start()
    try:
        yield sizes
    finally:
        done.set()
        poller.join()


def _path_after(option: str, command: Command) -> Path | None:
    return Path(command[command.index(option) + 1]) if option in command else None


def run(command: Command, *, discard_output: bool = False) -> Run:
    # Overwriting a large file, or flushing the last run's, would be timed too.
    if output := _path_after("-o", command):
        if output.is_dir():
            shutil.rmtree(output)
        else:
            output.unlink(missing_ok=True)
    os.sync()
    with (
        tempfile.TemporaryFile("w+") as printed,
        tempfile.TemporaryFile("w+") as errors,
    ):
        stdout = subprocess.DEVNULL if discard_output else printed
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=stdout, stderr=errors)
        with _polled_sizes(process.pid, _path_after("--temp-dir", command)) as spilled:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        printed.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()}")
        megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return Run(seconds, megabytes, printed.read().strip(), max(spilled, default=None))


def race(repeats: int, *commands: Command) -> list[Run]:
    """Run the commands in turn, several times: the median time and the highest peak of each."""
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    return [
        Run(
            statistics.median(r.seconds for r in runs),
            max(r.megabytes for r in runs),
            runs[0].printed,
            max((mb for r in runs if (mb := r.spilled_megabytes) is not None), default=None),
        )
        for runs in zip(*rounds, strict=True)
    ]


def line_count(path: Path) -> int:
    with path.open("rb") as file:
        return sum(1 for _ in file)


def report(work: str, figures: str, ratio: str, target: str, met: bool | None) -> None:
    verdict = "" if met is None else f" (target {target}: {'met' if met else 'MISSED'})"
    print(f"| {work} | {figures} | {ratio}{verdict} |", flush=True)
