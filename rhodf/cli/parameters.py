"""The arguments and options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from rhodf.cli.console import Console
from rhodf.options import ENTAILMENTS, SEMANTICS

Command = TypeVar("Command", bound=Callable[..., Any])

pass_console = click.make_pass_decorator(Console, ensure=True)

files = click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path())
semantics = click.option(
    "--semantics",
    type=click.Choice(SEMANTICS),
    default="rational",
    show_default=True,
    help="How defaults that conflict are weighed.",
)
entailment = click.option(
    "--entailment",
    type=click.Choice(ENTAILMENTS),
    default="defeasible",
    show_default=True,
    help="Which inferences to include.",
)
all_disjointness = click.option(
    "--all-disjointness", is_flag=True, help="Also infer every pair of disjoint terms."
)


def output_format(*choices: str) -> Callable[[Command], Command]:
    return click.option(
        "--format",
        type=click.Choice(choices),
        default=choices[0],
        show_default=True,
        help="How to print the result.",
    )
