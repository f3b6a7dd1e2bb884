"""How a time limit is shared out, on a clock that stands still."""

import math

import pytest

from selective_assembly.cli.timing import Timer


@pytest.mark.parametrize(
    ("limit", "used", "keywords", "search", "review"),
    [
        (30, 1, {}, 25, 29),
        (6, 1, {}, 4, 5),
        (30, 1, {"writing": True}, 22, 26),  # 25,000 parts take 2 s, and the page 1 s
        (5, 1, {"writing": True}, 1.6, 2),
        (10, 2, {"searches": 3}, 8, 28),
        (1, 2, {}, 0.3, 0),
        (0.01, 2, {}, 0.01, 0),
        (math.inf, 2, {"writing": True}, math.inf, math.inf),
    ],
)
def test_the_search_leaves_time_for_what_follows(clock, limit, used, keywords, search, review):
    clock.monotonic = lambda: 0.0
    timer = Timer(limit)
    clock.monotonic = lambda: used
    allowed = timer.allowance(25_000, **{"writing": False} | keywords)
    assert (allowed.search_seconds, allowed.review.left) == pytest.approx((search, review))
