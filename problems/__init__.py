"""The pymoo problems, their instance files and the built-in studies."""

from selective_assembly.built_in import built_in_studies
from selective_assembly.problems.assignment import AssignmentProblem
from selective_assembly.problems.bin_combination import BinCombinationProblem
from selective_assembly.problems.flow_shop import FlowShopProblem
from selective_assembly.problems.instances import read_assignment

__all__ = ["AssignmentProblem", "BinCombinationProblem", "FlowShopProblem", "built_in_studies", "read_assignment"]
