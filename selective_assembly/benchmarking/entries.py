"""Turn what a user enters in a comparison into a fresh pymoo algorithm."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from pymoo.core.algorithm import Algorithm

from selective_assembly.algorithms import ALGORITHMS, PermutationAlgorithm
from selective_assembly.algorithms.building import build_algorithm, seeded_globals
from selective_assembly.algorithms.random_keys import RandomKeys
from selective_assembly.benchmarking.cases import Case
from selective_assembly.errors import InputError, check_choice, listing, quote
from selective_assembly.operators import BlockCrossover, BlockDuplicateElimination, BlockSampling, SwapMutation
from selective_assembly.operators.variables import kind_of_variables

_STOCK_POPULATION = 50  # as PermutationGA's; pymoo's 100 would leave 30 generations of the default budget


def _stock(module: str, name: str, problem: Any) -> Algorithm:
    """One of pymoo's algorithms for several objectives, with operators that suit the problem."""
    options = {"ref_dirs": _directions(problem.n_obj)} if name == "NSGA3" else {}
    algorithm = getattr(import_module(f"pymoo.algorithms.moo.{module}"), name)
    return algorithm(pop_size=_STOCK_POPULATION, **options, **_operators(problem))


def _operators(problem: Any) -> dict[str, Any]:
    """The keywords that suit a pymoo GA to the problem's variables. Its defaults are for real ones."""
    from pymoo.core import mixed
    from pymoo.operators.crossover import sbx, ux
    from pymoo.operators.mutation import bitflip, pm
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling import rnd

    match kind_of_variables(problem).name:
        case "permutation":
            return {
                "sampling": BlockSampling(),
                "crossover": BlockCrossover(),
                "mutation": SwapMutation(),
                "eliminate_duplicates": BlockDuplicateElimination(problem),
            }
        case "integer":
            # With the default spread of 15 to 20, nearly every step would round to none.
            rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
            return {
                "sampling": rnd.IntegerRandomSampling(),
                "crossover": sbx.SBX(**rounded),
                "mutation": pm.PM(**rounded),
            }
        case "binary":
            return {
                "sampling": rnd.BinaryRandomSampling(),
                "crossover": ux.UniformCrossover(),
                "mutation": bitflip.BitflipMutation(),
            }
        case "mixed":
            return {
                "sampling": mixed.MixedVariableSampling(),
                "mating": mixed.MixedVariableMating(eliminate_duplicates=mixed.MixedVariableDuplicateElimination()),
                "eliminate_duplicates": mixed.MixedVariableDuplicateElimination(),
            }
    return {}


def _directions(objectives: int) -> Any:
    """The finest even lattice of reference directions that the population can cover."""
    from pymoo.util.ref_dirs import get_reference_directions

    partitions = 1
    while math.comb(objectives + partitions, partitions + 1) <= _STOCK_POPULATION:
        partitions += 1
    return get_reference_directions("das-dennis", objectives, n_partitions=partitions)


_STOCK: dict[str, Any] = {
    "nsga2": partial(_stock, "nsga2", "NSGA2"),
    "nsga3": partial(_stock, "nsga3", "NSGA3"),
    "spea2": partial(_stock, "spea2", "SPEA2"),
    "sms": partial(_stock, "sms", "SMSEMOA"),
}
_HARMONY = ("hs", "ihs", "ghs", "ahs")
FOR_SEVERAL_OBJECTIVES = _STOCK | {name: ALGORITHMS[name] for name in _HARMONY}


def _default_names(problems: Sequence[Any]) -> Iterable[str]:
    """The algorithms that a comparison runs by default. Stored grids resume only if these stay as they are."""
    kinds = {kind_of_variables(problem).name for problem in problems}
    if problems[0].n_obj > 1:
        return _STOCK if kinds <= {"permutation", "real"} else _HARMONY
    return ("hs", "ga", "sa", "hybrid") if kinds == {"permutation"} else (*_HARMONY, "sa")


def named_entries(algorithms: Mapping[str, Any] | Iterable[str] | None, problems: Sequence[Any]) -> dict[str, Any]:
    """The entries by name, with our names looked up. None stands for the usual ones for such problems."""
    several_objectives = problems[0].n_obj > 1
    suited, unsuited = (FOR_SEVERAL_OBJECTIVES, ALGORITHMS) if several_objectives else (ALGORITHMS, _STOCK)
    algorithms = _default_names(problems) if algorithms is None else algorithms
    if not isinstance(algorithms, Mapping):
        several = isinstance(algorithms, Iterable) and not isinstance(algorithms, str)
        names: list[Any] = list(algorithms) if several else [algorithms]
        algorithms = {name: name for name in names}
    for name, entry in algorithms.items():
        if not isinstance(name, str):
            raise InputError('Your own algorithms need names. Give a mapping, such as {"mine": algorithm, "hs": "hs"}.')
        if isinstance(entry, str) and entry in unsuited and entry not in suited:
            count = "several objectives" if several_objectives else "one objective"
            raise InputError(f"The algorithm {quote(entry)} does not suit cases of {count}. Use {listing(suited)}.")
        if isinstance(entry, str):
            check_choice("algorithm", entry, suited)
    return {name: suited[entry] if isinstance(entry, str) else entry for name, entry in algorithms.items()}


def check_variables(case: Case, entries: Mapping[str, Any]) -> str:
    """Refuse an entry that cannot search the case's variables. Return a warning where that is in doubt, or else ""."""
    kind, doubt = kind_of_variables(case.stated_problem), ""
    if kind.name == "permutation" and not kind.doubt:
        return ""
    unclear = "The problem does not show what its variables are"
    remedy = 'Give the Case its encoding, such as "permutation", "integer" or "real".'
    for name, entry in entries.items():
        with seeded_globals(0):
            algorithm = build_algorithm(entry, case.stated_problem, case.problem)
        own = algorithm.encoding if isinstance(algorithm, PermutationAlgorithm) else "any"
        if (own is None or isinstance(entry, RandomKeys)) and kind.name != "permutation":
            fault = f"{quote(name)} makes permutations, and the variables of {quote(case.name)} are {kind.name}."
            if case.encoding:
                raise InputError(f"{fault} Leave it out, or compare this case apart.")
            doubt = f"{fault} That is right only if the problem reads X as an order. {remedy}"
        elif own == "auto" or entry in _STOCK.values():
            if kind.is_refused:
                raise InputError(f"{quote(case.name)}: {kind.doubt} A Case takes that encoding too.")
            if kind.doubt:
                doubt = f"{unclear}, so {quote(name)} takes them for {kind.name} variables. {remedy}"
        elif own == "any" and kind.doubt and not doubt and not isinstance(entry, RandomKeys):
            doubt = f"{unclear}, so results may not be checked. {remedy}"
    return doubt


def sampling_of(algorithm: Algorithm) -> Any:
    """Where an algorithm's first candidates come from. pymoo's own algorithms keep that in their ``initialization``."""
    return getattr(getattr(algorithm, "initialization", algorithm), "sampling", None)
