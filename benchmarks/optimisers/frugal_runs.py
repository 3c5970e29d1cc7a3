"""One run of `frugal` or a peer, scored on all the points that it evaluated."""

import time
import warnings
from collections.abc import Callable
from functools import partial

import moocore
import numpy as np

import moea
from moea.indicators import REFERENCE, graded_hypervolume

MARKS = (25, 50, 75, 100, 150, 200, 300, 400, 500, 700, 1000, 1500, 2000, 10_000)
# Boxes along each side of the problem's true box, for an archive of about a hundred.
DIVISIONS = {2: 100, 3: 15, 4: 8, 5: 6, 6: 5}
PARTITIONS = {2: 99, 3: 12, 4: 7, 5: 5, 6: 4}


class Recorder:
    """A problem that notes its evaluations, in order, and the time that they take."""

    def __init__(self, problem: moea.Problem) -> None:
        self.inner, self.rows, self.seconds = problem, [], 0.0
        self.problem = moea.Problem(
            self.assess,
            problem.bounds,
            problem.n_obj,
            constraints=True,
            vectorized=True,
            integer=problem.integer,
            ideal=problem.ideal,
            nadir=problem.nadir,
        )

    def assess(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        started = time.process_time()
        F, violation = self.inner.assess(X)
        self.rows.append(np.column_stack([F, violation]))
        self.seconds += time.process_time() - started
        return np.ascontiguousarray(F), violation

    def finite(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same for a peer, to which a failure is a large violation."""
        F, violation = self.assess(X)
        works = np.isfinite(F).all(axis=1) & np.isfinite(violation)
        return np.where(works[:, None], F, 1e12), np.where(works, violation, 1e12)


def score(problem: moea.Problem, rows: np.ndarray) -> float:
    """The hypervolume of the feasible rows, continued below zero for a front outside the box."""
    F = rows[(rows[:, -1] == 0) & np.isfinite(rows).all(axis=1), :-1]
    Z = (F - problem.ideal) / (problem.nadir - problem.ideal)
    inside = Z[(Z < REFERENCE).all(axis=1)]
    if problem.n_obj < 5 or not len(inside):
        return graded_hypervolume(F, problem.ideal, problem.nadir)
    return moocore.hv_approx(inside / REFERENCE, ref=1, nsamples=4096)


def with_genoxide(kind: str, recorder: Recorder, budget: int, seed: int, **options: int) -> None:
    import genoxide

    problem = recorder.problem
    if kind == "Nsga3":
        options["reference_directions"] = genoxide.das_dennis(
            problem.n_obj, PARTITIONS[problem.n_obj]
        )
    bounds = problem.bounds + np.outer(problem.integer, (-0.499, 0.499))
    getattr(genoxide, kind)(
        genoxide.Real([tuple(pair) for pair in bounds]),
        objectives=["minimize"] * problem.n_obj,
        crossover=genoxide.SimulatedBinaryCrossover(30 if kind == "Nsga3" else 15),
        mutation=genoxide.PolynomialMutation(20, rate=1 / problem.n_var),
        seed=seed,
        **options,
    ).run(recorder.finite, evaluations=budget, batch=True)


def with_sms(size: int, recorder: Recorder, budget: int, seed: int) -> None:
    """Steady state, as published, where that is affordable; else a generation at a time."""
    offspring = 1 if budget <= (3000 if size <= 20 else 1000) else size
    with_genoxide("SmsEmoa", recorder, budget, seed, population_size=size, offspring=offspring)


def with_optuna(sampler: str, recorder: Recorder, budget: int, seed: int) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    problem = recorder.problem

    def objective(trial: optuna.Trial) -> list[float]:
        x = [
            trial.suggest_int(str(i), int(low), int(high))
            if problem.integer[i]
            else trial.suggest_float(str(i), low, high)
            for i, (low, high) in enumerate(problem.bounds)
        ]
        F, violation = recorder.finite(np.array([x], dtype=float))
        if recorder.inner.constraints:
            trial.set_constraint("violation", violation[0])
        return F[0].tolist()

    options = {"deterministic_objective": True} if sampler == "GPSampler" else {}
    chosen = getattr(optuna.samplers, sampler)(seed=seed, **options)
    study = optuna.create_study(directions=["minimize"] * problem.n_obj, sampler=chosen)
    study.optimize(objective, budget)


def with_ours(algorithm: str, recorder: Recorder, budget: int, seed: int) -> None:
    problem, options = recorder.problem, {}
    if algorithm == "eps-nsga2":
        options["absolute_epsilon"] = (problem.nadir - problem.ideal) / DIVISIONS[problem.n_obj]
    moea.solve(problem, algorithm, evaluations=budget, seed=seed, **options)


ALGORITHMS: dict[str, Callable[[Recorder, int, int], None]] = {
    "frugal": partial(with_ours, "frugal"),
    "NSGA-II 20": partial(with_genoxide, "Nsga2", population_size=20),
    "NSGA-II 100": partial(with_genoxide, "Nsga2", population_size=100),
    "SMS-EMOA 20": partial(with_sms, 20),
    "SMS-EMOA 100": partial(with_sms, 100),
    "NSGA-III": partial(with_genoxide, "Nsga3"),
    "eps-nsga2": partial(with_ours, "eps-nsga2"),
    "Optuna TPE": partial(with_optuna, "TPESampler"),
    "Optuna GP": partial(with_optuna, "GPSampler"),
}


def run(algorithm: str, problem: moea.Problem, budget: int, seed: int) -> dict[str, float]:
    """The score after each of `MARKS` evaluations within the budget, and the optimiser's time."""
    recorder, started = Recorder(problem), time.process_time()
    ALGORITHMS[algorithm](recorder, budget, seed)
    seconds = time.process_time() - started - recorder.seconds
    rows = np.vstack(recorder.rows)
    scores = {str(mark): score(problem, rows[:mark]) for mark in MARKS if mark <= budget}
    return scores | {"seconds": seconds}
