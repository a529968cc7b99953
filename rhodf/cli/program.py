"""The command group: finds its commands, and turns errors into messages and exit codes."""

import gc
import io
import os
import signal
import sys
import warnings
from typing import TYPE_CHECKING, Any

import click

from rhodf.cli import commands
from rhodf.cli.console import Console
from rhodf.cli.examples import examples
from rhodf.cli.parameters import CommandGroup
from rhodf.errors import Notice, RhodfError
from rhodf.system import stopping

if TYPE_CHECKING:
    from importlib.metadata import EntryPoints

_BAD_INPUT = 2


def _added_commands() -> "EntryPoints":
    from importlib.metadata import entry_points  # slow, and the main commands do without

    return entry_points(group="rhodf.commands")


class _Program(CommandGroup):
    def main(self, *arguments: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # whose code page may lack a character
                stream.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*self.commands, *_added_commands().names})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            for entry in _added_commands().select(name=cmd_name):
                self.add_command(entry.load(), cmd_name)
        return super().get_command(ctx, cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        console = ctx.ensure_object(Console)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", Notice)
                warnings.showwarning = lambda message, *_, **__: console.tell(f"notice: {message}")
                return super().invoke(ctx)
        except BrokenPipeError:
            # The reader has what it wanted, as in `| head`. Keep Python's last flush quiet too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except KeyboardInterrupt:
            stopping.end_if_told()
            console.tell("interrupted")
            ctx.exit(128 + signal.SIGINT)
        except RhodfError as error:
            console.tell(f"error: {error}")
        except MemoryError:
            console.tell("error: out of memory")
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            console.tell(f"error: {place}{error.strerror or error}")
        finally:
            console.clear()
        raise click.exceptions.Exit(_BAD_INPUT)


@click.group(
    cls=_Program,
    commands=[
        commands.materialise,
        commands.rank,
        commands.check,
        commands.explain,
        commands.load,
        commands.backup,
        examples,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="rhodf", prog_name="rhodf")
def program() -> None:
    """An RDFS reasoner that understands "usually".

    Reads Turtle, TriG, N-Triples, N-Quads, RDF/XML and JSON-LD: files, compressed or not, folders,
    zip archives, and - for standard input.
    """


def _replace_closed_streams() -> None:
    """Or the next file opened would take a closed one's number, and get what is written there."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            # Write-only even as the input, which must fail to be read rather than seem empty.
            descriptor = os.open(os.devnull, os.O_WRONLY)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, encoding="utf-8", closefd=False))


def main() -> None:
    _replace_closed_streams()
    stopping.watch()
    # Bulk work makes millions of small sets and no garbage; looking for some costs a tenth of it.
    gc.set_threshold(200_000, 50, 50)
    # Polars's allocator then reuses the pages that it has freed, and faults in fewer.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:2000")
    try:
        program(prog_name="rhodf")
    finally:
        stopping.end_if_told()
        gc.freeze()  # or exiting looks for garbage once more
