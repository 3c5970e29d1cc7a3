"""Tune a fixed ε, then try it on fresh seeds beside what needs no tuning."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from moea.epsilon.advice import epsilon_notes
from moea.epsilon.scale_notes import scale_notes
from moea.epsilon.thinning import find_epsilon
from moea.errors import InputError
from studies.epsilon.estimate import Workload, announce
from studies.epsilon.options import EpsilonTuningOptions
from studies.epsilon.search import search_epsilon
from studies.epsilon.space import ARCHIVING, STATIC, TUNED, SearchOptions, SearchResult
from studies.problems.loading import LoadedProblem, as_instances, with_box
from studies.results import Comparison, EpsilonTuning, Trial
from studies.results.stored import EPSILON_TUNING
from studies.runs.experiment import (
    UNTUNED,
    Experiment,
    Plan,
    Setup,
    fresh_seeds,
    open_experiment,
)
from studies.runs.scores import measure
from studies.terminal import note
from tuning import Tuner
from tuning.tuners import DEFAULT_TUNER, tuner_name

SHARED = "shared"
_DAY = 86_400  # seconds; before a longer tuning, `solve` is offered instead
_SIZE_TOLERANCE = 0.15  # the share by which the median archive may miss its size without a warning


def tune_epsilon(
    problems: Any,
    *,
    n_obj: int | None = None,
    optimiser: str = STATIC,
    size: int = 100,
    tuner: str | type[Tuner] = DEFAULT_TUNER,
    budget: int | None = None,
    repeats: int | None = None,
    batch: int | None = None,
    space: str = "divisions",
    scale: str = "log",
    shared: bool = False,
    max_divisions: int = 100,
    ideal: Sequence[float] | None = None,
    nadir: Sequence[float] | None = None,
    test_runs: int = 30,
    on_error: str | None = None,
    pop_size: int = 100,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    jobs: int | None = 1,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    command: str | None = None,
) -> EpsilonTuning:
    """Find the ε with which an optimiser reaches the most hypervolume.

    Args:
        problems: As for `compare`. For `static`, several are tuned together, and get one ε.
        optimiser: "static", the paper's; or "eps-moea" or "eps-nsga2", whose absolute ε is
            searched among those that give an archive of about `size`.
        size: The size of archive that the result's `archive_epsilon` is for.
        tuner: A name from `tuning.TUNERS`, "file.py:name", or a subclass of `tuning.Tuner`.
        budget: The most optimiser runs that the search may make: 1,000 for `static`, else 200.
        repeats: The runs a configuration, for tuners that use a fixed number.
        batch: The runs that the tuner asks for at a time, to keep many workers busy.
        space: For `static`, as the next three. "divisions" searches whole numbers from 2 to
            `max_divisions`; "epsilon" searches real fractions from 1 / `max_divisions` to 0.5.
        scale: "log", or "linear" as in the paper.
        shared: Search one value for all objectives.
        ideal: With `nadir`, the box in which fronts are scored, in own signs and units. The
            default is the problem's, or one fixed from pilot runs.
        test_runs: The fresh seeds on which the result is tried.

    The other arguments are as for `compare`. With `out`, the same call resumes, and a larger
    budget extends the job.

    >>> result = tune_epsilon("dtlz2", tuner="random", budget=12, generations=20, test_runs=4)
    >>> len(result.divisions), result.runs
    (3, 12)
    """
    setup = Setup(
        seed=seed,
        pop_size=pop_size,
        generations=generations,
        evaluations=evaluations,
        jobs=jobs,
        out=out,
        scheduler=scheduler,
        progress=progress,
        command=command,
    )
    search = SearchOptions(
        optimiser=optimiser,
        size=size,
        tuner=tuner,
        budget=budget,
        repeats=repeats,
        batch=batch,
        space=space,
        scale=scale,
        shared=shared,
        max_divisions=max_divisions,
        seed=seed,
    )
    options = EpsilonTuningOptions(
        setup=setup,
        search=search,
        problems=problems,
        n_obj=n_obj,
        ideal=ideal,
        nadir=nadir,
        test_runs=test_runs,
        on_error=on_error,
    )
    return run_epsilon_tuning(options)


def run_epsilon_tuning(options: EpsilonTuningOptions) -> EpsilonTuning:
    """Load and check everything, search for ε, and test it on fresh seeds."""
    setup = options.setup
    search = options.search
    instances = as_instances(options.problems, options.n_obj, on_error=options.on_error)
    if len({instance.case.n_obj for instance in instances}) > 1:
        listed = ", ".join(instance.case.label for instance in instances)
        raise InputError(f"problems tuned together need one number of objectives, got {listed}")
    instances = with_box(instances, options.ideal, options.nadir)
    search.check(instances[0].case.n_obj, len(instances))
    seeds = fresh_seeds(setup.seed, options.test_runs)
    untuned = {name: Plan({"algorithm": name}, seeds) for name in UNTUNED}
    for instance in instances:
        setup.check(instance, Plan(search.example, seeds))
    if search.optimiser != STATIC:
        untuned = {}

    settings = _settings(instances, search, options.test_runs)
    kernels = [search.optimiser, *(UNTUNED if untuned or not instances[0].box else ())]
    with open_experiment(setup, instances, kernels, EPSILON_TUNING, settings) as experiment:
        plans = [
            (instance, plan)
            for instance in instances
            for plan in [*experiment.pilots(instance), *untuned.values()]
        ]
        # An archive's ε is tested on one problem, beside the best ε that all objectives share.
        tests = len(instances) if untuned else 2
        workload = Workload(plans, [(instances, search, tests * options.test_runs)])
        if announce(experiment, [workload]) > _DAY:
            _offer_solve(ask=setup.command is not None)
        with experiment.showing("Tuning", workload.size):
            found = search_epsilon(experiment, instances, search)
            entries = {TUNED: found.plan(seeds)} | untuned
            if found.baseline:
                entries[SHARED] = Plan(found.baseline, seeds)
            test = measure(experiment, dict.fromkeys(instances, entries), fixed_box=True)
        result = _result(search, found, test)
        if untuned and len(instances) == 1:
            result = _with_archive_epsilon(result, experiment, instances[0], entries)
        result = _with_scale_notes(result, experiment, instances[0], entries)
        experiment.publish(result)
    return result


def _offer_solve(*, ask: bool) -> None:
    note(
        "That is more than a day. `epstune solve PROBLEM --evaluations 1000 --size 100 --out DIR` "
        "gives an ε to paste from a single run."
    )
    if ask and sys.stdin and sys.stdin.isatty():
        print("Tune all the same? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise InputError("the tuning was not started")


def _settings(
    instances: Sequence[LoadedProblem], search: SearchOptions, test_runs: int
) -> dict[str, Any]:
    box = instances[0].box
    given = box if box and box.source == "given" else None
    return search.settings() | {
        "problems": [instance.case.name for instance in instances],
        "objectives": instances[0].case.n_obj,
        "ideal": given and given.ideal,
        "nadir": given and given.nadir,
        "test_runs": test_runs,
    }


def _result(search: SearchOptions, found: SearchResult, test: Comparison) -> EpsilonTuning:
    alone = test.boxes[test.cases[0]] if len(test.cases) == 1 else None
    notes = list(test.notes)
    tuned = None
    if search.optimiser in ARCHIVING and alone:
        tuned = tuple(found.config["absolute_epsilon"])
        values = tuple((tuned / alone.sides).tolist())
        notes += _size_notes(search, found, test)
    else:
        values = tuple(found.config[search.space])
    inverses = tuple(1 / value for value in values)
    divisions, epsilon = (values, inverses) if "divisions" in found.config else (inverses, values)
    if found.invalid:
        notes.append(f"The search met {found.invalid:,} NaN, infinite or raising evaluations.")
    if missed := [c.label for c in test.cases if not test.sample(c, TUNED).mean()]:
        notes.append(
            f"Warning: no front of the tuned ε reached the box of {', '.join(missed)}, so its "
            "hypervolume is 0. More generations or a wider box may help."
        )
    if all(np.isnan(test.sample(case, TUNED).median.boxes).all() for case in test.cases):
        notes.append(
            "Warning: the median run never had more nondominated solutions than its population "
            "holds, so it never used ε. More generations may change that."
        )
    return EpsilonTuning(
        divisions=divisions,
        epsilon=epsilon,
        absolute_epsilon=tuned or (tuple((alone.sides * epsilon).tolist()) if alone else None),
        tuner=tuner_name(search.tuner),
        budget=search.budget,
        runs=found.runs,
        seconds=found.seconds,
        log=search.scale == "log",
        trials=tuple(Trial(*trial) for trial in found.trials),
        trace=tuple((spent, score) for spent, score in found.trace),
        test=replace(test, notes=tuple(notes)),
        archive_epsilon=tuned,
        size=search.size,
    )


def _size_notes(search: SearchOptions, found: SearchResult, test: Comparison) -> list[str]:
    low, kept, high = np.quantile(test.sample(test.cases[0], TUNED).sizes, [0.1, 0.5, 0.9])
    spread = f"The size depends much on the seed: most runs keep {low:.0f} to {high:.0f} points."
    erratic = high - low > 4 * _SIZE_TOLERANCE * search.size
    if abs(kept / search.size - 1) <= _SIZE_TOLERANCE:
        return [spread] if erratic else []
    cause = "No ε that was tried came nearer."
    if found.size != search.size:
        cause = f"No ε gave that many in runs of this length, so the search aimed at {found.size}."
    elif erratic:
        cause = spread
    elif kept < search.size:
        cause += " The front may have no more points."
    return [f"Warning: the median archive has {kept:g} points, not {search.size}. {cause}"]


def _with_scale_notes(
    result: EpsilonTuning, experiment: Experiment, instance: LoadedProblem, entries: dict[str, Plan]
) -> EpsilonTuning:
    """Name the outliers of the test's fronts, and an ε to paste that overflows a box index."""
    if result.archive_epsilon is None:
        return result
    fronts = [F for plan in entries.values() for F in experiment.fronts(instance, plan)]
    if not len(F := np.concatenate(fronts) * instance.problem.signs):
        return result
    case = instance.case
    notes = scale_notes(F, case.maximize, case.objective_names, result.archive_epsilon)
    return replace(result, test=replace(result.test, notes=result.test.notes + notes))


def _with_archive_epsilon(
    result: EpsilonTuning, experiment: Experiment, instance: LoadedProblem, entries: dict[str, Plan]
) -> EpsilonTuning:
    """An ε of `static` does not suit an archive, so one is found from the test's fronts."""
    fronts = [F for name in (TUNED, "auto") for F in experiment.fronts(instance, entries[name])]
    if not len(points := np.concatenate(fronts)) or result.size is None:
        return result
    found = find_epsilon(points, result.size, digits=2, quick=True)
    notes = result.test.notes + epsilon_notes(found, result.size)
    return replace(
        result, archive_epsilon=found.archive_epsilon, test=replace(result.test, notes=notes)
    )
