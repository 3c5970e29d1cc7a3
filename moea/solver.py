"""`solve`: the one way into every algorithm."""

import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from moea._kernels.jit import compiling_in_parallel, on_compile
from moea.algorithms.base import Algorithm, Context, Population
from moea.algorithms.epsilon import EpsilonMoea
from moea.algorithms.initial import Initial, as_initial
from moea.algorithms.registry import ALGORITHMS as ALGORITHMS
from moea.algorithms.registry import DEFAULT_ALGORITHM, as_algorithm, default_algorithm
from moea.algorithms.stopping import Progress, Stopping
from moea.epsilon.record import Record
from moea.errors import InputError, real_number, whole_number
from moea.evaluation.buffers import Evaluation
from moea.evaluation.calls import generators_restored
from moea.evaluation.model import Model
from moea.evaluation.starvation import Starvation
from moea.evaluation.workers import JoblibWorkers
from moea.problems import Problem
from moea.problems.adapters import as_problem
from moea.problems.benchmark import Benchmark
from moea.problems.outcome import Assessed
from moea.problems.thresholds import NOT_MET, with_thresholds
from moea.result import Result, make_result

MAX_POPULATION = 100_000
MAX_GENERATIONS = 10_000_000
MAX_SIZE = 10_000
GENERATIONS, SIZE = 500, 100
_MAX_CELLS = 10**8  # of the population's variables, and of the history
_GRIDS = ("divisions", "absolute_epsilon")  # `warm_up` fixes the grid of those that take one
_MOST_IDLE = 1000  # generations in a row that evaluate nothing


def solve(
    problem: Any,
    algorithm: Any = None,
    *,
    seed: int = 1,
    pop_size: int = 100,
    generations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    patience: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    initial: Any = None,
    size: int | None = None,
    thresholds: Sequence[float | None] | np.ndarray | None = None,
    jobs: int = 1,
    **options: Any,
) -> Result:
    """Run an optimiser once. `studies.solve` also stores the run, and survives a crash or a hang.

    Ctrl-C and the model's exceptions are raised, with the front so far as their ``result``.

    Args:
        problem: A `Problem`, a pymoo, Platypus or pygmo problem, or an EMA Workbench model.
        algorithm: A name from `ALGORITHMS`, an `Algorithm`, or an algorithm of pymoo or Platypus.
            By default "auto", or "frugal" if the budget is ``evaluations`` or ``time_limit``.
        seed: Fixes the result, also of a function that draws from NumPy's or Python's global
            generator.
        pop_size: The size N of the population.
        generations: The run makes ``pop_size * generations`` evaluations; by default 500.
        evaluations: The budget, instead of ``generations``. It is never exceeded.
        time_limit: Seconds after which no evaluation begins. Alone, it is the whole budget.
        patience: Stop after this many evaluations in which the front has not improved.
        callback: Is called with a `Progress` after each generation, and returns True to stop.
        initial: Points to start from: X, which is evaluated out of the budget; or (X, F),
            (X, F, violation) or an earlier `Result`, which are not.
        size: The size of archive that the result's ``archive_epsilon`` is for; by default 100.
            A compiled benchmark has that ε only if this is given, since it slows such a run.
        thresholds: For each objective the worst value that is of interest, or None. They replace
            the problem's own. If nothing meets them, the nearest designs come with a warning.
        jobs: How many processes evaluate a generation. It pays for a slow function only.
        options: The algorithm's own, such as ``divisions`` for ``static``, or
            ``crossover_index``. `ALGORITHMS` lists them, and any other is refused.

    >>> from moea import get_problem
    >>> solve(get_problem("dtlz2"), "static", divisions=(9, 7, 8)).F.shape
    (100, 3)
    """
    if algorithm is None:
        algorithm = default_algorithm(options, generations, evaluations, time_limit)
    args = Arguments.checked(
        with_thresholds(as_problem(problem), thresholds),
        as_algorithm(algorithm, **options),
        seed=seed,
        pop_size=pop_size,
        generations=generations,
        evaluations=evaluations,
        time_limit=time_limit,
        patience=patience,
        callback=callback,
        initial=initial,
        size=size,
    )
    with ExitStack() as stack:
        workers = None
        if whole_number("jobs", jobs, 1, 4096) > 1 and not isinstance(args.problem, Benchmark):
            from joblib import Parallel

            parallel = Parallel(jobs, return_as="generator", batch_size=1, max_nbytes=None)
            workers = JoblibWorkers(args.problem, stack.enter_context(parallel))
        result, error = run(args, Model(args.problem, args.seed, args.budget, workers))
    if error is not None:
        vars(error)["result"] = result
        raise error
    if result.feasible and result.meets_thresholds is False:
        warnings.warn(NOT_MET, stacklevel=2)
    return result


