"""How a search draws, recalls and adjusts each kind of variable.

A candidate is a row of numbers. A *gene* is what is recalled whole: one variable, or one block of a permutation. A
*step* is a signed share of a variable's range, which permutations ignore.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.core.variable import Binary, Choice, Integer, Real

from selective_assembly.arrays import Array
from selective_assembly.operators.blocks import blocks_of
from selective_assembly.operators.moves import Move, Sites, SwapMutation
from selective_assembly.operators.mutation import adjust_pitch, neighbours
from selective_assembly.operators.variables import kind_of_variables

_LEAST_MOVES = 3.0  # whole variables that move in a candidate whose genes are all adjusted, however small the steps
_ALONE = 0.7  # the chance that a neighbour differs in one variable, and not in two
_DECADES = 7.0  # by which real variables are refined in the course of a run


class Encoding(ABC):
    """How one kind of variable is drawn, recalled and adjusted. An algorithm holds it as ``encoder``.

    Attributes:
        genes: How many a candidate has: its variables, or its blocks if it is made of permutations.
        owner: The gene of each position.
    """

    genes: int
    owner: Array
    depth = 1.0  # how many times over a schedule must cool, to tell the nearest candidates apart

    def random(self, count: int, random_state: np.random.Generator) -> Array:
        """Draw ``count`` candidates, uniformly."""
        return self.from_keys(random_state.random((count, len(self.owner))))

    def recall(self, memory: Array, sources: Array, otherwise: Array) -> Array:
        """Take each gene from the member that ``sources`` (candidate by gene) names, or for -1 from ``otherwise``."""
        members = sources[:, self.owner]
        return np.where(members >= 0, memory[members, np.arange(len(self.owner))], otherwise)

    def as_x(self, candidates: Array) -> Sequence[Any] | Array:
        """Convert candidates to the X values that the problem takes."""
        return candidates

    def are_same(self, xs: list[Any], candidates: Array) -> bool:
        """Whether these X values are these candidates. It is asked in every iteration, so it compares bytes."""
        return b"".join([x.tobytes() for x in xs]) == np.asarray(self.as_x(candidates)).tobytes()

    def learn(self, successes: Array) -> None:  # noqa: B027
        """Take note of which of the last candidates did well, for a move that adapts."""

    @abstractmethod
    def from_x(self, xs: Any) -> Array:
        """Convert the problem's X values to candidates, without validating them."""

    @abstractmethod
    def checked(self, xs: Any) -> Array:
        """Convert X values that a user gives to candidates, and raise ValueError for any that is not valid."""

    @abstractmethod
    def from_keys(self, keys: Array) -> Array:
        """Convert random keys, which are numbers from 0 to 1, to the candidates that they stand for."""

    @abstractmethod
    def adjust(self, candidates: Array, chosen: Array, steps: Array, draws: Array) -> Array:
        """Return copies of the candidates with the ``chosen`` genes moved, and still valid.

        Args:
            candidates: Candidate by position.
            chosen: Candidate by gene: whether it moves.
            steps: Candidate by gene: how far, as a signed share of the variable's range. Permutations ignore it.
            draws: Two arrays of that shape, of numbers from 0 to 1. They round whole variables, and pick the two
                positions of a permutation's move.
        """

    @abstractmethod
    def steps_between(self, starts: Array, ends: Array) -> Array:
        """The steps (candidate by gene) that lead from ``starts`` to ``ends``. For permutations they are 0."""

    @abstractmethod
    def borrow(self, candidates: Array, chosen: Array, best: Array, draws: Array) -> Array:
        """Return copies of the candidates in which each ``chosen`` gene has taken something from ``best``."""

    @abstractmethod
    def neighbour(self, candidate: Array, progress: float, random_state: np.random.Generator) -> Array:
        """Make one move from an array of one candidate. ``progress`` goes from 0 to 1 in a run."""


