"""What a solver sees: a value for each row, a capacity for each index, and a rule that totals a plan."""

import math
from abc import ABC, abstractmethod
from functools import cached_property, reduce
from typing import Any, Self

import numpy as np

from selective_assembly.arrays import Array, Plans, Rows
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.rules import Figures, Rule

MAX_TABLE = 600_000  # rows; the values of more are worked out as they are asked for
MAX_CACHE_BYTES = 200 * 2**20
_CACHE_ENTRY_BYTES = 200  # beside the key


class Costs(ABC):
    """The costs of an assignment problem in which each index has a capacity.

    A row takes one index from each axis, and makes as many units as the least of their capacities.

    Subclasses write ``measure``. Each row is measured once: into a table after ``fill``, else into a cache.
    """

    rule: Rule
    ideal_value = 0.0  # if it is below 0, no unit has a lower value
    least_made = 0.0  # a one-to-one plan must make this part of the most that any can; a split plan then makes all

    def __init__(self, capacities: list[Array]) -> None:
        self.capacities = capacities
        self.shape = tuple(map(len, capacities))
        self.table: Figures | None = None  # of all rows, the last axis changing fastest
        self._step_table: Array | None = None
        self._cache: dict[bytes, bytes] = {}
        self._value_shape: tuple[int, ...] = ()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # pymoo's history copies the problem every iteration.
        return self

    @abstractmethod
    def measure(self, rows: Rows) -> Array:
        """The values of a list of rows. They must be finite, and depend on nothing but the row."""

    def measure_all(self) -> Array:
        """The values of all rows, in the order of the table."""
        return self.measure(all_rows(self.shape))

    def measure_pairings(self, plans: Plans, moved: Array) -> Array:
        """The values for ``pairings``, when there is no table."""
        return self.figures(paired_rows(plans, moved)).values

    def starting_plans(self, seed: int, deadline: Deadline) -> Plans | None:
        """Plans that a search should start from, the most promising first; or None to start at random."""
        return None

    def bound_without_table(self, plans: Plans, seed: int, deadline: Deadline, *, prove: bool) -> float | None:
        """A cost that no one-to-one plan is below, if one is known. With ``prove`` it may take until the deadline."""
        return None

    @property
    def work_for_a_row(self) -> float:
        """The work of ``measure_pairings`` for one row, where a look-up in a table is 1.

        It sets how long a search goes on.
        """
        return 1.0

    @property
    def fits(self) -> bool:
        """Whether the rows are few enough for a table of all their values."""
        return self.table is not None or math.prod(self.shape) <= MAX_TABLE

    def fill(self) -> Figures:
        if self.table is None:
            self.table = self.tabled(self.checked(self.measure_all()))
        return self.table

    def checked(self, values: Array) -> Array:
        """Return measured values. A subclass refuses here any that no solver could use."""
        return values

    def tabled(self, values: Array) -> Figures:
        return Figures(reduce(np.minimum, np.ix_(*self.capacities)).ravel(), values)

    def forget(self) -> None:
        """Empty the cache."""
        self._cache = {}

    @cached_property
    def strides(self) -> Array:
        """The table's step along each axis: a row's place in the table is ``row @ strides``."""
        return _strides(self.shape)

    def quantities(self, rows: Rows) -> Array:
        least: Array = reduce(np.minimum, (held[rows[..., axis]] for axis, held in enumerate(self.capacities)))
        return least

    def figures(self, rows: Rows) -> Figures:
        if self.table is None:
            return Figures(self.quantities(rows), self._cached(rows))
        return _look_up(self.table, rows @ self.strides)

    def pairings(self, plans: Plans, moved: Array) -> Figures:
        """The figures of each row of a plan if it took the ``moved`` axes' indices from each row.

        They are plan by row by row.
        """
        if self.table is not None:
            return _look_up(self.table, self.paired_places(plans, moved))
        sides: list[list[Array]] = [[], []]
        for axis, capacities in enumerate(self.capacities):
            sides[int(moved[axis])].append(capacities[plans[..., axis]])
        held, taken = (reduce(np.minimum, side) for side in sides)
        return Figures(np.minimum(held[:, :, None], taken[:, None]), self.measure_pairings(plans, moved))

    def paired_places(self, plans: Plans, moved: Array) -> Array:
        """Where in the table the rows of ``pairings`` are."""
        held, taken = plans @ np.where(moved, 0, self.strides), plans @ np.where(moved, self.strides, 0)
        places: Array = held[:, :, None] + taken[:, None]
        return places

    def step_costs(self, plans: Plans, moved: Array) -> Array:
        """The rule's costs for ``pairings``. Where they are the same for any plan, they have a table of their own."""
        if self.table is None or not self.rule.additive:
            return self.rule.step_costs(self.pairings(plans, moved))
        if self._step_table is None:
            self._step_table = self.rule.step_costs(self.table)
        return self._step_table.take(self.paired_places(plans, moved), mode="wrap")  # spares a check of each place

    def row_costs(self, plans: Plans) -> Array:
        """The cost of each row of each plan, which ``step_costs`` has on its diagonals."""
        if self.rule.additive:
            return self.rule.step_costs(self.figures(plans))
        return self.step_costs(plans, np.arange(plans.shape[2]) == 0).diagonal(axis1=1, axis2=2)

    @cached_property
    def fullest_plan(self) -> Rows:
        """The one-to-one plan that makes the most: the largest capacities together, then the next, and so on."""
        return np.stack([np.argsort(-capacities, kind="stable") for capacities in self.capacities], axis=1)

    @cached_property
    def fullest_split(self) -> tuple[Rows, Array]:
        """The rows and the quantities of a split plan that makes the most."""
        return like_with_like(self.capacities)

    @cached_property
    def needed(self) -> int:
        """The units that a one-to-one plan must make."""
        return math.ceil(self.least_made * self.quantities(self.fullest_plan).sum() - 1e-9) if self.least_made else 0

    @cached_property
    def constrained(self) -> bool:
        """Whether some one-to-one plan could make too few units."""
        return bool(min(capacities.min() for capacities in self.capacities) * self.shape[0] < self.needed)

    def ranks(self, plans: Plans) -> tuple[Array, Array]:
        """By how much each plan makes too few, and its cost."""
        figures = self.figures(plans)
        return np.maximum(self.needed - figures.quantities.sum(axis=-1), 0), self.rule.total(figures)

    def _cached(self, rows: Rows) -> Array:
        axes = rows.shape[-1]
        keys = np.ascontiguousarray(rows, dtype=np.uint8).view(f"V{axes}").ravel().tolist()
        cache = self._cache  # held, because a run in another thread may forget it
        if len(cache) * (_CACHE_ENTRY_BYTES + axes) > MAX_CACHE_BYTES:
            cache = self._cache = {}
        if unknown := [key for key in dict.fromkeys(keys) if key not in cache]:
            values = self.measure(np.frombuffer(b"".join(unknown), dtype=np.uint8).reshape(-1, axes).astype(int))
            self._value_shape = self.checked(values).shape[1:]
            values = np.ascontiguousarray(values, dtype=float).reshape(len(unknown), -1)
            cache.update(zip(unknown, values.view(f"V{8 * values.shape[1]}").ravel().tolist(), strict=True))
        return np.frombuffer(b"".join(map(cache.__getitem__, keys))).reshape(rows.shape[:-1] + self._value_shape)


