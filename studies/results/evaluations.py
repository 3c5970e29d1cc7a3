"""The store of one `solve`: a trial for each evaluation, and notes. See docs/reference/store.md."""

import json
import math
from typing import Any

import numpy as np

from moea import Closest, Problem, Result
from moea.epsilon.record import Record
from moea.evaluation.batch import Evaluated
from moea.evaluation.calls import Failure
from moea.indicators import nondominated
from moea.problems.outcome import Details
from moea.problems.variables import categorical_variables
from moea.result import History
from studies.json_output import plain
from tuning.storage.records import Reply, Task, Trial
from tuning.storage.store import Store

SOLVE = "solve"  # the kind of job
SEARCH = "search"  # the name of its search
CHECK = "check"  # that of the spot check of its starting points, which comes first
MARKS = "feasibility of initial"  # a setting that releases did not store
# Its notes.
VERDICT = "starting points"
DATA_FILES = "data files"
MIXED = "mixed versions"
ABOUT = "about"
STARTS = "starts"
FRONTS = "fronts"
COURSE = "course"  # the algorithm's front along a run that has ended
OUTCOME = "outcome"
RUNS = "runs"  # the number of seeds
MERGED = "merged"  # the outcome of several seeds together
WRITTEN = "written"  # the evaluations behind the front in the folder's files
_STEPS = 40  # of a course that is made from evaluations
_OF_MEANS = ("samples", "standard_errors", "constraint_errors")
_PLAIN = "evaluations invalid seconds size stopped failures first_failure repeats".split()  # noqa: SIM905


def as_task(x: np.ndarray, unstored: dict[str, Any] | None = None) -> Task:
    """The evaluation of a solution, in which a category is its index."""
    return Task({"x": x.tolist()}, "", None, unstored=unstored)


def as_reply(new: Evaluated) -> Reply:
    """An evaluation's outcome as the store keeps it."""
    error = new.failure and "\n".join(new.failure).rstrip().encode(errors="replace").decode()
    return Reply(
        cost=None,
        error=error,
        seconds=new.seconds,
        cpu_seconds=new.seconds,
        reported=new.seconds,
        info=_info(new.details),
        objectives=new.f.tolist(),
        constraints=(new.details and new.details.constraints.tolist()) or None,
        violation=new.violation if math.isfinite(new.violation) else None,
    )


def _info(details: Details | None) -> str:
    """The column `info`. The outputs are a level down, where the store reads no name."""
    if details is None:
        return "{}"
    parts = {"broken": np.flatnonzero(details.broken).tolist(), "outputs": details.info}
    return json.dumps({key: part for key, part in parts.items() if part})


def _details(reply: Reply) -> Details | None:
    info = json.loads(reply.info)
    if not (reply.constraints or "outputs" in info):
        return None
    constraints = np.array(reply.constraints or [], float)
    broken = np.zeros(len(constraints), bool)
    broken[info.get("broken", [])] = True
    return Details(constraints, broken, info.get("outputs", {}))


def as_evaluated(trial: Trial, n_obj: int) -> Evaluated:
    """The evaluation in a finished trial. One that crashed or timed out has no objectives."""
    reply = trial.result
    return Evaluated(
        position=trial.id,
        x=np.array(trial.task.config["x"], float),
        f=np.array(reply.objectives or [math.nan] * n_obj),
        violation=math.nan if reply.violation is None else reply.violation,
        failure=None if reply.error is None else Failure(*reply.error.partition("\n")[::2]),
        seconds=reply.seconds,
        details=_details(reply),
    )


def evaluations(store: Store, n_obj: int) -> list[Evaluated]:
    """The stored evaluations, in the order of the run."""
    return [as_evaluated(trial, n_obj) for trial in trials(store)]


def trials(store: Store) -> list[Trial]:
    """The trials of the spot check and of the search, in the order of the run."""
    return [
        trial
        for search in (CHECK, SEARCH)
        for trial in sorted(store.trials(search), key=lambda trial: (trial.start, trial.id))
    ]


