"""Runs each contestant on a task with several costs, and returns its fronts."""

from collections.abc import Iterator, Sequence

from benchmarks.tuners.several_costs.fronts import Member
from benchmarks.tuners.several_costs.tasks import Task
from benchmarks.tuners.tasks import Config
from tuning import tune


def fronts(
    contestant: str, task: Task, budgets: Sequence[int], seed: int
) -> Iterator[list[Member]]:
    """What a contestant recommends at each of the rising budgets.

    A peer's settings follow its name after colons: the runs that a configuration gets (at most,
    for SMAC), and for NSGA-II then the population.
    """
    name, *words = contestant.split(":")
    settings = [int(word) for word in words]
    if name == "smac":
        from benchmarks.tuners.several_costs.smac import run_smac

        return run_smac(task, budgets, seed, *settings)
    if name in ("tpe", "nsga2"):
        from benchmarks.tuners.several_costs.optuna import run_optuna

        return run_optuna(task, budgets, seed, name, *settings)
    return (_our_front(name, task, budget, seed) for budget in budgets)


def _our_front(tuner: str, task: Task, budget: int, seed: int) -> list[Member]:
    def target(config: Config, instance: int, seed: int) -> dict[str, float]:
        return dict(zip(task.costs, task.target(config, instance, seed), strict=True))

    result = tune(
        target,
        task.space,
        tuner=tuner,
        costs=dict.fromkeys(task.costs, "min"),
        instances=range(task.n_instances),
        budget=budget,
        seed=seed,
    )
    return [Member(each.config, [each.costs[name] for name in task.costs]) for each in result.front]
