"""`tune`: the arguments of a tuning job, and what they mean."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from tuning.formats.spaces import as_space
from tuning.options import TuneOptions
from tuning.search import TuneResult
from tuning.search.result import summary as summary  # the releases had it here
from tuning.space import Space
from tuning.stages import Job
from tuning.storage.records import Target
from tuning.tuners import DEFAULT_TUNER, TunerChoice


def tune(
    target: Target,
    space: Space | Mapping[str, Any] | str | os.PathLike[str],
    *,
    tuner: TunerChoice = DEFAULT_TUNER,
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
        tuner: A name from `TUNERS`, `optuna:SAMPLER`, an Optuna sampler, or a subclass of `Tuner`.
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
    return Job(options.checked()).run()
