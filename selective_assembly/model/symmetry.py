"""Find the places whose parts can be traded with no effect on any formula."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace

from selective_assembly.model.formula import Call, Formula, PythonCall, Variable
from selective_assembly.model.study import Study, places_of

_SUMS = ("+", "-", "sum")


def interchangeable(study: Study) -> list[bool]:
    """For each place, whether it can trade parts with the place before it."""
    return [
        place > 0 and study.places[place - 1] == component and _unchanged(study, {place: place - 1, place - 1: place})
        for place, component in enumerate(study.places)
    ]


def order_matters(study: Study, component: int) -> bool:
    """Whether a set's parts must go to their own places. One trade and one turn give every order between them."""
    places = places_of(study, component)
    trade, turn = (dict(zip(cycle, cycle[1:] + cycle[:1], strict=True)) for cycle in (places[:2], places))
    return len(places) > 1 and not (_unchanged(study, trade) and _unchanged(study, turn))


def _unchanged(study: Study, moved: Mapping[int, int]) -> bool:
    formulas = (characteristic.formula for characteristic in study.characteristics)
    return all(_form(formula, {}) == _form(formula, moved) for formula in formulas)


def _form(node: Formula, moved: Mapping[int, int]) -> Hashable:
    """A formula's form.

    It is equal for formulas that differ only in the order of their terms, once the places are ``moved``.
    """
    if isinstance(node, float):
        return node
    if isinstance(node, Variable):
        return replace(node, place=moved.get(node.place, node.place))
    if isinstance(node, Call) and node.name in _SUMS:
        return "sum", frozenset(Counter((sign, _form(term, moved)) for sign, term in _signed_terms(node, 1)).items())
    forms = tuple(_form(argument, moved) for argument in node.arguments)
    if isinstance(node, PythonCall):
        return forms
    return node.name, frozenset(Counter(forms).items()) if node.function.is_unordered else forms


def _signed_terms(node: Formula, sign: int) -> Iterator[tuple[int, Formula]]:
    if isinstance(node, Call) and node.name in _SUMS:
        for index, argument in enumerate(node.arguments):
            yield from _signed_terms(argument, -sign if index and node.name == "-" else sign)
    else:
        yield sign, node