def course(F: np.ndarray, counted: np.ndarray) -> tuple[np.ndarray, list[tuple[int, np.ndarray]]]:
    """The `counted` rows that no other dominates, and their front after some of the evaluations."""
    rows = np.zeros(0, int)
    fronts = []
    begin = 0
    for end in np.unique(np.linspace(1, len(F), _STEPS, dtype=int)).tolist() if len(F) else ():
        rows = np.concatenate([rows, begin + np.flatnonzero(counted[begin:end])])
        rows = rows[nondominated(F[rows])] if len(rows) else rows
        fronts.append((end, F[rows]))
        begin = end
    return rows, fronts


def stored_course(
    store: Store, signs: np.ndarray, answer: np.ndarray | None = None
) -> list[tuple[int, np.ndarray]]:
    """A run's fronts along the way, in their own signs, from its notes or else its evaluations.

    An evaluation that beats the run's `answer` is left out, so that the course leads up to that.
    """
    if fronts := (answer is not None and store.get(COURSE)) or store.get(FRONTS):
        return [(count, np.reshape(front, (-1, len(signs)))) for count, front in fronts]
    made = evaluations(store, len(signs))
    F = np.reshape([each.f for each in made], (-1, len(signs))) * signs
    counted = np.isfinite(F).all(axis=1) & np.array([each.violation == 0 for each in made], bool)
    if answer is not None:
        best = answer * signs
        counted &= np.array([(best <= f).all(axis=1).any() for f in F], bool)
    return [(count, front * signs) for count, front in course(F, counted)[1]]


def count_constraints(store: Store) -> int:
    """How many constraint values the stored evaluations have."""
    return max((len(trial.result.constraints or ()) for trial in store.trials(SEARCH)), default=0)


def pack_result(result: Result, problem: Problem) -> dict[str, Any]:
    """A result as JSON holds it, with categories as their indices."""
    arrays = {name: getattr(result, name) for name in ("F", "divisions", "absolute_epsilon")}
    arrays |= {"X": problem.to_indices(result.X), "history": vars(result.history)}
    arrays |= {name: getattr(result, name) for name in ("constraint_names", "constraints", "info")}
    if result.samples is not None:
        arrays |= {name: getattr(result, name) for name in _OF_MEANS}
    arrays["meets_thresholds"] = result.meets_thresholds
    if closest := result.closest:
        arrays["closest"] = vars(closest) | {"x": problem.to_indices(closest.x)}
    return dict(plain(arrays), **{name: getattr(result, name) for name in _PLAIN})


def unpack_result(packed: dict[str, Any], problem: Problem, made: list[Evaluated]) -> Result:
    """The reverse of `pack_result`. The evaluations that were `made` give its ε to paste."""
    record = Record(problem)
    for each in made:
        if np.isfinite(each.f).all():
            record.add(each.x[None], each.f[None] * problem.signs, np.array([each.violation]))
    grid: dict[str, Any] = {
        name: packed[name] and np.array(packed[name]) for name in ("divisions", "absolute_epsilon")
    }
    names = tuple(packed.get("constraint_names", ()))
    constraints = packed.get("constraints", [])
    if closest := packed.get("closest"):
        x = problem.to_values(np.array([closest["x"]]))[0]
        arrays = {"x": x, "f": np.array(closest["f"]), "broken": tuple(closest["broken"])}
        closest = Closest(**closest | arrays)
    of_means: dict[str, Any] = {}
    if "samples" in packed:
        count = len(packed["samples"])
        of_means["samples"] = np.array(packed["samples"], int)
        for name, width in ("standard_errors", problem.n_obj), ("constraint_errors", len(names)):
            of_means[name] = np.array(packed[name], float).reshape(count, width)
    return Result(
        X=problem.to_values(np.reshape(packed["X"], (-1, problem.n_var))),
        F=np.reshape(packed["F"], (-1, problem.n_obj)),
        history=History(**{key: np.array(rows, float) for key, rows in packed["history"].items()}),
        _record=record,
        _categorical=categorical_variables(problem.kinds),
        constraint_names=names,
        constraints=np.array(constraints, float).reshape(len(constraints), len(names)),
        info=tuple(packed.get("info", ())),
        closest=closest,
        meets_thresholds=packed.get("meets_thresholds"),
        **grid,
        **of_means,
        **{name: packed[name] for name in _PLAIN},
    )
