"""Designs that a problem's rules allow, towards which the others are repaired.

They follow from the problem alone, so every run and every process has the same ones.
"""

from typing import TYPE_CHECKING

import numpy as np

from moea.errors import InputError

if TYPE_CHECKING:
    from moea.problems.rules import Rules

_ANCHORS = 100
_ORDERED = 25  # designs whose variables rise, and as many whose variables fall or are level
_DRAWS = 20  # rounds of as many random designs
_MAX_GENERATIONS = 1000
_PATIENCE = 100  # generations in which the least violation does not fall by a hundredth


def find_anchors(rules: "Rules") -> np.ndarray:
    """Up to a hundred allowed designs. Raises an `InputError` if none is found."""
    rng = np.random.default_rng(0)
    X = rules.draw(_ANCHORS, rng)
    if rules.equalities and not rules.equalities.hold(X).any():
        X[0] = rules.equalities.solution()
    elif rules.equalities and _is_one_design(rules, X):
        raise InputError(
            f"the linear_equalities and bounds of {rules.problem.name} leave nothing to search, "
            f"only {rules.problem.where(X[0])}"
        )
    violation = rules.violation(X)
    if violation.all():
        ordered = _ordered_designs(rules, rng)
        X[-len(ordered) :] = ordered
        violation[-len(ordered) :] = rules.violation(ordered)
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


def _ordered_designs(rules: "Rules", rng: np.random.Generator) -> np.ndarray:
    """Rules often put the variables in order, and chance does not find that for many of them."""
    low, high = rules.problem.bounds.T
    rising = np.sort(rng.random((_ORDERED, len(low))))
    level = np.linspace(np.zeros(len(low)), 1, _ORDERED)
    return rules.project(low + np.vstack([rising, rising[:, ::-1], level]) * (high - low))


def _is_one_design(rules: "Rules", X: np.ndarray) -> bool:
    """Whether designs with real variables differ by errors of rounding alone."""
    ranges = np.ptp(rules.problem.bounds, axis=1)
    return not rules.problem.integer.all() and bool((np.ptp(X, axis=0) <= 1e-12 * ranges).all())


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
