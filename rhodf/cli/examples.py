"""`rhodf examples`."""

import shutil
from pathlib import Path

import click

from rhodf.cli import parameters
from rhodf.cli.console import Console
from rhodf.errors import counted

_PACKAGE = Path(__file__).parent.parent


@click.command()
@click.argument("folder", metavar="[NEW_DIR]", default="data")
@parameters.pass_console
def examples(console: Console, /, folder: str) -> None:
    """Copy the examples of the manual into a new folder, by default data."""
    shipped = _PACKAGE / "examples"
    shutil.copytree(shipped if shipped.is_dir() else _PACKAGE.parent / "data", folder)
    console.finish(f"wrote {counted(len(list(Path(folder).iterdir())), 'file')} to {folder}")
