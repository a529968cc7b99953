"""Spark beside the local engine, with the bytes from which to estimate a run on a cluster."""

import json
import os
import shlex
import shutil
from pathlib import Path
from unittest.mock import patch

from benchmarks.bench import Bench, require_equal_closures
from benchmarks.harness import line_count, race, report, rhodf, run


def spark(bench: Bench) -> None:
    local, folder, joined = (bench.folder / name for name in ("local.nt", "parts", "joined.nt"))
    for name, source in (("deep", bench.deep), ("deep with 1,000 defaults", bench.with_defaults)):
        on_spark = rhodf("materialise", source, "-o", folder, "--engine", "spark")
        alone, cluster = race(bench.repeats, rhodf("materialise", source, "-o", local), on_spark)
        events = bench.folder / "events"
        events.mkdir()
        with patch.dict(os.environ, PYSPARK_SUBMIT_ARGS=_logging_to(events)):
            run(on_spark)
        with joined.open("wb") as whole:
            for part in folder.glob("part-*"):
                with part.open("rb") as piece:
                    shutil.copyfileobj(piece, whole)
        require_equal_closures(local, joined, f"{name} on Spark", "line_digest")
        sizes = {"read": source.stat().st_size, **_bytes(events), "written": joined.stat().st_size}
        shutil.rmtree(events)
        triples = line_count(source)
        each = ", ".join(f"{size / triples:.0f} {what}" for what, size in sizes.items())
        # The peak of memory would miss Java and its workers.
        figures = f"{cluster.seconds:.1f} s; local {alone.seconds:.2f} s; bytes per triple: {each}"
        ratio = f"{cluster.seconds / alone.seconds:.1f} times the time"
        report(f"{name}, `--engine spark`", figures, ratio, "", None)


def _logging_to(folder: Path) -> str:
    settings = {
        "enabled": "true",
        "dir": folder.as_uri(),
        "compress": "false",
        "rolling.enabled": "false",
        "logBlockUpdates.enabled": "true",
    }
    flags = (("--conf", f"spark.eventLog.{name}={value}") for name, value in settings.items())
    return shlex.join([*(word for flag in flags for word in flag), "pyspark-shell"])


def _bytes(folder: Path) -> dict[str, int]:
    """From Spark's own log of events."""
    [log] = folder.glob("[!.]*")
    shuffled, blocks = 0, dict[str, int]()
    for event in map(json.loads, log.read_text("utf-8").splitlines()):
        if metrics := event.get("Task Metrics"):
            shuffled += metrics["Shuffle Write Metrics"]["Shuffle Bytes Written"]
        if (block := event.get("Block Updated Info")) and block["Disk Size"]:
            blocks[block["Block ID"]] = block["Disk Size"]
    return {"persisted": sum(blocks.values()), "shuffled": shuffled}
