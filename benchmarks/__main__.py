import os
import tempfile
from pathlib import Path

import click

from benchmarks.suites import SUITES, Bench


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(list(SUITES)))
@click.option("--triples", default=1_000_000, show_default=True, help="Size of generated data.")
@click.option("--repeats", default=3, show_default=True, help="Runs of each side.")
def main(suites: tuple[str, ...], triples: int, repeats: int) -> None:
    """Run rhodf beside its peers, and print the ratios as a Markdown table.

    LUBM and DBpedia are included if RHODF_CORPUS names the folder of public data.
    """
    corpus = os.environ.get("RHODF_CORPUS")
    if not corpus:
        click.echo("RHODF_CORPUS is not set: leaving out LUBM and DBpedia", err=True)
    click.echo("| work | time, peak memory | ratio |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), Path(corpus) if corpus else None, triples, repeats)
        for name in suites or SUITES:
            SUITES[name](bench)


main()
