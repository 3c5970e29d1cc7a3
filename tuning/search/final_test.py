"""Runs on seeds that no tuner draws: the final test, and an ablation's."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tuning.execution.evaluator import Evaluator
from tuning.execution.failures import Outage
from tuning.search.outage import STREAK, Watch, explain_failures
from tuning.search.result import TuneResult, save_result
from tuning.storage.records import Config, Run
from tuning.storage.store import Store
from tuning.tuners.base import SEED_LIMIT, next_seed

_RETRIES = 2


def barren(result: TuneResult) -> set[str]:
    """The instances on which nothing worked in the final test: the fault may be in the set-up."""
    runs = result.test + result.other_tests
    return {run.instance for run in runs} - {run.instance for run in runs if run.cost is not None}


def forget_barren(store: Store, result: TuneResult) -> None:
    """Let a repeated job try those instances again."""
    if keys := barren(result):
        unseen = (run for run in store.runs() if run.seed >= SEED_LIMIT and run.instance in keys)
        store.forget([run for run in unseen if run.cost is None])
        save_result(store, replace(result, test=[], other_tests=[]))


def run_unseen(
    evaluator: Evaluator, configs: Sequence[Config], keys: list[str], seed: int, history: list[Run]
) -> list[list[Run]]:
    """Each configuration's runs on the instances, with the same seeds for all.

    A failed run is retried with other seeds, so that a stray failure does not cost the mean.
    """
    seeds = SEED_LIMIT + np.random.default_rng([seed, 1]).choice(SEED_LIMIT, len(keys), False)
    pairs = list(zip(keys, seeds.tolist(), strict=True))
    tasks = dict(enumerate((config, *pair) for config in configs for pair in pairs))
    watch, runs, strays = Watch(evaluator, history), dict[int, Run](), []
    for _ in range(1 + _RETRIES):
        tickets = evaluator.submit(tasks.values())
        try:
            for place, ticket in zip(tasks, tickets, strict=True):
                watch.see(run := evaluator.wait(ticket))
                if watch.good and len(watch.streak) >= (1 if ticket is tickets[-1] else STREAK):
                    watch.check()
                if place in runs and run.cost is not None:
                    strays.append(runs.pop(place))
                runs.setdefault(place, run)
        except Outage:
            evaluator.store.forget(t.run for t in tickets if t.run and t.run.cost is None)
            raise
        tasks = {
            place: (config, key, SEED_LIMIT + next_seed(used))
            for place, (config, key, used) in tasks.items()
            if runs[place].cost is None
        }
    if strays:
        message = f"{len(strays)} of {len(runs)} test runs failed, and worked with another seed"
        warnings.warn(f"{message}. {explain_failures(strays)}", stacklevel=4)
    return [[runs[row * len(keys) + at] for at in range(len(keys))] for row in range(len(configs))]
