"""Runs on seeds that no tuner draws: the final test, and an ablation's."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from tuning.jobs.loop import Loop
from tuning.jobs.outages import explain_failures
from tuning.jobs.search import FixedTasks
from tuning.jobs.seeds import SEED_LIMIT, next_seed
from tuning.search.result import TuneResult, save_result
from tuning.storage.records import Config, Run, Task, Trial
from tuning.storage.store import Store

_RETRIES = 2
_CONTROLS = 5  # runs of the search that are offered for checking an outage


class _Test(FixedTasks):
    in_order = True
    repeats_configs = True


def unsolved_instances(result: TuneResult) -> set[str]:
    """The instances on which nothing worked in the final test: the fault may be in the set-up."""
    runs = result.test + result.other_tests
    return {run.instance for run in runs} - {run.instance for run in runs if run.cost is not None}


def reopen_unsolved(store: Store, result: TuneResult) -> None:
    """Let a repeated job try those instances again."""
    if keys := unsolved_instances(result):
        unseen = (run for run in store.runs() if run.seed >= SEED_LIMIT and run.instance in keys)
        store.forget([run for run in unseen if run.cost is None])
        save_result(store, replace(result, test=[], other_tests=[]))


def run_unseen(
    loop: Loop, configs: Sequence[Config], pairs: Sequence[tuple[str, int]], history: list[Run]
) -> list[list[Run]]:
    """Each configuration's runs on the same pairs of an instance and a seed.

    A failed run is retried with other seeds, so that a stray failure does not cost the mean.
    """
    tasks = dict(enumerate(Task(config, *pair) for config in configs for pair in pairs))
    good = [run for run in history if run.cost is not None]
    runs: dict[int, Run] = {}
    strays = []
    for _ in range(1 + _RETRIES):
        test = _Test(tasks.values())
        test.earlier = list(map(Trial.of, good[-_CONTROLS:]))
        loop.drive(test)
        retries = {}
        for place, trial in zip(tasks, test.trials, strict=True):
            run = trial.run
            if run.cost is None:
                retries[place] = Task(run.config, run.instance, SEED_LIMIT + next_seed(run.seed))
                runs.setdefault(place, run)
            else:
                strays += [runs[place]] if place in runs else []
                runs[place] = run
                good.append(run)
        tasks = retries
    if strays:
        message = f"{len(strays)} of {len(runs)} test runs failed, and worked with another seed"
        warnings.warn(f"{message}. {explain_failures(strays)}", stacklevel=4)
    size = len(pairs)
    return [[runs[row * size + at] for at in range(size)] for row in range(len(configs))]
