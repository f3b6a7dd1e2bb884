"""Which sizes of a catalogue to stock."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.design.cover import best_by_search, best_for_runs
from selective_assembly.errors import InputError, check_count, check_seconds, listing
from selective_assembly.matching.catalogue.fillings import Fillings, HostOptions
from selective_assembly.matching.catalogue.shelf import Shelf
from selective_assembly.model.lot import Lot, Parts, check_lot, possible_assemblies, require_readings
from selective_assembly.model.study import Study, aim_notes, require_limits

_MAX_KINDS = 200
_MAX_TRIALS = 20_000  # choices of sizes that are all tried, where no exact method applies
_MAX_TABLE_BYTES = 2**28  # of which fillings serve which assemblies, for that search


@dataclass(frozen=True)
class StockOption:
    """The best choice found of one number of sizes.

    Attributes:
        kinds: How many sizes.
        sizes: Which, ascending.
        assemblies: How many of the lot's assemblies they serve, counted.
        demand: Each size's fraction of the pieces used. An assembly takes the fewest pieces, nearest its target.
        quantities: The same as numbers of pieces.
        optimal: Whether it is proven that no other choice of as many sizes serves more.
    """

    kinds: int
    sizes: list[float]
    assemblies: int
    demand: list[float]
    quantities: list[int]
    optimal: bool


@dataclass(frozen=True)
class Stock:
    """Which sizes to stock, for each number of sizes.

    Attributes:
        component: The one whose sizes are chosen.
        options: One for each number of sizes, ascending.
        possible: The assemblies in the lot.
        bound: How many of them the whole catalogue serves.
        simulated: Whether the lot was simulated.
        notes: What the reader should know.
    """

    component: str
    options: list[StockOption] = field(repr=False)
    possible: int
    bound: int
    simulated: bool
    notes: list[str]


def choose_sizes(
    study: Study, lot: Lot, choose: str, kinds: int | Iterable[int] = range(1, 13), *, time_limit: float = 30.0
) -> Stock:
    """For each number of sizes to stock, find the sizes that serve the most assemblies.

    It is exact where an assembly takes one piece and the sizes that fit it are neighbours, as they are for monotone
    characteristics. Otherwise it is a search, and each option says whether it is proven.

    Args:
        study: The study.
        lot: Parts like those to come, measured or simulated. They are assembled as they come, not matched: by id if
            all components have the same ids, else in the lot's order. Pieces on hand play no part.
        choose: A component with ``sizes``. Any other catalogue is taken as stocked in full.
        kinds: A number of sizes, or several.
        time_limit: Seconds for the search, if there is one.

    Returns:
        The options, with each size's share of the demand.

    Example:
        >>> import selective_assembly as sa
        >>> study = sa.load_study("valve-shims")
        >>> stock = sa.choose_sizes(study, sa.simulate_lot(study), "shim", kinds=[3, 6])
        >>> [option.assemblies for option in stock.options]
        [765, 984]
    """
    require_readings(lot, "Choosing sizes to stock", "Give the parts' readings, or see which sizes fit with `chart`.")
    require_limits(study)
    check_seconds(time_limit)
    check_lot(study, lot)
    index = _chosen_catalogue(study, choose)
    wanted = {check_count("kinds", number, 1) for number in (kinds if isinstance(kinds, Iterable) else [kinds])}
    count = len(study.catalogues[choose].sizes)
    numbers = sorted({min(number, count) for number in wanted})
    if not numbers or numbers[-1] > _MAX_KINDS:
        raise InputError(f"Give at least one number of sizes, and none above {_MAX_KINDS}.")
    fillings = _from_stock(study, lot)
    shelf, (hosts, notes) = fillings.shelves[index], _as_they_come(fillings, lot)
    choices: Iterator[tuple[Array, bool]]
    if runs := _runs(fillings, shelf, hosts):
        bound = len(runs[0])
        choices = ((sizes, True) for sizes in best_for_runs(shelf.stacks.sizes, *runs, numbers[-1]))
    else:
        bound, choices = _searched(fillings, shelf, hosts, numbers[-1], Deadline.after(time_limit))
    options = [_option(fillings, lot, index, hosts, *choice) for choice in choices if len(choice[0]) in numbers]
    if max(wanted) > count:
        notes.append(f"The catalogue has only {count:,} sizes.")
    if study.catalogues[choose].fitted or len(lot.parts[choose]):
        notes.append("Every assembly gets new pieces here; those on hand play no part.")
    return Stock(choose, options, len(hosts), bound, lot.simulated, notes + fillings.warnings + aim_notes(study))


def _chosen_catalogue(study: Study, choose: str) -> int:
    index = study.index(choose)
    if unlisted := [name for name, catalogue in study.catalogues.items() if not catalogue.sizes]:
        raise InputError(f"{unlisted[0]} has no sizes to stock. Add `sizes`.")
    if choose not in study.catalogues:
        other = f", or choose {listing(study.catalogues)}" if study.catalogues else ""
        raise InputError(f"{choose} has no sizes to choose from. Give it `sizes`{other}.")
    return index


def _from_stock(study: Study, lot: Lot, only: dict[str, tuple[float, ...]] | None = None) -> Fillings:
    """The fillings with no pieces on hand, and ``only`` these sizes of some catalogues."""
    components, parts = list(study.components), dict(lot.parts)
    for name, catalogue in study.catalogues.items():
        index, sizes = study.index(name), (only or {}).get(name, catalogue.sizes)
        components[index] = replace(components[index], catalogue=replace(catalogue, sizes=sizes, fitted=()))
        parts[name] = Parts.none_of(components[index])
    return Fillings(replace(study, components=tuple(components)), replace(lot, parts=parts))


def _as_they_come(fillings: Fillings, lot: Lot) -> tuple[Array, list[str]]:
    """The lot's hosts, and a note on how they were formed. A reject must not shift the rows of a wide file."""
    study = fillings.study
    hosts = fillings.hosts_in_order(possible_assemblies(study, lot))
    if len(fillings.parts) < 2:
        return hosts, []
    names = [study.names[component] for component in fillings.components]
    every_id = [np.sort(np.append(lot.parts[name].keys, lot.rejects[name].keys)) for name in names]
    by_id = len(set(names)) == len(names) and all(np.array_equal(ids, every_id[0]) for ids in every_id)
    if by_id and (usable := reduce(np.intersect1d, [parts.keys for parts in fillings.parts])).size:
        hosts = np.stack([np.intersect1d(parts.keys, usable, return_indices=True)[1] for parts in fillings.parts], 1)
        return hosts, ["Parts with the same id go together, unmatched. `match` may serve more with the same sizes."]
    return hosts, ["The parts go together in the lot's order, unmatched. `match` may serve more with the same sizes."]


