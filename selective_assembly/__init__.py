"""Bin plans and part matching for selective assembly, as a pymoo plugin.

Each name is imported when it is first used, so that the command line starts without NumPy.
"""

from typing import TYPE_CHECKING

from selective_assembly.lazy import lazy_names

__version__ = "0.4.0"

_HOMES = {
    "AdaptiveHarmonySearch": "algorithms",
    "AssignmentProblem": "problems",
    "BinCombinationProblem": "problems",
    "GlobalBestHarmonySearch": "algorithms",
    "HarmonySearch": "algorithms",
    "HybridHarmonySearch": "algorithms",
    "ImprovedHarmonySearch": "algorithms",
    "InputError": "errors",
    "IteratedLocalSearch": "algorithms",
    "Lot": "model.lot",
    "MatchingProblem": "problems.matching",
    "PermutationGA": "algorithms",
    "Picks": "matching.picks",
    "Plan": "model.plan",
    "RowHarmonySearch": "algorithms",
    "SimulatedAnnealing": "algorithms",
    "Study": "model.study",
    "TabuSearch": "algorithms",
    "apply_plan": "binning.sweep",
    "centring_advice": "design.centring",
    "choose_processes": "design.processes",
    "choose_sizes": "design.stock",
    "design_line": "design.costing",
    "load_plan": "files.plans",
    "load_study": "files.studies",
    "match_parts": "matching.match",
    "plan_bins": "binning.sweep",
    "read_lot": "files.parts.lots",
    "save_plan": "files.plans",
    "select_fit_chart": "binning.chart",
    "simulate_lot": "design.simulation",
    "solve_assignment": "problems.assignment",
}

if TYPE_CHECKING:
    from selective_assembly.algorithms import AdaptiveHarmonySearch as AdaptiveHarmonySearch
    from selective_assembly.algorithms import GlobalBestHarmonySearch as GlobalBestHarmonySearch
    from selective_assembly.algorithms import HarmonySearch as HarmonySearch
    from selective_assembly.algorithms import HybridHarmonySearch as HybridHarmonySearch
    from selective_assembly.algorithms import ImprovedHarmonySearch as ImprovedHarmonySearch
    from selective_assembly.algorithms import IteratedLocalSearch as IteratedLocalSearch
    from selective_assembly.algorithms import PermutationGA as PermutationGA
    from selective_assembly.algorithms import RowHarmonySearch as RowHarmonySearch
    from selective_assembly.algorithms import SimulatedAnnealing as SimulatedAnnealing
    from selective_assembly.algorithms import TabuSearch as TabuSearch
    from selective_assembly.binning.chart import select_fit_chart as select_fit_chart
    from selective_assembly.binning.sweep import apply_plan as apply_plan
    from selective_assembly.binning.sweep import plan_bins as plan_bins
    from selective_assembly.design.centring import centring_advice as centring_advice
    from selective_assembly.design.costing import design_line as design_line
    from selective_assembly.design.processes import choose_processes as choose_processes
    from selective_assembly.design.simulation import simulate_lot as simulate_lot
    from selective_assembly.design.stock import choose_sizes as choose_sizes
    from selective_assembly.errors import InputError as InputError
    from selective_assembly.files.parts.lots import read_lot as read_lot
    from selective_assembly.files.plans import load_plan as load_plan
    from selective_assembly.files.plans import save_plan as save_plan
    from selective_assembly.files.studies import load_study as load_study
    from selective_assembly.matching.match import match_parts as match_parts
    from selective_assembly.matching.picks import Picks as Picks
    from selective_assembly.model.lot import Lot as Lot
    from selective_assembly.model.plan import Plan as Plan
    from selective_assembly.model.study import Study as Study
    from selective_assembly.problems import AssignmentProblem as AssignmentProblem
    from selective_assembly.problems import BinCombinationProblem as BinCombinationProblem
    from selective_assembly.problems.assignment import solve_assignment as solve_assignment
    from selective_assembly.problems.matching import MatchingProblem as MatchingProblem
else:
    __all__ = list(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
