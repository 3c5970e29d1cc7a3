"""A run of any algorithm that is driven from outside: ask for batches, and tell their outcomes."""

import contextvars
from contextlib import suppress
from dataclasses import replace

import greenlet
import numpy as np

from moea.algorithms.base import Population, has_proposer
from moea.algorithms.proposals import Proposals
from moea.evaluation.batch import Batch
from moea.evaluation.calls import generators_restored
from moea.evaluation.model import Model
from moea.problems.benchmark import Benchmark
from moea.result import Result
from moea.solver import Arguments, Run


def can_overlap(args: Arguments) -> bool:
    """Whether an asynchronous run would hand out solutions without waiting for earlier ones."""
    return has_proposer(args.algorithm) and not isinstance(args.problem, Benchmark)


class Stepwise:
    """A run whose caller evaluates. Use it in one thread, and end it with `finish` or `close`.

    The run has ended when `ask` gives nothing although every batch has been told.

    Args:
        spent: The part of the budget that went on the initial points.
        asynchronous: Hand out single solutions without waiting for earlier ones, if the algorithm
            has a `proposer` and the problem is no compiled benchmark. Otherwise the result is
            that of `solve`.

    Attributes:
        overlaps: Whether it hands out more while earlier batches are outstanding.
    """

    def __init__(
        self, args: Arguments, model: Model, *, spent: int = 0, asynchronous: bool = False
    ) -> None:
        self.overlaps = asynchronous and can_overlap(args)
        self._run = Run(args, model, spent)
        self._driver = _Overlapping(self._run) if self.overlaps else _Pausing(self._run)

    def ask(self, count: int) -> list[Batch]:
        """New batches, by position; none if it must wait for a `tell`, or has ended.

        The algorithm works here, and so does the callback. An exception of theirs ends the run,
        and `finish` returns it. ``count`` is the most batches to give if it `overlaps`.
        """
        return self._driver.ask(count)

    def tell(self, batch: Batch) -> None:
        """Give back a batch. Rows that are not done count as not evaluated, and stop the run."""
        self._driver.tell(batch)
        if not batch.done.all():
            self._interrupt()

    def must_stop(self) -> bool:
        """Check the time limit, and say whether no further evaluation may begin."""
        return self._run.must_stop()

    def fail(self, error: BaseException) -> None:
        """Stop, and keep an exception for `finish` to return."""
        self._run.evaluation.fail(error)

    def finish(self) -> tuple[Result, BaseException | None]:
        """The result, and the exception that cut it short, if one did.

        Outstanding batches count as far as they are done. A run that could go on is "interrupted".
        """
        try:
            for batch in self._driver.outstanding():
                self.tell(batch)
            if self._driver.could_go_on():
                self._interrupt()
            self._driver.wind_up()
        finally:
            self.close()
        return self._run.result(), self._run.evaluation.error

    def close(self) -> None:
        """Abandon the run."""
        self._driver.close()
        self._run.close()

    def _interrupt(self) -> None:
        if not self._run.must_stop():
            self._run.evaluation.stop("interrupted")


class _Pausing:
    """Runs `evolve` in a greenlet, which pauses wherever the algorithm needs a batch evaluated.

    Both sides of a switch restore the global generators when it returns to them. So the algorithm
    and the caller do not notice each other's draws.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._greenlet = greenlet.greenlet(run.evolve)
        self._greenlet.gr_context = contextvars.copy_context()  # such as NumPy's errstate
        self._batch: Batch | None = None  # the one at which the algorithm has paused
        self._told = False
        # No reference leads from the paused frames to this object, so that it can be collected.
        run.evaluation.fill = _pause

    def __del__(self) -> None:
        # The greenlet cannot be reached from another thread, or while Python shuts down.
        with suppress(RuntimeError, ValueError, greenlet.error):
            self.close()

    def ask(self, count: int) -> list[Batch]:
        if self.outstanding() or self._greenlet.dead:
            return []
        self._resume()
        return self.outstanding()

    def tell(self, batch: Batch) -> None:
        if batch is not self._batch or self._told:
            raise _not_outstanding(batch)
        self._told = True

    def outstanding(self) -> list[Batch]:
        return [] if self._batch is None or self._told else [self._batch]

    def could_go_on(self) -> bool:
        reached = self._batch.reached if self._batch else self._run.evaluation.count
        return not self._greenlet.dead and reached < self._run.args.budget

    def wind_up(self) -> None:
        """Let the algorithm end its generation. It has no budget left."""
        while not self._greenlet.dead:
            self._resume()

    def close(self) -> None:
        self._batch = None
        if not self._greenlet.dead:
            self._greenlet.parent = greenlet.getcurrent()
            with generators_restored():
                self._greenlet.throw()

    def _resume(self) -> None:
        self._batch = None
        self._told = False
        self._greenlet.parent = greenlet.getcurrent()
        with generators_restored():
            self._batch = self._greenlet.switch()


def _pause(batch: Batch) -> None:
    """Hand a batch from the algorithm's greenlet to the caller, and wait until it is told."""
    caller = greenlet.getcurrent().parent
    assert caller is not None
    with generators_restored():
        caller.switch(batch)


