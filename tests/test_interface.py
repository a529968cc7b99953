"""Whatever docs/reference.md lists is still there, and whatever is there is listed."""

import dataclasses
import inspect
import re
from importlib import import_module
from importlib.util import find_spec

import click
from support import ROOT

from rhodf.cli.program import program
from sparql_ext.calls import ARITIES
from sparql_ext.server.access import AccessPolicy
from sparql_ext.server.app import application

MODULES = ["rhodf", "sparql_ext", "dl_bridge", "rhodf.spark"]
MISSING = ["rhodf.spark"] * (not find_spec("pyspark"))
PACKAGES = ("rhodf", "sparql_ext", "dl_bridge")


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return [stars.get(p.kind, "") + p.name for p in listed if p.name != "self"]


def names(module):
    for name in (namespace := import_module(module)).__all__:
        thing, title = getattr(namespace, name), f"{module}.{name}"
        if dataclasses.is_dataclass(thing):
            own = (n for n in dir(thing) if isinstance(getattr(thing, n), property))
            yield title, [*(field.name for field in dataclasses.fields(thing)), *own]
        elif inspect.isfunction(thing):
            yield title, parameters(thing)
        elif name == "Answer":
            yield title, list(thing.__members__)
        elif issubclass(thing, BaseException):
            yield title, []
        else:
            yield title, parameters(thing)
            yield from members(title, thing)


def members(title, class_):
    """Those of rdflib's `Store` are rdflib's to promise."""
    foreign = [base for base in class_.__mro__ if not base.__module__.startswith(PACKAGES)]
    for name, member in inspect.getmembers(class_):
        if not name.startswith("_") and not any(hasattr(base, name) for base in foreign):
            yield f"{title}.{name}", parameters(member) if inspect.isfunction(member) else []


def commands(title, command):
    options = (each for each in command.params if isinstance(each, click.Option))
    yield title, [flag for option in options for flag in (*option.opts, *option.secondary_opts)]
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(f"{title} {name}", command.get_command(context, name))


def interface():
    found = dict(entry for module in MODULES if module not in MISSING for entry in names(module))
    found |= commands("rhodf", program)
    found |= {f"rhodf:{name}": [] for name in ARITIES}
    routes = application(None, AccessPolicy(), 0).routes
    return found | {route.path: sorted(route.methods) for route in routes}


def listed():
    page = (ROOT / "docs/reference.md").read_text("utf-8")
    rows = (re.findall("`([^`]+)`", line) for line in page.splitlines() if line.startswith("| `"))
    found = {title: " ".join(parts).split() for title, *parts in rows}
    shared = {title: found.pop(title) for title in list(found) if title.isupper()}
    return {
        title: [word for part in parts for word in shared.get(part, [part])]
        for title, parts in found.items()
        if not title.startswith(tuple(MISSING))
    }


def test_the_reference_is_the_interface():
    def comparable(entries):
        """The order of Python's parameters and fields matters, and that of flags does not."""
        return {title: parts if "." in title else sorted(parts) for title, parts in entries.items()}

    assert comparable(interface()) == comparable(listed())
