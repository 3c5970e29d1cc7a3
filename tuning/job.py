"""`tune`: a whole job, from checking its settings to the final test."""

import json
import math
import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from tuning.analysis import Step, ablation
from tuning.checks import whole_number
from tuning.default import within
from tuning.errors import InputError
from tuning.execution.backends import open_backend
from tuning.execution.command import Command
from tuning.execution.programs import Program
from tuning.execution.worker import Work
from tuning.formats.spaces import as_space
from tuning.instances import MAX_TEST_RUNS, final_test, training_set
from tuning.jobs.dispatch import Rules
from tuning.jobs.loop import Loop
from tuning.jobs.signals import signals_as_interrupts
from tuning.options import TuneOptions, plan_budget
from tuning.search import TuneResult
from tuning.search.driving import resume_tuner
from tuning.search.final_test import reopen_unsolved, run_unseen, unsolved_instances
from tuning.search.named_costs import cost_settings, tuner_arguments, warn_if_infeasible
from tuning.search.result import describe_trade_off, finished_result, save_result
from tuning.search.result import summary as summary
from tuning.search.reuse import KIND, earlier_runs, read_earlier, source_name, warn_if_never_run
from tuning.search.seeding import added_to_test, final_seeds, unseen_seeds
from tuning.search.tuner_search import Goal, Scoring
from tuning.search.warm_costs import stored_costs, with_costs
from tuning.search.watching import Watcher
from tuning.space import Space
from tuning.storage.derived import remove_derived
from tuning.storage.records import Config, Run, Target, to_json
from tuning.storage.settings import describe_function, describe_value
from tuning.storage.store import FILE_NAME, Store
from tuning.tuners import DEFAULT_TUNER, Tuner, make_tuner, tuner_name

MOST_TIMED_RUNS = 100_000  # in a job with a time budget and no other
_ELITES = 5  # in the result, unless more are to be tested
_ABLATION_RUNS = 10
_INPUTS = ("target", "instances", "test_instances")
_MAY_GROW = ("budget", "time_budget", "test_repeats")
_DERIVED = ("runs.csv", "result.json", "best.txt")  # what the command line writes from the store


def tune(
    target: Target,
    space: Space | Mapping[str, Any] | str | os.PathLike[str],
    *,
    tuner: str | type[Tuner] = DEFAULT_TUNER,
    tuner_options: Mapping[str, Any] | None = None,
    budget: int | None = None,
    min_budget: int | None = None,
    time_budget: float | None = None,
    cutoff: float | None = None,
    cutoff_penalty: float = 1,
    capping: bool = False,
    cutoff_digits: int | None = None,
    instances: Iterable[Any] | None = None,
    test_instances: Iterable[Any] | None = None,
    test_repeats: int | None = None,
    test_elites: int = 1,
    test_default: bool = True,
    default: Mapping[str, Any] | None = None,
    initial: Iterable[Mapping[str, Any]] = (),
    warm_start: Any = None,
    maximize: bool = False,
    costs: Mapping[str, str] | None = None,
    limits: Mapping[str, float | str] | None = None,
    deterministic: bool = False,
    seed: int = 1,
    jobs: int | None = 1,
    asynchronous: bool = False,
    timeout: float | None = None,
    out: str | os.PathLike[str] | None = None,
    force_resume: bool = False,
    scheduler: str | None = None,
    progress: bool | Callable[[int], object] | None = None,
    callback: Callable[[TuneResult], object] | None = None,
) -> TuneResult:
    """Find the configuration in `space` with the best `target(config, instance, seed)`.

    Args:
        target: Returns a cost. It gets a dict of the active parameters, one of the instances
            (None if there are none) and a seed. A run that raises, returns NaN or infinity,
            crashes its worker or times out counts as failed, and the job goes on.
        space: A `Space`, or anything that `as_space` takes.
        tuner: A name from `TUNERS`, `optuna:SAMPLER`, or a subclass of `Tuner`.
        tuner_options: The tuner's own settings.
        budget: The most runs that the search may make: by default 1,000, or 100,000 with a
            `time_budget`. The final test is extra.
        min_budget: A budget that is raised to what the tuner needs, instead of being refused.
        time_budget: The most seconds that the search's runs may take together.
        cutoff: Makes the cost a running time with this limit in seconds. The target is called as
            `target(config, instance, seed, cutoff)`, must stop at that run's own cutoff, and
            then returns it.
        cutoff_penalty: A run that reaches `cutoff` costs this many times as much; 10 gives PAR10.
        capping: Lower a run's cutoff to the time at which it has lost to the incumbent.
        cutoff_digits: Round such a cutoff up to so many decimals; 0 gives whole seconds.
        instances: What to tune on: a list of anything, or a dict from names to anything.
        test_instances: The best configuration is run on these at the end, with unseen seeds.
        test_repeats: Runs on each test instance (default 1). Given without `test_instances`, it
            asks for a final test on the training instances, with unseen seeds.
        test_elites: So many of the best configurations take the final test.
        test_default: The default takes it too.
        default: What `verdict` compares the best with; it may lie outside the space. Without it,
            the parameters' defaults serve. With either, there is a final test unasked. With
            neither, the first of `initial` is the default.
        initial: Configurations to try first.
        warm_start: An earlier job's folder, an Optuna study, a table of finished runs, or a list
            of these. Their runs and best configurations start this job.
        costs: Up to four names, each with "min" or "max". The target then returns a dict, and the
            result has a `front`. "seconds" and "cpu_seconds" are measured if the dict lacks them.
        limits: The worst mean that each named cost may have. For a cost that is not in `costs`, a
            number is an upper bound, and a text such as ">=0.9" a lower one.
        deterministic: The target ignores its seed, so one run on an instance is enough.
        jobs: Runs at a time; None or -1 for all cores. The result does not depend on it.
        asynchronous: Give a worker its next run as soon as it is free. That keeps many workers
            busy, but the result then depends on timing.
        timeout: Seconds after which a run is killed, with its child processes.
        out: A folder in which runs are stored. The same call resumes the job there, and a larger
            budget extends it. Test instances, test repeats and a default may be added later.
        force_resume: Reuse the runs in `out` although the target's code or the instances changed.
        scheduler: The address of a Dask scheduler to send the runs to.
        progress: True shows the budget spent, the time left and the incumbent's cost. A function
            is called instead, with `n` whenever `n` more runs are done.
        callback: Is called with the result so far whenever the tuner has learnt from new runs. It
            returns True to end the search, which the same call with `out` resumes.

    An exception that ends the job, such as Ctrl-C's, carries the result so far as `result`.
    """
    options = TuneOptions(
        target=target,
        space=as_space(space),
        tuner=tuner,
        tuner_options=tuner_options,
        budget=budget,
        min_budget=min_budget,
        time_budget=time_budget,
        cutoff=cutoff,
        cutoff_penalty=cutoff_penalty,
        capping=capping,
        cutoff_digits=cutoff_digits,
        instances=instances,
        test_instances=test_instances,
        test_repeats=test_repeats,
        test_elites=test_elites,
        test_default=test_default,
        default=default,
        initial=initial,
        warm_start=warm_start,
        maximize=maximize,
        costs=costs,
        limits=limits,
        deterministic=deterministic,
        seed=seed,
        jobs=jobs,
        asynchronous=asynchronous,
        timeout=timeout,
        out=out,
        force_resume=force_resume,
        scheduler=scheduler,
        progress=progress,
        callback=callback,
    )
    return _Job(options.checked()).run()


