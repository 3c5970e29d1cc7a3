"""SMAC3's ParEGO with its intensifier, on a task with several costs.

It has the facade for algorithm configuration, with the faster forest of the benchmark of one cost.
It may keep any number of incumbents, so that its front is cut by the same rule as the others.
"""

import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from smac import AlgorithmConfigurationFacade, Scenario
from smac.intensifier import Intensifier
from smac.multi_objective.parego import ParEGO
from smac.runhistory import TrialValue

from benchmarks.tuners.several_costs.fronts import Member
from benchmarks.tuners.several_costs.tasks import Task
from benchmarks.tuners.smac import BatchedForest, config_space
from benchmarks.tuners.tasks import FIRST_TEST_SEED


class RememberingIntensifier(Intensifier):
    """SMAC's intensifier, which compares the incumbents' runs once a trial to save time.

    SMAC repeats that comparison for each incumbent, which is slow when the front is long.
    """

    _compared_at: tuple[int, int, bool] | None = None

    def get_incumbent_instance_seed_budget_key_differences(self, compare: bool = False) -> list:
        now = self.runhistory.finished, self.incumbents_changed, compare
        if now != self._compared_at:
            self._differences = super().get_incumbent_instance_seed_budget_key_differences(compare)
            self._compared_at = now
        return list(self._differences)


def run_smac(
    task: Task, budgets: Sequence[int], seed: int, max_config_calls: int
) -> Iterator[list[Member]]:
    """SMAC's incumbents at each budget. None of its choices depends on the budget that is left."""
    budget = max(budgets)
    features = {str(index): [index] for index in range(task.n_instances)}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        scenario = Scenario(
            config_space(task.space, seed),
            objectives=list(task.costs),
            n_trials=budget,
            seed=seed,
            output_directory=Path(folder),
            instances=list(features),
            instance_features=features,
        )
        forest = BatchedForest(
            scenario.configspace,
            instance_features=features,
            seed=seed,
            n_trees=10,
            max_depth=20,
            pca_components=4,
            max_leaf_nodes=budget,
            n_jobs=1,
        )
        intensifier = RememberingIntensifier(
            scenario, max_config_calls=max_config_calls, max_incumbents=budget
        )
        smac = AlgorithmConfigurationFacade(
            scenario,
            lambda config, seed, instance: None,  # required, but ask and tell never call it
            model=forest,
            intensifier=intensifier,
            multi_objective_algorithm=ParEGO(scenario),
            logging_level=False,
        )
        for runs in range(1, budget + 1):
            trial = smac.ask()
            config = task.space.validate(dict(trial.config))
            costs = task.target(config, int(trial.instance), trial.seed % FIRST_TEST_SEED)
            smac.tell(trial, TrialValue([float(cost) for cost in costs]), save=False)
            if runs in budgets:
                yield [
                    Member(task.space.validate(dict(each)), smac.runhistory.average_cost(each))
                    for each in intensifier.get_incumbents()
                ]
