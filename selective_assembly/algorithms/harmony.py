"""Harmony search, on any encoding."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.variable import Choice, Integer, Real

from selective_assembly.algorithms.base import Options, PermutationAlgorithm, check_size
from selective_assembly.algorithms.tunable import Tunable
from selective_assembly.arrays import Array
from selective_assembly.operators.blocks import check_rate
from selective_assembly.operators.encodings import PermutationEncoding, check_encoding
from selective_assembly.operators.moves import check_move


class Improvising(Options, total=False):
    """The keywords that every variant passes on to ``HarmonySearch``."""

    move: Any
    n_offsprings: int | None


def check_bandwidth(name: str, value: Any) -> Any:
    """Return a share of a variable's range as a float, or a share for each variable as an array."""
    if np.ndim(value) == 1 and len(value):
        return np.array([check_bandwidth(name, share) for share in value])
    if (share := check_rate(name, value)) == 0:
        raise ValueError(f"{name} is a share of each variable's range, and must be above 0.")
    return share


class HarmonySearch(PermutationAlgorithm):
    """Harmony search as in the 2021 paper on the clutch, with that paper's settings as defaults.

    The paper is Mahalingam et al., Appl. Sci. 2021, 11, 9213.

    Each iteration makes one harmony for each slot of the memory, and the best of old and new survive; with several
    objectives, by rank and crowding. What is said of a permutation's blocks holds for other variables one by one.

    Args:
        memory_size: How many harmonies the memory holds.
        hmcr: The chance that a block comes whole from a random member of the memory.
        par: The chance that such a block then has two positions swapped.
        fresh: Whether any other block is a random permutation, as in the paper's Table 12. If not, it is the
            slot's own, as in its step 6.
        bandwidth: The most that such an adjustment moves a real or an integer variable, as a share of its range. An
            array gives a share for each variable.
        move: For permutations, in place of the swap: "swap", "insert", "invert", "adaptive" or a pymoo Mutation.
        n_offsprings: Harmonies an iteration; by default ``memory_size``. With 1 this is the harmony search that Geem,
            Kim and Loganathan published (Simulation 76, 2001, 60).
        encoding: "permutation", "real", "integer", "binary" or "mixed". "auto" goes by the problem, and warns where
            that leaves a doubt.
        sampling: Starting candidates: an array, a Population or a pymoo Sampling.
        options: ``repair``, and the keywords of pymoo's ``Algorithm``.

    Example:
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> from selective_assembly.problems import FlowShopProblem
        >>> problem = FlowShopProblem([[5, 1, 9, 3], [2, 6, 7, 8]])  # by Johnson's rule, the optimum is 24
        >>> minimize(problem, sa.HarmonySearch(move="insert"), ("n_eval", 200), seed=1).F.tolist()
        [24.0]
    """

    several_objectives = _takes_move = True
    memory_size = Tunable[int](Integer(bounds=(2, 100)))
    hmcr = Tunable[float](Real(bounds=(0.5, 1.0)))
    par = Tunable[float](Real(bounds=(0.0, 1.0)))
    fresh = Tunable[bool](Choice(options=[True, False]))
    bandwidth = Tunable[Any](Real(bounds=(1e-4, 0.5)))
    n_offsprings = Tunable[int | None](Integer(bounds=(1, 100)))

    def __init__(
        self,
        *,
        memory_size: int = 20,
        hmcr: float = 0.7,
        par: float = 0.3,
        fresh: bool = True,
        bandwidth: ArrayLike = 0.01,
        move: Any = None,
        n_offsprings: int | None = None,
        encoding: str = "auto",
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        if "pop_size" in options:
            raise TypeError(f"{type(self).__name__} calls its pop_size memory_size.")
        super().__init__(pop_size=check_size("memory_size", memory_size), sampling=sampling, **options)
        self.hmcr = check_rate("hmcr", hmcr)
        self.par = check_rate("par", par)
        self.fresh = fresh
        self.bandwidth = check_bandwidth("bandwidth", bandwidth)
        self.move = check_move(move)
        self.n_offsprings = None if n_offsprings is None else check_size("n_offsprings", n_offsprings)
        self.encoding = check_encoding(encoding)

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """Prepare a run on ``problem``, as pymoo's ``Algorithm.setup`` does."""
        super().setup(problem, verbose, **options)
        self._check_shares("bandwidth")
        return self

    def _check_shares(self, name: str) -> None:
        shares = getattr(self, name)
        if np.ndim(shares) and isinstance(self.encoder, PermutationEncoding):
            raise ValueError(f"{name} is for real or integer variables, and these are permutations. Leave it out.")
        if np.ndim(shares) and len(shares) != self.encoder.genes:
            raise ValueError(
                f"{name} has {len(shares)} shares, and the problem {self.encoder.genes} variables. "
                "Give a share for each variable, or one number for all."
            )

    @property
    def pop_size(self) -> int:
        """pymoo's name for ``memory_size``."""
        return self.memory_size

    @pop_size.setter
    def pop_size(self, size: int) -> None:
        self.memory_size = size

    @property
    def _offspring_count(self) -> int:
        return self.n_offsprings or self.memory_size

    def propose(self, count: int) -> Array:
        memory, encoder, (hmcr, par) = self.candidates, self.encoder, self.rates()
        draws = self.random_state.random((5, count, encoder.genes))
        recalled = draws[0] < hmcr
        sources = np.where(recalled, (draws[1] * len(memory)).astype(int), -1)
        slots = (np.arange(count) + (self._told if self.n_offsprings else 0)) % len(memory)
        others = encoder.random(count, self.random_state) if self.fresh else memory[slots]
        return self.adjust(encoder.recall(memory, sources, others), recalled & (draws[2] < par), draws[3:])

    def rates(self) -> tuple[float, float]:
        """Return this iteration's HMCR and PAR. A variant may override it, and read ``progress``."""
        return self.hmcr, self.par

    def adjust(self, harmonies: Array, chosen: Array, draws: Array) -> Array:
        """Return the harmonies with their pitches adjusted. A variant may override it.

        Args:
            harmonies: Harmony by position, as recalled from the memory or drawn at random.
            chosen: Harmony by gene (a variable, or a block of a permutation): whether PAR chose it.
            draws: Two arrays of that shape, of random numbers from 0 to 1, to pass on to ``encoder.adjust``.
        """
        return self.encoder.adjust(harmonies, chosen, (2 * draws[0] - 1) * self.bandwidth, draws)
