"""pymoo operators for blocks of permutations. They work in the stock GA and NSGA2."""

from selective_assembly.operators.crossover import BlockCrossover
from selective_assembly.operators.duplicates import BlockDuplicateElimination
from selective_assembly.operators.moves import AdaptiveMove, InsertMutation, InvertMutation, SwapMutation
from selective_assembly.operators.mutation import SwapPitchAdjustment
from selective_assembly.operators.sampling import BlockSampling

__all__ = [
    "AdaptiveMove",
    "BlockCrossover",
    "BlockDuplicateElimination",
    "BlockSampling",
    "InsertMutation",
    "InvertMutation",
    "SwapMutation",
    "SwapPitchAdjustment",
]
