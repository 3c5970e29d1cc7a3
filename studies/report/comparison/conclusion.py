"""The sentence that opens a comparison. It claims no difference that the tests do not back."""

from collections.abc import Sequence

import numpy as np

from studies.report.text import counted
from studies.results import Comparison
from studies.terminal import duration

_RELATIONS = {
    "win": "significantly better than",
    "tie": "not significantly different from",
    "loss": "significantly worse than",
}


def comparison_conclusion(result: Comparison) -> str:
    """Which algorithm did best, how clearly, and at what cost."""
    where = scope(result)
    if not any(any(sample.sizes) for sample in result.samples):
        return f"No run found a feasible point on {where}."
    order = best_first(result)
    first, *others = order
    mean = f"{overall_mean(result, first):.4f}"
    if not others:
        return (
            f"On {where}, {first} reaches a mean hypervolume of {mean}, "
            f"at {duration(cost(result, first))} a front."
        )
    if all(result.wins(a, b).ties == len(result.cases) for a, b in result.pairs):
        cheapest = min(order, key=lambda name: cost(result, name))
        return (
            f"On {where}, with {counted(result.runs, 'run')} each, no algorithm's hypervolume "
            f"differs significantly from another's; {cheapest} costs least, "
            f"{duration(cost(result, cheapest))} a front."
        )
    second = others[0]
    costs = (
        f"a front costs {duration(cost(result, first))}, "
        f"against {duration(cost(result, second))} with {second}"
    )
    if len(result.cases) == 1:
        return (
            f"On {where}, {first} has the highest mean hypervolume, {mean}, which is "
            f"{standing(result, first, others)}; {costs}."
        )
    ranks = result.ranking().mean_ranks
    place = "shares first place" if ranks[first] == ranks[second] else "ranks first"
    wins, _, losses = result.wins(first, second)
    link = "though with" if losses > wins else "with"
    return (
        f"On {where}, {first} {place} by hypervolume (mean rank {ranks[first]:.2f} of "
        f"{len(order)}), {link} {win_record(result, first, second)} against the next, {second}; "
        f"{costs}."
    )


def best_first(result: Comparison) -> list[str]:
    """The algorithms by mean rank, and then by mean hypervolume."""
    ranks = result.ranking().mean_ranks
    return sorted(result.algorithms, key=lambda name: (ranks[name], -overall_mean(result, name)))


def overall_mean(result: Comparison, algorithm: str, indicator: str = "hypervolume") -> float:
    """The mean over all problems."""
    return float(np.mean([result.sample(case, algorithm).mean(indicator) for case in result.cases]))


def cost(result: Comparison, algorithm: str) -> float:
    """The mean seconds for a problem's front, with the tuning before it."""
    return float(np.mean([result.sample(case, algorithm).total_seconds for case in result.cases]))


def scope(result: Comparison) -> str:
    """The one problem by name, or how many there are."""
    if len(result.cases) > 1:
        return f"{len(result.cases)} problems"
    return f"{result.cases[0].name} with {result.cases[0].n_obj} objectives"


def win_record(result: Comparison, a: str, b: str) -> str:
    """Such as "2 wins, 1 tie and 0 losses", of `a` against `b`."""
    wins, ties, losses = result.wins(a, b)
    return _listed([counted(wins, "win"), counted(ties, "tie"), counted(losses, "loss", "losses")])


def standing(result: Comparison, name: str, others: Sequence[str]) -> str:
    """Such as "significantly better than gde and auto", on the first problem."""
    outcomes = {other: result.verdict(result.cases[0], name, other).outcome for other in others}
    return ", and ".join(
        f"{relation} {_listed(names)}"
        for outcome, relation in _RELATIONS.items()
        if (names := [other for other in others if outcomes[other] == outcome])
    )


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