class PermutationEncoding(Encoding):
    """One or more permutations, end to end.

    Unless it is given a move, an adjustment is a swap. So is a neighbour, or in a lone permutation as often a reversal.
    """

    def __init__(self, problem: Any) -> None:
        self.blocks = blocks_of(problem)
        self.genes, self.owner = len(self.blocks), self.blocks.owner
        self.move: Move | None = None

    def move_by(self, move: Move, random_state: np.random.Generator) -> None:
        """From now on, make this move, with the run's random numbers."""
        self.move, self._random_state = move, random_state

    def learn(self, successes: Array) -> None:
        if self.move is not None:
            self.move.learn(successes)

    def random(self, count: int, random_state: np.random.Generator) -> Array:
        return self.blocks.random(count, random_state)

    def from_x(self, xs: Any) -> Array:
        return np.array(xs, dtype=np.int64)

    def checked(self, xs: Any) -> Array:
        return self.blocks.checked(xs)

    def from_keys(self, keys: Array) -> Array:
        return self.blocks.from_keys(keys)

    def adjust(self, candidates: Array, chosen: Array, steps: Array, draws: Array) -> Array:
        if self.move is None:
            return adjust_pitch(candidates, self.blocks, chosen, (draws * self.blocks.sizes).astype(int))
        return self.move.apply(candidates, self.blocks, Sites.drawn(self.blocks, chosen, draws), self._random_state)

    def steps_between(self, starts: Array, ends: Array) -> Array:
        return np.zeros((len(starts), self.genes))

    def borrow(self, candidates: Array, chosen: Array, best: Array, draws: Array) -> Array:
        """Each chosen block makes a move that is aimed at ``best``."""
        sites, guides = Sites.drawn(self.blocks, chosen, draws), np.broadcast_to(best, candidates.shape)
        if self.move is None:
            return SwapMutation().rearranged(candidates, self.blocks, sites, guides)
        return self.move.apply(candidates, self.blocks, sites, self._random_state, guides)

    def neighbour(self, candidate: Array, progress: float, random_state: np.random.Generator) -> Array:
        return self.neighbours(candidate, random_state)

    def neighbours(self, candidates: Array, random_state: np.random.Generator, guides: Array | None = None) -> Array:
        """Make one move in one block of each candidate. ``guides`` aim the moves, as ``Move.apply`` says."""
        if self.move is None:
            return neighbours(candidates, self.blocks, random_state, self.blocks.reversal_rate)
        sites = Sites.one_each(self.blocks, len(candidates), random_state)
        return self.move.apply(candidates, self.blocks, sites, random_state, guides)

    def mutated(self, candidates: Array, chosen: Array, random_state: np.random.Generator) -> Array:
        """Return copies of the candidates, in which each ``chosen`` one has become a neighbour."""
        if self.move is None:
            moved = candidates.copy()
            moved[chosen] = self.neighbours(candidates[chosen], random_state)
            return moved
        sites = Sites.one_each(self.blocks, len(candidates), random_state)
        sites = sites._replace(chosen=sites.chosen & chosen[:, None])
        return self.move.apply(candidates, self.blocks, sites, random_state)


class BoundedEncoding(Encoding):
    """Variables between bounds, of which those that are ``whole`` move by whole numbers."""

    def __init__(self, lower: Any, upper: Any, whole: Array) -> None:
        if lower is None or upper is None or not np.isfinite(np.array([lower, upper], dtype=float)).all():
            raise ValueError("Real and integer variables need finite bounds. Give the problem xl and xu.")
        self.genes, self.owner, self.whole = len(whole), np.arange(len(whole)), whole
        self.lower, self.upper = np.where(whole, np.ceil(lower), lower), np.where(whole, np.floor(upper), upper)
        if (crossed := self.lower > self.upper).any():
            raise ValueError(f"Variable {np.argmax(crossed)} has no value between its bounds. Correct xl and xu.")
        self.range = self.upper - self.lower
        self.depth = 1.0 if whole.all() else _DECADES
        self._any_whole = bool(whole.any())

    def from_x(self, xs: Any) -> Array:
        return np.array(xs, dtype=float)

    def checked(self, xs: Any) -> Array:
        candidates = np.atleast_2d(self.from_x(xs))
        if candidates.shape[1:] != (self.genes,):
            raise ValueError(f"Candidates must have {self.genes} variables each, not the shape {candidates.shape}.")
        is_valid = (candidates >= self.lower) & (candidates <= self.upper) & ~(self.whole & (candidates % 1 != 0))
        if not is_valid.all():
            row, variable = np.argwhere(~is_valid)[0]
            raise ValueError(
                f"Variable {variable} of candidate {row} is {candidates[row, variable]:g}. Give a "
                f"{'whole ' if self.whole[variable] else ''}number from {self.lower[variable]:g} to "
                f"{self.upper[variable]:g}."
            )
        return candidates

    def from_keys(self, keys: Array) -> Array:
        values = self.lower + np.where(self.whole, np.floor(keys * (self.range + 1)), keys * self.range)
        return np.asarray(np.minimum(values, self.upper))

    def adjust(self, candidates: Array, chosen: Array, steps: Array, draws: Array) -> Array:
        moves = steps * self.range
        if self._any_whole:
            # Rounded at random, so that a small step is a rare move. At a bound it turns back.
            lengths = np.floor(np.maximum(np.abs(moves), min(_LEAST_MOVES / self.genes, 1)) + draws[1])
            is_up = np.where(moves == 0, draws[0] < 0.5, moves > 0)
            is_up = (is_up | (candidates == self.lower)) & (candidates < self.upper)
            moves = np.where(self.whole, np.where(is_up, lengths, -lengths), moves)
        return np.where(chosen, np.minimum(np.maximum(candidates + moves, self.lower), self.upper), candidates)

    def steps_between(self, starts: Array, ends: Array) -> Array:
        return np.asarray((ends - starts) / np.where(self.range > 0, self.range, 1))

    def borrow(self, candidates: Array, chosen: Array, best: Array, draws: Array) -> Array:
        """Give each chosen gene the value of a random variable of ``best``, rescaled if it is out of range."""
        lenders = (draws[0] * self.genes).astype(int)
        values, scaled = best[lenders], self.from_keys(self.steps_between(self.lower, best)[lenders])
        suits = (values >= self.lower) & (values <= self.upper) & ~(self.whole & (values % 1 != 0))
        return np.where(chosen, np.where(suits, values, scaled), candidates)

    def neighbour(self, candidate: Array, progress: float, random_state: np.random.Generator) -> Array:
        """Move one variable, or two. Steps are of every scale, and reach finer ones as the run goes on."""
        directions, keys = random_state.random((2, 1, self.genes))
        scale, company = random_state.random(2)
        count = min(1 if company < _ALONE else 2, self.genes)
        chosen = keys <= np.sort(keys[0])[count - 1]
        steps = (2 * directions - 1) * 10.0 ** (-scale * (1 + (self.depth - 1) * min(progress, 1)))
        rounding_up = np.full(keys.shape, 1 - 1e-9)  # so that a whole variable is sure to move
        return self.adjust(candidate, chosen, steps, np.stack([directions, rounding_up]))


