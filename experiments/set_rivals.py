"""The methods that people use for packs and rotors, and a plain integer programme. None of it uses the package."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

Floats = NDArray[np.float64]


def greedy_pack(cells: Floats, groups: int, size: int) -> Floats:
    """Deal the strongest cells, each to the weakest group that has room. The result is group by cell."""
    pack, filled = np.zeros((groups, size)), np.zeros(groups, dtype=int)
    for cell in np.sort(cells)[::-1][: groups * size]:
        group = np.where(filled < size, pack.sum(axis=1), np.inf).argmin()
        pack[group, filled[group]] = cell
        filled[group] += 1
    return pack


def swapped_pack(pack: Floats) -> Floats:
    """Swap one cell for one between any two groups, for as long as that brings the two nearer."""
    pack, swapped = pack.copy(), True
    while swapped:
        swapped = False
        for group in np.argsort(pack.sum(axis=1)):
            lead = (pack.sum(axis=1) - pack[group].sum())[:, None, None]
            moved = pack[:, :, None] - pack[group]  # other group by its cell by this group's cell
            gains = moved * (lead - moved)
            if gains.max() > 1e-9:
                other, theirs, ours = np.unravel_index(gains.argmax(), gains.shape)
                pack[other, theirs], pack[group, ours] = pack[group, ours], pack[other, theirs]
                swapped = True
    return pack


def unbalance(blades: Floats) -> float:
    return float(abs(np.fft.fft(blades)[1]))


def greedy_rotor(blades: Floats) -> Floats:
    """Put each blade, the furthest from the mean first, in the free position that leaves the least unbalance."""
    directions = np.exp(2j * np.pi * np.arange(len(blades)) / len(blades))
    rotor, total = np.full(len(blades), np.nan), 0j
    for blade in blades[np.argsort(-abs(blades - blades.mean()))]:
        totals = total + (blade - blades.mean()) * directions
        position = np.where(np.isnan(rotor), abs(totals), np.inf).argmin()
        rotor[position], total = blade, totals[position]
    return rotor


def swapped_rotor(rotor: Floats) -> Floats:
    """Make the best swap of two blades, for as long as one gains."""
    rotor, directions = rotor.copy(), np.exp(2j * np.pi * np.arange(len(rotor)) / len(rotor))
    while True:
        after = abs(rotor @ directions - np.subtract.outer(rotor, rotor) * np.subtract.outer(directions, directions))
        if after.min() > abs(rotor @ directions) - 1e-9:
            return rotor
        pair = list(np.unravel_index(after.argmin(), after.shape))
        rotor[pair] = rotor[pair[::-1]]


def packing_optimum(tuples: NDArray[np.int_], seconds: float) -> tuple[int, float] | None:
    """The most tuples that share no part, and the linear relaxation. None if HiGHS cannot settle it in time."""
    uses = coo_array((np.ones(tuples.size), (tuples.ravel(), np.arange(len(tuples)).repeat(tuples.shape[1]))))
    whole, relaxed = (
        milp(
            -np.ones(len(tuples)),
            integrality=integrality,
            constraints=LinearConstraint(uses, 0, 1),
            options={"time_limit": seconds},
        )
        for integrality in (1, 0)
    )
    return (round(-whole.fun), float(-relaxed.fun)) if whole.success and relaxed.success else None