class _Overlapping:
    """Asks the algorithm's `Proposer` for single solutions, and tells it results as they came."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._proposals: Proposals | None = None
        self._position = run.evaluation.count  # of the next batch
        # With each batch goes its solution as the algorithm has it, before any rounding.
        self._outstanding: dict[Batch, np.ndarray] = {}
        self._told: list[tuple[Batch, np.ndarray]] = []
        self._in_generation = 0  # the results since the last generation ended
        self._exhausted = False
        self._closed = False
        # The user's starting points that have no outcome yet are handed out first.
        initial = run.args.initial
        self._starts = initial.pending if initial else run.context.initial.X
        self._start_keys = {x.tobytes() for x in self._starts}

    def ask(self, count: int) -> list[Batch]:
        evaluation = self._run.evaluation
        if self._closed or evaluation.error is not None:
            return []
        try:
            proposals = self._learn()
            if self._in_generation >= proposals.proposer.generation_size:
                self._end_generation(proposals)
            count = min(count, evaluation.budget - self._position)
            if count <= 0 or self._run.must_stop():
                return []
            X = self._next_solutions(proposals, count)
        except (Exception, KeyboardInterrupt) as error:
            evaluation.fail(error)
            return []
        self._exhausted = not len(X) and not self._outstanding
        return [self._hand_out(x) for x in X]

    def tell(self, batch: Batch) -> None:
        if batch not in self._outstanding:
            raise _not_outstanding(batch)
        x = self._outstanding.pop(batch)
        if batch.done.all():
            self._told.append((batch, x))

    def outstanding(self) -> list[Batch]:
        return list(self._outstanding)

    def could_go_on(self) -> bool:
        return not self._exhausted and self._position < self._run.args.budget

    def wind_up(self) -> None:
        """Let the last results make a generation."""
        try:
            proposals = self._learn()
            if self._in_generation or not self._run.context.generation:
                self._end_generation(proposals)
        except (Exception, KeyboardInterrupt) as error:
            self._run.evaluation.fail(error)

    def close(self) -> None:
        self._closed = True

    def _learn(self) -> Proposals:
        """Bring the proposer up to date with all that has been told."""
        run = self._run
        if self._proposals is None:
            initial = run.args.initial
            if initial and not len(run.context.initial):
                run.start_from(replace(initial, pending=initial.pending[:0]))
            run.context.took_initial = False
            self._proposals = Proposals(run.args.algorithm.proposer(run.context), run.context)
        if self._told:
            X = np.array([x for _, x in self._told])
            answers = np.concatenate([batch.F for batch, _ in self._told])
            violation = np.concatenate([batch.violation for batch, _ in self._told])
            evaluated = Population(X, *run.evaluation.take(X, answers, violation))
            self._told = []
            run.evaluation.count += len(X)
            self._in_generation += len(X)
            self._proposals.proposer.tell(evaluated)
        return self._proposals

    def _end_generation(self, proposals: Proposals) -> None:
        self._run.end_generation(proposals.proposer.population())
        self._in_generation = 0

    def _next_solutions(self, proposals: Proposals, count: int) -> list[np.ndarray]:
        """The starting points, and then proposals. Each starting point stands for one like it."""
        solutions = list(self._starts[:count])
        self._starts = self._starts[count:]
        while len(X := proposals.take(count - len(solutions))):
            for x, decoded in zip(X, self._run.evaluation.decode(X), strict=True):
                if (key := decoded.tobytes()) in self._start_keys:
                    self._start_keys.remove(key)
                else:
                    solutions.append(x)
        return solutions

    def _hand_out(self, x: np.ndarray) -> Batch:
        evaluation = self._run.evaluation
        batch = Batch(evaluation.decode(x[None]).copy(), self._position, evaluation.n_obj)
        self._position += 1
        self._outstanding[batch] = x
        return batch


def _not_outstanding(batch: Batch) -> ValueError:
    return ValueError(f"the batch at position {batch.position} is not outstanding in this run")