def _runs(fillings: Fillings, shelf: Shelf, hosts: Array) -> tuple[Array, Array, Array] | None:
    """For each host that can be served, its first, last and ideal size; None unless all between fit too."""
    position, *others = fillings.positions_of(shelf)
    if others or shelf.stacks.most > 1:
        return None
    found, count = [np.empty((3, 0), dtype=int)], len(shelf.stacks.sizes)
    for options in filter(len, fillings.options(hosts)):
        sizes = fillings.stacks[:, position] - 1  # stack n + 1 is one piece of size n
        host, size = np.divmod(np.unique(options.host * count + sizes[options.filling]), count)
        starts = np.flatnonzero(np.diff(host, prepend=-1))
        first, last = size[starts], np.maximum.reduceat(size, starts)
        if (last - first + 1).sum() > len(size):
            return None
        found.append(np.stack([first, last, sizes[fillings.plainest(options).filling]]))
    first, last, ideal = np.hstack(found)
    return first, last, ideal


def _searched(
    fillings: Fillings, shelf: Shelf, hosts: Array, most: int, deadline: Deadline
) -> tuple[int, Iterator[tuple[Array, bool]]]:
    """How many hosts all the sizes serve, and the search's choices."""
    if len(hosts) * len(fillings) > 8 * _MAX_TABLE_BYTES:
        raise InputError("There are too many assemblies for so many stacks or sets. Use a smaller lot, or fewer sizes.")
    # Hosts that the same fillings serve are one pattern, with a weight.
    rows = np.vstack([_packed(options, len(fillings)) for options in fillings.options(hosts)])
    patterns, weights = np.unique(rows, axis=0, return_counts=True)
    serves = np.packbits(np.unpackbits(patterns, axis=1, count=len(fillings)).T, axis=1)  # filling by pattern
    useful = serves.any(axis=1)
    serves, stacks = serves[useful], fillings.stacks[useful][:, fillings.positions_of(shelf)]

    def served(sizes: Array) -> int:
        bits = np.bitwise_or.reduce(serves[shelf.stacks.made_of(sizes)[stacks].all(axis=1)], axis=0)
        return int(weights @ np.unpackbits(bits, count=len(weights)))

    count = len(shelf.stacks.sizes)
    return served(np.arange(count)), best_by_search(served, count, most, _MAX_TRIALS, deadline)


def _packed(options: HostOptions, filling_count: int) -> Array:
    """A row of bits for each host with options: which fillings serve it."""
    hosts, rows = np.unique(options.host, return_inverse=True)
    table = np.zeros((len(hosts), filling_count), dtype=bool)
    table[rows, options.filling] = True
    return np.packbits(table, axis=1)


def _option(whole: Fillings, lot: Lot, index: int, hosts: Array, chosen: Array, optimal: bool) -> StockOption:
    """Fill the hosts from these sizes alone, and count."""
    name = whole.study.names[index]
    sizes = [whole.study.catalogues[name].sizes[size] for size in chosen]
    fillings = _from_stock(whole.study, lot, {name: tuple(sizes)})
    shelf = fillings.shelves[index]
    taken = np.concatenate([fillings.plainest(options).filling for options in fillings.options(hosts)])
    pieces = shelf.stacks.split(fillings.stacks[taken][:, fillings.positions_of(shelf)].ravel(), shelf.for_sale)
    quantities = np.bincount(pieces[pieces >= 0], minlength=len(sizes))
    demand = quantities / max(quantities.sum(), 1)
    return StockOption(len(sizes), sizes, len(taken), demand.tolist(), quantities.tolist(), optimal)
