"""Published variants of harmony search. Each changes how a pitch is adjusted, and works on every encoding."""

from typing import Any, Unpack

from numpy.typing import ArrayLike
from pymoo.core.variable import Real

from selective_assembly.algorithms.harmony import HarmonySearch, Improvising, check_bandwidth
from selective_assembly.algorithms.tunable import Tunable, hide_from_tuners
from selective_assembly.arrays import Array
from selective_assembly.operators.blocks import check_rate


class _RisingPar(HarmonySearch):
    """A harmony search whose PAR goes in a line from ``par`` to ``final_par`` over the budget."""

    final_par = Tunable[float](Real(bounds=(0.0, 1.0)))

    def rates(self) -> tuple[float, float]:
        return self.hmcr, self.par + (self.final_par - self.par) * self.progress


class ImprovedHarmonySearch(_RisingPar):
    """Improved harmony search: PAR rises in a line, and the bandwidth falls geometrically, over the budget.

    Mahdavi, Fesanghary and Damangir, Appl. Math. Comput. 188 (2007) 1567, with the formulas as pagmo has them.

    Args:
        par, final_par: At the start and at the end.
        bandwidth, final_bandwidth: Likewise, as shares of each variable's range.
        memory_size, hmcr, fresh, encoding, sampling: As for ``HarmonySearch``.
        options: ``move``, ``n_offsprings`` and the other keywords of ``HarmonySearch``.
    """

    final_bandwidth = Tunable[Any](Real(bounds=(1e-9, 1e-3)))

    def __init__(
        self,
        *,
        memory_size: int = 20,
        hmcr: float = 0.95,
        par: float = 0.35,
        final_par: float = 0.99,
        bandwidth: ArrayLike = 0.05,
        final_bandwidth: ArrayLike = 1e-7,
        fresh: bool = True,
        encoding: str = "auto",
        sampling: Any = None,
        **options: Unpack[Improvising],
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

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """Prepare a run on ``problem``, as pymoo's ``Algorithm.setup`` does."""
        super().setup(problem, verbose, **options)
        self._check_shares("final_bandwidth")
        return self

    def adjust(self, harmonies: Array, chosen: Array, draws: Array) -> Array:
        bandwidth = self.bandwidth * (self.final_bandwidth / self.bandwidth) ** self.progress
        return self.encoder.adjust(harmonies, chosen, (2 * draws[0] - 1) * bandwidth, draws)


class GlobalBestHarmonySearch(_RisingPar):
    """Global-best harmony search: an adjusted variable takes the value of a random variable of the best harmony.

    Its PAR rises in a line over the budget.

    Omran and Mahdavi, Appl. Math. Comput. 198 (2008) 643. It suits an optimum whose variables are alike. A value
    outside the receiving variable's range is rescaled to it. In a permutation, the move is aimed at the best harmony.

    Args:
        par, final_par: At the start and at the end.
        memory_size, hmcr, fresh, encoding, sampling: As for ``HarmonySearch``.
        options: ``move``, ``n_offsprings`` and the other keywords of ``HarmonySearch``.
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
        **options: Unpack[Improvising],
    ) -> None:
        if "bandwidth" in options:
            raise TypeError("GlobalBestHarmonySearch copies values, and so has no bandwidth.")
        super().__init__(
            memory_size=memory_size, hmcr=hmcr, par=par, fresh=fresh, encoding=encoding, sampling=sampling, **options
        )
        self.final_par = check_rate("final_par", final_par)
        hide_from_tuners(self, "bandwidth")

    def adjust(self, harmonies: Array, chosen: Array, draws: Array) -> Array:
        return self.encoder.borrow(harmonies, chosen, self.candidates[0], draws)