class RealEncoding(BoundedEncoding):
    def __init__(self, problem: Any) -> None:
        super().__init__(problem.xl, problem.xu, np.zeros(problem.n_var, dtype=bool))


class IntegerEncoding(BoundedEncoding):
    def __init__(self, problem: Any) -> None:
        super().__init__(problem.xl, problem.xu, np.ones(problem.n_var, dtype=bool))

    def as_x(self, candidates: Array) -> Array:
        return candidates.astype(np.int64)


class BinaryEncoding(BoundedEncoding):
    def __init__(self, problem: Any) -> None:
        super().__init__(0, 1, np.ones(problem.n_var, dtype=bool))

    def as_x(self, candidates: Array) -> Array:
        return candidates.astype(bool)


class MixedEncoding(BoundedEncoding):
    """pymoo's ``vars``, whose X is a dict. A choice is held as the index of its option."""

    def __init__(self, problem: Any) -> None:
        self.variables = dict(getattr(problem, "vars", None) or {})
        if not self.variables:
            raise ValueError('encoding="mixed" needs a problem with `vars`. Give it those, or another encoding.')
        lower, upper = zip(*(_bounds(name, variable) for name, variable in self.variables.items()), strict=True)
        super().__init__(lower, upper, np.array([not isinstance(kind, Real) for kind in self.variables.values()]))
        self._is_choice = np.array([isinstance(variable, Choice) for variable in self.variables.values()])

    def as_x(self, candidates: Array) -> list[dict[str, Any]]:
        variables = self.variables.items()
        return [
            {name: _value(variable, number) for (name, variable), number in zip(variables, row, strict=True)}
            for row in candidates.tolist()
        ]

    def are_same(self, xs: list[Any], candidates: Array) -> bool:
        return np.array_equal(self.from_x(xs), candidates)

    def from_x(self, xs: Any) -> Array:
        try:
            rows = [
                [_number(variable, x[name]) for name, variable in self.variables.items()]
                for x in ([xs] if isinstance(xs, dict) else xs)
            ]
        except (KeyError, IndexError, TypeError, ValueError):
            raise ValueError(f"Each candidate must be a dict with a valid value for {list(self.variables)}.") from None
        return np.array(rows, dtype=float).reshape(-1, self.genes)

    def adjust(self, candidates: Array, chosen: Array, steps: Array, draws: Array) -> Array:
        """Adjust the chosen genes. A choice's options have no order, so one that moves may become any other."""
        moved = super().adjust(candidates, chosen, steps, draws)
        others = (candidates + 1 + np.floor(draws[0] * self.range)) % (self.range + 1)
        return np.where(self._is_choice & (moved != candidates), others, moved)


def _bounds(name: str, variable: Any) -> tuple[float, float]:
    if isinstance(variable, Choice):
        return 0, len(variable.options) - 1
    if isinstance(variable, Binary):
        return 0, 1
    if not isinstance(variable, Real | Integer) or None in variable.bounds:
        raise ValueError(
            f"The variable {name!r} cannot be searched. Use Binary, Choice, or Real or Integer with bounds."
        )
    return variable.bounds[0], variable.bounds[1]


def _value(variable: Any, number: float) -> Any:
    return variable.options[int(number)] if isinstance(variable, Choice) else variable.vtype(number)


def _number(variable: Any, value: Any) -> float:
    return list(variable.options).index(value) if isinstance(variable, Choice) else float(value)


ENCODINGS: dict[str, Callable[[Any], Encoding]] = {
    "permutation": PermutationEncoding,
    "real": RealEncoding,
    "integer": IntegerEncoding,
    "binary": BinaryEncoding,
    "mixed": MixedEncoding,
}


def check_encoding(name: object) -> str:
    if not isinstance(name, str) or name not in ("auto", *ENCODINGS):
        raise ValueError(f"encoding must be 'auto' or one of {list(ENCODINGS)}, not {name!r}.")
    return name


def encoding_for(problem: Any, name: str = "auto") -> Encoding:
    name, found = check_encoding(name), kind_of_variables(problem).name
    if found == "mixed" and name not in ("auto", found):
        raise ValueError(f'This problem has `vars`, so its X is a dict and no {name} array. Give encoding="mixed".')
    return ENCODINGS[found if name == "auto" else name](problem)
