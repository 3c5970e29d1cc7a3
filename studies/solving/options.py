"""The options of `solve`, and the job that they describe."""

import copy
import numbers
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import moea
from moea.algorithms.registry import default_algorithm
from moea.errors import InputError
from moea.problems.thresholds import with_thresholds
from moea.solver import Arguments
from moea.stepwise import can_overlap
from studies.files import anchored
from studies.problems.file import load_object, names_a_file
from studies.problems.inputs import Inputs
from studies.problems.loading import LoadedProblem, as_instances, with_box
from studies.terminal import note

if TYPE_CHECKING:
    from studies.solving.starting import StartingPoints, Verdict

MAX_RUNS = 200  # all are in memory at once


@dataclass(frozen=True, kw_only=True, eq=False)
class SolveOptions:
    """The arguments of `studies.solve`, which describes them, and the command that gave them."""

    problem: Any
    algorithm: Any = None
    algorithm_options: Mapping[str, Any] = field(default_factory=dict)
    n_obj: int | None = None
    seed: int = 1
    runs: int = 1
    pop_size: int = 100
    generations: int | None = None
    evaluations: int | None = None
    time_limit: float | None = None
    patience: int | None = None
    callback: Callable[[moea.Progress], object] | None = None
    initial: Any = None
    trust_initial: bool | None = None
    size: int | None = None
    thresholds: Any = None
    on_error: str | None = None
    noisy: bool = False
    jobs: int | None = 1
    asynchronous: bool = False
    timeout: float | None = None
    scheduler: str | None = None
    isolate: bool = True
    workdir: str | os.PathLike[str] | None = None
    ideal: Any = None
    nadir: Any = None
    out: str | os.PathLike[str] | None = None
    force_resume: bool = False
    progress: bool = False
    command: str | None = None


@dataclass(frozen=True, eq=False)
class Job:
    """The options, with the problem loaded and the run's arguments checked."""

    options: SolveOptions
    instance: LoadedProblem
    args: Arguments
    out: Path | None
    inputs: Inputs | None = None  # the files in the workdir
    start: "StartingPoints | None" = None
    runs: int = 1

    @property
    def asynchronous(self) -> bool:
        """Whether the user has asked for that, and the algorithm can do it."""
        return self.options.asynchronous and can_overlap(self.args)

    @property
    def is_first_run(self) -> bool:
        """Whether it has the first seed, and so says what holds for all."""
        return self.args.seed == self.options.seed

    def with_verdict(self, verdict: "Verdict") -> "Job":
        """The job with its starting points treated as this verdict says."""
        assert self.start
        start = replace(self.start, verdict=verdict)
        args = replace(self.args, initial=start.initial(self.args.problem))
        return replace(self, args=args, start=start)

    def tell_of_starting_points(self) -> None:
        """A silent run warns only if it spends evaluations that its caller did not expect."""
        if not (self.start and (account := self.start.account(self.args.budget))):
            return
        if self.options.progress:
            note(account)
        elif not self.start.verdict.keeps_objectives and self.options.trust_initial is None:
            warnings.warn(account, stacklevel=2)


def make_job(options: SolveOptions) -> Job:
    """Load and check everything that the options name."""
    if not isinstance(options.asynchronous, bool):
        raise InputError(f"asynchronous must be True or False, not {options.asynchronous!r}")
    runs = _checked_runs(options.runs)
    # Loading the problem may change the working directory, so the paths are fixed first.
    out = anchored(options.out)
    initial = anchored(options.initial)
    inputs = None if options.workdir is None else Inputs.read(options.workdir, out)
    instance = _load_problem(options)
    if inputs and instance.is_benchmark:
        raise InputError(f"a workdir is for your own model, and {instance.case.name} needs none")
    start = None
    if initial is not None or options.trust_initial is not None:
        from studies.solving.starting import starting_points  # here, since it loads the store

        start = starting_points(initial, instance, inputs, options.trust_initial)
    for remark in start.notes if start and options.progress else ():
        note(remark)
    args = Arguments.checked(
        instance.problem,
        _load_algorithm(options),
        seed=options.seed,
        pop_size=options.pop_size,
        generations=options.generations,
        evaluations=options.evaluations,
        time_limit=options.time_limit,
        patience=options.patience,
        callback=options.callback,
        initial=None,
        size=options.size,
    )
    if start:
        args = replace(args, initial=start.initial(instance.problem))
    return Job(options, instance, args, out, inputs, start, runs)


def _checked_runs(runs: Any) -> int:
    is_whole = isinstance(runs, numbers.Integral) and not isinstance(runs, bool)
    if not (is_whole and 1 <= runs <= MAX_RUNS):
        raise InputError(f"runs must be a whole number from 1 to {MAX_RUNS}, not {runs!r}")
    return int(runs)


def _load_problem(options: SolveOptions) -> LoadedProblem:
    instances = as_instances(options.problem, options.n_obj, on_error=options.on_error)
    if len(instances) > 1:
        raise InputError(f"solve takes one problem, but {options.problem} names {len(instances)}")
    [instance] = with_box(instances, options.ideal, options.nadir)
    if options.noisy and not instance.is_benchmark:
        instance = replace(instance, problem=copy.copy(instance.problem))
        instance.problem.noisy = True
    return replace(instance, problem=with_thresholds(instance.problem, options.thresholds))


def _load_algorithm(options: SolveOptions) -> moea.Algorithm:
    """With none named, take the one that has most of the given options, the default first."""
    algorithm = options.algorithm
    given = dict(options.algorithm_options)
    if algorithm is None:
        named = {name for name, value in given.items() if value is not None}
        budget = options.generations, options.evaluations, options.time_limit
        names = [default_algorithm(given, *budget), *moea.ALGORITHMS]
        algorithm = max(names, key=lambda name: len(named & {*moea.ALGORITHMS[name]}))
    if isinstance(algorithm, str):
        is_own = names_a_file(algorithm)
        algorithm = load_object(algorithm, "algorithm") if is_own else algorithm.lower()
    return moea.as_algorithm(algorithm, **given)
