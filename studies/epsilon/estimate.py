"""The runs that a study is about to make, and how long they will take."""

import json
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from moea.indicators import hypervolume
from studies.epsilon.search import stored_search
from studies.epsilon.space import SearchOptions
from studies.problems.loading import LoadedProblem, sample_points
from studies.runs.experiment import Experiment, Plan
from studies.terminal import duration, note
from tuning.checks import job_count
from tuning.storage.records import config_key

_TRIAL_SECONDS = 0.1  # a trial that would take longer is shortened and scaled up
_STATIC = config_key({"algorithm": "static", "divisions": 8})  # stands for every fixed grid


@dataclass
class Workload:
    """Plans, searches, and the number of runs that each search's result will get."""

    plans: list[tuple[LoadedProblem, Plan]] = field(default_factory=list)
    searches: list[tuple[Sequence[LoadedProblem], SearchOptions, int]] = field(default_factory=list)

    @property
    def size(self) -> int:
        """The number of runs, stored ones included."""
        searched = sum(search.budget + tests for _, search, tests in self.searches)
        return searched + sum(len(plan.seeds) for _, plan in self.plans)


def announce(experiment: Experiment, workloads: Iterable[Workload]) -> float:
    """Say how long the runs that are not yet stored will take, if the user wants progress."""
    if not experiment.setup.progress:
        return 0.0
    missing = _missing(experiment, list(workloads))
    if not (runs := round(sum(missing.values()))):
        note("All runs are in the store already.")
        return 0.0
    pooled = _pooled(missing)
    slow = {
        instance: _slow_run(experiment, instance)
        for instance in dict.fromkeys(s for s, _ in pooled)
    }
    seconds = sum(
        count * (slow[instance] or _trial_run(experiment, instance, json.loads(config)))
        for (instance, config), count in pooled.items()
    )
    if experiment.setup.scheduler is not None:
        where = "on one worker; divide by the workers that are kept busy"
    else:
        jobs = job_count(experiment.setup.jobs)
        seconds /= min(jobs, job_count(None))
        where = "with 1 job" if jobs == 1 else f"with {jobs} jobs"
    note(f"Estimated time: {duration(seconds)} for up to {runs:,} runs, {where}.")
    return seconds


def _missing(
    experiment: Experiment, workloads: list[Workload]
) -> dict[tuple[LoadedProblem, str], float]:
    """The number of runs to make, by instance and by the configuration that is timed for them."""
    tasks = {
        (instance, _timed_as(plan.key), config_key(plan.key), seed)
        for workload in workloads
        for instance, plan in workload.plans
        for seed in plan.seeds
        if not experiment.store.find(plan.key, instance.case.label, seed)
    }
    missing: dict[tuple[LoadedProblem, str], float] = dict(Counter(task[:2] for task in tasks))
    searches = {(tuple(s), search): n for w in workloads for s, search, n in w.searches}
    for (instances, search), tests in searches.items():
        if not stored_search(experiment, instances, search):
            config = config_key(search.example)
            for instance in instances:
                share = (search.budget + tests) / len(instances)
                missing[instance, config] = missing.get((instance, config), 0) + share
    return missing


def _timed_as(config: dict[str, Any]) -> str:
    return (
        _STATIC
        if config["algorithm"] == "static" and "revision" not in config
        else config_key(config)
    )


def _pooled(
    missing: dict[tuple[LoadedProblem, str], float],
) -> dict[tuple[LoadedProblem, str], float]:
    """Let one benchmark stand for those of its suite and size, which take about as long."""
    first: dict[object, LoadedProblem] = {}
    pooled: dict[tuple[LoadedProblem, str], float] = defaultdict(float)
    for (instance, config), count in missing.items():
        kind = (type(instance.problem), instance.case.n_obj) if instance.is_benchmark else instance
        pooled[first.setdefault(kind, instance), config] += count
    return pooled


def _slow_run(experiment: Experiment, instance: LoadedProblem) -> float | None:
    """A run's time from a few evaluations, if even one generation would take too long to try."""
    pop_size = experiment.setup.pop_size
    points = sample_points(instance.problem, pop_size)
    instance.problem.evaluate(points[:1])  # the first call may load data or compile
    for count in (1, min(10, pop_size), pop_size):
        start = time.perf_counter()
        instance.problem.evaluate(points[:count])
        if (spent := time.perf_counter() - start) > _TRIAL_SECONDS * 2:
            return spent / count * experiment.setup.run_evaluations
    return None


def _trial_run(experiment: Experiment, instance: LoadedProblem, config: dict[str, Any]) -> float:
    """The time of a run and its hypervolume. The run is cut short if need be."""
    whole, length = experiment.setup.run_evaluations, 2 * experiment.setup.pop_size
    warm = False
    while True:
        length = min(length, whole)
        start = time.perf_counter()
        outcome = replace(experiment.target, evaluations=length)(config, instance, 0)
        spent = time.perf_counter() - start
        if spent <= _TRIAL_SECONDS and length < whole:
            length *= 6
        elif warm or spent <= _TRIAL_SECONDS:
            break
        else:  # once more: this trial may have imported or compiled what the runs need
            warm = True
    start = time.perf_counter()
    if len(front := outcome.arrays["F"] * instance.problem.signs):
        hypervolume(front, front.min(axis=0), front.max(axis=0))
    return spent / length * whole + time.perf_counter() - start
