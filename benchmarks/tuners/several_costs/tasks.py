"""The six held-out tasks with several costs, their true costs, and the score of a front."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import moocore
import numpy as np

from benchmarks.tuners.held_out import own_luck
from benchmarks.tuners.several_costs import programs, simulated
from benchmarks.tuners.tasks import FIRST_TEST_INSTANCE, FIRST_TEST_SEED, Config
from tuning import Space

PROGRAM_TESTS = 50  # unseen instances that give a real library's true costs
MODEL_TESTS = 500  # and a model's
REFERENCE = 1.1  # in a box that is scaled to run from 0 to 1

Target = Callable[[Config, int, int], tuple[float, ...]]
Truth = Callable[[Config, int], np.ndarray]  # the mean costs on so many unseen instances


@dataclass(frozen=True)
class Task:
    """Costs to minimise. `ideal` and `nadir` are the corners that `sampled_box` gives."""

    space: Space
    target: Target
    truth: Truth
    test_instances: int
    costs: tuple[str, ...]
    n_instances: int
    ideal: tuple[float, ...]
    nadir: tuple[float, ...]

    def true_costs(self, config: Config) -> np.ndarray:
        """The mean costs on instances that no tuner has seen."""
        return self.truth(config, self.test_instances)[: len(self.costs)]

    def hypervolume(self, costs: Sequence[Sequence[float]]) -> float:
        """The share of the box that they dominate. What lies beyond the ideal counts too."""
        scaled = np.subtract(costs, self.ideal) / np.subtract(self.nadir, self.ideal)
        return moocore.hypervolume(scaled / REFERENCE, ref=np.ones(len(self.costs)))


def sampled_box(task: Task) -> tuple[list[float], list[float]]:
    """The corners of the true front of 2,000 random configurations, screened on four instances."""
    configs = task.space.sample(2000, seed=27)
    rough = np.array([task.truth(config, 4)[: len(task.costs)] for config in configs])
    kept = np.flatnonzero(moocore.is_nondominated(rough))
    front = moocore.filter_dominated(np.array([task.true_costs(configs[index]) for index in kept]))
    return front.min(axis=0).round(3).tolist(), front.max(axis=0).round(3).tolist()


def _program(target: Target) -> tuple[Target, Truth, int]:
    def truth(config: Config, count: int) -> np.ndarray:
        runs = [target(config, FIRST_TEST_INSTANCE + n, FIRST_TEST_SEED + n) for n in range(count)]
        return np.mean(runs, axis=0)

    return target, truth, PROGRAM_TESTS


@cache
def _traits(first: int, count: int) -> np.ndarray:
    generators = (np.random.default_rng([3, first + n]) for n in range(count))
    return np.column_stack([rng.random(simulated.N_TRAITS) for rng in generators])


def _model(model: Callable, noise: Callable) -> tuple[Target, Truth, int]:
    def means(config: Config, count: int, first: int) -> np.ndarray:
        return np.mean(model(config, _traits(first, count)), axis=1)

    def target(config: Config, instance: int, seed: int) -> tuple[float, ...]:
        return noise(means(config, 1, instance).tolist(), own_luck(config, instance, seed))

    return target, partial(means, first=FIRST_TEST_INSTANCE), MODEL_TESTS


TASKS = {
    "pictures": Task(
        programs.PICTURES,
        *_program(programs.pictures),
        costs=("bits", "error"),
        n_instances=30,
        ideal=(0.19, 3.309),
        nadir=(6.908, 34.165),
    ),
    "orbits": Task(
        programs.ORBITS,
        *_program(programs.orbits),
        costs=("evaluations", "error"),
        n_instances=20,
        ideal=(1.676, -12.336),
        nadir=(3.065, -0.288),
    ),
    "servers": Task(
        simulated.SERVERS,
        *_model(simulated.servers, simulated.servers_noise),
        costs=("response", "lost", "price"),
        n_instances=12,
        ideal=(-0.906, 0.0, -0.035),
        nadir=(1.728, 0.9, 1.964),
    ),
    "neighbours": Task(
        simulated.NEIGHBOURS,
        *_model(simulated.neighbours, simulated.neighbours_noise),
        costs=("missed", "time", "memory"),
        n_instances=25,
        ideal=(0.0, 2.542, 6.341),
        nadir=(0.988, 7.864, 8.074),
    ),
    "training": Task(
        simulated.TRAINING,
        *_model(simulated.training, simulated.training_noise),
        costs=("error", "time"),
        n_instances=5,
        ideal=(0.139, 6.546),
        nadir=(0.676, 11.924),
    ),
    "compiler": Task(
        simulated.COMPILER,
        *_model(simulated.compiler, simulated.compiler_noise),
        costs=("time", "size"),
        n_instances=50,
        ideal=(0.441, 0.726),
        nadir=(1.289, 1.608),
    ),
}
