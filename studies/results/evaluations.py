"""The store of one `solve`: a run for each evaluation, and notes. See docs/reference/store.md."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from moea import Problem, Result
from moea.epsilon.record import Record
from moea.evaluation.calls import Failure
from moea.evaluation.model import Evaluated
from moea.result import History
from studies.json_output import plain
from tuning.storage.records import Reply, run_key, to_json
from tuning.storage.store import Store

SOLVE = "solve"  # the kind of job
ABOUT, STARTS, FRONTS, OUTCOME = "about", "starts", "fronts", "outcome"  # its notes
_PLAIN = "evaluations invalid seconds size stopped failures first_failure repeats".split()  # noqa: SIM905


def add_evaluation(store: Store, start: int, new: Evaluated) -> None:
    """Store an evaluation of the search's start number `start`, under its place in the run."""
    error = new.failure and "\n".join(new.failure).rstrip().encode(errors="replace").decode()
    violation = new.violation if math.isfinite(new.violation) else None
    reply = Reply(violation, error, new.seconds, new.seconds, to_json({"f": plain(new.f)}))
    store.add(run_key({"x": new.x.tolist()}, str(start), new.position), reply)


def evaluations(store: Store) -> Iterator[tuple[int, Evaluated]]:
    """Each stored evaluation with the number of its start, in the order of the run."""
    for run in sorted(store.runs(), key=lambda run: (int(run.instance), run.seed)):
        failure = None if run.error is None else Failure(*run.error.partition("\n")[::2])
        x, f = np.array(run.config["x"], float), np.array(run.info["f"], float)
        violation = math.nan if run.cost is None else run.cost
        yield int(run.instance), Evaluated(run.seed, x, f, violation, failure, run.seconds)


def pack_result(result: Result, problem: Problem) -> dict[str, Any]:
    """A result as JSON holds it, with categories as their indices."""
    arrays = {name: getattr(result, name) for name in ("F", "divisions", "absolute_epsilon")}
    arrays |= {"X": problem.to_indices(result.X), "history": vars(result.history)}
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
    return Result(
        X=problem.to_values(np.reshape(packed["X"], (-1, problem.n_var))),
        F=np.reshape(packed["F"], (-1, problem.n_obj)),
        history=History(**{key: np.array(rows, float) for key, rows in packed["history"].items()}),
        _record=record,
        **grid,
        **{name: packed[name] for name in _PLAIN},
    )
