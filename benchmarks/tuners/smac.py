"""SMAC3 on a task of the tuner benchmark.

It has the defaults of its facade for algorithm configuration. Three changes only save time: the
forest uses no worker pool, it predicts all instances in one call, and the limits on leaves and on
runs a configuration are lowered to the budget, which can reach neither.
"""

import tempfile
import warnings
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import ConfigSpace as cs
import numpy as np
from smac import AlgorithmConfigurationFacade, Scenario
from smac.model.random_forest import RandomForest
from smac.runhistory import TrialValue

from benchmarks.tuners.tasks import FIRST_TEST_SEED, Config, Task
from tuning.space import Space
from tuning.space.expressions import parse
from tuning.space.parameters import Integer, Ordinal, Real


class BatchedForest(RandomForest):
    """SMAC's forest, with one call a tree in place of one for each tree and instance."""

    def predict_marginalized(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not self._n_features:
            return super().predict_marginalized(X)
        features = np.array(list(self._instance_features.values()))
        configs = self._impute_inactive(X).repeat(len(features), axis=0)
        rows = np.hstack([configs, np.tile(features, (len(X), 1))]).astype(np.float32)
        trees = np.array([tree.predict(rows, check_input=False) for tree in self._rf.estimators_])
        means = trees.reshape(len(trees), len(X), len(features)).mean(axis=2)
        variances = np.maximum(means.var(axis=0), self._var_threshold)
        return means.mean(axis=0)[:, None], variances[:, None]


def run_smac(task: Task, budgets: Sequence[int], seed: int) -> Iterator[Config]:
    """SMAC's incumbent at each budget."""
    budget = max(budgets)

    def target(config: Any, seed: int, instance: str | None = None) -> float:
        values = task.space.validate(dict(config))
        return task.target(values, int(instance or 0), seed % FIRST_TEST_SEED)

    features = {str(index): [index] for index in range(task.n_instances)}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        scenario = Scenario(
            config_space(task.space, seed),
            n_trials=budget,
            seed=seed,
            output_directory=Path(folder),
            instances=list(features) if task.n_instances > 1 else None,
            instance_features=features if task.n_instances > 1 else None,
        )
        facade = AlgorithmConfigurationFacade
        forest = BatchedForest(
            scenario.configspace,
            instance_features=scenario.instance_features,
            seed=seed,
            n_trees=10,
            max_depth=20,
            pca_components=4,
            max_leaf_nodes=budget,
            n_jobs=1,
        )
        intensifier = facade.get_intensifier(scenario, max_config_calls=budget)
        smac = facade(scenario, target, model=forest, intensifier=intensifier, logging_level=False)
        for runs in range(1, budget + 1):
            trial = smac.ask()
            cost = target(trial.config, trial.seed, trial.instance)
            smac.tell(trial, TrialValue(cost), save=False)
            if runs in budgets:
                yield task.space.validate(dict(smac.intensifier.get_incumbent()))


def config_space(space: Space, seed: int) -> Any:
    """The same space for SMAC. The tasks' conditions and rules read only categorical values."""
    result = cs.ConfigurationSpace(seed=seed)
    for name in space:
        parameter = space[name]
        if isinstance(parameter, Integer | Real):
            kind = cs.Integer if isinstance(parameter, Integer) else cs.Float
            result.add(kind(name, (parameter.low, parameter.high), log=parameter.log))
        else:
            ordered = isinstance(parameter, Ordinal)
            result.add(cs.Categorical(name, parameter.values, ordered=ordered))
    for name in space:
        if space[name].when is not None:
            condition = parse(space[name].when)
            (parent,) = condition.names
            values = [value for value in space[parent].values if condition.holds({parent: value})]
            result.add(cs.InCondition(result[name], result[parent], values))
    for rule in map(parse, space.describe()["forbidden"]):
        names = sorted(rule.names)
        for values in product(*(space[name].values for name in names)):
            chosen = dict(zip(names, values, strict=True))
            if rule.holds(chosen):
                clauses = [cs.ForbiddenEqualsClause(result[n], v) for n, v in chosen.items()]
                result.add(cs.ForbiddenAndConjunction(*clauses))
    return result
