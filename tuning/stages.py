"""The stages of a tuning job: the search, the final test and the ablation."""

import math
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from tuning.analysis import Step, ablation
from tuning.checks import whole_number
from tuning.default import within
from tuning.execution.backends import open_backend
from tuning.execution.command import Command
from tuning.execution.programs import Program
from tuning.execution.worker import Work
from tuning.instances import MAX_TEST_RUNS, final_test, training_set
from tuning.job_settings import INPUTS, MAY_GROW, describe_job
from tuning.jobs.dispatch import Rules
from tuning.jobs.loop import Loop
from tuning.jobs.signals import signals_as_interrupts
from tuning.options import TuneOptions, plan_budget
from tuning.search import TuneResult
from tuning.search.driving import resume_tuner
from tuning.search.final_test import reopen_unsolved, run_unseen, unsolved_instances
from tuning.search.named_costs import tuner_arguments, warn_if_infeasible
from tuning.search.result import describe_trade_off, finished_result, save_result
from tuning.search.reuse import (
    KIND,
    WARM_START,
    earlier_runs,
    still_held_out,
    warm_start,
    warn_if_never_run,
)
from tuning.search.seeding import added_to_test, final_seeds, unseen_seeds
from tuning.search.tuner_search import Goal, Scoring
from tuning.search.watching import Watcher
from tuning.storage.derived import remove_derived
from tuning.storage.records import Config
from tuning.storage.store import Store
from tuning.tuners import Tuner, make_tuner, tuner_name

MOST_TIMED_RUNS = 100_000  # in a job with a time budget and no other
_ELITES = 5  # in the result, unless more are to be tested
_ABLATION_RUNS = 10
_DERIVED = ("runs.csv", "result.json", "best.txt")  # what the command line writes from the store