class _Job:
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
        self._settings = self._describe()
        if options.warm_start:
            self._earlier = self._warm_start()

    def run(self) -> TuneResult:
        """Search, unless the store has the finished search, and then make the final test."""
        options = self._options
        test_default = options.test_default
        with self._open() as loop, self._watcher(loop) as watcher:
            if options.warm_start:
                loop.store.put("warm start", self._earlier)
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

    def _describe(self) -> dict[str, Any]:
        """The settings by which the store recognises this job."""
        options = self._options
        tuner_options = options.tuner_options or {}
        settings: dict[str, Any] = {
            "tuner": tuner_name(options.tuner),
            "tuner_options": {key: _storable(item) for key, item in tuner_options.items()},
            "budget": self._budget,
            "seed": options.seed,
            "maximize": options.maximize,
            "deterministic": options.deterministic,
            "timeout": options.timeout,
            "space": options.space.describe(),
            "initial": [options.space.validate(config) for config in options.initial],
            "test_repeats": self._test.repeats,
            "time_budget": options.time_budget,
        }
        if options.default is not None:
            settings["default"] = options.default
        if options.cutoff is not None:
            for name in "cutoff", "cutoff_penalty", "capping", "cutoff_digits":
                settings[name] = getattr(options, name)
        if options.trade_off:
            settings |= cost_settings(options.trade_off)
        if options.out is not None or options.warm_start:
            settings |= _describe_inputs(options.target, self._train, self._test.instances)
        if options.warm_start:
            settings["warm_start"] = list(map(source_name, options.warm_start))
        return settings

    def _warm_start(self) -> dict[str, Any]:
        """A job keeps a copy of what it started from, and resumes whatever became of that."""
        out = self._options.out
        folders = self._options.warm_start
        if out in folders:
            raise InputError("warm_start must be another folder than out; a job resumes by itself")
        if out is not None and os.path.isfile(os.path.join(out, FILE_NAME)):
            with Store.read(out) as store:
                if len(store) and (kept := store.get("warm start")):
                    return kept
        earlier = read_earlier(folders, self._options.space, json.loads(to_json(self._settings)))
        if trade_off := self._options.trade_off:
            earlier["costs"] += stored_costs(folders, trade_off.names)
        return earlier

    def _earlier_runs(self) -> list[Run]:
        runs = earlier_runs(self._earlier)
        if trade_off := self._options.trade_off:
            return with_costs(runs, self._earlier.get("costs", ()), trade_off.names)
        return runs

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
                may_grow=_MAY_GROW,
                may_change=added_to_test,
                forcible=_INPUTS,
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
            free=self._earlier_runs(),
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


def _storable(option: Any) -> Any:
    """An option of a user's tuner may be anything, such as a function."""
    try:
        return json.loads(to_json(option))
    except (TypeError, ValueError):
        return describe_value(option)


def _note_progress(store: Store, result: TuneResult) -> None:
    trace = [step._asdict() for step in result.trace]
    data = {"best": result.best, "cost": result.cost, "elites": result.elites, "trace": trace}
    store.put("progress", data | describe_trade_off(result))


def _describe_inputs(target: Target, train: dict[str, Any], test: dict[str, Any]) -> dict[str, Any]:
    describe: Callable[[Any], Any]
    if isinstance(target, Program):
        described, describe = target.describe(), target.describe_instance
    else:
        described, describe = describe_function(target), describe_value
    lists = ([[key, describe(item)] for key, item in part.items()] for part in (train, test))
    return dict(zip(_INPUTS, (described, *lists), strict=True))
