"""The kinds of part that can be made, where texts such as "intake" give some of its dimensions."""

from collections import defaultdict
from itertools import islice, product

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.component import Component

_MOST_KINDS = 64  # each takes a search over the assemblies


def kinds_of(component: Component, typical: Array) -> list[Array]:
    """A typical part of each kind, the commonest first. ``typical`` holds parts of the lot, dimension by part.

    Dimensions that share a column take their numbers from one same text.
    """
    by_column: dict[object, list[int]] = defaultdict(list)
    for row, dimension in enumerate(component.dimensions):
        if dimension.values:
            by_column[dimension.column or dimension.key].append(row)
    rows = [row for shared in by_column.values() for row in shared]
    seen, counts = np.unique(typical[rows].T, axis=0, return_counts=True) if rows else (np.empty((0, 0)), np.empty(0))
    possible = product(*(_numbers_of_each_text(component, shared) for shared in by_column.values()))
    numbers = [*map(tuple, seen[np.argsort(-counts, kind="stable")].tolist())]
    numbers += [sum(texts, ()) for texts in islice(possible, _MOST_KINDS)]
    kinds = []
    for kind in list(dict.fromkeys(numbers))[:_MOST_KINDS]:
        sizes = np.median(typical, axis=1)
        sizes[rows] = kind
        kinds.append(sizes)
    return kinds


def _numbers_of_each_text(component: Component, rows: list[int]) -> list[tuple[float, ...]]:
    tables = [dict(component.dimensions[row].values) for row in rows]
    texts = [text for text in tables[0] if all(text in table for table in tables)]
    return [tuple(table[text] for table in tables) for text in texts]
