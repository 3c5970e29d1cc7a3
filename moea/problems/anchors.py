"""Designs that a problem's rules allow, towards which the others are repaired.

They follow from the problem alone, so every run and every process has the same ones.
"""

from typing import TYPE_CHECKING

import numpy as np

from moea.errors import InputError

if TYPE_CHECKING:
    from moea.problems.rules import Rules

_ANCHORS = 100
_DRAWS = 20  # rounds of as many random designs
_MAX_GENERATIONS = 1000
_PATIENCE = 100  # generations in which the least violation does not fall by a hundredth


def find_anchors(rules: "Rules") -> np.ndarray:
    """Up to a hundred allowed designs. Raises an `InputError` if none is found."""
    rng = np.random.default_rng(0)
    X = rules.draw(_ANCHORS, rng)
    if rules.equalities and not rules.equalities.hold(X).any():
        X[0] = rules.equalities.solution()
    violation = rules.violation(X)
    for _ in range(_DRAWS):
        if not violation.any():
            break
        X = np.vstack([X, rules.draw(_ANCHORS, rng)])
        violation = np.concatenate([violation, rules.violation(X[_ANCHORS:])])
        best = np.argsort(violation, kind="stable")[:_ANCHORS]
        X = X[best]
        violation = violation[best]
    if violation.any():
        _evolve(rules, X, violation, rng)
    if violation.all():
        raise InputError(_nothing_found(rules, X[violation.argmin()]))
    anchors = X[violation == 0]
    if not rules.allow(anchors).all():
        raise InputError("input_constraints must give the same values whenever it gets a design")
    return anchors


def _evolve(rules: "Rules", X: np.ndarray, violation: np.ndarray, rng: np.random.Generator) -> None:
    """Differential evolution of the violation, in place. Allowed designs wander, and so spread."""
    record = np.inf
    improved = 0
    for generation in range(_MAX_GENERATIONS):
        if violation.min() < 0.99 * record:
            record = violation.min()
            improved = generation
        if generation - improved > _PATIENCE:
            return
        leaders = X[rng.choice(np.argsort(violation, kind="stable")[: len(X) // 5], len(X))]
        pull = (leaders - X) * (violation > 0)[:, None]
        steps = rng.uniform(0.2, 1, (len(X), 1)) * (pull + rng.permutation(X) - rng.permutation(X))
        moves = rng.random(X.shape) < rng.uniform(0.1, 1.5, (len(X), 1))
        trials = rules.project(X + steps * moves)
        found = rules.violation(trials)
        better = found <= violation
        X[better] = trials[better]
        violation[better] = found[better]


def _nothing_found(rules: "Rules", closest: np.ndarray) -> str:
    problem = rules.problem
    both = " together with its linear_equalities" * (rules.equalities is not None)
    return (
        f"no design was found that meets the input_constraints of {problem.name}{both}. They are "
        f"met at 0 or less, and the closest design gives {rules.values(closest[None])[0].tolist()}"
        f", at {problem.where(closest)}. Check their signs and the bounds, and give an equality "
        "as linear_equalities."
    )