@dataclass(frozen=True, eq=False)
class Arguments:
    """The arguments of `solve`, checked. ``unit`` names the one that set the ``budget``."""

    problem: Problem
    algorithm: Algorithm
    seed: int
    pop_size: int
    budget: int
    unit: str
    time_limit: float | None
    patience: int | None
    callback: Callable[[Progress], object] | None
    initial: Initial | None
    size: int | None

    @property
    def may_end_early(self) -> bool:
        """Whether a rule can stop the run before its budget is spent."""
        return bool(self.callback or self.patience or self.time_limit)

    @classmethod
    def checked(
        cls,
        problem: Problem,
        algorithm: Algorithm,
        *,
        seed: Any,
        pop_size: Any,
        generations: Any,
        evaluations: Any,
        time_limit: Any,
        patience: Any,
        callback: Any,
        initial: Any,
        size: Any,
    ) -> "Arguments":
        """Raise an `InputError` for any argument that is wrong."""
        unit = "generations" if evaluations is None else "evaluations"
        if time_limit is not None:
            time_limit = real_number("time_limit", time_limit, 1e-6, 1e9)
            if generations is None and evaluations is None:
                generations, unit = _most_generations(problem), "time_limit"
        if not (callback is None or callable(callback)):
            raise InputError(f"callback must be a function, got {callback!r:.99}")
        budget = _check(problem, algorithm, pop_size, generations, evaluations)
        return cls(
            problem,
            algorithm,
            whole_number("seed", seed, 0, 2**64 - 1),
            int(pop_size),
            budget,
            unit,
            time_limit,
            None if patience is None else whole_number("patience", patience, 1, 10**12),
            callback,
            None if initial is None else as_initial(initial, problem),
            None if size is None else whole_number("size", size, 1, MAX_SIZE),
        )


def run(
    args: Arguments, model: Model, spent: int = 0, report: Callable[[int], object] | None = None
) -> tuple[Result, BaseException | None]:
    """The result, and the exception that cut it short, if one did.

    ``spent`` of the budget went on the initial points. ``report`` is told the count of evaluations
    while a batch is under way.
    """
    state = Run(args, model, spent, report)
    with ExitStack() as stack:
        if not isinstance(args.problem, Benchmark):
            stack.enter_context(generators_restored())
        stack.callback(state.close)
        state.evolve()
    return state.result(), state.evaluation.error


