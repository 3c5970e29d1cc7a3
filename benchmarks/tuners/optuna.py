"""Optuna on a task of the tuner benchmark, through its own interface."""

import math
import warnings
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

import numpy as np
import optuna

from benchmarks.tuners.tasks import FIRST_TEST_SEED, Config, Task
from tuning import Categorical, Integer, Ordinal, Space


def run_optuna(
    task: Task, budgets: Sequence[int], seed: int, sampler: str, repeats: int
) -> Iterator[Config]:
    """The best trial at each budget. All trials share `repeats` instances and seeds."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    rng = np.random.default_rng(seed)
    instances = np.resize(rng.permutation(task.n_instances), repeats).tolist()
    pairs = list(zip(instances, rng.integers(FIRST_TEST_SEED, size=repeats).tolist(), strict=True))

    def objective(trial: optuna.Trial) -> float:
        if sampler == "gp":  # it models only the parameters that every trial has
            for name in task.space:
                suggest(trial, task.space, name)
        config = task.space.build(lambda name, _: suggest(trial, task.space, name))
        trial.set_user_attr("config", config)
        return math.inf if config is None else fmean(task.target(config, *pair) for pair in pairs)

    with warnings.catch_warnings(action="ignore"):
        if sampler == "gp":
            study = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=seed))
        else:
            tpe = optuna.samplers.TPESampler(seed=seed, multivariate=True, group=True)
            study = optuna.create_study(sampler=tpe)
        for budget in budgets:
            study.optimize(objective, n_trials=budget // repeats - len(study.trials))
            yield study.best_trial.user_attrs["config"]


def suggest(trial: optuna.Trial, space: Space, name: str) -> Any:
    parameter = space[name]
    if isinstance(parameter, Categorical):
        return trial.suggest_categorical(name, parameter.values)
    if isinstance(parameter, Ordinal):
        return parameter.values[trial.suggest_int(name, 0, len(parameter.values) - 1)]
    suggest = trial.suggest_int if isinstance(parameter, Integer) else trial.suggest_float
    return suggest(name, parameter.low, parameter.high, log=parameter.log)
