"""How well an ε suits other points of its front, and how reading and searching scale.

python -m benchmarks.epsilon.thinning [halves | reading]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from moea.archives.epsilon_box import BoxGrid
from moea.epsilon.thinning import Thinner, find_epsilon
from studies.fronts import read_front

SIZE = 100
SHAPES = ("concave", "linear", "convex")


def sample_front(shape: str, n_points: int, n_obj: int, seed: int) -> np.ndarray:
    """Points on a known front, with each objective in a unit and at an offset of its own."""
    rng = np.random.default_rng(seed)
    points = np.abs(rng.normal(size=(n_points, n_obj)))
    points /= np.linalg.norm(points, ord=1 if shape == "linear" else 2, axis=1, keepdims=True)
    if shape == "convex":
        points = 1 - points
    return (points + rng.uniform(-2, 2, n_obj)) * 10 ** rng.uniform(-1, 3, n_obj)


def halves(seed: int) -> None:
    """Find ε on one half of a dense front, and apply it to the other half, also shifted."""
    print(
        "| objectives | search | other half | grid shifted | hypervolume lost | ε between halves |"
    )
    print("| ---: | --- | ---: | ---: | ---: | ---: |")
    rng = np.random.default_rng(seed)
    for n_obj in (2, 3, 4, 6):
        fronts = [sample_front(shape, 6000, n_obj, seed + i) for i, shape in enumerate(2 * SHAPES)]
        shifts = rng.random((30, n_obj))
        for label, digits in (("two digits", 2), ("most hypervolume", None)):
            misses, shifted, lost, ratios = [], [], [], []
            for front in fronts:
                parts = front[:3000], front[3000:]
                found = [find_epsilon(part, SIZE, digits=digits) for part in parts]
                first, second = (np.array(each.absolute_epsilon) for each in found)
                ratios.append(np.exp(np.abs(np.log(first / second)).max()))
                for epsilon, other in zip((first, second), parts[::-1], strict=True):
                    grid = BoxGrid(other)
                    misses.append(abs(grid.fill(epsilon).size / SIZE - 1))
                    shifted += [abs(grid.fill(epsilon, s).size / SIZE - 1) for s in shifts]
                    lost.append(1 - Thinner(other).share(grid.fill(epsilon).kept()))
            print(
                f"| {n_obj} | {label} | {np.mean(misses):.1%} ({max(misses):.0%}) "
                f"| {np.mean(shifted):.1%} | {np.mean(lost):.2%} | {max(ratios):.2f} |",
                flush=True,
            )


def reading(seed: int) -> None:
    """Processor time to read a file, and to find its ε, as the rows grow."""
    print("| rows | CSV | result file | .npy | search |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for n_rows in (10_000, 100_000, 1_000_000):
            front = sample_front("concave", n_rows, 3, seed)
            paths = [Path(folder, name) for name in ("a.csv", "a.set", "a.npy")]
            rows = "".join(f"{a:.9g} {b:.9g} {c:.9g}\n" for a, b, c in front.tolist())
            paths[0].write_text("a,b,c\n" + rows.replace(" ", ","))
            paths[1].write_text("# Objectives = 3\n" + rows + "#\n")
            np.save(paths[2], front)
            steps = [partial(read_front, path) for path in paths]
            steps.append(partial(find_epsilon, front, SIZE, digits=2))
            print(f"| {n_rows:,} |", *(f"{seconds(step):.2g} s |" for step in steps), flush=True)


def seconds(step: Callable[[], object]) -> float:
    start = time.process_time()
    step()
    return time.process_time() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", nargs="?", choices=["halves", "reading"], help="default: both")
    parser.add_argument("--seed", type=int, default=301)
    arguments = parser.parse_args()
    for part in (halves, reading):
        if arguments.part in (None, part.__name__):
            part(arguments.seed)
