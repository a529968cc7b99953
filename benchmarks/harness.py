"""Timing whole processes, and comparing their results."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    printed: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def rhodf(*arguments: str | Path) -> Command:
    return [sys.executable, "-m", "rhodf", *arguments]


def worker(*arguments: str | Path) -> Command:
    return [sys.executable, "-m", "benchmarks.workers", *arguments]


def run(command: Command) -> Run:
    # Overwriting a large file, or flushing the last run's, would be timed too.
    if "-o" in command:
        output = Path(command[command.index("-o") + 1])
        shutil.rmtree(output) if output.is_dir() else output.unlink(missing_ok=True)
    os.sync()
    with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=printed, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        printed.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()}")
        unit = 1 if sys.platform == "darwin" else 1024
        return Run(seconds, usage.ru_maxrss * unit / 1e6, printed.read().strip())


def race(repeats: int, *commands: Command) -> list[Run]:
    """Run the commands in turn, several times: the median time and the highest peak of each."""
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    return [
        Run(
            statistics.median(r.seconds for r in runs),
            max(r.megabytes for r in runs),
            runs[0].printed,
        )
        for runs in zip(*rounds, strict=True)
    ]


def line_count(path: Path) -> int:
    with path.open("rb") as file:
        return sum(1 for _ in file)


def report(work: str, figures: str, ratio: str, target: str, met: bool | None) -> None:
    verdict = "" if met is None else f" (target {target}: {'met' if met else 'MISSED'})"
    print(f"| {work} | {figures} | {ratio}{verdict} |", flush=True)
