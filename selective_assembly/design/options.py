"""What designing a line gives."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Option:
    """One way to run the line. Its figures are means over simulated lots.

    Attributes:
        processes: The process's name, for each component that has some.
        bins: The most that any component has.
        part_cost: Of one assembly's parts.
        assemblies: The good ones in a lot.
        cost_per_good: A lot's parts, sorting and bins, over ``assemblies``. None if nothing is good.
        interval: Holds the true ``cost_per_good`` with 95 % confidence. None stands for no limit.
        surplus: Usable parts in a lot that are in no assembly.
        rejects: Parts in a lot that are outside their tolerance.
        edges: Each component's, ascending.
        rows: The bins that go together, counted from 1.
    """

    processes: dict[str, str]
    bins: int
    part_cost: float
    assemblies: float
    cost_per_good: float | None
    interval: tuple[float | None, float | None]
    surplus: float
    rejects: float
    edges: dict[str, list[float]] = field(repr=False)
    rows: list[dict[str, int]] = field(repr=False)


@dataclass(frozen=True, repr=False)
class Design:
    """The options that were tried.

    Attributes:
        options: The cheapest for a good assembly first.
        baseline: Unsorted assembly at the allocated tolerances. None if a component with processes has none.
        size: Assemblies' worth of parts in a lot.
        lots: How many were simulated for each option.
        notes: What was left out or doubted.
        carry: The most parts that a bin keeps for the next lot.
    """

    options: list[Option]
    baseline: Option | None
    size: int
    lots: int
    notes: list[str]
    carry: int = 0

    def saving(self, option: Option) -> float | None:
        """What an option saves against unsorted assembly.

        Args:
            option: One of ``options``.

        Returns:
            A fraction of the baseline's cost per good assembly, or None if either cost is lacking.
        """
        if self.baseline is None or not self.baseline.cost_per_good or option.cost_per_good is None:
            return None
        return 1 - option.cost_per_good / self.baseline.cost_per_good

    def __repr__(self) -> str:
        best = self.options[0]
        return f"Design({len(self.options)} options, cheapest {best.processes} with {best.bins} bins)"
