"""What one `solve` keeps in its folder, and whether it can go on from there."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from moea import ALGORITHMS, Frugal, Progress, Result
from moea.algorithms.archiving import Archiving
from moea.evaluation.batch import Evaluated
from moea.evaluation.model import Model
from moea.evaluation.pace import SLOW
from moea.problems.benchmark import Benchmark
from moea.problems.outcome import constraint_labels
from moea.problems.variables import Listed
from moea.solver import Arguments
from studies.json_output import plain
from studies.problems.fingerprint import CALLED, data_files, revision_of
from studies.problems.template import TemplateModel
from studies.results import evaluations as kept
from studies.results.robustness import EVALUATE
from studies.results.seeds import forget_seeds
from studies.solving.options import Job
from studies.solving.starting import Verdict, model_settings
from studies.terminal import note
from tuning.errors import InputError
from tuning.jobs.loop import ASYNCHRONOUS
from tuning.storage.derived import remove_derived
from tuning.storage.settings import describe_value
from tuning.storage.store import FILE_NAME, Store

_CODE = ("code", "program", CALLED, "workdir")  # the settings that force_resume lets change
_FINISHED = ("generations", "evaluations", "patience", "exhausted")
_DERIVED = (
    "evaluations.csv",
)  # beside the report; the front's files stay until there are new ones
_SMALL_BUDGET = 5000  # evaluations
_CHEAP_SECONDS = 10.0  # cheap evaluations that took less in all do not hold on to their folder
_FRONT_STEP = 1.3  # the factor of evaluations between two fronts that are kept
_SAVE_SECONDS = 2.0


def has_small_budget(args: Arguments) -> bool:
    """Who counts so few evaluations finds each one costly, however fast they seem."""
    return args.unit == "evaluations" and args.budget <= _SMALL_BUDGET


class Folder:
    """A run's notes in its store. The loop stores the evaluations."""

    def __init__(self, store: Store, job: Job) -> None:
        self.store = store
        self._instance = job.instance
        self._args = args = job.args
        self._goal: dict[str, Any] = {
            "budget": args.budget,
            "size": args.size or 100,
            "patience": args.patience,
        }
        if thresholds := args.problem.thresholds:
            self._goal["thresholds"] = list(thresholds)
        self._outcome: dict[str, Any] | None = store.get(kept.OUTCOME)
        reached = self._outcome["result"]["evaluations"] if self._outcome else 0
        #: The evaluations behind the front in the folder's files.
        self.written: int = store.get(kept.WRITTEN, reached)
        self._starts: list[dict[str, Any]] = store.get(kept.STARTS, [])
        self._fronts: list[tuple[int, Any]] = []
        self._saved = time.monotonic()
        self._model: Model | None = None
        self._constraint_names: tuple[str, ...] = ()
        self._data_files = data_files(job.instance)
        self._note_version(job.options.force_resume)
        self._name_results(kept.count_constraints(store))
        if args.problem.on_error == "raise" and self._has_failures():
            self._drop_outcome()  # the failures are evaluated again

    def settle(self, job: Job) -> Job:
        """The job with the verdict on its starting points that this run began with.

        A flag overrules that verdict, and the result of the spot check completes it.
        """
        if job.start is None:
            return job
        stored = Verdict(self.store.get(kept.VERDICT, Verdict.RESUMED))
        if len(self.store) and job.options.trust_initial is None and stored != Verdict.UNCHECKED:
            job = job.with_verdict(stored)
        assert job.start
        # A release took no notice of the rows that a file marks as infeasible.
        ignored_marks = self.store.get(kept.VERDICT) is None and kept.MARKS in job.start.settings
        if ignored_marks or job.start.verdict.keeps_objectives != stored.keeps_objectives:
            self._drop_outcome()
        self.store.put(kept.VERDICT, job.start.verdict.value)
        self._args = job.args
        return job

    def finished(self) -> Result | None:
        """The stored result, if this job has been run to its end and its evaluations were kept."""
        outcome, problem = self._outcome, self._args.problem
        if not outcome or outcome["goal"] != self._goal or not len(self.store):
            return None
        if outcome["result"]["stopped"] not in _FINISHED:
            return None
        made = kept.evaluations(self.store, problem.n_obj)
        if initial := self._args.initial:
            made += map(Evaluated, [0] * len(initial.X), initial.X, initial.F, initial.violation)
        return kept.unpack_result(outcome["result"], problem, made)

    def begin(self, start: int, model: Model) -> None:
        """Note a start of the search, and tell its model what an earlier run found out."""
        algorithm = self._args.algorithm
        revision = algorithm.revision if algorithm.name in ALGORITHMS else revision_of(algorithm)
        self._starts = self._starts[:start]
        while len(self._starts) < start:
            self._starts.append({"revision": revision})
        self.store.put(kept.STARTS, self._starts)
        self._model = model
        self._fronts = []
        model.draws = self._starts[-1].get("draws", False)

    def evaluated(self, new: Evaluated) -> None:
        """Take note of a new evaluation."""
        if self._model and self._model.draws and not self._starts[-1].get("draws"):
            self._starts[-1]["draws"] = True
            self.store.put(kept.STARTS, self._starts)
        if new.details and len(new.details.constraints) > len(self._constraint_names):
            self._name_results(len(new.details.constraints))
        if new.position >= self.written:
            self._drop_outcome()

    def generation(self, progress: Progress) -> None:
        """Keep some fronts along the way, which stand for evaluations that are not stored."""
        if not self._fronts or progress.evaluations >= _FRONT_STEP * self._fronts[-1][0]:
            self._fronts.append((progress.evaluations, progress.F))
        is_due = time.monotonic() - self._saved > _SAVE_SECONDS
        if is_due and progress.evaluations > self.written and self._needs_fronts():
            self._drop_outcome()
            self.store.put(kept.FRONTS, [*self._fronts, (progress.evaluations, progress.F)])
            self._saved = time.monotonic()

    def course(self, result: Result) -> list[tuple[int, Any]]:
        """The fronts along the way to a result, which is the last of them."""
        signs = self._args.problem.signs
        fronts = self._fronts if self._model else kept.stored_course(self.store, signs, result.F)
        earlier = [(count, front) for count, front in fronts if count < result.evaluations]
        return [*earlier, (result.evaluations, result.F)]

    def is_behind(self, result: Result) -> bool:
        """Whether the folder's files are of a run that got further than this one."""
        if result.evaluations < self.written:
            return True
        return result.stopped in ("interrupted", "error") and not result.feasible

    def end(self, result: Result, summary: dict[str, Any]) -> None:
        """Store the outcome. A finished cheap run leaves the folder free for any other."""
        if self._model:
            fronts = [*self._fronts, (result.evaluations, result.F)] if self._needs_fronts() else []
            self.store.put(kept.FRONTS, fronts)
            self.store.put(kept.COURSE, self.course(result))
            if result.stopped not in ("interrupted", "error") and _is_worthless(self.store):
                self.store.void(kept.trials(self.store))
        if before := self.store.get(kept.DATA_FILES):
            # A file that has changed meanwhile is the model's output, or was edited.
            now = data_files(self._instance)
            steady = {
                name: old if now.get(name) == self._data_files.get(name) else None
                for name, old in before.items()
            }
            self.store.put(kept.DATA_FILES, steady)
        packed = kept.pack_result(result, self._args.problem)
        if not len(self.store):
            packed["history"] = None  # it may be long, and this result is never given again
        self._outcome = {"goal": self._goal, "result": packed, "summary": plain(summary)}
        self.store.put(kept.MERGED, None)
        self.store.put(kept.OUTCOME, self._outcome)
        self._set_written(result.evaluations)
        if self.store.folder:
            remove_derived(self.store.folder, _DERIVED)

    def _note_version(self, force: bool) -> None:
        """Record the model's data files, or that the stored evaluations are of another version."""
        store = self.store
        if not len(store):
            store.put(kept.DATA_FILES, self._data_files)
            store.put(kept.MIXED, False)
            return
        before = store.get(kept.DATA_FILES) or {}
        now = self._data_files
        changed = [name for name, old in before.items() if old not in (None, now.get(name))]
        # Only the end of a run shows which files the model itself writes, unless it ran in a copy.
        are_inputs = self._outcome or isinstance(self._args.problem.program, TemplateModel)
        if changed and are_inputs and not force:
            raise InputError(
                f"{', '.join(changed)} changed after the run in {store.folder} began, so its "
                "evaluations may be out of date. Use another folder, and --initial to keep the "
                "designs. If the model does not read that, give --force-resume."
            )
        if changed:
            note(
                f"Warning: {', '.join(changed)} changed after the run in {store.folder} began. If "
                "the model reads that, the stored evaluations are out of date: use another folder, "
                "and --initial to keep the designs."
            )
        is_forced = any(
            store.settings.get(key) != store.previous_settings.get(key) for key in _CODE
        )
        if changed or is_forced:
            store.put(kept.MIXED, True)

    def _name_results(self, count: int) -> None:
        """Unless the problem names its constraints, only an evaluation shows their ``count``."""
        problem = self._args.problem
        self._constraint_names = constraint_labels(problem.constraint_names, count)
        self.store.name_results(problem.objective_names, self._constraint_names)

    def _needs_fronts(self) -> bool:
        """Whether the stored evaluations do not show the fronts: they are too few, or no means."""
        has_means = self._args.problem.noisy and isinstance(self._args.algorithm, Frugal)
        return has_means or self._is_cheap()

    def _is_cheap(self) -> bool:
        """Whether most evaluations go unstored, as all of a compiled benchmark's do."""
        is_benchmark = isinstance(self._args.problem, Benchmark)
        return is_benchmark or (self._model is not None and self._model.pace.cheap)

    def _has_failures(self) -> bool:
        return any(run.error is not None for run in self.store.runs())

    def _drop_outcome(self) -> None:
        """The run has gone on, so a report must show it as under way."""
        if self._outcome:
            self._outcome = None
            self._set_written(self.written)
            self.store.put(kept.MERGED, None)
            self.store.put(kept.OUTCOME, None)

    def _set_written(self, evaluations: int) -> None:
        self.written = evaluations
        self.store.put(kept.WRITTEN, evaluations)


