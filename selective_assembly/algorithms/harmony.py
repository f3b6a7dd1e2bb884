"""Harmony search on permutations."""

from typing import Any, Unpack

import numpy as np

from selective_assembly.algorithms.base import Options, PermutationAlgorithm, check_size
from selective_assembly.operators.blocks import Blocks, Integers, check_rate
from selective_assembly.operators.mutation import adjust_pitch


def recall(memory: Integers, blocks: Blocks, sources: Integers, otherwise: Integers) -> Integers:
    """Take each block whole from the member that ``sources`` names, or from ``otherwise`` where it is -1."""
    members = sources[:, blocks.owner]
    return np.where(members >= 0, memory[members, blocks.positions], otherwise)


class HarmonySearch(PermutationAlgorithm):
    """The harmony search of Mahalingam et al. (Appl. Sci. 2021, 11, 9213), with its settings as defaults.

    Each iteration makes one harmony for each slot of the memory. A block comes, with probability ``hmcr``,
    whole from a random member, and then with probability ``par`` has two positions swapped. Otherwise it is
    a fresh permutation, as in the paper's Table 12, or with ``fresh=False`` the slot's own, as in its step 6.
    ``sampling`` may give starting candidates: an array, a Population or a pymoo Sampling.
    """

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
    def memory_size(self) -> int:
        return self.pop_size

    def propose(self, count: int) -> Integers:
        memory, blocks = self.candidates, self.blocks
        draws = self.random_state.random((5, count, len(blocks)))
        recalled = draws[0] < self.hmcr
        sources = np.where(recalled, (draws[1] * len(memory)).astype(int), -1)
        own = blocks.random(count, self.random_state) if self.fresh else memory[np.arange(count) % len(memory)]
        harmonies = recall(memory, blocks, sources, own)
        adjusted = recalled & (draws[2] < self.par)
        return adjust_pitch(harmonies, blocks, adjusted, (draws[3:] * blocks.sizes).astype(int))
