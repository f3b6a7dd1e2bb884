"""The pymoo problem and the built-in studies."""

from selective_assembly.built_in import built_in_studies
from selective_assembly.problems.bin_combination import BinCombinationProblem

__all__ = ["BinCombinationProblem", "built_in_studies"]