@contextmanager
def open_folder(path: Path, job: Job) -> Iterator[Folder | None]:
    """`open_store`, for a single run."""
    with open_store(path, job) as store:
        yield None if store is None else Folder(store, job)


@contextmanager
def open_store(path: Path, job: Job) -> Iterator[Store | None]:
    """Lock the folder, and refuse it if it holds slow evaluations of a job with other settings."""
    settings = _settings(job)
    replaceable = False
    forcible = {*_CODE}
    if (path / FILE_NAME).is_file():
        with Store.read(path) as old:
            if old.kind == EVALUATE and len(old):
                raise InputError(
                    f"{path} holds the results of evaluate, and solve would replace its "
                    "solutions.csv; give another folder as --out"
                )
            if old.kind != kept.SOLVE and len(old):
                note(f"{path} holds another kind of job, so this run cannot be stored there.")
                yield None
                return
            if replaceable := _is_worthless(old):
                forcible = {*settings, *old.settings}
            elif (runs := old.get(kept.RUNS, 1)) > job.runs:
                raise InputError(
                    f"{path} holds {runs} runs, not {job.runs}. Give --runs {runs} (runs= in "
                    "Python) or more to go on with them, or use another folder."
                )
            elif old.get(kept.DATA_FILES) is None:  # a release began it, and stored less
                settings.pop(CALLED, None)
                settings.pop(kept.MARKS, None)
            only_failures = all(run.error is not None for run in old.runs())
    force = job.options.force_resume or replaceable
    with Store.open(
        path, kept.SOLVE, settings, may_grow=(), forcible=forcible, force=force, derived=_DERIVED
    ) as store:
        if replaceable:
            forget_seeds(store)
        if store.get(kept.RUNS, 1) != job.runs:
            store.put(kept.MERGED, None)
            store.put(kept.RUNS, job.runs)
        is_other_job = replaceable and store.settings != store.previous_settings
        if is_other_job or (replaceable and only_failures and len(store)):
            store.void(kept.trials(store))
            store.put(kept.OUTCOME, None)
            store.put(kept.WRITTEN, 0)
            store.put(kept.FRONTS, [])
        if not len(store):
            store.put(ASYNCHRONOUS, False)
            store.put(kept.STARTS, [])
        store.put(kept.ABOUT, _about(job))
        yield store


