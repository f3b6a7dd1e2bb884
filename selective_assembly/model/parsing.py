"""Turn a formula's text, or a callable, into a tree. Text is read against a whitelist and never run."""

import ast
import inspect
import math
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from selective_assembly.errors import InputError, listing, located, quote, suggest
from selective_assembly.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH
from selective_assembly.model.exact import constant_value
from selective_assembly.model.formula import Call, Formula, PythonCall, Variable, nodes
from selective_assembly.model.functions import FUNCTIONS

# component -> dimension ("" for the only one) -> a variable for each of its parts in an assembly
Names: TypeAlias = Mapping[str, Mapping[str, tuple[Variable, ...]]]

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
# These make one value of a set's.
_AGGREGATES = (*(name for name, function in FUNCTIONS.items() if function.arguments is None), "mean", "unbalance")
_FUNCTIONS = [name for name in dict.fromkeys((*FUNCTIONS, *_AGGREGATES)) if name[0].isalpha()]
# The minus signs, hyphens and dashes that word processors put in place of "-".
_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-"))
_MAX_OPERATIONS = 50_000  # once sets are spelt out; each aggregate within another multiplies them
_TOO_DEEP = f"it nests more than {MAX_FORMULA_DEPTH} operations. Shorten it; sum(a, b, ...) counts as one."


