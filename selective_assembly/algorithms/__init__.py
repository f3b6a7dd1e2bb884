"""pymoo algorithms for blocks of permutations. They know nothing of assemblies."""

from selective_assembly.algorithms.annealing import SimulatedAnnealing
from selective_assembly.algorithms.base import PermutationAlgorithm
from selective_assembly.algorithms.genetic import PermutationGA
from selective_assembly.algorithms.harmony import HarmonySearch
from selective_assembly.algorithms.hybrid import HybridHarmonySearch

# By their names on the command line.
ALGORITHMS: dict[str, type[PermutationAlgorithm]] = {
    "hybrid": HybridHarmonySearch,
    "hs": HarmonySearch,
    "ga": PermutationGA,
    "sa": SimulatedAnnealing,
}

__all__ = ["HarmonySearch", "HybridHarmonySearch", "PermutationAlgorithm", "PermutationGA", "SimulatedAnnealing"]
