"""CoGDE-MOEA's control: a (μ + 1) evolution strategy over divisions (Algorithms 3 and 4)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from moea._kernels import rng
from moea._kernels.jit import bind, kernel
from moea._kernels.simd import copy, floor, maximum, minimum
from moea.controls.base import Control, EpsilonSearch, Selection, one_a_box
from moea.controls.occupied_box import admit, fill_from_outside, reading_number
from moea.errors import whole_number
from moea.operators.boxes import MAX_DIVISIONS, Grid, label_boxes, measure_corners, new_grid
from moea.operators.survival import Generation

_ARCHIVE_STEPS = 10  # at each re-gridding: an archive is not re-gridded in every generation


@kernel
def fitness(boxes: int, wanted: int) -> float:
    """Equation 3: how far the occupied boxes are from the number wanted, too few being worse."""
    return -(abs(boxes - wanted) + (0.5 if boxes < wanted else 0.0))


@kernel
def make_child(
    first: np.ndarray, second: np.ndarray, enough: int, child: np.ndarray, state: np.ndarray
) -> None:
    """Algorithm 3, lines 10 to 21. ``enough`` is how many of the parents fill N boxes or more."""
    for m in range(child.size):
        child[m] = floor(0.5 * (first[m] + second[m]))
        if enough != 1 and rng.uniform(state) < 0.5:
            if enough == 2:
                high = minimum(first[m], second[m])
                low = floor(0.5 * high)
            else:
                low = maximum(first[m], second[m])
                high = floor(1.5 * low)
            drawn = low + rng.below(state, np.int64(high - low) + 1)
            child[m] = minimum(maximum(drawn, 2.0), MAX_DIVISIONS)


@kernel
def evolve(
    Z: np.ndarray,
    members: np.ndarray,
    boxes: np.ndarray,
    best_divisions: np.ndarray,
    grid: Grid,
    state: np.ndarray,
    wanted: int,
    size: int,
) -> None:
    """Algorithm 3. The last row of ``members`` is room for the child."""
    child, n_obj = members.shape[0] - 1, members.shape[1]
    best = worst = 0
    for e in range(child):
        twin = 0  # a converged ε-population is mostly copies, and copies fill the same boxes
        for twin in range(e + 1):
            same = True
            for m in range(n_obj):
                same &= members[twin, m] == members[e, m]
            if same:
                break
        boxes[e] = boxes[twin] if twin < e else label_boxes(Z, size, members[e], grid)
        if fitness(boxes[e], wanted) > fitness(boxes[best], wanted):
            best = e
        if fitness(boxes[e], wanted) <= fitness(boxes[worst], wanted):
            worst = e
    mate = rng.below(state, child)
    enough = np.int64(boxes[best] >= wanted) + np.int64(boxes[mate] >= wanted)
    make_child(members[best], members[mate], enough, members[child], state)
    score = fitness(label_boxes(Z, size, members[child], grid), wanted)
    if score > fitness(boxes[worst], wanted):
        copy(members[worst], 0, members[child], 0, n_obj)
        if score > fitness(boxes[best], wanted):
            best = worst
    copy(best_divisions, 0, members[best], 0, n_obj)


@kernel
def _select_as_read(
    Z: np.ndarray,
    divisions: np.ndarray,
    grid: Grid,
    admitted: np.ndarray,
    inside: np.ndarray,
    chosen: np.ndarray,
    state: np.ndarray,
    reading: int,
    size: int,
) -> int:
    """Algorithm 4, lines 25 to 40, under any reading. `one_a_box` is faster for the default."""
    boxes = label_boxes(Z, size, divisions, grid)
    measure_corners(Z, size, divisions, grid)
    for i in range(size):
        inside[i] = 0
    taken = admit(grid, size, admitted, 0, inside, reading)
    kept = min(taken, chosen.size)
    rng.sample(state, admitted, taken, kept)
    copy(chosen, 0, admitted, 0, kept)
    fill_from_outside(grid, size, chosen, kept, inside, state)
    return boxes


@dataclass(frozen=True, kw_only=True)
class Cogde(Control):
    """Evolves the ε-population one step, then selects on its best member's grid.

    Args:
        epsilon_population: The number of ε-individuals; by default a tenth of the population.
        occupied_box: How Algorithm 4's lines 30 to 36 are read: "nearest", "literal" or "first".
    """

    name = "cogde"
    epsilon_population: int | None = None
    occupied_box: str = "nearest"

    def check(self, n_obj: int, pop_size: int) -> None:
        reading_number(self.occupied_box)
        if self.epsilon_population is not None:
            whole_number("epsilon_population", self.epsilon_population, 1, 10_000)

    def first_members(self, generation: Generation, state: np.ndarray) -> np.ndarray:
        """The first ε-population, and a spare row for its child."""
        generator = np.random.default_rng([int(state[0]), 1])
        return self._draw_members(generation.n_obj, generation.size, generator)

    def choose_divisions(self, front: np.ndarray, size: int, rng: Generator) -> ArrayLike:
        """One step of Algorithm 3, for a subclass to build on. `start` does it in compiled code."""

        def occupied(divisions: np.ndarray) -> int:
            return len(np.unique(np.floor(front * divisions), axis=0))

        return self._evolved(occupied, front.shape[1], size, 1, rng)

    def choose_epsilon(
        self,
        search: EpsilonSearch,
        size: int,
        present: np.ndarray | None,
        thorough: bool,
        rng: Generator,
    ) -> np.ndarray:
        """Algorithm 3, where Equation 3 counts the boxes that the archive would keep."""
        ranges = search.ranges

        def kept(divisions: np.ndarray) -> int:
            return search.size_at(ranges / divisions)

        return ranges / self._evolved(kept, len(ranges), size, _ARCHIVE_STEPS, rng)

    def _draw_members(self, n_obj: int, size: int, generator: Generator) -> np.ndarray:
        count = self.epsilon_population or max(2, round(size / 10))
        return generator.integers(2, 101, (count + 1, n_obj)).astype(float)

    def _evolved(
        self,
        count_boxes: Callable[[np.ndarray], int],
        n_obj: int,
        size: int,
        steps: int,
        generator: Generator,
    ) -> np.ndarray:
        """The best divisions after so many steps of `evolve`, with any way of counting boxes."""
        if "_members" not in vars(self):  # each run has its own copy of the control
            vars(self)["_members"] = self._draw_members(n_obj, size, generator)
        members, child = vars(self)["_members"][:-1], vars(self)["_members"][-1]
        state = rng.new_state(int(generator.integers(2**63)))
        counts = {each: count_boxes(np.array(each)) for each in set(map(tuple, members.tolist()))}
        boxes = [counts[tuple(member)] for member in members.tolist()]
        scores = [fitness.py_func(count, size) for count in boxes]
        for mate in generator.integers(len(members), size=steps):
            best, worst = scores.index(max(scores)), scores.index(min(scores))
            enough = int(boxes[best] >= size) + int(boxes[mate] >= size)
            bind(make_child, members[best], members[mate], enough, child, state)()
            if (key := tuple(child.tolist())) not in counts:
                counts[key] = count_boxes(child)
            if (score := fitness.py_func(counts[key], size)) > scores[worst]:
                members[worst] = child
                boxes[worst] = counts[key]
                scores[worst] = score
        return members[scores.index(max(scores))].copy()

    def start(self, generation: Generation, state: np.ndarray) -> Selection:
        members, size = self.first_members(generation, state), generation.size
        grid, boxes = new_grid(generation.n_obj, 2 * size), np.zeros(len(members) - 1, np.int64)
        divisions, on_grid = one_a_box(generation, state, grid)
        if reading := reading_number(self.occupied_box):
            admitted, inside = np.zeros(2 * size, np.uint32), np.zeros(2 * size, np.uint8)
            buffers = generation.Z, divisions, grid, admitted, inside, generation.chosen
            on_grid = bind(_select_as_read, *buffers, state, reading, later=1)
        step = bind(evolve, generation.Z, members, boxes, divisions, grid, state, size, later=1)

        def select(front: int) -> int:  # Algorithm 4, lines 24 to 40
            step(front)
            return on_grid(front)

        return Selection(divisions, select)
