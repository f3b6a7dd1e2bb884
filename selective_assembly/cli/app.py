"""The commands, with what they all do about groups of options, warnings and errors."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Annotated, Any

import typer

from selective_assembly import __version__
from selective_assembly.cli import comparing, designing, matching, planning, selecting, starting
from selective_assembly.errors import InputError
from selective_assembly.text import visible

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"selective-assembly {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Find which bins, or which parts, to put together. Try: selective-assembly plan clutch --tolerance 0.5"""


def _register(command: Callable[..., None]) -> None:
    """A parameter that is a dataclass stands for its fields, so that commands can share options."""
    declared = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {each.name: each.annotation for each in declared if is_dataclass(each.annotation)}
    parameters = [
        own.replace(kind=own.KEYWORD_ONLY)
        for each in declared
        for own in (inspect.signature(groups[each.name]).parameters.values() if each.name in groups else [each])
    ]
    # A command's own options come first in its help.
    parameters.sort(key=lambda each: each.name not in inspect.signature(command).parameters)

    @functools.wraps(command)
    def run(**values: Any) -> None:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: _complain("Warning", message)
                built = {
                    name: group(**{each.name: values.pop(each.name) for each in fields(group)})
                    for name, group in groups.items()
                }
                command(**built, **values)
        except InputError as error:
            _complain("Error", error)
            raise typer.Exit(2) from None
        except MemoryError:
            _complain("Error", "The memory ran out. Use fewer parts, bins or jobs.")
            raise typer.Exit(2) from None
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            raise typer.Exit(130) from None

    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    app.command()(run)


def _complain(kind: str, message: object) -> None:
    print(f"{kind}: {visible(str(message))}", file=sys.stderr)


for _module in (starting, planning, matching, designing, selecting, comparing):
    for _command in _module.COMMANDS:
        _register(_command)