class TableCosts(Costs):
    """Costs whose values are all given, the last axis changing fastest."""

    def __init__(self, values: Array, capacities: list[Array], rule: Rule, least_made: float = 0.0) -> None:
        super().__init__(capacities)
        self.rule, self.least_made = rule, least_made
        self.table = self.tabled(values)

    def measure(self, rows: Rows) -> Array:
        return self.figures(rows).values


def like_with_like(capacities: list[Array]) -> tuple[Rows, Array]:
    """The split plan that takes each axis in order, until the scarcest runs out."""
    ends = [np.cumsum(held) for held in capacities]
    total = min(int(end[-1]) for end in ends)
    turns = np.unique(np.concatenate([[0], *ends]))
    turns = turns[turns < total]
    return np.stack([np.searchsorted(end, turns, side="right") for end in ends], axis=1), np.diff(turns, append=total)


def _strides(shape: tuple[int, ...]) -> Array:
    return np.cumprod([1, *shape[:0:-1]])[::-1]


def _look_up(table: Figures, places: Array) -> Figures:
    return Figures(table.quantities.take(places), table.values.take(places, axis=0))


def all_rows(shape: tuple[int, ...]) -> Rows:
    return rows_at(np.arange(math.prod(shape)), shape)


def rows_at(places: Array, shape: tuple[int, ...]) -> Rows:
    """The rows at these places of a table."""
    rows: Rows = places[:, None] // _strides(shape) % shape
    return rows


def paired_rows(plans: Plans, moved: Array) -> Rows:
    """The rows of ``Costs.pairings``: plan by row by row by axis."""
    return np.where(moved, plans[:, None], plans[:, :, None])


def reduced_table(table: Array) -> tuple[Array, list[Array]]:
    """The table less what each index costs at least, axis after axis; and those costs. Spare indices cost nothing.

    Every assignment pays all of them, so their sum is a bound, and the reduced table has the same optimum.
    """
    least = []
    for axis, length in enumerate(table.shape):
        lowest = table.min(axis=other_axes(axis, table.ndim), keepdims=True)
        if length > min(table.shape):
            lowest = np.zeros_like(lowest)
        table = table - lowest
        least.append(lowest.ravel())
    return table, least


def lower_bound(table: Array) -> float:
    """No assignment costs less."""
    return math.fsum(np.concatenate(reduced_table(table)[1]))


def other_axes(axis: int, axes: int) -> tuple[int, ...]:
    return tuple(other for other in range(axes) if other != axis)