def _syntax_tree(text: str) -> ast.expr:
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(f"it has {len(text):,} characters; the limit is {MAX_FORMULA_LENGTH:,}. Shorten it.")
    if "#" in text:
        raise InputError("'#' has no meaning in a formula. Put comments outside the quotes.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(_one_line(text), mode="eval").body
    except (RecursionError, MemoryError):
        raise InputError(_TOO_DEEP) from None
    except (SyntaxError, ValueError) as error:
        reason = getattr(error, "msg", str(error)).partition(";")[0]  # what follows is advice for Python
        raise InputError(
            f"cannot read {quote(_one_line(text))} ({reason}). "
            "Check the brackets, write every product with *, and use a decimal point."
        ) from None


def _one_line(text: str) -> str:
    return " ".join(text.translate(_MINUS_SIGNS).split())


def _names_in(text: str) -> set[str]:
    """The names that a formula's text uses, other than those of functions."""
    parts = list(ast.walk(_syntax_tree(text)))
    called = {node.func for node in parts if isinstance(node, ast.Call)}
    return {node.id for node in parts if isinstance(node, ast.Name) and node not in called}


def _folded(name: str) -> str:
    """A name in the normal form that Python's parser gives it."""
    return unicodedata.normalize("NFKC", name)


def bind_callable(function: Callable[..., Any], names: Names) -> Formula:
    """A formula that calls ``function`` with the components that its parameters name."""
    parameters = inspect.signature(function).parameters.values()
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    wanted = list(names) if takes_all else [parameter.name for parameter in parameters if parameter.name in names]
    for parameter in parameters:
        required = parameter.default is parameter.empty and parameter.kind is not parameter.VAR_KEYWORD
        if required and parameter.name not in names:
            raise InputError(
                f"the callable's parameter {quote(parameter.name)} is not a component. {suggest(parameter.name, names)}"
            )
    if not wanted:
        raise InputError(f"the callable takes no component. Name its parameters after {listing(names)}.")
    layout = {name: {key: len(places) for key, places in names[name].items()} for name in wanted}
    arguments = tuple(variable for name in wanted for places in names[name].values() for variable in places)
    return PythonCall(function, layout, arguments)


class Disc(NamedTuple):
    """A rotor's own unbalance, and its angle in degrees from position 1 towards position 2."""

    size: Formula
    angle: Formula


class _Definition(NamedTuple):
    text: str
    depth: int  # of its operations, with those of the definitions that it uses
    uses: frozenset[str]  # itself, and other definitions at any remove


class Parser:
    """Reads one study's formulas, and raises InputError for anything but arithmetic on its names.

    An expression over a set stands for one formula a part, until an aggregate makes one of them.
    """

    def __init__(self, names: Names) -> None:
        self.names = names
        self.scope: dict[str, dict[str, tuple[Formula, ...]]] = {
            _folded(component): {_folded(key): places for key, places in dimensions.items()}
            for component, dimensions in names.items()
        }
        self.definitions: dict[str, _Definition] = {}
        self.sizes: dict[int, tuple[Call, int]] = {}  # by id(), since hashing a tree walks all of it
        self.discs: dict[int, Disc] = {}  # by the id() of an unbalance, which ``sizes`` keeps alive
        self.text, self.deepest = "", 0  # of the formula at hand

    def formula(self, text: str) -> Formula:
        formula = self.number_or_formula(text)
        if isinstance(formula, float):
            raise InputError(f"{quote(self.text)} uses no dimension. Write it in terms of {listing(self.names)}.")
        return formula

    def number_or_formula(self, text: str) -> Formula:
        self.text = _one_line(text)
        return self.single(_syntax_tree(text), 0)

    def define(self, definitions: Mapping[str, float | str]) -> None:
        """Read the definitions.

        Each is read once, after those that it uses, so a long chain costs no more than its text.
        """
        texts = {_folded(name): str(value) for name, value in definitions.items()}
        uses = {}
        for name, text in texts.items():
            with located(f"definitions.{name}"):
                if name in self.scope:
                    raise InputError("a component has this name. Rename one of them.")
                uses[name] = sorted(_names_in(text) & texts.keys())
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            circle = " uses ".join(reversed(error.args[1]))
            raise InputError(f"definitions: {circle}, which has no end. Define one without the others.") from None
        for name in order:
            with located(f"definitions.{name}"):
                self.text, self.deepest = _one_line(texts[name]), 0
                self.scope[name] = {"": self.several(_syntax_tree(texts[name]), 0)}
            used = frozenset([name]).union(*(self.definitions[other].uses for other in uses[name]))
            self.definitions[name] = _Definition(self.text, self.deepest, used)

    def with_definitions(self, text: str) -> str:
        """A formula's text and that of the definitions it rests on, so that stored results notice a change in any."""
        direct = _names_in(text) & self.definitions.keys()
        used = sorted({name for first in direct for name in self.definitions[first].uses})
        return "; ".join([text, *(f"{name} = {self.definitions[name].text}" for name in used)])

    def source(self, node: ast.expr) -> str:
        return quote(ast.get_source_segment(self.text, node))

    def single(self, node: ast.expr, depth: int) -> Formula:
        formulas = self.several(node, depth)
        if len(formulas) > 1:
            raise InputError(
                f"{self.source(node)} stands for {len(formulas)} parts. "
                "Pick one, as in roller[1], or use sum, mean, min or max of them."
            )
        return formulas[0]

    def several(self, node: ast.expr, depth: int) -> tuple[Formula, ...]:
        self.reach(depth)
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return (self.finite(float(number) if abs(number) < 1e308 else math.inf, node),)
            case ast.Name(id="pi"):
                return (math.pi,)
            case ast.Name() | ast.Attribute() | ast.Subscript():
                return self.reference(node, depth)
            case ast.UnaryOp(op=ast.UAdd()):
                return self.several(node.operand, depth + 1)
            case ast.UnaryOp(op=ast.USub()):
                return self.part_by_part("*", [(-1.0,), self.several(node.operand, depth + 1)], node)
            case ast.BinOp(op=ast.BitXor()):
                raise InputError(f"{self.source(node)} uses ^. Write a power with **.")
            case ast.BinOp() if type(node.op) in _OPERATORS:
                sides = [self.several(node.left, depth + 1), self.several(node.right, depth + 1)]
                return self.part_by_part(_OPERATORS[type(node.op)], sides, node)
            case ast.Call(func=ast.Name(id="unbalance"), args=[_, *_]):
                return (self.unbalance(node, depth + 1),)
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return self.function(name, node, depth + 1)
        raise self.forbidden(node)

    def reach(self, depth: int) -> None:
        if depth > MAX_FORMULA_DEPTH:
            raise InputError(_TOO_DEEP)
        self.deepest = max(self.deepest, depth)

    def forbidden(self, node: ast.expr) -> InputError:
        return InputError(
            f"{self.source(node)} is not allowed. Use numbers with a decimal point, dimension names, "
            f"+ - * / **, pi and {', '.join(_FUNCTIONS)}."
        )

    def function(self, name: str, node: ast.Call, depth: int) -> tuple[Formula, ...]:
        if name not in _FUNCTIONS:
            raise InputError(f"unknown function {quote(name)}. {suggest(name, _FUNCTIONS)}")
        arguments = [self.several(argument, depth) for argument in node.args]
        if name in _AGGREGATES:
            if not arguments:
                raise InputError(f"{name}() has no arguments. Give it at least one.")
            return (self.aggregate(name, tuple(chain.from_iterable(arguments)), node),)
        wanted = FUNCTIONS[name].arguments
        if len(arguments) != wanted:
            raise InputError(f"{self.source(node)} has {len(arguments)} arguments. Give {name} {wanted}.")
        return self.part_by_part(name, arguments, node)

    def aggregate(self, name: str, values: tuple[Formula, ...], node: ast.expr) -> Formula:
        if name == "std" and len(values) < 2:
            raise InputError(f"{self.source(node)} is of one value. Give it several, or a component with per_assembly.")
        if name == "mean":
            return self.call("/", (self.call("sum", values, node), float(len(values))), node)
        return self.call(name, (0.0, *values) if name == "hypot" else values, node)

    def unbalance(self, node: ast.Call, depth: int) -> Formula:
        """The length of the sum of masses at equal angles round a circle, with any unbalance of the disc itself."""
        arguments = [self.several(argument, depth) for argument in node.args]
        masses, disc = tuple(chain.from_iterable(arguments)), self.disc(node, depth)
        if len(masses) < 2:
            raise InputError(f"{self.source(node)} is of one value. Give it several, or a component with per_assembly.")
        if 1 < len(arguments) < len(masses):
            warnings.warn(
                f"{self.source(node)} has {len(masses)} positions, since each argument after a set is one more blade. "
                "For the disc's own unbalance, write unbalance(blade, disc=3, angle=40).",
                stacklevel=1,
            )
        angles, sums = [2 * math.pi * position / len(masses) for position in range(len(masses))], []
        for name, project in (("cos", math.cos), ("sin", math.sin)):
            # Rounded, so that a quarter turn's cosine is 0.
            terms = self.part_by_part("*", [tuple(round(project(angle), 15) for angle in angles), masses], node)
            if disc:
                along = self.call(name, (self.call("radians", (disc.angle,), node),), node)
                terms += (self.call("*", (disc.size, along), node),)
            sums.append(self.call("sum", terms, node))
        length = self.aggregate("hypot", tuple(sums), node)
        if disc and isinstance(length, Call):
            self.discs[id(length)] = disc
        return length

    def disc(self, node: ast.Call, depth: int) -> Disc | None:
        given = {keyword.arg: keyword.value for keyword in node.keywords}
        if given and (given.keys() != {"disc", "angle"} or len(node.keywords) > 2):
            raise InputError(
                f"{self.source(node)} must have both `disc` and `angle`, or neither. The angle is in degrees, from "
                "position 1 towards position 2, as in unbalance(blade, disc=3, angle=40)."
            )
        return Disc(self.single(given["disc"], depth), self.single(given["angle"], depth)) if given else None

    def disc_in(self, formula: Formula) -> Disc | None:
        """The disc of the first ``unbalance`` in the formula that has one."""
        if not self.discs:  # a formula may be large, so it is walked only where that can find one
            return None
        return next((self.discs[id(node)] for node in nodes(formula) if id(node) in self.discs), None)

    def part_by_part(self, name: str, arguments: list[tuple[Formula, ...]], node: ast.expr) -> tuple[Formula, ...]:
        """Line sets up place by place, with any single value repeated for every part."""
        counts = sorted({len(argument) for argument in arguments} - {1}) or [1]
        if len(counts) > 1:
            raise InputError(
                f"{self.source(node)} joins sets of {counts[0]} and {counts[1]} parts. "
                "Take the sum, mean, min or max of one of them first."
            )
        columns = [argument * (counts[0] // len(argument)) for argument in arguments]
        return tuple(self.call(name, row, node) for row in zip(*columns, strict=True))

    def call(self, name: str, arguments: tuple[Formula, ...], node: ast.expr) -> Formula:
        numbers = [argument for argument in arguments if isinstance(argument, float)]
        if len(numbers) == len(arguments):
            return self.finite(constant_value(name, numbers), node)
        call = Call(name, arguments)
        size = 1 + sum(self.sizes[id(argument)][1] if isinstance(argument, Call) else 1 for argument in arguments)
        if size > _MAX_OPERATIONS:
            raise InputError(
                f"{self.source(node)} takes over {_MAX_OPERATIONS:,} operations an assembly. "
                "Use fewer aggregates, or definitions, within one another."
            )
        self.sizes[id(call)] = call, size
        return call

    def finite(self, number: float, node: ast.expr) -> float:
        if not math.isfinite(number):
            raise InputError(f"{self.source(node)} is undefined or too large. Correct its numbers.")
        return number

    def reference(self, node: ast.expr, depth: int) -> tuple[Formula, ...]:
        inner, key, index = node, "", None
        while not isinstance(inner, ast.Name):
            match inner:
                case ast.Attribute(attr=attribute, value=value) if not key:
                    inner, key = value, attribute
                case ast.Subscript(slice=ast.Constant(value=int() as number), value=value) if index is None:
                    inner, index = value, number
                case _:
                    raise self.forbidden(node)
        places = self.scope.get(inner.id, {}).get(key)
        if places is None:
            labels = [f"{name}.{known}" if known else name for name in self.scope for known in self.scope[name]]
            label = f"{inner.id}.{key}" if key else inner.id
            raise InputError(f"unknown dimension {quote(label)}. {suggest(label, labels)}")
        if inner.id in self.definitions and not isinstance(places[0], float):
            self.reach(depth + self.definitions[inner.id].depth)
        if index is None:
            return places
        if not 1 <= index <= len(places):
            raise InputError(
                f"{self.source(node)} is out of range. Count from 1 to per_assembly, which is {len(places)}."
            )
        return (places[index - 1],)
