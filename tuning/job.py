"""`tune`: a whole job, from checking its settings to the final test."""

import dataclasses
import inspect
import json
import math
import numbers
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from tuning.analysis import Step, ablation
from tuning.checks import job_count, time_limit, whole_number
from tuning.errors import InputError
from tuning.execution.evaluator import Evaluator
from tuning.execution.programs import Instance, Program
from tuning.search import TuneResult, check_budget
from tuning.search.final_test import barren, forget_barren, run_unseen
from tuning.search.loop import Goal
from tuning.search.result import finished_result, save_result, search_runs
from tuning.search.result import summary as summary
from tuning.search.reuse import KIND, drive, earlier_runs, read_earlier, warm_folders
from tuning.space import Space
from tuning.space.parameters import MAX_DIGITS
from tuning.storage.records import Config, Target, to_json
from tuning.storage.settings import describe_function, describe_value
from tuning.storage.store import FILE_NAME, Store
from tuning.tuners import DEFAULT_TUNER, Tuner, make_tuner, tuner_name

DEFAULT_BUDGET = 1000
MOST_TIMED_RUNS = 100_000  # in a job with a time budget and no other
MAX_INSTANCES = MAX_TEST_RUNS = 1_000_000
_ABLATION_RUNS = 10
_INPUTS = ("target", "instances", "test_instances")
_BUDGETS = ("budget", "time_budget")


