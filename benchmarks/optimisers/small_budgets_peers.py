"""Bayesian optimisers, one evaluation at a time. Each constraint gets a model of its own."""

import warnings

import numpy as np

from moea import Problem
from moea.indicators import REFERENCE
from moea.problems.calling import assess


def evaluate(problem: Problem, X: np.ndarray) -> np.ndarray:
    """For each solution, the objectives and then the constraints' values."""
    F, _, details = assess(problem, X)
    if not problem.constraints:
        return F
    return np.hstack([F, [details[row].constraints for row in range(len(X))]])


def worst_for_failures(rows: np.ndarray) -> np.ndarray:
    """A failure gets the worst values so far. A peer that is told nothing would ask again."""
    worked = np.isfinite(rows)
    return np.where(worked, rows, rows.max(axis=0, where=worked, initial=-np.inf))


def with_optuna(problem: Problem, budget: int, seed: int) -> np.ndarray:
    """`GPSampler`, told that there is no noise. Returns what `evaluate` gave, in order."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    rows = []

    def objective(trial: optuna.Trial) -> list[float]:
        x = [
            trial.suggest_int(str(i), int(low), int(high))
            if problem.integer[i]
            else trial.suggest_float(str(i), low, high)
            for i, (low, high) in enumerate(problem.bounds)
        ]
        rows.append(evaluate(problem, np.array([x], dtype=float))[0])
        told = worst_for_failures(np.array(rows))[-1]
        for i, value in enumerate(told[problem.n_obj :]):
            trial.set_constraint(str(i), value)
        return told[: problem.n_obj].tolist()

    sampler = optuna.samplers.GPSampler(seed=seed, deterministic_objective=True)
    study = optuna.create_study(directions=["minimize"] * problem.n_obj, sampler=sampler)
    study.optimize(objective, budget)
    return np.array(rows)


def with_botorch(problem: Problem, budget: int, seed: int) -> np.ndarray:
    """qLogNEHVI, told that there is no noise, and given the reference point of the score."""
    import torch
    from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
    from botorch.acquisition.multi_objective.objective import IdentityMCMultiOutputObjective
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from botorch.optim import optimize_acqf
    from botorch.sampling import SobolQMCNormalSampler
    from gpytorch.mlls import ExactMarginalLogLikelihood

    warnings.simplefilter("ignore")
    torch.manual_seed(seed)
    n_obj = problem.n_obj
    low, high = problem.bounds.T
    cube = torch.tensor([[0.0] * problem.n_var, [1.0] * problem.n_var], dtype=torch.double)

    def observe(U: torch.Tensor) -> tuple[np.ndarray, np.ndarray]:
        X = low + U.numpy() * (high - low)
        X = np.where(problem.integer, np.rint(X), X).clip(low, high)
        return (X - low) / (high - low), evaluate(problem, X)

    sobol = torch.quasirandom.SobolEngine(problem.n_var, scramble=True, seed=seed)
    U, rows = observe(sobol.draw(2 * (problem.n_var + 1), dtype=torch.double))
    while len(rows) < budget:
        inputs = torch.tensor(U)
        told = worst_for_failures(rows)
        # BoTorch maximises. In the score's box, the reference point is at -REFERENCE.
        told[:, :n_obj] = (problem.ideal - told[:, :n_obj]) / (problem.nadir - problem.ideal)
        outputs = torch.tensor(told)
        model = SingleTaskGP(inputs, outputs, 1e-6 * outputs.var(dim=0).expand_as(outputs))
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
        constraints = [lambda Y, i=i: Y[..., i] for i in range(n_obj, rows.shape[1])]
        acquisition = qLogNoisyExpectedHypervolumeImprovement(
            model,
            ref_point=[-REFERENCE] * n_obj,
            X_baseline=inputs,
            sampler=SobolQMCNormalSampler(torch.Size([128])),
            objective=IdentityMCMultiOutputObjective(outcomes=list(range(n_obj))),
            constraints=constraints or None,
            prune_baseline=True,
        )
        best, _ = optimize_acqf(
            acquisition, cube, q=1, num_restarts=10, raw_samples=512, options={"maxiter": 200}
        )
        u, row = observe(best.detach())
        U = np.vstack([U, u])
        rows = np.vstack([rows, row])
    return rows


PEERS = {"GPSampler": with_optuna, "qLogNEHVI": with_botorch}
