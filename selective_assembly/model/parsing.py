"""Turn a formula's text, or a callable, into a tree. Text is read against a whitelist and never run."""

import ast
import inspect
import math
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from selective_assembly.errors import InputError, listing, quote, suggest
from selective_assembly.limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH
from selective_assembly.model.formula import OPERATIONS, REDUCTIONS, Call, Formula, PythonCall, Variable, evaluate

# component -> dimension ("" for the only one) -> a variable for each of its parts in an assembly
Names: TypeAlias = Mapping[str, Mapping[str, tuple[Variable, ...]]]

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_FUNCTIONS = [name for name in (*OPERATIONS, *REDUCTIONS) if name[0].isalpha()]
_TOO_DEEP = f"it nests more than {MAX_FORMULA_DEPTH} operations. Shorten it; sum(a, b, ...) counts as one."


def parse_formula(text: str, names: Names) -> Formula:
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(f"it has {len(text):,} characters; the limit is {MAX_FORMULA_LENGTH:,}. Shorten it.")
    if "#" in text:
        raise InputError("'#' has no meaning in a formula. Put comments outside the quotes.")
    text = " ".join(text.split())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text, mode="eval").body
    except (RecursionError, MemoryError):
        raise InputError(_TOO_DEEP) from None
    except (SyntaxError, ValueError) as error:
        raise InputError(
            f"cannot read {quote(text)} ({getattr(error, 'msg', error)}). "
            "Check the brackets, and write every product with *."
        ) from None
    # Python's parser folds names to this form.
    folded = {
        unicodedata.normalize("NFKC", component): {
            unicodedata.normalize("NFKC", key): places for key, places in dimensions.items()
        }
        for component, dimensions in names.items()
    }
    formula = _Parser(text, folded).single(tree, 0)
    if isinstance(formula, float):
        raise InputError(f"{quote(text)} uses no dimension. Write it in terms of {listing(names)}.")
    return formula


def bind_callable(function: Callable[..., Any], names: Names) -> Formula:
    parameters = inspect.signature(function).parameters.values()
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    wanted = list(names) if takes_all else [each.name for each in parameters if each.name in names]
    for each in parameters:
        if each.name not in names and each.default is each.empty and each.kind is not each.VAR_KEYWORD:
            raise InputError(
                f"the callable's parameter {quote(each.name)} is not a component. {suggest(each.name, names)}"
            )
    if not wanted:
        raise InputError(f"the callable takes no component. Name its parameters after {listing(names)}.")
    layout = {name: {key: len(places) for key, places in names[name].items()} for name in wanted}
    arguments = tuple(variable for name in wanted for places in names[name].values() for variable in places)
    return PythonCall(function, layout, arguments)


class _Parser:
    def __init__(self, text: str, names: Names) -> None:
        self.text = text
        self.names = names

    def source(self, node: ast.expr) -> str:
        return quote(ast.get_source_segment(self.text, node))

    def single(self, node: ast.expr, depth: int) -> Formula:
        formulas = self.several(node, depth)
        if len(formulas) > 1:
            raise InputError(
                f"{self.source(node)} stands for {len(formulas)} parts. "
                "Pick one, as in roller[1], or use sum, min or max of them."
            )
        return formulas[0]

    def several(self, node: ast.expr, depth: int) -> tuple[Formula, ...]:
        if depth > MAX_FORMULA_DEPTH:
            raise InputError(_TOO_DEEP)
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return (self.finite(float(number) if abs(number) < 1e308 else math.inf, node),)
            case ast.Name(id="pi"):
                return (math.pi,)
            case ast.Name() | ast.Attribute() | ast.Subscript():
                return self.reference(node)
            case ast.UnaryOp(op=ast.UAdd()):
                return (self.single(node.operand, depth + 1),)
            case ast.UnaryOp(op=ast.USub()):
                return (self.call("*", (-1.0, self.single(node.operand, depth + 1)), node),)
            case ast.BinOp(op=ast.BitXor()):
                raise InputError(f"{self.source(node)} uses ^. Write a power with **.")
            case ast.BinOp() if type(node.op) in _OPERATORS:
                sides = (self.single(node.left, depth + 1), self.single(node.right, depth + 1))
                return (self.call(_OPERATORS[type(node.op)], sides, node),)
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return (self.function(name, node, depth + 1),)
        raise self.forbidden(node)

    def forbidden(self, node: ast.expr) -> InputError:
        return InputError(
            f"{self.source(node)} is not allowed. Use numbers with a decimal point, dimension names, "
            f"+ - * / **, pi and {', '.join(_FUNCTIONS)}."
        )

    def function(self, name: str, node: ast.Call, depth: int) -> Formula:
        if name not in _FUNCTIONS:
            raise InputError(f"unknown function {quote(name)}. {suggest(name, _FUNCTIONS)}")
        if name in REDUCTIONS:
            arguments = tuple(each for argument in node.args for each in self.several(argument, depth))
            if not arguments:
                raise InputError(f"{name}() has no arguments. Give it at least one.")
            return self.call(name, (0.0, *arguments) if name == "hypot" else arguments, node)
        wanted = 2 if name == "atan2" else 1
        if len(node.args) != wanted:
            raise InputError(f"{self.source(node)} has {len(node.args)} arguments. Give {name} {wanted}.")
        return self.call(name, tuple(self.single(argument, depth) for argument in node.args), node)

    def call(self, name: str, arguments: tuple[Formula, ...], node: ast.expr) -> Formula:
        call = Call(name, arguments)
        if all(isinstance(argument, float) for argument in arguments):
            return self.finite(float(evaluate(call, ())), node)
        return call

    def finite(self, number: float, node: ast.expr) -> float:
        if not math.isfinite(number):
            raise InputError(f"{self.source(node)} is undefined or too large. Correct its numbers.")
        return number

    def reference(self, node: ast.expr) -> tuple[Variable, ...]:
        inner, key, index = node, "", None
        while not isinstance(inner, ast.Name):
            match inner:
                case ast.Attribute(attr=attribute, value=value) if not key:
                    inner, key = value, attribute
                case ast.Subscript(slice=ast.Constant(value=int() as number), value=value) if index is None:
                    inner, index = value, number
                case _:
                    raise self.forbidden(node)
        places = self.names.get(inner.id, {}).get(key)
        if places is None:
            labels = [f"{name}.{each}" if each else name for name in self.names for each in self.names[name]]
            label = f"{inner.id}.{key}" if key else inner.id
            raise InputError(f"unknown dimension {quote(label)}. {suggest(label, labels)}")
        if index is None:
            return places
        if not 1 <= index <= len(places):
            raise InputError(
                f"{self.source(node)} is out of range. Count from 1 to per_assembly, which is {len(places)}."
            )
        return (places[index - 1],)
