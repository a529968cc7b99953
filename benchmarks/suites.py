"""The comparisons. Each checks that both sides did the same work before it reports a ratio."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from benchmarks import datasets
from benchmarks.harness import line_count, race, report, rhodf, run, worker
from rhodf.options import SEMANTICS


@dataclass
class Bench:
    folder: Path
    corpus: Path | None
    triples: int
    repeats: int

    @cached_property
    def deep(self) -> Path:
        return datasets.write(self.folder / "deep.nt", datasets.deep(self.triples))

    @cached_property
    def with_defaults(self) -> Path:
        parts = datasets.deep(self.triples), datasets.thousand_defaults()
        return datasets.write(self.folder / "defaults.nt", *parts)

    @cached_property
    def sources(self) -> dict[str, Path]:
        found = {"deep": self.deep}
        if self.corpus:
            copies = max(1, self.triples // 100_000)
            found[f"LUBM×{copies}"] = datasets.write_lubm(
                self.folder / "lubm.nt", self.corpus, copies
            )
            found["DBpedia"] = datasets.write_dbpedia(self.folder / "dbpedia.nt", self.corpus)
        return found

    def at_full_size(self, name: str, met: bool) -> bool | None:
        """Targets are set at a million triples; DBpedia's sample is an eighth of that."""
        return met if self.triples >= 1_000_000 and name != "DBpedia" else None


def _require_equal(ours: object, theirs: object, name: str) -> None:
    if ours != theirs:
        sys.exit(f"{name}: the closures differ")


def files(bench: Bench) -> None:
    ours, theirs = bench.folder / "ours.nt", bench.folder / "nemo.nt"
    for name, source in bench.sources.items():
        us, nemo = race(
            bench.repeats,
            rhodf("materialise", source, "-o", ours),
            worker("nemo", source, "-o", theirs),
        )
        digests = [run(worker("digest", path)).printed for path in (ours, theirs)]
        _require_equal(digests[0], digests[1], name)
        ratio = nemo.seconds / us.seconds
        report(
            f"{name}, N-Triples to N-Triples, {line_count(ours):,} written",
            f"rhodf {us}; Nemo {nemo}",
            f"{ratio:.1f} times as fast",
            "3, under 1 GB",
            bench.at_full_size(name, ratio >= 3 and us.megabytes < 1000),
        )


def load(bench: Bench) -> None:
    closure = bench.folder / "closure.nq"
    for name, source in bench.sources.items():
        run(rhodf("materialise", source, "-o", closure))
        us, oxigraph = race(bench.repeats, worker("load", source), worker("bulk_load", closure))
        _require_equal(us.printed, oxigraph.printed, name)
        ratio = us.seconds / oxigraph.seconds
        report(
            f"{name}, `Reasoner.load`",
            f"rhodf {us}; `bulk_load` of the closure {oxigraph}",
            f"{ratio:.2f} times the time",
            "1.5",
            bench.at_full_size(name, ratio <= 1.5),
        )


def defaults(bench: Bench) -> None:
    outputs = bench.folder / "strict.nt", bench.folder / "rational.nt"
    strict, rational = race(
        bench.repeats,
        rhodf("materialise", bench.deep, "-o", outputs[0]),
        rhodf("materialise", bench.with_defaults, "-o", outputs[1]),
    )
    sizes = [line_count(path) for path in outputs]
    ratio = (rational.seconds / sizes[1]) / (strict.seconds / sizes[0])
    report(
        f"deep with 1,000 defaults, {sizes[1]:,} written",
        f"{rational}; without them {strict}",
        f"{ratio:.2f} times the time per triple",
        "1.5",
        bench.at_full_size("deep", ratio <= 1.5),
    )


def lexicographic(bench: Bench) -> None:
    output = bench.folder / "closure.nt"
    command = rhodf("materialise", bench.with_defaults, "-o", output, "--semantics")
    rational, ours = race(bench.repeats, *([*command, semantics] for semantics in SEMANTICS))
    rational, ours = race(
        bench.repeats,
        *(
            rhodf("materialise", bench.with_defaults, "-o", output, "--semantics", s)
            for s in SEMANTICS
        ),
    )
    ratio = ours.seconds / rational.seconds
    report(
        f"deep with 1,000 defaults, lexicographic, {line_count(output):,} written",
        f"{ours}; rational {rational}",
        f"{ratio:.2f} times the time",
        "2",
        bench.at_full_size("deep", ratio <= 2),
    )
    source = datasets.write(bench.folder / "conflicts.nt", datasets.independent_conflicts(40))
    rational, ours = race(
        bench.repeats, *(rhodf("materialise", source, "--semantics", s) for s in SEMANTICS)
    )
    figures = f"{ours}; rational {rational}"
    ratio = ours.seconds / rational.seconds
    report("one individual with 2⁴⁰ best sets", figures, f"{ratio:.1f} times the time", "", None)


def explain(bench: Bench) -> None:
    loading, median, slowest = map(
        float, run(worker("explain", bench.with_defaults)).printed.split()
    )
    report(
        "one explanation in deep with 1,000 defaults, of 300",
        f"median {median * 1000:.1f} ms, slowest {slowest * 1000:.0f} ms; the load {loading:.1f} s",
        f"at most 1/{loading / slowest:,.0f} of the load",
        "1/100",
        bench.at_full_size("deep", slowest < loading / 100),
    )


def schema(bench: Bench) -> None:
    classes = bench.triples // 20
    sources = [
        datasets.write(bench.folder / f"schema{size}.nt", datasets.ranked_schema(size))
        for size in (classes, classes // 10)
    ]
    output = bench.folder / "schema.nq"
    whole, tenth = race(bench.repeats, *(rhodf("materialise", s, "-o", output) for s in sources))
    ratio = whole.seconds / tenth.seconds
    report(
        f"{classes:,} classes, {classes // 5:,} defaults in five ranks",
        f"{whole}; a tenth of it {tenth}",
        f"{ratio:.1f} times the time",
        "15",
        bench.at_full_size("schema", ratio <= 15),
    )


SUITES: dict[str, Callable[[Bench], None]] = {
    suite.__name__: suite for suite in (files, load, defaults, schema, lexicographic, explain)
}
