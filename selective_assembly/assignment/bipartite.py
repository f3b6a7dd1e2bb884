"""A maximum matching of two components' parts, on the graph of their good pairs."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import maximum_bipartite_matching

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline

_PAIRS = 400_000_000  # that may be tried
_GOOD_PAIRS = 30_000_000  # that the graph may hold
_EDGE_SECONDS = 1e-7  # the time of the matching, which cannot be cut short, for each of them
_CHUNK = 2**17  # pairs tried at once


def maximum_matching(good_with: Callable[[Array], Array], counts: tuple[int, int], deadline: Deadline) -> Array | None:
    """Find the most good pairs, as an array of pair by component.

    None where the graph is too large for the memory or the time.

    ``good_with`` takes some parts of the first component, and says which of all the second's are good with each.
    """
    firsts, seconds = counts
    if firsts * seconds > _PAIRS:
        return None
    blocks, edges = [], 0
    step = max(_CHUNK // seconds, 1)
    for start in range(0, firsts, step):
        some = np.arange(start, min(start + step, firsts))
        blocks.append(csr_array(np.broadcast_to(good_with(some), (len(some), seconds))))
        edges += blocks[-1].nnz
        if edges > _GOOD_PAIRS or edges * _EDGE_SECONDS >= deadline.left:
            return None
    partners = maximum_bipartite_matching(vstack(blocks, format="csr"), perm_type="column")
    return np.stack([np.flatnonzero(partners >= 0), partners[partners >= 0]], axis=1).astype(int)
