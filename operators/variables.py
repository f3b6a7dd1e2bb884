"""Tell what kind a problem's variables are, as far as it says."""

from typing import Any, NamedTuple

import numpy as np

STATED_KIND = "_encoding_of_case"  # an attribute, which a comparison sets on its copy of a problem
_PYMOOS_PERMUTATIONS = ("TravelingSalesman", "FlowshopScheduling")  # whose bounds would pass for those of integers


class VariableKind(NamedTuple):
    name: str  # "permutation", "real", "integer", "binary" or "mixed"
    doubt: str = ""  # a warning, where the problem could be of another kind
    is_refused: bool = False  # whether the doubt is too great for a guess


def kind_of_variables(problem: Any) -> VariableKind:
    """The encoding that a problem's variables call for. One that could be of permutations is taken for that."""
    if stated := getattr(problem, STATED_KIND, None):
        return VariableKind(stated)
    if getattr(problem, "vars", None):
        return VariableKind("mixed")
    is_known = any(kind.__name__ in _PYMOOS_PERMUTATIONS for kind in problem.__class__.__mro__)
    if is_known or getattr(problem, "blocks", None) is not None:
        return VariableKind("permutation")
    declared = _declared_kind(getattr(problem, "vtype", None))
    if declared == "binary":
        return VariableKind(declared)
    lower, upper = getattr(problem, "xl", None), getattr(problem, "xu", None)
    if lower is None and upper is None:
        return _permutation_or(declared, ", with xl and xu")
    if lower is None or upper is None:
        given, missing = ("xl", "xu") if upper is None else ("xu", "xl")
        doubt = (
            f"The problem has {given} but no {missing}. Give it both, for real or integer variables; or, if X is a "
            'permutation, give encoding="permutation".'
        )
        return VariableKind("permutation", doubt, is_refused=True)
    count, bounds = problem.n_var, {(low, high) for low, high in np.broadcast(lower, upper)}
    low, high = bounds.pop() if len(bounds) == 1 else (np.nan, np.nan)
    # A flow shop's upper bound is its number of machines, so a smaller whole one may stand over a permutation too.
    holds_indices = high in (count - 1, count) and (count > 2 or declared == "integer")
    if low == 0 and (holds_indices or (declared != "real" and 1 < high <= count and high % 1 == 0)):
        return _permutation_or(declared)
    if declared == "integer" and low == 0 and high > count:
        doubt = (
            f'The variables are searched as integers from 0 to {high:g}, which may repeat. Give encoding="integer" to '
            'confirm that, or encoding="permutation" if X is an order, as a flow shop\'s is.'
        )
        return VariableKind(declared, doubt)
    if declared == "integer" and (low, high) == (1, count):
        doubt = (
            f'The variables are searched as integers from 1 to {count}, which may repeat. Give encoding="integer" to '
            "confirm that. A permutation must count from 0."
        )
        return VariableKind(declared, doubt)
    return VariableKind(declared or "real")


def _declared_kind(vtype: Any) -> str | None:
    try:
        code = "" if vtype is None else np.dtype(vtype).kind
    except TypeError:
        return None
    return {"b": "binary", "i": "integer", "u": "integer", "f": "real"}.get(code)


def _permutation_or(declared: str | None, needs: str = "") -> VariableKind:
    others = f'"{declared}"' if declared else '"integer" or "real"'
    doubt = (
        'The problem does not show whether X is a permutation, so it is searched as one. Give encoding="permutation" '
        f"to confirm that, or else encoding={others}{needs}."
    )
    return VariableKind("permutation", doubt)


def not_permutations(problem: Any, user: str) -> str:
    """What to say where ``user`` makes permutations and the problem states other variables; otherwise empty."""
    kind = kind_of_variables(problem).name
    if kind == "permutation":
        return ""
    return (
        f"{user} needs 0-based permutations, and this problem's variables are {kind}, so its X will not keep to their "
        "bounds. Use HarmonySearch or SimulatedAnnealing; or, if the problem reads X as an order, set "
        "problem.blocks = (n_var,)."
    )
