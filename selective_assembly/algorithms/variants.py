"""Variants of harmony search. Each changes how a pitch is adjusted, and works on every encoding."""

from typing import Any, Unpack

import numpy as np

from selective_assembly.algorithms.base import Options
from selective_assembly.algorithms.harmony import HarmonySearch, check_bandwidth
from selective_assembly.arrays import Array
from selective_assembly.operators.blocks import check_rate

# The adaptive variant's, chosen on Levy's, Zakharov's, Bohachevsky's, the Alpine and two of Schwefel's functions.
_USUAL_GENES = 20
_FINAL_SHARE = 1e-6  # of the bandwidth's fixed part, at the end of the budget
_ALONG = 0.25  # the share of harmonies that move along a line
_LENGTHS = (0.4, 2.0)  # of such a move, over the distance between the two members


class _RisingPar(HarmonySearch):
    """PAR goes in a line from ``par`` to ``final_par`` over the budget."""

    final_par: float

    def rates(self) -> tuple[float, float]:
        return self.hmcr, self.par + (self.final_par - self.par) * self.progress


class ImprovedHarmonySearch(_RisingPar):
    """PAR rises in a line and the bandwidth falls geometrically over the budget.

    Mahdavi, Fesanghary and Damangir, Appl. Math. Comput. 188 (2007) 1567, with the formulas as pagmo has them.

    Args:
        par, final_par: At the start and at the end.
        bandwidth, final_bandwidth: Likewise, as shares of each variable's range.
        memory_size, hmcr, fresh, encoding, sampling, options: As for ``HarmonySearch``.
    """

    def __init__(
        self,
        *,
        memory_size: int = 20,
        hmcr: float = 0.95,
        par: float = 0.35,
        final_par: float = 0.99,
        bandwidth: float = 0.05,
        final_bandwidth: float = 1e-7,
        fresh: bool = True,
        encoding: str = "auto",
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(
            memory_size=memory_size,
            hmcr=hmcr,
            par=par,
            bandwidth=bandwidth,
            fresh=fresh,
            encoding=encoding,
            sampling=sampling,
            **options,
        )
        self.final_par = check_rate("final_par", final_par)
        self.final_bandwidth = check_bandwidth("final_bandwidth", final_bandwidth)

    def adjust(self, harmonies: Array, chosen: Array, draws: Array) -> Array:
        bandwidth = self.bandwidth * (self.final_bandwidth / self.bandwidth) ** self.progress
        return self.encoder.adjust(harmonies, chosen, (2 * draws[0] - 1) * bandwidth, draws)


class GlobalBestHarmonySearch(_RisingPar):
    """An adjusted variable takes the value of a random variable of the best harmony. PAR rises in a line.

    Omran and Mahdavi, Appl. Math. Comput. 198 (2008) 643. It suits an optimum whose variables are alike.

    Args:
        par, final_par: At the start and at the end.
        memory_size, hmcr, fresh, encoding, sampling, options: As for ``HarmonySearch``.
    """

    def __init__(
        self,
        *,
        memory_size: int = 5,
        hmcr: float = 0.9,
        par: float = 0.01,
        final_par: float = 0.99,
        fresh: bool = True,
        encoding: str = "auto",
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(
            memory_size=memory_size, hmcr=hmcr, par=par, fresh=fresh, encoding=encoding, sampling=sampling, **options
        )
        self.final_par = check_rate("final_par", final_par)

    def adjust(self, harmonies: Array, chosen: Array, draws: Array) -> Array:
        return self.encoder.borrow(harmonies, chosen, self.candidates[0], draws)


class AdaptiveHarmonySearch(HarmonySearch):
    """For those who tune nothing: the memory sets the bandwidth, and the number of variables the rates.

    A variable's bandwidth is its distance between two random members, and a little more that dies away over the
    budget. Some harmonies are instead one member moved along the line from a worse member to a better, which follows
    a valley that lies across the axes.

    Args:
        hmcr: For up to 20 variables. With more, no more of them are drawn at random.
        par: At least one variable or block is adjusted, on average.
        memory_size, fresh, encoding, sampling, options: As for ``HarmonySearch``.
    """

    distinct = True

    def __init__(
        self,
        *,
        memory_size: int = 20,
        hmcr: float = 0.95,
        par: float = 0.3,
        fresh: bool = True,
        encoding: str = "auto",
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(
            memory_size=memory_size,
            hmcr=hmcr,
            par=par,
            bandwidth=0.05,
            fresh=fresh,
            encoding=encoding,
            sampling=sampling,
            **options,
        )

    def rates(self) -> tuple[float, float]:
        genes = self.encoder.genes
        return 1 - (1 - self.hmcr) * min(_USUAL_GENES / genes, 1), max(self.par, 1 / genes)

    def adjust(self, harmonies: Array, chosen: Array, draws: Array) -> Array:
        memory, random_state, encoder = self.candidates, self.random_state, self.encoder
        members = random_state.integers(len(memory), size=(3, len(harmonies)))
        base, (better, worse) = memory[members[0]], memory[np.sort(members[1:], axis=0)]
        line = encoder.steps_between(worse, better)
        steps = (2 * draws[0] - 1) * (np.abs(line) + self.bandwidth * _FINAL_SHARE**self.progress)
        is_along = random_state.random((len(harmonies), 1)) < _ALONG
        lengths = random_state.uniform(*_LENGTHS, is_along.shape)
        # Variables in which the two members agree stay as they are, but for about one.
        moving = (line != 0) | (random_state.random(line.shape) < 1 / encoder.genes)
        harmonies, chosen = np.where(is_along, base, harmonies), np.where(is_along, moving, chosen)
        return encoder.adjust(harmonies, chosen, np.where(is_along & (line != 0), lengths * line, steps), draws)
