"""An open store and loop, on which a study makes its runs."""

import os
import platform
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np

import moea
from moea.archives.outliers import fences
from moea.errors import EvaluationError, InputError, whole_number
from moea.indicators import MAX_OBJECTIVES, nondominated, shared_box
from moea.solver import GENERATIONS
from studies import report
from studies.problems.fingerprint import check_unchanged, revision_of
from studies.problems.loading import LoadedProblem
from studies.results import BoundingBox, Comparison, EpsilonTuning, Provenance
from studies.results.stored import save, stored_config
from studies.runs.shared_files import folders_of, same_values
from studies.runs.target import MISTAKE, Target
from studies.terminal import COMPILING, note, progress_bar
from tuning.checks import job_count
from tuning.execution.backends import open_backend
from tuning.execution.failures import Abort
from tuning.execution.interference import CheckedWorkers, Interference
from tuning.execution.worker import Work
from tuning.jobs.dispatch import Rules
from tuning.jobs.loop import Loop
from tuning.storage.records import Reply, Run, Task
from tuning.storage.store import Store

#: The algorithms that need no tuning: a tuned ε is shown beside them, and they make the pilot runs.
UNTUNED = ("gde", "cogde", "auto")

MAX_SEED = 2**64 - 1
MAX_RUNS = 100_000  # of one entry on one problem
_DISTURBED = "disturbed"  # the store's note that its boxes and searches may rest on wrong runs
_CURE = "use --jobs 1, or let the model keep its files in a new temporary folder at each call."
_PILOT_SEEDS = 2
# Tuners draw seeds below 2**30. The next block is for scored runs, and the last for pilot runs.
_FRESH, _BLOCK = 2**30, 2**29
_PACKAGES = ("epstune", "numpy", "numba", "scipy", "moocore", "optuna")


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What all the runs of a study share, and where they are made and kept."""

    seed: int = 1
    pop_size: int = 100
    generations: int | None = None
    evaluations: int | None = None
    jobs: int | None = 1
    out: str | os.PathLike[str] | None = None
    scheduler: str | None = None
    progress: bool = False
    command: str | None = None

    def __post_init__(self) -> None:
        whole_number("seed", self.seed, 0, MAX_SEED)
        job_count(self.jobs)
        if self.generations is None and self.evaluations is None:
            object.__setattr__(self, "generations", GENERATIONS)
        if self.out is not None:  # a model may change the working directory
            object.__setattr__(self, "out", Path(self.out).expanduser().absolute())

    @property
    def size(self) -> dict[str, Any]:
        """The size of a run, as `moea.solve` takes it."""
        return {name: getattr(self, name) for name in ("pop_size", "generations", "evaluations")}

    @property
    def run_evaluations(self) -> int:
        """The evaluations of one run."""
        return self.evaluations or self.pop_size * (self.generations or 0)

    def check(self, instance: LoadedProblem, plan: "Plan") -> None:
        """Raise what a run would, and run nothing."""
        if (n_obj := instance.case.n_obj) > MAX_OBJECTIVES:
            raise InputError(
                f"the hypervolume takes at most {MAX_OBJECTIVES} objectives, but "
                f"{instance.case.name} has {n_obj}"
            )
        moea.check_options(instance.problem, plan.algorithm, **self.size)


@dataclass(frozen=True)
class Plan:
    """The runs of one entry on one problem, and what it cost to tune that entry.

    `config` has the algorithm's name and options. `own` is the object, if the user passed one.
    """

    config: dict[str, Any]
    seeds: tuple[int, ...]
    tuning_runs: int = 0
    tuning_seconds: float = 0.0
    own: moea.Algorithm | None = None

    @property
    def algorithm(self) -> moea.Algorithm:
        """The algorithm with its options."""
        options = dict(self.config)
        name = options.pop("algorithm")
        return moea.as_algorithm(name if self.own is None else self.own, **options)

    @cached_property
    def revision(self) -> int | str:
        """What tells these runs from those of another version of the algorithm."""
        return self.algorithm.revision if self.own is None else revision_of(self.own)

    @cached_property
    def key(self) -> dict[str, Any]:
        """The configuration that the runs are stored under."""
        return stored_config(self.config, self.revision)

    def tasks(self, instance: LoadedProblem) -> list[Task]:
        """A task for each seed."""
        return [Task(self.key, instance.case.label, seed) for seed in self.seeds]


def fresh_seeds(seed: int, count: int) -> tuple[int, ...]:
    """Distinct seeds that no tuner draws. More of them extend fewer."""
    start = int(np.random.default_rng(seed).integers(_BLOCK))
    return tuple(_FRESH + (start + i) % _BLOCK for i in range(count))


def spanned_box(fronts: Sequence[np.ndarray]) -> np.ndarray:
    """The ideal and the nadir, as two rows, of the nondominated points of all the fronts.

    Where those have no spread, as when one point dominates all others, the side reaches to the
    worst value of any front. Otherwise only the luckiest run would score.
    """
    ideal, nadir = shared_box(fronts)
    return np.array([ideal, np.where(nadir > ideal, nadir, np.concatenate(fronts).max(axis=0))])


def _without_outliers(fronts: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The fronts without the points that are as far out as the outliers of their union."""
    union = np.concatenate(fronts)
    lower, upper = fences(union[nondominated(union)])
    usual = [front[((lower <= front) & (front <= upper)).all(axis=1)] for front in fronts]
    return usual if any(map(len, usual)) else list(fronts)