class Run:
    """One run: its evaluations, its stopping rules and its latest population.

    `run` takes it from start to end, and `Stepwise` a batch at a time.
    """

    def __init__(
        self,
        args: Arguments,
        model: Model,
        spent: int = 0,
        report: Callable[[int], object] | None = None,
    ) -> None:
        self.args = args
        self.evaluation = Evaluation(args.problem, args.budget, model)
        self.evaluation.count = spent
        self.context = Context(self.evaluation, args.pop_size, args.seed, args.size or SIZE)
        self._stopping = Stopping(self.context, args.time_limit, args.patience, args.callback)
        self._may_end_early = args.may_end_early
        self._report = report
        self._last = self._initial = self.context.initial
        self._record = None
        if args.size is not None or not isinstance(args.problem, Benchmark):
            self._record = Record(args.problem, 0 if args.may_end_early else args.budget)
            self.evaluation.observer = self._record.add
        self._starvation = Starvation(self.evaluation) if args.problem.equalities else None
        model.tick = self._tick

    def must_stop(self) -> bool:
        """Check the time limit, and say whether no further evaluation may begin."""
        self._stopping.check_time()
        return self.evaluation.stopped is not None

    def start_from(self, initial: Initial | None) -> None:
        """Offer the user's starting points to the algorithm. The pending ones are evaluated."""
        if initial is not None:
            self._last = self._initial = initial.population(self.context)
            self.context.initial = self._initial
            if initial.violation.any():  # one of them may stay the closest
                known = Assessed(initial.F, initial.violation)
                self.evaluation.model.details.add(initial.X, known)
        self.context.took_initial = False

    def end_generation(self, population: Population) -> None:
        """Keep a generation's population as the answer so far, and apply the stopping rules."""
        if not self.context.took_initial and len(self._initial):
            population = self._initial + population
        self._last = population
        if (details := self.evaluation.model.details).is_full:
            alive = np.concatenate([population.X, *self.context.reserves.values()])
            details.forget(self.evaluation.decode(alive))
        self.context.generation += 1
        if self._may_end_early:
            self._stopping.check(population)

    def evolve(self) -> None:
        """Take the algorithm's generations until the budget is spent or taken away."""
        evaluation = self.evaluation
        name = self.args.algorithm.name
        try:
            self.start_from(self.args.initial)
            if not isinstance(self.args.problem, Benchmark):
                evaluation.watch_generators()
            generations = self.args.algorithm.evolve(self.context)
            if not isinstance(generations, Iterator):
                raise InputError(f"{name}.evolve must yield a Population, got {generations!r:.99}")
            # An exception that is kept would otherwise put off the generator's cleaning up.
            with closing(generations) if isinstance(generations, Generator) else nullcontext():
                self._take(generations)
            if not self.context.generation:
                raise InputError(f"{name}.evolve must yield a Population, got none")
        except (Exception, KeyboardInterrupt) as error:
            evaluation.fail(error)

    def result(self) -> Result:
        """End the run with its latest population."""
        args, evaluation = self.args, self.evaluation
        answer = self._last
        if len(answer):
            answer = args.algorithm.finish(answer, self.context)
        if evaluation.stopped is None:
            evaluation.stop(args.unit if evaluation.count >= args.budget else "exhausted")
        if self._starvation:
            self._starvation.warn()
        seconds = time.perf_counter() - self._stopping.started
        return make_result(answer, self.context, self._record, seconds)

    def close(self) -> None:
        """End the problem's external program, if it has one."""
        if self.args.problem.program:
            self.args.problem.program.close()

    def _take(self, generations: Iterator[Population]) -> None:
        evaluation = self.evaluation
        spent = idle = 0
        for population in generations:
            if not isinstance(population, Population):
                name = self.args.algorithm.name
                raise InputError(f"{name}.evolve must yield a Population, got {population!r:.99}")
            self.end_generation(population)
            idle = idle + 1 if evaluation.count == spent else 0
            spent = evaluation.count
            if spent >= evaluation.budget or idle > _MOST_IDLE:
                break

    def _tick(self, count: int) -> bool:
        if self._report:
            self._report(count)
        return self.must_stop()


def check_options(
    problem: Any,
    algorithm: Any,
    *,
    pop_size: int = 100,
    generations: int | None = None,
    evaluations: int | None = None,
    **options: Any,
) -> None:
    """Raise the `InputError` that `solve` would raise for these arguments, without running."""
    _check(
        as_problem(problem), as_algorithm(algorithm, **options), pop_size, generations, evaluations
    )


def warm_up(
    problem: Any = None,
    algorithms: Iterable[Any] = (DEFAULT_ALGORITHM,),
    notify: Callable[[], object] | None = None,
) -> None:
    """Load the kernels that these runs need, so that workers find them in the cache.

    ``notify`` is called once if they have to be compiled. A user's function is never called.
    """
    if not isinstance(problem, Benchmark):
        problem = Problem(np.array, [(0, 1)] * 2, 2, vectorized=True)
    with on_compile(notify) if notify else nullcontext():
        ready = []
        for name in algorithms:
            grids = [each for each in ALGORITHMS.get(name, ()) if each in _GRIDS]
            ready.append(as_algorithm(name, **dict.fromkeys(grids[:1], 2)))
        with compiling_in_parallel():
            for algorithm in ready:
                if isinstance(algorithm, EpsilonMoea):  # it binds all before its first generation
                    next(algorithm.evolve(Context(Evaluation(problem, 8), 8, 0)))
        for algorithm in ready:
            solve(problem, algorithm, pop_size=8, generations=2)


def _check(
    problem: Problem, algorithm: Algorithm, pop_size: Any, generations: Any, evaluations: Any
) -> int:
    """Check a run's size and options, and return its budget of evaluations."""
    size = whole_number("pop_size", pop_size, 2, min(MAX_POPULATION, _MAX_CELLS // problem.n_var))
    most = _most_generations(problem)
    if evaluations is None:
        generations = GENERATIONS if generations is None else generations
        budget = size * whole_number("generations", generations, 1, most)
    elif generations is None:
        budget = whole_number("evaluations", evaluations, 1, size * most)
    else:
        raise InputError(f"give generations ({generations}) or evaluations, not both")
    algorithm.check(problem.n_obj, size)
    if problem.rules:
        problem.rules.check()
    return budget


def _most_generations(problem: Problem) -> int:
    return min(MAX_GENERATIONS, _MAX_CELLS // problem.n_obj)