def tune(
    target: Target,
    space: Space,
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
    initial: Iterable[Mapping[str, Any]] = (),
    warm_start: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    maximize: bool = False,
    deterministic: bool = False,
    seed: int = 1,
    jobs: int | None = 1,
    timeout: float | None = None,
    out: str | os.PathLike[str] | None = None,
    force_resume: bool = False,
    scheduler: str | None = None,
    progress: Callable[[int], object] | None = None,
) -> TuneResult:
    """Find the configuration in `space` with the best `target(config, instance, seed)`.

    Args:
        target: Returns a cost. It gets a dict of the active parameters, one of the instances
            (None if there are none) and a seed. A run that raises, returns NaN or infinity,
            crashes its worker or times out counts as failed, and the job goes on.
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
        test_default: The first of `initial` takes it too.
        initial: Configurations to try first.
        warm_start: The folders of earlier jobs, whose runs and best configurations start this one.
        deterministic: The target ignores its seed, so one run on an instance is enough.
        jobs: Runs at a time; None or -1 for all cores. The result does not depend on it.
        timeout: Seconds after which a run is killed, with its child processes.
        out: A folder in which runs are stored. The same call resumes the job there, and a larger
            budget extends it.
        force_resume: Reuse the runs in `out` although the target's code or the instances changed.
        scheduler: The address of a Dask scheduler to send the runs to.
        progress: Called with `n` whenever `n` more runs are done.
    """
    if not callable(target):
        raise InputError(f"the target must be a function, not {target!r}")
    flags = {"maximize": maximize, "deterministic": deterministic}
    flags |= {"capping": capping, "test_default": test_default}
    for name, flag in flags.items():
        if not isinstance(flag, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {flag!r}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of a number of runs, not {progress!r}")
    if out is not None and not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be the path of a folder, not {out!r}")
    if isinstance(initial, str) or not isinstance(initial, Iterable | None):
        raise InputError(f"initial must be a list of configurations, not {initial!r}")
    jobs, timeout = job_count(jobs), time_limit(timeout)
    train = training_set(instances)
    test, repeats = final_test(train, test_instances, test_repeats)
    initial = (
        [initial] if isinstance(initial, Mapping) else list(() if initial is None else initial)
    )
    time_budget, cutoff = time_limit(time_budget, "time_budget"), time_limit(cutoff, "cutoff")
    check_cutoff(target, cutoff, cutoff_penalty, capping, maximize)
    if cutoff_digits is not None:
        cutoff_digits = whole_number("cutoff_digits", cutoff_digits, 0, MAX_DIGITS)
    test_elites, folders = whole_number("test_elites", test_elites, 1), warm_folders(warm_start)
    earlier: dict[str, Any] = {"elites": [], "runs": []}

    def new_tuner(elites: Sequence[Config] = ()) -> Tuner:
        return make_tuner(
            tuner,
            space,
            n_instances=len(train),
            seed=seed,
            initial=[*initial, *earlier["elites"], *elites],
            deterministic=deterministic,
            options=tuner_options,
            cutoff=cutoff,
            capping=capping,
            cutoff_digits=cutoff_digits,
        )

    proposer = new_tuner()
    budget = plan_budget(budget, min_budget, time_budget, proposer, tuner)
    if capping and not proposer.CAPS:
        warnings.warn(f"the tuner {tuner_name(tuner)} does not cap runs", stacklevel=2)
    if isinstance(target, Program):
        target.check(space, has_instances=instances is not None)
    default = next(iter(proposer.initial), None)
    settings: dict[str, Any] = {
        "tuner": tuner_name(tuner),
        "tuner_options": {key: _storable(item) for key, item in (tuner_options or {}).items()},
        "budget": budget,
        "seed": seed,
        "maximize": maximize,
        "deterministic": deterministic,
        "timeout": timeout,
        "space": space.describe(),
        "initial": [space.validate(config) for config in initial],
        "test_repeats": repeats,
        "time_budget": time_budget,
    }
    if cutoff is not None:
        settings |= {"cutoff": cutoff, "cutoff_penalty": cutoff_penalty, "capping": capping}
        settings["cutoff_digits"] = cutoff_digits
    if out is not None or folders:
        settings |= _describe_inputs(target, train, test)
    if folders:
        settings["warm_start"] = [os.path.basename(folder) for folder in folders]
        earlier = _warm_start(folders, out, space, json.loads(to_json(settings)))
    elites = max(test_elites, 5)
    goal = Goal(budget or MOST_TIMED_RUNS, time_budget, cutoff, maximize, elites, cutoff_digits)
    out = None if out is None else os.path.abspath(os.path.expanduser(out))
    open_store = partial(
        Store.open, out, KIND, settings, may_grow=_BUDGETS, forcible=_INPUTS, force=force_resume
    )
    open_evaluator = partial(
        Evaluator,
        target,
        train | test,
        jobs=jobs,
        timeout=timeout,
        scheduler=scheduler,
        isolate=isinstance(target, Program),
        cutoff=cutoff,
        cutoff_penalty=cutoff_penalty,
    )
    with open_store() as store, open_evaluator(store=store, progress=progress) as evaluator:
        if folders:
            store.put("warm start", earlier)
        if result := finished_result(store):
            # A job keeps its final test as it was, also one that the release made.
            test_default &= not result.test or bool(default and result.tested(default))
            forget_barren(store, result)
            if progress:
                progress(result.runs)
        else:
            result = drive(
                new_tuner,
                evaluator,
                list(train),
                goal,
                stored=search_runs(store, space),
                free=earlier_runs(earlier),
                note=None if out is None else partial(_note_progress, store),
            )
            result = dataclasses.replace(result, tuner=tuner_name(tuner), default=default)
            if out is not None:
                save_result(store, result)
        configs = result.elites[:test_elites]
        configs += [default] if test_default and default and default not in configs else []
        own, *others = run_unseen(evaluator, configs, list(test) * repeats, seed, result.history)
        result = dataclasses.replace(result, test=own, other_tests=list(chain(*others)))
        if out is not None:
            save_result(store, result)
    if out is not None and (keys := barren(result)):
        names = ", ".join(map(repr, sorted(keys)[:5]))
        message = f"nothing worked in the final test on {names}; repeat the job to try that again"
        warnings.warn(message, stacklevel=2)
    history, best = result.history, result.best

    def ablate(start: Config, repeats: int | None) -> list[Step]:
        keys = list(test or train)
        enough = 1 if deterministic else math.ceil(_ABLATION_RUNS / len(keys))
        keys *= enough if repeats is None else whole_number("repeats", repeats, 1, MAX_TEST_RUNS)
        with open_store() as store, open_evaluator(store=store) as evaluator:
            evaluate = partial(run_unseen, evaluator, keys=keys, seed=seed, history=history)
            steps = ablation(space, start, best, evaluate, maximize=maximize)
            store.put("ablation", [step.describe() for step in steps])
        return steps

    return result.attach(space, ablate)


def plan_budget(
    budget: Any, min_budget: Any, time_budget: Any, proposer: Tuner, tuner: str | type[Tuner]
) -> int | None:
    """The most runs of a search; None if only time limits it."""
    if min_budget is not None:
        given = 1 if budget is None else whole_number("budget", budget, 1)
        return max(given, whole_number("min_budget", min_budget, 1), proposer.minimum_budget)
    if budget is None and time_limit(time_budget, "time_budget") is not None:
        return None
    return check_budget(DEFAULT_BUDGET if budget is None else budget, proposer, tuner)


def check_cutoff(
    target: Target, cutoff: float | None, penalty: Any, capping: bool, maximize: bool
) -> None:
    """Refuse settings of a running time that do not go together, or with the target."""
    if not isinstance(penalty, numbers.Real) or not 1 <= float(penalty) <= 1e12:
        raise InputError(f"cutoff_penalty must be a number from 1 to 1e12, not {penalty!r}")
    if cutoff is None:
        if capping or penalty != 1:
            raise InputError(f"{'capping' if capping else 'cutoff_penalty'} needs a cutoff")
        return
    if maximize:
        raise InputError("with a cutoff the cost is a running time, so maximize must be False")
    try:
        inspect.signature(target).bind({}, None, 0, cutoff)
    except TypeError:
        message = "with a cutoff, the target must take (config, instance, seed, cutoff)"
        raise InputError(message) from None
    except ValueError:  # a compiled function may have no signature
        pass


def _warm_start(
    folders: list[str], out: Any, space: Space, settings: dict[str, Any]
) -> dict[str, Any]:
    """A job keeps a copy of what it started from, so that it resumes whatever became of that."""
    if out is not None and os.path.abspath(os.path.expanduser(out)) in folders:
        raise InputError("warm_start must be another folder than out; a job resumes by itself")
    if out is not None and os.path.isfile(os.path.join(os.path.expanduser(out), FILE_NAME)):
        with Store.read(out) as store:
            if len(store) and (kept := store.get("warm start")):
                return kept
    return read_earlier(folders, space, settings)


def _storable(option: Any) -> Any:
    """An option of a user's tuner may be anything, such as a function."""
    try:
        return json.loads(to_json(option))
    except (TypeError, ValueError):
        return describe_value(option)


def _note_progress(store: Store, result: TuneResult) -> None:
    trace = [step._asdict() for step in result.trace]
    data = {"best": result.best, "cost": result.cost, "elites": result.elites, "trace": trace}
    store.put("progress", data)


def training_set(instances: Any) -> dict[str, Any]:
    """The instances by key; a job without any has the one instance None."""
    return {"": None} if instances is None else _keyed("instances", instances)


def _keyed(what: str, instances: Any, prefix: str = "") -> dict[str, Any]:
    """Instances under their keys in the store: their names if they have any, else their places."""
    if isinstance(instances, str | bytes | set | frozenset) or not isinstance(instances, Iterable):
        raise InputError(f"{what} must be a list or a dict, not a {type(instances).__name__}")
    given = instances.values() if isinstance(instances, Mapping) else instances
    if len(items := list(islice(given, MAX_INSTANCES + 1))) > MAX_INSTANCES:
        raise InputError(f"{what} may have at most {MAX_INSTANCES:,} items")
    if not items:
        raise InputError(f"{what} is empty; leave it out if there are none")
    labels = list(instances) if isinstance(instances, Mapping) else items
    names = [
        str(label)
        if isinstance(label, str | int | float | np.number | os.PathLike)
        else f"#{place}"
        for place, label in enumerate(labels, 1)
    ]
    if len(set(names)) < len(names) or not all(n.isprintable() and len(n) < 500 for n in names):
        names = [f"#{place}" for place in range(1, len(items) + 1)]
    return {prefix + name: item for name, item in zip(names, items, strict=True)}


def final_test(train: dict[str, Any], instances: Any, repeats: Any) -> tuple[dict[str, Any], int]:
    """The instances of the final test by key, and the runs on each."""
    if instances is None and repeats is None:
        return {}, 0
    count = 1 if repeats is None else whole_number("test_repeats", repeats, 1)
    test = train if instances is None else _held_out(train, instances)
    if count * len(test) > MAX_TEST_RUNS:
        raise InputError(
            f"the final test may have {MAX_TEST_RUNS:,} runs, not {len(test):,} × {count:,}"
        )
    return test, count


def _held_out(train: dict[str, Any], instances: Any) -> dict[str, Any]:
    prefix = "test:"
    while any(key.startswith(prefix) for key in train):
        prefix += ":"
    test = _keyed("test_instances", instances, prefix)
    seen = {_identity(item) for item in train.values()}
    if shared := sum(_identity(item) in seen for item in test.values()):
        message = f"{shared} of the {len(test)} test instances are also training instances"
        warnings.warn(message, stacklevel=4)
    return test


def _identity(item: Any) -> Any:
    if isinstance(item, Instance):
        return item.words
    try:
        hash(item)
    except TypeError:
        return ("object", id(item))
    return item


def _describe_inputs(target: Target, train: dict[str, Any], test: dict[str, Any]) -> dict[str, Any]:
    describe: Callable[[Any], Any]
    if isinstance(target, Program):
        described, describe = target.describe(), target.describe_instance
    else:
        described, describe = describe_function(target), describe_value
    lists = ([[key, describe(item)] for key, item in part.items()] for part in (train, test))
    return dict(zip(_INPUTS, (described, *lists), strict=True))
