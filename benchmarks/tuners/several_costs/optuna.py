"""Optuna's TPE and NSGA-II on a task with several costs, through its own interface."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import optuna

from benchmarks.tuners.optuna import suggest
from benchmarks.tuners.several_costs.fronts import Member
from benchmarks.tuners.several_costs.tasks import Task
from benchmarks.tuners.tasks import FIRST_TEST_SEED


def run_optuna(
    task: Task, budgets: Sequence[int], seed: int, sampler: str, repeats: int, population: int = 50
) -> Iterator[list[Member]]:
    """The nondominated trials at each budget. All trials share `repeats` instances and seeds."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    rng = np.random.default_rng(seed)
    instances = np.resize(rng.permutation(task.n_instances), repeats).tolist()
    pairs = list(zip(instances, rng.integers(FIRST_TEST_SEED, size=repeats).tolist(), strict=True))

    def objective(trial: optuna.Trial) -> list[float]:
        if sampler == "nsga2":  # it crosses only the parameters that every trial has
            for name in task.space:
                suggest(trial, task.space, name)
        config = task.space.build(lambda name, _: suggest(trial, task.space, name))
        trial.set_user_attr("config", config)
        return np.mean([task.target(config, *pair) for pair in pairs], axis=0).tolist()

    with warnings.catch_warnings(action="ignore"):
        if sampler == "nsga2":
            chosen = optuna.samplers.NSGAIISampler(seed=seed, population_size=population)
        else:
            chosen = optuna.samplers.TPESampler(seed=seed, multivariate=True, group=True)
        study = optuna.create_study(sampler=chosen, directions=["minimize"] * len(task.costs))
        for budget in budgets:
            study.optimize(objective, n_trials=budget // repeats - len(study.trials))
            yield [Member(trial.user_attrs["config"], trial.values) for trial in study.best_trials]
