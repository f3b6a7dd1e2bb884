"""pymoo algorithms for permutations and other variables. They know nothing of assemblies."""

from selective_assembly.algorithms.adaptive import AdaptiveHarmonySearch
from selective_assembly.algorithms.annealing import SimulatedAnnealing
from selective_assembly.algorithms.base import PermutationAlgorithm
from selective_assembly.algorithms.genetic import PermutationGA
from selective_assembly.algorithms.harmony import HarmonySearch
from selective_assembly.algorithms.hybrid import HybridHarmonySearch
from selective_assembly.algorithms.local_search import IteratedLocalSearch, TabuSearch
from selective_assembly.algorithms.row_harmony import RowHarmonySearch
from selective_assembly.algorithms.variants import GlobalBestHarmonySearch, ImprovedHarmonySearch

# By their names on the command line.
ALGORITHMS: dict[str, type[PermutationAlgorithm]] = {
    "hybrid": HybridHarmonySearch,
    "hs": HarmonySearch,
    "ga": PermutationGA,
    "sa": SimulatedAnnealing,
    "ihs": ImprovedHarmonySearch,
    "ghs": GlobalBestHarmonySearch,
    "ahs": AdaptiveHarmonySearch,
    "rhs": RowHarmonySearch,
    "ils": IteratedLocalSearch,
    "tabu": TabuSearch,
}

__all__ = [
    "AdaptiveHarmonySearch",
    "GlobalBestHarmonySearch",
    "HarmonySearch",
    "HybridHarmonySearch",
    "ImprovedHarmonySearch",
    "IteratedLocalSearch",
    "PermutationAlgorithm",
    "PermutationGA",
    "RowHarmonySearch",
    "SimulatedAnnealing",
    "TabuSearch",
]
