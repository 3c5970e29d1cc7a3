"""One run of an optimiser, as a worker makes it and the store keeps it.

A configuration holds "algorithm" and that algorithm's options. One that also holds "score" is a
tuning run, of which the score is kept, and the front only if it is an archive; the value is the
bounding box, or None for the problem's own.
A user's own algorithm is found by the configuration's "revision".
"""

import copy
import traceback
import warnings
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import moea
from moea.errors import EvaluationError, InputError
from moea.indicators import graded_hypervolume
from moea.problems.thresholds import NOT_MET
from studies.problems.loading import LoadedProblem
from studies.results.stored import pack_history
from studies.runs.checkpoints import Checkpointed
from tuning.execution.failures import Abort
from tuning.storage.records import Outcome

MISTAKE, USERS_EXCEPTION = "mistake", "exception"


@dataclass(frozen=True)
class Target:
    """Runs a configuration on an instance. An `Abort` has a message and one of two kinds."""

    pop_size: int
    evaluations: int
    own: Mapping[str, moea.Algorithm]
    checkpoints: bool = False
    designs: bool = False

    def __call__(self, config: dict[str, Any], instance: LoadedProblem, seed: int) -> Outcome:
        options = {
            name: value for name, value in config.items() if name not in ("score", "revision")
        }
        name, problem = options.pop("algorithm"), instance.problem
        own = self.own.get(config.get("revision", ""))
        # A copy, so that no run sees what another left in a user's algorithm.
        algorithm = moea.as_algorithm(name if own is None else copy.deepcopy(own), **options)
        if self.checkpoints and "score" not in config:
            algorithm = Checkpointed(algorithm)
        try:
            result = self._solve(problem, algorithm, seed)
        except EvaluationError as error:
            # As text, since neither a traceback nor every exception can leave a worker.
            theirs = "".join(traceback.format_exception(error.__cause__ or error))
            raise Abort(f"{error}\n{theirs.rstrip()}", USERS_EXCEPTION) from error.__cause__
        except InputError as error:
            raise Abort(str(error), MISTAKE) from None
        info = {"invalid": result.invalid} if result.invalid else {}
        if "score" in config:
            signs = problem.signs
            ideal, nadir = np.array(config["score"] or [problem.ideal, problem.nadir]) * signs
            score = graded_hypervolume(result.F * signs, ideal, nadir)
            if "absolute_epsilon" in config:
                return Outcome(score, {"F": result.F}, info | {"size": len(result.F)})
            return Outcome(score, info=info)
        history = result.history
        arrays = {
            "F": result.F,
            "history": pack_history(history.divisions, history.boxes, history.fitness),
        }
        if self.designs:
            arrays["X"] = problem.to_indices(result.X)
        if isinstance(algorithm, Checkpointed):
            arrays["checkpoints"] = algorithm.table
        return Outcome(len(result.F), arrays, info)

    def _solve(self, problem: moea.Problem, algorithm: moea.Algorithm, seed: int) -> moea.Result:
        """A run that misses the thresholds has no front: its nearest designs could score more."""
        with warnings.catch_warnings() if problem.thresholds else nullcontext():
            if problem.thresholds:
                warnings.filterwarnings("ignore", NOT_MET)
            result = moea.solve(
                problem, algorithm, seed=seed, pop_size=self.pop_size, evaluations=self.evaluations
            )
        if result.meets_thresholds is False:
            return replace(result, X=result.X[:0], F=result.F[:0])
        return result