def _settings(job: Job) -> dict[str, Any]:
    """What the store recognises this job by."""
    args = job.args
    settings = model_settings(job.instance, job.inputs)
    settings |= job.start.settings if job.start else {"initial": None}
    settings |= {name: describe_value(value) for name, value in args.algorithm.options.items()}
    if isinstance(args.algorithm, Archiving) and args.algorithm.absolute_epsilon is None:
        settings["size"] = args.algorithm.size or args.size or 100  # a control searches for it
    return settings | {
        "algorithm": args.algorithm.name,
        "seed": args.seed,
        "pop_size": args.pop_size,
    }


def _about(job: Job) -> dict[str, Any]:
    """What a report needs to know of the problem."""
    problem, instance, args = job.args.problem, job.instance, job.args
    return {
        "problem": instance.case.name,
        "algorithm": args.algorithm.name,
        "objectives": problem.objective_names,
        "maximize": problem.maximize,
        "thresholds": problem.thresholds,
        "variables": problem.variable_names,
        "constraints": problem.constraint_names,
        "integer": problem.integer,
        "categories": {
            v: list(map(str, kind.values))
            for v, kind in problem.kinds.items()
            if isinstance(kind, Listed)
        },
        "box": instance.box and vars(instance.box),
        "budget": None if args.unit == "time_limit" else args.budget,
        "small_budget": has_small_budget(args) or job.inputs is not None,
        "command": job.options.command,
    }


def _is_worthless(store: Store) -> bool:
    """Whether it holds only failures, or a few seconds' evaluations of a cheap function."""
    seconds = [run.seconds for run in store.runs() if run.error is None]
    if not seconds:
        return True
    if store.get(kept.ABOUT, {}).get("small_budget") or sum(seconds) >= _CHEAP_SECONDS:
        return False
    seconds.remove(max(seconds))  # the first call may load data or compile
    return sum(seconds) < SLOW * len(seconds)
