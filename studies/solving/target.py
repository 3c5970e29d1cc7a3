"""A call of the model, as the loop's workers make it."""

import os
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from moea.errors import EvaluationError, InputError
from moea.evaluation.batch import Evaluated
from moea.evaluation.calls import Call, answer, users_traceback
from studies.problems.loading import LoadedProblem
from studies.results.evaluations import as_reply
from studies.runs.target import MISTAKE, USERS_EXCEPTION
from studies.solving.workdir import Workdir
from tuning.execution.failures import Abort
from tuning.storage.records import Reply


@dataclass(frozen=True)
class Evaluate:
    """The target. A task has one solution as "x", or only a "call" of several.

    An `Abort` has a message and one of two kinds, or is the cause itself in the job's own process.
    """

    coordinator: int  # the job's process
    workdir: Workdir | None = None

    def __call__(self, config: dict[str, Any], instance: LoadedProblem, _seed: None) -> Reply:
        call = config.get("call") or Call(np.array([config["x"]]))
        try:
            answers = (self.workdir.answer if self.workdir else answer)(instance.problem, call)
        except (EvaluationError, InputError) as error:
            self._abort(error)
        if "x" not in config:
            return Reply(None, None, 0.0, 0.0, unstored=answers)
        return as_reply(Evaluated.of(0, call.X[0], answers, 0))._replace(unstored=answers)

    def _abort(self, error: Exception) -> NoReturn:
        if os.getpid() == self.coordinator:
            raise Abort(error)
        if not isinstance(error, EvaluationError):
            raise Abort(str(error), MISTAKE) from None
        # As text, since neither a traceback nor every exception can leave a worker.
        theirs = users_traceback(error.__cause__) if error.__cause__ else ""
        raise Abort(f"{error}\n{theirs}".rstrip(), USERS_EXCEPTION) from error.__cause__


def error_of(abort: Abort) -> Exception:
    """The exception that a worker's `Abort` stands for."""
    if isinstance(abort.args[0], Exception):
        return abort.args[0]
    kind = InputError if abort.args[-1] == MISTAKE else EvaluationError
    error = kind(abort.args[0])
    error.__cause__ = abort.__cause__
    return error
