"""Harmony search on permutations."""

from typing import Any, Unpack

import numpy as np
from pymoo.core.variable import Choice, Integer, Real

from selective_assembly.algorithms.base import Options, PermutationAlgorithm, check_size
from selective_assembly.algorithms.tunable import Tunable
from selective_assembly.operators.blocks import Blocks, Candidates, Integers, check_rate
from selective_assembly.operators.mutation import adjust_pitch


def recall(memory: Candidates, blocks: Blocks, sources: Integers, otherwise: Candidates) -> Candidates:
    """Take each block whole from the member that ``sources`` (harmony by block) names; for -1, from ``otherwise``."""
    members = sources[:, blocks.owner]
    return np.where(members >= 0, memory[members, blocks.positions], otherwise)


class HarmonySearch(PermutationAlgorithm):
    """The harmony search of Mahalingam et al. (Appl. Sci. 2021, 11, 9213), with its settings as defaults.

    Each iteration makes one harmony for each slot of the memory, and the best of old and new survive.

    Args:
        memory_size: How many harmonies the memory holds.
        hmcr: The chance that a block comes whole from a random member of the memory.
        par: The chance that such a block then has two positions swapped.
        fresh: Whether any other block is a random permutation, as in the paper's Table 12. If not, it is the
            slot's own, as in its step 6.
        sampling: Starting candidates: an array, a Population or a pymoo Sampling.
        options: ``repair``, and the keywords of pymoo's ``Algorithm``.
    """

    memory_size = Tunable[int](Integer(bounds=(2, 100)))
    hmcr = Tunable[float](Real(bounds=(0.5, 1.0)))
    par = Tunable[float](Real(bounds=(0.0, 1.0)))
    fresh = Tunable[bool](Choice(options=[True, False]))

    def __init__(
        self,
        *,
        memory_size: int = 20,
        hmcr: float = 0.7,
        par: float = 0.3,
        fresh: bool = True,
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        if "pop_size" in options:
            raise TypeError(f"{type(self).__name__} calls its pop_size memory_size.")
        super().__init__(pop_size=check_size("memory_size", memory_size), sampling=sampling, **options)
        self.hmcr = check_rate("hmcr", hmcr)
        self.par = check_rate("par", par)
        self.fresh = fresh

    @property
    def pop_size(self) -> int:
        """pymoo's name for ``memory_size``."""
        return self.memory_size

    @pop_size.setter
    def pop_size(self, size: int) -> None:
        self.memory_size = size

    def propose(self, count: int) -> Candidates:
        memory, blocks = self.candidates, self.blocks
        draws = self.random_state.random((5, count, len(blocks)))
        recalled = draws[0] < self.hmcr
        sources = np.where(recalled, (draws[1] * len(memory)).astype(int), -1)
        others = blocks.random(count, self.random_state) if self.fresh else memory[np.arange(count) % len(memory)]
        harmonies = recall(memory, blocks, sources, others)
        adjusted = recalled & (draws[2] < self.par)
        return adjust_pitch(harmonies, blocks, adjusted, (draws[3:] * blocks.sizes).astype(int))
