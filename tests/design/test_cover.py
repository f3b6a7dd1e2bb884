"""The search for sizes, on weights whose best choice is plain to see."""

import numpy as np

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.design.cover import best_by_search

WEIGHTS = np.array([3, 9, 1, 8, 2, 7, 4, 6, 5, 10, 1, 1, 1, 1, 1, 1])


def choices(trials, deadline):
    found = best_by_search(lambda sizes: WEIGHTS[sizes].sum(), len(WEIGHTS), 3, trials, deadline)
    return [(sizes.tolist(), proven) for sizes, proven in found]


def test_a_choice_is_proven_only_if_all_were_tried():
    assert choices(120, Deadline()) == [([9], True), ([1, 9], True), ([1, 3, 9], False)]


def test_past_the_deadline_sizes_are_added_from_a_thinned_list():
    # Of 16 sizes every second is tried; of 15 or fewer, all are.
    assert choices(120, Deadline.after(0)) == [([8], False), ([8, 9], False), ([1, 8, 9], False)]