class Job:
    """A tuning job whose settings have been checked."""

    def __init__(self, options: TuneOptions) -> None:
        self._options = options
        self._train = training_set(options.instances)
        self._test = final_test(
            self._train,
            options.test_instances,
            options.test_repeats,
            needed=options.default is not None and options.test_default,
            deterministic=options.deterministic,
        )
        self._earlier: dict[str, Any] = {"elites": [], "runs": []}  # from a warm start
        tuner = self._new_tuner()
        self._budget = plan_budget(
            options.budget, options.min_budget, options.time_budget, tuner, options.tuner
        )
        name = tuner_name(options.tuner)
        if options.capping and not tuner.CAPS:
            warnings.warn(f"the tuner {name} does not cap runs", stacklevel=3)
        if options.asynchronous and "lag" not in tuner.options:
            message = f"the tuner {name} waits for each of its batches, also in an asynchronous job"
            warnings.warn(message, stacklevel=3)
        if isinstance(options.target, Program):
            options.target.check(options.space, has_instances=options.instances is not None)
        given = options.default
        self._default = next(iter(tuner.initial), None) if given is None else dict(given)
        self._settings = describe_job(options, self._budget, self._train, self._test)
        if options.warm_start:
            self._earlier = warm_start(
                options.warm_start, options.space, self._settings, options.out
            )
            held_out = still_held_out(self._test.held_out, self._earlier, self._settings)
            self._test = replace(self._test, held_out=held_out)

    def run(self) -> TuneResult:
        """Search, unless the store has the finished search, and then make the final test."""
        options = self._options
        test_default = options.test_default
        with self._open() as loop, self._watcher(loop) as watcher:
            if options.warm_start:
                loop.store.put(WARM_START, self._earlier)
            keys = list(self._test.instances) * self._test.repeats
            pairs = final_seeds(loop.store, keys, options.seed)
            result = finished_result(loop.store)
            if result and result.stopped != "callback":
                if Counter(keys) != Counter(run.instance for run in result.test) and result.test:
                    result = replace(result, test=[], other_tests=[])  # the test has grown
                    save_result(loop.store, result)
                # A job keeps its final test as it was, also one that version 0.1.0 made.
                if result.test and options.default is None and self._default is not None:
                    test_default &= bool(result.tested(self._default))
                reopen_unsolved(loop.store, result)
                if callable(options.progress):
                    options.progress(result.runs)
            else:
                result = self._search(loop, watcher)
            result = self._final_test(loop, watcher, result, pairs, test_default)
        warn_if_infeasible(result.trade_off)
        warn_if_never_run(result, options.warm_start)
        if options.out is not None and (unsolved := unsolved_instances(result)):
            names = ", ".join(map(repr, sorted(unsolved)[:5]))
            if len(unsolved) > 5:
                names += f" and {len(unsolved) - 5} more"
            warnings.warn(
                f"nothing worked in the final test on {names}; repeat the job to try that again",
                stacklevel=3,
            )
        return result.attach(options.space, partial(self._ablate, result))

    def _new_tuner(self, elites: Sequence[Config] = ()) -> Tuner:
        options = self._options
        default = within(options.space, options.default)
        first = [] if default is None else [default]
        return make_tuner(
            options.tuner,
            options.space,
            n_instances=len(self._train),
            seed=options.seed,
            initial=[*first, *options.initial, *self._earlier["elites"], *elites],
            deterministic=options.deterministic,
            options=options.tuner_options,
            cutoff=options.cutoff,
            capping=options.capping,
            cutoff_digits=options.cutoff_digits,
            **tuner_arguments(options.trade_off),
        )

    @contextmanager
    def _open(self) -> Iterator[Loop]:
        options = self._options
        names = options.trade_off.names if options.trade_off else ()
        work = Work(options.target, self._train | self._test.instances, costs=names)
        isolate = isinstance(options.target, Program)
        rules = Rules(options.cutoff, options.cutoff_penalty)
        with (
            signals_as_interrupts(),
            Store.open(
                options.out,
                KIND,
                self._settings,
                may_grow=MAY_GROW,
                may_change=added_to_test,
                forcible=INPUTS,
                force=options.force_resume,
                derived=_DERIVED,
            ) as store,
        ):
            store.name_results(names)
            last_row = store.last_row()
            workers = open_backend(work, options.jobs, options.timeout, options.scheduler, isolate)
            with Loop(workers, store, rules) as loop:
                yield loop
            if store.folder and store.last_row() > last_row:  # a report was written on the way
                remove_derived(store.folder, _DERIVED)

    def _watcher(self, loop: Loop) -> Watcher:
        options = self._options
        return Watcher(
            loop,
            progress=options.progress,
            callback=options.callback,
            complete=self._completed,
            budget=self._budget,
            time_budget=options.time_budget,
            timed_by_clock=isinstance(options.target, Command) and options.target.timed_by_clock,
        )

    def _completed(self, result: TuneResult) -> TuneResult:
        """A search's result with what only the job knows."""
        options = self._options
        result = replace(
            result,
            tuner=tuner_name(options.tuner),
            default=self._default,
            deterministic=options.deterministic,
            instances=len(self._train),
        )
        return result.attach(options.space)

    def _search(self, loop: Loop, watcher: Watcher) -> TuneResult:
        options = self._options
        goal = Goal(
            budget=self._budget or MOST_TIMED_RUNS,
            time_budget=options.time_budget,
            cutoff=options.cutoff,
            maximize=options.maximize,
            elites=max(options.test_elites, _ELITES),
            cutoff_digits=options.cutoff_digits,
            asynchronous=options.asynchronous,
            trade_off=options.trade_off,
        )
        result = resume_tuner(
            loop,
            self._new_tuner,
            list(self._train),
            goal,
            Scoring(options.space),
            free=earlier_runs(self._earlier),
            note=partial(_note_progress, loop.store),
            watcher=watcher,
        )
        result = self._completed(result)
        if options.out is not None:
            save_result(loop.store, result)
        return result

    def _final_test(
        self,
        loop: Loop,
        watcher: Watcher,
        result: TuneResult,
        pairs: list[tuple[str, int]],
        test_default: bool,
    ) -> TuneResult:
        configs = result.elites[: max(self._options.test_elites, len(result.front))]
        if test_default and self._default is not None and self._default not in configs:
            configs.append(self._default)
        watcher.begin_test(result, len(configs) * len(pairs))
        own, *others = run_unseen(loop, configs, pairs, result.history)
        result = replace(
            result, test=own, other_tests=list(chain(*others)), held_out=self._test.held_out
        )
        if self._options.out is not None:
            save_result(loop.store, result)
        return result

    def _ablate(self, result: TuneResult, start: Config, repeats: int | None) -> list[Step]:
        options = self._options
        keys = list(self._test.instances or self._train)
        if repeats is not None:
            keys *= whole_number("repeats", repeats, 1, MAX_TEST_RUNS)
        elif not options.deterministic:
            keys *= math.ceil(_ABLATION_RUNS / len(keys))
        with self._open() as loop:
            pairs = unseen_seeds(keys, options.seed)
            run = partial(run_unseen, loop, pairs=pairs, history=result.history)
            steps = ablation(options.space, start, result.best, run, maximize=options.maximize)
            loop.store.put("ablation", [step.describe() for step in steps])
        return steps


def _note_progress(store: Store, result: TuneResult) -> None:
    trace = [step._asdict() for step in result.trace]
    data = {"best": result.best, "cost": result.cost, "elites": result.elites, "trace": trace}
    store.put("progress", data | describe_trade_off(result))
