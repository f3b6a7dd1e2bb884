"""Harmony search that sets its own bandwidth, rates and moves."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.population import Population
from pymoo.core.variable import Real

from selective_assembly.algorithms.base import PAPER_BUDGET
from selective_assembly.algorithms.harmony import HarmonySearch, Improvising
from selective_assembly.algorithms.populations import Scores, ranking
from selective_assembly.algorithms.tunable import Tunable
from selective_assembly.algorithms.walks import batch_size
from selective_assembly.arrays import Array
from selective_assembly.operators.blocks import canonical, check_rate
from selective_assembly.operators.encodings import PermutationEncoding

# For numbers; chosen on Levy's, Zakharov's, Bohachevsky's, the Alpine and two of Schwefel's functions.
_USUAL_GENES = 20
_FINAL_SHARE = 1e-6  # of the bandwidth's fixed part, at the end of the budget
_ALONG = 0.25  # the share of harmonies that move along a line
_LENGTHS = (0.4, 2.0)  # of such a move, over the distance between the two members

# For permutations; chosen on random flow shops, tours and quadratic assignments.
_TRIES_A_PAIR = 2.0  # evaluations that a member needs for each pair of positions, to be worth improving
_LEAST_PARENTS = 2  # at the start, so that each has another to aim by
_STUCK = 6  # failures for each pair of positions, after which nearly every single move has been tried
_MOST_MOVES = 3


class AdaptiveHarmonySearch(HarmonySearch):
    """Harmony search that needs no tuning, on numbers or on permutations.

    On numbers, a variable's bandwidth is its distance between two random members, and a little more that dies away
    over the budget. Some harmonies are instead one member moved along the line from a worse member to a better, which
    follows a valley that lies across the axes.

    On permutations with one objective, a harmony is one member with one move, and replaces that member unless it is
    worse. Swaps, insertions and inversions are drawn by their recent success. Only the best members make harmonies: as
    many as the budget can improve, and in the end one. ``hmcr``, ``par``, ``fresh`` and ``bandwidth`` play no part.

    Args:
        hmcr: For up to 20 variables. With more, no more of them are drawn at random.
        par: At least one variable or block is adjusted, on average.
        bandwidth: The part that dies away, as a share of each variable's range.
        aim_rate: The share of a permutation's moves that are aimed, so that the harmony gains a position or an
            adjacency of another member.
        memory_size, fresh, encoding, sampling: As for ``HarmonySearch``.
        options: ``move``, ``n_offsprings`` and the other keywords of ``HarmonySearch``.

    Example:
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> from pymoo.problems import get_problem
        >>> result = minimize(get_problem("sphere", n_var=5), sa.AdaptiveHarmonySearch(), ("n_eval", 2000), seed=1)
        >>> bool(result.F[0] < 1e-6)
        True
    """

    distinct = True
    _usual_move = "adaptive"
    aim_rate = Tunable[float](Real(bounds=(0.0, 1.0)))

    def __init__(
        self,
        *,
        memory_size: int = 20,
        hmcr: float = 0.95,
        par: float = 0.3,
        fresh: bool = True,
        bandwidth: ArrayLike = 0.05,
        aim_rate: float = 0.5,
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
        self.aim_rate = check_rate("aim_rate", aim_rate)

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """Prepare a run on ``problem``, as pymoo's ``Algorithm.setup`` does."""
        super().setup(problem, verbose, **options)
        self._climbs = isinstance(self.encoder, PermutationEncoding) and problem.n_obj == 1
        self._family: tuple[Array, Array] | None = None  # the memory at the last proposal, and each child's parent
        self._turn = self._failures = 0
        return self

    @property
    def _parent_count(self) -> int:
        """How many of the best members still make harmonies: as many as the budget can improve, and at last one."""
        budget = self._told + self.evaluations_left
        if math.isinf(budget):
            budget = self._told / self.progress if self.progress else PAPER_BUDGET
        at_first = min(max(budget / (_TRIES_A_PAIR * self.blocks.pairs + 1), _LEAST_PARENTS), len(self.candidates))
        return max(math.ceil(at_first * (1 - self.progress)), 1)

    @property
    def _offspring_count(self) -> int:
        if not self._climbs:
            return super()._offspring_count
        return self.n_offsprings or max(self._parent_count, batch_size(self._failures))

    def propose(self, count: int) -> Array:
        if not self._climbs:
            return super().propose(count)
        assert isinstance(self.encoder, PermutationEncoding)
        memory, parent_count = self.candidates, self._parent_count
        parents = (self._turn + np.arange(count)) % parent_count
        aims, draws = self.random_state.random((2, count))
        guide_count = min(max(parent_count, _LEAST_PARENTS), len(memory))
        others = (parents + 1 + (draws * (guide_count - 1)).astype(int)) % guide_count
        # A harmony has all that its own parent has, so that guide leaves its move as drawn.
        guides = np.where(aims < self.aim_rate, others, parents)
        self._family, self._turn = (memory, parents), self._turn + count
        harmonies = memory[parents]
        # At a local optimum, harmonies take two moves for a while, then three, then one again.
        for _ in range(1 + self._failures // (_STUCK * self.blocks.pairs * parent_count + 1) % _MOST_MOVES):
            harmonies = self.encoder.neighbours(harmonies, self.random_state, memory[guides])
        return canonical(self.problem, harmonies)

    def select(self, infills: Population, candidates: Array, scores: Scores) -> None:
        family, self._family = self._family, None
        if family is not None and family[0] is self.candidates and len(family[1]) == len(scores):
            self._replace_parents(family[1].tolist(), infills, candidates, scores)
        else:  # these are no children of the present memory
            super().select(infills, candidates, scores)

    def _replace_parents(self, parents: list[int], infills: Population, candidates: Array, scores: Scores) -> None:
        """Each harmony takes its parent's place, unless it is worse."""
        held, new = self.scores.tolist(), scores.tolist()
        gains = [score < held[parent] for parent, score in zip(parents, new, strict=True)]
        self.encoder.learn(np.array(gains))
        self._failures = 0 if any(gains) else self._failures + len(gains)
        members = list(range(len(held)))
        for child, (parent, score) in enumerate(zip(parents, new, strict=True), len(held)):
            if score <= held[parent]:
                members[parent], held[parent] = child, score
        if max(members) >= min(len(members), self.memory_size):
            order = np.array(members)[ranking(np.array(held))[: self.memory_size]]
            self.pop = np.concatenate([self.pop, infills]).view(Population)[order]
            self.candidates = np.concatenate([self.candidates, candidates])[order]
            self.scores = np.concatenate([self.scores, scores])[order]

    def rates(self) -> tuple[float, float]:
        genes = self.encoder.genes
        return 1 - (1 - self.hmcr) * min(_USUAL_GENES / genes, 1), max(self.par, 1 / genes)

    def adjust(self, harmonies: Array, chosen: Array, draws: Array) -> Array:
        memory, random_state, encoder = self.candidates, self.random_state, self.encoder
        members = random_state.integers(len(memory), size=(3, len(harmonies)))
        base, (better, worse) = memory[members[0]], memory[np.sort(members[1:], axis=0)]
        line = encoder.steps_between(worse, better)
        steps = (2 * draws[0] - 1) * (np.abs(line) + self.bandwidth * _FINAL_SHARE**self.progress)
        is_along = random_state.random((len(harmonies), 1)) < _ALONG
        lengths = random_state.uniform(*_LENGTHS, is_along.shape)
        # Variables in which the two members agree stay as they are, but for about one.
        moving = (line != 0) | (random_state.random(line.shape) < 1 / encoder.genes)
        harmonies, chosen = np.where(is_along, base, harmonies), np.where(is_along, moving, chosen)
        return encoder.adjust(harmonies, chosen, np.where(is_along & (line != 0), lengths * line, steps), draws)
