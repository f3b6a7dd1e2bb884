"""Bin plans and part matching for selective assembly, as a pymoo plugin."""

from selective_assembly.algorithms import HarmonySearch, HybridHarmonySearch, PermutationGA, SimulatedAnnealing
from selective_assembly.files.lots import read_lot
from selective_assembly.files.plans import load_plan, save_plan
from selective_assembly.files.studies import load_study
from selective_assembly.model.errors import InputError
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.simulation import simulate_lot
from selective_assembly.model.study import Study
from selective_assembly.planning.centring import centring_advice
from selective_assembly.planning.chart import select_fit_chart
from selective_assembly.planning.design import design_line
from selective_assembly.planning.matching.picks import Picks, match_parts
from selective_assembly.planning.processes import choose_processes
from selective_assembly.planning.sweep import apply_plan, plan_bins
from selective_assembly.problems import BinCombinationProblem

__version__ = "0.1.0"

__all__ = [
    "BinCombinationProblem",
    "HarmonySearch",
    "HybridHarmonySearch",
    "InputError",
    "Lot",
    "PermutationGA",
    "Picks",
    "Plan",
    "SimulatedAnnealing",
    "Study",
    "apply_plan",
    "centring_advice",
    "choose_processes",
    "design_line",
    "load_plan",
    "load_study",
    "match_parts",
    "plan_bins",
    "read_lot",
    "save_plan",
    "select_fit_chart",
    "simulate_lot",
]
