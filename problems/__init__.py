"""The pymoo problem and the built-in studies."""

from selective_assembly.problems.bin_combination import BinCombinationProblem
from selective_assembly.problems.built_in import built_in_studies

__all__ = ["BinCombinationProblem", "built_in_studies"]