@dataclass(frozen=True)
class Experiment:
    """Makes runs, each once. Get one from `open_experiment`."""

    setup: Setup
    store: Store
    loop: Loop
    instances: Mapping[str, LoadedProblem]
    target: Target

    def run(self, tasks: Sequence[Task]) -> list[Run]:
        """Runs that must all succeed."""
        return list(map(self.checked, self.loop.run(tasks)))

    def checked(self, run: Run) -> Run:
        """Refuse a failed run, since scoring a crash as a poor front would bias a comparison.

        A benchmark's time becomes CPU time, which other work on the machine does not inflate.
        A user's problem may wait for a simulator, so it keeps the time on the clock.
        """
        if run.error is not None:
            raise EvaluationError(
                f"a run of {run.config['algorithm']} on {run.instance} with seed {run.seed} "
                f"failed; repeat the command to try it again. {run.error}"
            )
        is_benchmark = self.instances[run.instance].is_benchmark
        return replace(run, seconds=run.cpu_seconds) if is_benchmark else run

    def fronts(self, instance: LoadedProblem, plan: Plan) -> list[np.ndarray]:
        """The stored fronts of a plan, with every objective minimised."""
        return [arrays["F"] * instance.problem.signs for arrays in self.arrays(instance, plan)]

    def arrays(self, instance: LoadedProblem, plan: Plan) -> Iterator[dict[str, np.ndarray]]:
        """All that each of a plan's runs stored."""
        return (self.store.arrays(task) for task in plan.tasks(instance))

    def pilots(self, instance: LoadedProblem) -> list[Plan]:
        """The runs that are still needed to fix the instance's box."""
        if instance.box is not None or self.store.get(f"box {instance.case.label}"):
            return []
        seeds = tuple(seed + _BLOCK for seed in fresh_seeds(self.setup.seed, _PILOT_SEEDS))
        return [Plan({"algorithm": name}, seeds) for name in UNTUNED]

    def fixed_box(self, instance: LoadedProblem) -> BoundingBox:
        """The box of the user, of the problem, or else of pilot runs."""
        if instance.box is not None:
            return instance.box
        key = f"box {instance.case.label}"
        if pilots := self.pilots(instance):
            runs = self.run([task for plan in pilots for task in plan.tasks(instance)])
            fronts = [front for plan in pilots for front in self.fronts(instance, plan)]
            if not any(map(len, fronts)):
                self.store.forget(runs)  # or the folder would refuse the mended problem
                invalid = sum(run.info.get("invalid", 0) for run in runs)
                raise InputError(
                    f"{len(runs)} pilot runs found no feasible point of {instance.case.name}, so "
                    "there is no front to score. Check its constraints, or give more generations."
                    + (f" {invalid} evaluations were NaN, infinite or raised." if invalid else "")
                )
            self.store.put(key, spanned_box(_without_outliers(fronts)) * instance.problem.signs)
        ideal, nadir = self.store.get(key)
        return BoundingBox(tuple(ideal), tuple(nadir), "pilot")

    @contextmanager
    def showing(self, description: str, total: int) -> Iterator[None]:
        """Show a progress bar for the runs made inside, if the user wants one."""
        if not self.setup.progress:
            yield
            return
        with progress_bar(description, total) as self.loop.progress:
            try:
                yield
            finally:
                self.loop.progress = None

    def publish(self, result: Comparison | EpsilonTuning) -> None:
        """Store a finished study, and write its report if there is a folder."""
        save(self.store, result)
        if self.setup.out is not None:
            report.write_report(result, self.setup.out)

    def provenance(self) -> Provenance:
        """What a reader needs to repeat the study."""
        versions = {"python": platform.python_version()}
        for package in _PACKAGES:
            try:
                versions[package] = version(package)
            except PackageNotFoundError:
                versions[package] = "unknown"
        setup = self.setup
        generations = -(-setup.run_evaluations // setup.pop_size)
        return Provenance(
            setup.command, setup.seed, setup.pop_size, generations, versions, setup.evaluations
        )


@contextmanager
def open_experiment(
    setup: Setup,
    instances: Sequence[LoadedProblem],
    algorithms: Sequence[str | moea.Algorithm],
    kind: str,
    settings: Mapping[str, Any] | None = None,
    *,
    detailed: bool = False,
) -> Iterator[Experiment]:
    """Open the store, refuse changed settings and problems, and get the kernels ready.

    With `detailed`, a run that is not for tuning also keeps its designs and earlier fronts.
    """
    shared = {"seed": setup.seed, **setup.size}
    names = tuple(dict.fromkeys(each for each in algorithms if isinstance(each, str)))
    own = {revision_of(each): each for each in algorithms if not isinstance(each, str)}
    checkpoints = detailed or setup.evaluations is not None
    target = Target(setup.pop_size, setup.run_evaluations, own, checkpoints, detailed)
    by_label = {instance.case.label: instance for instance in instances}
    warm_up = partial(_warm_up, instances, names)
    is_parallel = job_count(setup.jobs) > 1 or setup.scheduler is not None
    work = Work(target, by_label, warm_up, watched=folders_of(instances) if is_parallel else ())
    with (
        Store.open(setup.out, kind, {**shared, **(settings or {})}) as store,
        Loop(workers := _checked_workers(work, setup), store, Rules(strict=True)) as loop,
    ):
        if store.get(_DISTURBED):
            raise InputError(
                f"the runs in {store.folder} disturbed each other through the model's files, so "
                "nothing can be built on them. Use another folder."
            )
        first_row = store.last_row()
        warm_up(setup.progress)  # here first, so that workers need not each compile
        if setup.out is not None:
            for instance in instances:
                check_unchanged(store, instance)
        try:
            yield Experiment(setup, store, loop, by_label, target)
        except Abort as abort:
            error = InputError if abort.args[-1] == MISTAKE else EvaluationError
            message = "\n".join(filter(None, [abort.args[0], workers.hint()]))
            raise error(message) from abort.__cause__
        except Interference:
            store.put(_DISTURBED, store.last_row() > first_row)
            store.forget_after(first_row)
            raise


def _checked_workers(work: Work, setup: Setup) -> CheckedWorkers:
    workers = open_backend(work, setup.jobs, None, setup.scheduler)
    benchmarks = [label for label, instance in work.instances.items() if instance.is_benchmark]
    return CheckedWorkers(workers, work.watched, _same_run, _CURE, benchmarks)


def _same_run(first: Reply, second: Reply) -> bool:
    """Whether two runs have the same score and the same front."""
    fronts = [
        [np.frombuffer(data, dtype) for name, dtype, _, data in reply.arrays if name == "F"]
        for reply in (first, second)
    ]
    return same_values(first.cost or 0.0, second.cost or 0.0) and same_values(*fronts)


def _warm_up(
    instances: Sequence[LoadedProblem], algorithms: tuple[str, ...], verbose: bool = False
) -> None:
    """Compile or load the kernels, so that no run's time includes that."""

    def notify() -> None:
        nonlocal verbose
        if verbose:
            note(COMPILING)
        verbose = False

    for instance in instances:
        moea.warm_up(instance.problem, algorithms, notify=notify)
