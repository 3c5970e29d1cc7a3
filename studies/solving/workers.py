"""A run's evaluations on the tuner's evaluator, whose workers may crash or hang."""

import json
import sys
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np

from moea.errors import EvaluationError, InputError
from moea.evaluation.calls import Answers, Call, Failure, answer, users_traceback
from moea.evaluation.model import Replies
from studies.problems.loading import LoadedProblem
from tuning import errors
from tuning.checks import job_count
from tuning.execution.evaluator import Evaluator
from tuning.execution.failures import Abort
from tuning.storage.records import Outcome, Reply
from tuning.storage.store import Store

_MISTAKE, _FAILURE = "mistake", "failure"
_CLUSTER = 16  # calls into which a cheap batch is cut for a cluster, whose size may change


class EvaluatorWorkers:
    """The `Workers` of a model. If they only keep a crash away from us, they are `optional`."""

    most_calls = sys.maxsize

    def __init__(
        self, instance: LoadedProblem, store: Store, jobs: Any, timeout: Any, scheduler: str | None
    ) -> None:
        self.count = _CLUSTER if scheduler else job_count(jobs)
        self.optional = self.count == 1 and timeout is None
        self._problem, self._answered = instance.problem, False
        self._evaluator: Evaluator | None = Evaluator(
            _evaluate,
            {"": instance},
            store=store,
            jobs=jobs,
            timeout=timeout,
            scheduler=scheduler,
            isolate=True,
        )

    def close(self) -> None:
        """End the workers. Further calls are made in this process."""
        evaluator, self._evaluator = self._evaluator, None
        if evaluator:
            evaluator.close()

    def run(self, calls: Sequence[Call]) -> Replies:
        """After each wait, yield the (index, answers) of the calls that have ended."""
        if self._evaluator is None:
            yield from ([(i, answer(self._problem, call))] for i, call in enumerate(calls))
            return
        if self.count == 1 and len(calls) > 1:  # each answer is stored before the next call begins
            for index, call in enumerate(calls):
                with closing(self.run([call])) as replies:
                    yield from ([(index, answers) for _, answers in ended] for ended in replies)
            return
        try:
            with closing(self._evaluator.stream((c._asdict(), "", 0) for c in calls)) as stream:
                for ended in stream:
                    self._answered |= bool(ended)
                    yield [(index, self._answers(reply)) for index, reply in ended]
        except Abort as abort:
            error = InputError if abort.args[-1] == _MISTAKE else EvaluationError
            raise error(abort.args[0]) from abort.__cause__
        except errors.InputError:  # the problem cannot be sent to a worker
            if self._answered or not self.optional:
                raise
            self.close()
            yield from self.run(calls)

    def _answers(self, reply: Reply) -> Answers:
        n_obj = self._problem.n_obj
        if reply.error is not None:  # one failure, however many solutions the call had
            failure = Failure(*reply.error.partition("\n")[::2])
            return Answers(
                np.full((1, n_obj), np.nan), np.full(1, np.nan), {0: failure}, reply.seconds
            )
        info, values = (
            json.loads(reply.info),
            np.frombuffer(reply.arrays[0][3]).reshape(-1, n_obj + 1),
        )
        failures = {row: Failure(*failure) for row, failure in info["failures"]}
        return Answers(values[:, :-1], values[:, -1], failures, info["seconds"], info["drew"])


def _evaluate(call: dict[str, Any], instance: LoadedProblem, _seed: int) -> Outcome:
    try:
        F, violation, failures, seconds, drew = answer(instance.problem, Call(**call))
    except EvaluationError as error:
        # As text, since neither a traceback nor every exception can leave a worker.
        theirs = users_traceback(error.__cause__) if error.__cause__ else ""
        raise Abort(f"{error}\n{theirs}".rstrip(), _FAILURE) from error.__cause__
    except InputError as error:
        raise Abort(str(error), _MISTAKE) from None
    info = {"failures": list(failures.items()), "seconds": seconds, "drew": drew}
    return Outcome(0.0, {"values": np.column_stack([F, violation])}, info)
