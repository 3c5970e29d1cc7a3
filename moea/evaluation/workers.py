"""The worker processes of `moea.solve`."""

import warnings
from collections.abc import Generator, Sequence
from contextlib import closing
from pickle import PicklingError
from typing import Any

from moea.errors import EvaluationError, InputError
from moea.evaluation.calls import Answers, Call, answer
from moea.problems.problem import Problem


class JoblibWorkers:
    """The workers of `moea.solve`, from an open `joblib.Parallel` that returns a generator."""

    def __init__(self, problem: Problem, parallel: Any) -> None:
        self.count: int = parallel.n_jobs
        self._problem = problem
        self._parallel = parallel

    def run(self, calls: Sequence[Call]) -> Generator[Answers, None, None]:
        """Yield the answers in order."""
        from concurrent.futures import BrokenExecutor

        from joblib import delayed

        name = self._problem.name
        try:
            replies = self._parallel(delayed(answer)(self._problem, call) for call in calls)
            with warnings.catch_warnings(action="ignore"), closing(replies):  # of dropped calls
                yield from replies
        except PicklingError as error:
            raise InputError(
                f"{name} uses something that cannot be sent to a worker process, such as a lock "
                "or a loaded library. Create that inside the function, or use one job."
            ) from error
        except BrokenExecutor as error:
            raise EvaluationError(
                f"a worker died while it evaluated {name}. studies.solve names the input, and can "
                "go on after a crash."
            ) from error
