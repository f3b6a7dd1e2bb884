"""The commands, with what they all do about groups of options, repeated options, warnings and errors."""

import functools
import inspect
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from selective_assembly import __version__
from selective_assembly.cli import comparing, designing, matching, planning, selecting, starting
from selective_assembly.cli.lot_options import LotOptions
from selective_assembly.errors import InputError, quote
from selective_assembly.text import visible

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_READING = {field.name for field in fields(LotOptions)} - {"parts", "size"}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"selective-assembly {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Find which bins, or which parts, to put together. Try: selective-assembly plan clutch --tolerance 0.5"""


class _Command(TyperCommand):
    """Sets the options for reading files apart in its help, and says which value it keeps of a repeated option."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {
            "Arguments": [],
            "Options": [],
            "Options for reading parts files": [],
        }
        arguments, own, reading = groups.values()
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                is_argument = parameter.param_type_name == "argument"
                (arguments if is_argument else reading if parameter.name in _READING else own).append(record)
        for title, records in groups.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(given).items():
            if times > 1 and not option.multiple and isinstance(value := values.get(option.name or ""), str):
                _complain("Warning", f"{option.opts[0]} is given {times} times. The last, {quote(value)}, is used.")
        return super().parse_args(ctx, args)


def _register(command: Callable[..., None]) -> None:
    """Add a command to the app.

    A parameter that is a dataclass stands for its fields, so that commands can share options.
    """
    declared = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: given.annotation for name, given in declared.items() if is_dataclass(given.annotation)
    }
    # A command's own options come first in its help.
    parameters = [parameter for name, parameter in declared.items() if name not in groups]
    for group in groups.values():
        parameters += inspect.signature(group).parameters.values()
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: _complain("Warning", message)
                built = {
                    name: group(**{field.name: values.pop(field.name) for field in fields(group)})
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
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(cls=_Command)(run)


def _complain(kind: str, message: object) -> None:
    print(f"{kind}: {visible(str(message))}", file=sys.stderr)


for _module in (starting, planning, matching, designing, selecting, comparing):
    for _command in _module.COMMANDS:
        _register(_command)
