"""The integer programme that shares pieces out among hosts.

A host takes one option, keeps any of its own pieces, and asks for the rest of each stack. A stack that is asked for is
built by taking off one piece at a time until nothing is left. The pieces of a size are no more than those on hand and
those bought. With one piece a host this is a flow problem, and its relaxation is exact.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from selective_assembly.arrays import Array, turns
from selective_assembly.assignment.highs import Constraints
from selective_assembly.matching.catalogue.fillings import Fillings, HostOptions
from selective_assembly.matching.catalogue.shelf import Shelf


@dataclass(frozen=True)
class _Steps:
    """The ways to take a piece of ``size`` off ``stack`` and leave ``rest``, by stack, and their columns."""

    stack: Array
    size: Array
    rest: Array
    columns: Array


@dataclass
class _Matrix:
    """A sparse matrix, built a block of rows or columns at a time."""

    width: int = 0
    totals: list[Array] = field(default_factory=list)
    exact: list[Array] = field(default_factory=list)
    entries: list[Array] = field(default_factory=list)

    def add_columns(self, count: int) -> Array:
        self.width += count
        return np.arange(self.width - count, self.width)

    def add_rows(self, totals: Array, *, exact: bool = False) -> Array:
        first = sum(map(len, self.totals))
        self.totals.append(totals)
        self.exact.append(np.full(len(totals), exact))
        return np.arange(first, first + len(totals))

    def put(self, rows: Array, columns: Array, value: int) -> None:
        """Add entries to the matrix. A row of -1 is no row."""
        self.entries.append(np.stack(np.broadcast_arrays(rows, columns, value))[:, rows >= 0])


class PieceProgramme:
    """The integer programme that shares pieces out.

    ``uses`` gives the resources that each host takes, host by resource, within their ``capacities``.
    """

    def __init__(
        self, fillings: Fillings, hosts: Array, options: HostOptions, uses: Array, capacities: Array, count: int
    ) -> None:
        self.fillings = fillings
        # A choice is an option with the pieces that its host keeps.
        self._option, self._rests, self._kept = _choices(fillings, hosts, options)
        matrix = _Matrix()
        choices = matrix.add_columns(len(self._option))
        resource_rows = matrix.add_rows(capacities)
        for resources in uses[options.host[self._option]].T:
            matrix.put(resource_rows[resources], choices, 1)
        matrix.put(matrix.add_rows(np.array([count])).repeat(len(choices)), choices, 1)
        self._steps: dict[Shelf, _Steps] = {}
        purchases = [self._add_shelf(matrix, shelf, choices) for shelf in fillings.shelves.values()]
        rows, columns, values = np.hstack(matrix.entries)
        totals, self.width = np.concatenate(matrix.totals), matrix.width
        entries = sparse.csc_array((values.astype(float), (rows, columns)), (len(totals), self.width))
        self.constraints = Constraints(entries, totals, np.concatenate(matrix.exact))
        self.ceiling = count * int(fillings.pieces.max())  # no column is taken more often than there are pieces
        self.bought, self.put_in = np.zeros((2, matrix.width), dtype=int)  # costs: pieces bought, pieces not kept
        self.bought[np.concatenate(purchases)] = 1
        self.put_in[np.concatenate([steps.columns for steps in self._steps.values()])] = 1

    def cost_of_options(self, costs: Array) -> Array:
        """A cost for each column, from one for each option."""
        return np.pad(costs[self._option], (0, self.width - len(self._option)))

    def read(self, amounts: Array) -> tuple[Array, list[Array]]:
        """Each assembly's option, and for each filled place its pieces' sizes: assembly by piece, filled up with -1."""
        taken = np.repeat(np.arange(len(self._option)), amounts[: len(self._option)])
        # The steps of a shelf are shared by its places, so each is handed out once.
        unused = {
            shelf: np.repeat(np.arange(len(steps.size)), amounts[steps.columns]) for shelf, steps in self._steps.items()
        }
        pieces = []
        for position, shelf in enumerate(self.fillings.shelf_at):
            steps, rests = self._steps[shelf], self._rests[taken, position]
            sizes = [kept[taken] for place, kept in self._kept if place == position]
            while rests.any():
                waiting = np.flatnonzero(rests)
                next_up = np.searchsorted(steps.stack[unused[shelf]], rests[waiting]) + turns(rests[waiting])
                handed, unused[shelf] = unused[shelf][next_up], np.delete(unused[shelf], next_up)
                sizes.append(np.full(len(taken), -1))
                sizes[-1][waiting], rests[waiting] = steps.size[handed], steps.rest[handed]
            sizes += [np.full(len(taken), -1)] * shelf.stacks.most
            pieces.append(np.sort(np.stack(sizes, axis=1), axis=1)[:, ::-1][:, : shelf.stacks.most])
        return self._option[taken], pieces

    def _add_shelf(self, matrix: _Matrix, shelf: Shelf, choices: Array) -> Array:
        """Add a catalogue's rows and columns. Gives the columns of its purchases."""
        positions = self.fillings.positions_of(shelf)
        stack, size, rest = shelf.steps_from(self._rests[:, positions])
        self._steps[shelf] = steps = _Steps(stack, size, rest, matrix.add_columns(len(stack)))
        asked_for = np.unique(stack)
        stack_rows = np.full(len(shelf.stacks), -1)
        stack_rows[asked_for] = matrix.add_rows(np.zeros(len(asked_for)), exact=True)
        size_rows = np.append(matrix.add_rows(shelf.on_hand), -1)
        for position in positions:
            matrix.put(stack_rows[self._rests[:, position]], choices, 1)
        for position, kept in self._kept:
            if position in positions:
                matrix.put(size_rows[kept], choices, 1)
        matrix.put(stack_rows[stack], steps.columns, -1)
        matrix.put(stack_rows[rest], steps.columns, 1)
        matrix.put(size_rows[size], steps.columns, 1)
        purchases = matrix.add_columns(len(shelf.for_sale))
        matrix.put(size_rows[shelf.for_sale], purchases, -1)
        return purchases


def _choices(fillings: Fillings, hosts: Array, options: HostOptions) -> tuple[Array, Array, list[tuple[int, Array]]]:
    """For each choice its option and the stacks that it asks for; and for each seat, its place and the sizes kept."""
    option, rests = np.arange(len(options)), fillings.stacks[options.filling]
    kept: list[tuple[int, Array]] = []
    for position, fitted in fillings.fitted(hosts):
        sizes = fitted[options.host[option]]
        left = fillings.shelf_at[position].stacks.without(rests[:, position], sizes)
        able = left >= 0
        kept = [(place, np.append(earlier, earlier[able])) for place, earlier in kept]
        kept.append((position, np.append(np.full(len(option), -1), sizes[able])))
        keeping = rests[able]
        keeping[:, position] = left[able]
        option, rests = np.append(option, option[able]), np.vstack([rests, keeping])
    return option, rests, kept
