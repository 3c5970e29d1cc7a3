"""The paper's four claims about ε, each with a test and a verdict.

Claims 1, 2 and 4 are judged by Wilcoxon's signed-rank test on the problems' differences in mean
hypervolume, and claim 3 by whether one vector predicts another.
"""

import math
from collections.abc import Sequence
from statistics import fmean, median
from typing import Any

import numpy as np

from moea.problems import BENCHMARKS
from studies.epsilon.estimate import Workload
from studies.epsilon.search import search_epsilon
from studies.paper import relation
from studies.paper.cells import MARKS_LEGEND, Part, rounded, scores, total
from studies.paper.context import (
    Design,
    Paper,
    Tuned,
    algorithm,
    published_numbers,
    static,
)
from studies.paper.selection import TABLE1_PROBLEMS
from studies.problems.loading import LoadedProblem
from studies.report.parts import Row, Table
from studies.results import Case, Comparison
from studies.results.statistics import (
    ALPHA,
    Tally,
    share_between,
    signed_rank,
    spread_between,
    tally,
)
from studies.vectors import vector

TITLE = "The claims"
_CLAIMS = {
    "1": "The best ε depends on the problem",
    "2": "One ε per objective beats one for all",
    "3a": "EVOCA's vectors are unrelated across problems and numbers of objectives",
    "3b": "So are the default tuner's",
    "4a": "Co-evolved ε beats Table 3's ε",
    "4b": "Co-evolved ε beats the default tuner's ε for the suites",
    "4c": "Co-evolved ε beats Table 1's ε",
    "4d": "Co-evolved ε beats the default tuner's ε for the problem",
}
_RETUNED = {"3a": "short evoca", "3b": "short default"}


def published() -> dict[str, Any]:
    """The paper's evidence for each claim."""
    counts = published_numbers("table4")["cogde vs static (Table 3)"]
    record = total(each for by_k in counts.values() for each in by_k.values())
    return {
        "1": "Table 1's vectors differ; no scores",
        "2": "Table 1's components differ; cogde beats gde",
        "3a": "one tuning run a problem, and no repeats",
        "4a": f"{record} in Table 4",
        **dict.fromkeys(("3b", "4b", "4c", "4d"), "not tested"),
    }


def work(paper: Paper) -> Workload:
    """The runs needed."""
    workload = paper.workload(_alone(paper), _together(paper))
    for method in _RETUNED.values():
        for groups in _retunings(paper, method):
            workload.searches += [(t.instances, t.search, 0) for group in groups for t in group]
    return workload


def ours(paper: Paper) -> dict[str, Any]:
    """Each claim's numbers and verdict."""
    alone = paper.compare(_alone(paper), fixed_box=True)
    together = paper.compare(_together(paper), fixed_box=True)
    others = [name for name in alone.algorithms if name.startswith("other")]
    transfer = {case.label: _transfer(alone, case, others) for case in alone.cases}
    found = {
        "1": _beats(alone, "own", others) | {"transfer": transfer},
        "2": _beats(alone, "own", ["single"]),
        **{key: _retuned(paper, method) for key, method in _RETUNED.items()},
        "4a": _beats(together, "cogde", ["published"]),
        "4b": _beats(together, "cogde", ["default"]),
        "4c": _beats(alone, "cogde", ["published"]),
        "4d": _beats(alone, "cogde", ["own"]),
    }
    return judged(found)


def judged(found: dict[str, Any]) -> dict[str, Any]:
    """The claims with the tests that need only their own numbers, which any summary has."""
    return {
        key: claim | (_by_function(claim["gains"]) if "gains" in claim else _unrelated(claim))
        for key, claim in found.items()
    }


def verdict(claim: dict[str, Any]) -> str:
    """A judged claim's verdict, confined to its functions unless the test over those agrees."""
    if "gains" not in claim or claim["verdict"] == "not shown":
        return str(claim["verdict"])
    functions = claim["by_function"]
    confined = f" on these {len(functions['gains'])} functions"
    return str(claim["verdict"] + confined * (functions["p_value"] >= ALPHA))


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """First one table: each claim, the published evidence, ours, and the verdict."""
    ours = judged(ours)
    rows: list[Row] = [
        [f"{key}. {claim}", published[key], _evidence(ours[key]), verdict(ours[key])]
        for key, claim in _CLAIMS.items()
    ]
    caption = (
        "Counts are wins/ties/losses of the claim's side, and gains are in hypervolume. p is from "
        "a signed-rank test over the problems, which speaks for those problems only: they are a "
        "few functions with several numbers of objectives. So the test is repeated on each "
        "function's mean gain; with four functions it cannot give less than 0.125. Claim 4b's "
        "tuning spreads one problem's budget over 14, so its ε is a weak rival. Claim 3 is "
        "about prediction. "
        f"{relation.LEGEND}"
    )
    header = ["claim", "published", "ours", "verdict"]
    transfer = [_transfer_table(ours["1"]["transfer"])] if "transfer" in ours["1"] else []
    repeats = _repeats_table(ours["3a"], ours["3b"])
    return [Table("claims", caption, header, rows, labels=4), *transfer, repeats]


def _transfer_table(transfer: dict[str, dict[str, Any]]) -> Table:
    rows: list[Row] = [
        [label, *scores(sources.values(), "against_own")] for label, sources in transfer.items()
    ]
    header = ["run on", *(f"ε of {name}" for name in next(iter(transfer.values())))]
    caption = (
        "Claim 1: mean hypervolume with the ε that the default tuner found for each problem. "
        f"Beside it, the rank-sum test against the problem's own ε: {MARKS_LEGEND}."
    )
    return Table("claims-transfer", caption, header, rows)


def _repeats_table(evoca: dict[str, Any], default: dict[str, Any]) -> Table:
    rows: list[Row] = [
        [label, *("; ".join(map(vector, found["divisions"][label])) for found in (evoca, default))]
        for label in evoca["divisions"]
    ]
    caption = (
        "Claim 3: the divisions found by tunings that differ only in their seed. They have fewer "
        "runs than Table 1's, and so more noise. F is the mean square between problems over that "
        "between repeats, with the p of a permutation test."
    )
    header = ["problem (k)", "evoca", "default"]
    footer = [["variance", _noise(evoca), _noise(default)]]
    return Table("claims-repeats", caption, header, rows, footer, labels=3)


def _noise(found: dict[str, Any]) -> str:
    ratio = math.inf if found["ratio"] is None else found["ratio"]
    share = share_between(ratio, len(next(iter(found["divisions"].values()))))
    return f"the problem explains {share:.0%} (F = {ratio:.1f}, p = {found['p_value']:.2g})"


def _beats(result: Comparison, side: str, rivals: Sequence[str]) -> dict[str, Any]:
    gains = [
        result.sample(case, side).mean() - fmean(result.sample(case, r).mean() for r in rivals)
        for case in result.cases
    ]
    test = signed_rank(gains)
    return {
        "record": tally(result.verdict(case, side, r) for case in result.cases for r in rivals),
        "gains": {
            case.label: rounded(gain) for case, gain in zip(result.cases, gains, strict=True)
        },
        "p_value": rounded(test.p_value),
        "verdict": {"win": "holds", "tie": "not shown", "loss": "the reverse holds"}[test.outcome],
    }


def _transfer(result: Comparison, case: Case, others: Sequence[str]) -> dict[str, Any]:
    """How `case` fares, by the problem on which ε was tuned."""
    rivals = iter(others)
    found: dict[str, Any] = {}
    for source in TABLE1_PROBLEMS:
        entry = "own" if source == case.name else next(rivals)
        found[source] = {"hypervolume": rounded(result.sample(case, entry).mean())}
        if entry != "own":
            found[source]["against_own"] = result.wins(entry, "own", cases=[case])
    return found


def _retuned(paper: Paper, method: str) -> dict[str, Any]:
    retunings = _retunings(paper, method)
    vectors = [
        [
            [
                search_epsilon(paper.experiment, t.instances, t.search).config["divisions"]
                for t in group
            ]
            for group in groups
        ]
        for groups in retunings
    ]
    ratio, p_value = spread_between([np.log(block) for block in vectors])
    return {
        "divisions": {
            group[0].instances[0].case.label: found
            for groups, block in zip(retunings, vectors, strict=True)
            for group, found in zip(groups, block, strict=True)
        },
        "ratio": rounded(ratio),
        "p_value": rounded(p_value),
    }


def _unrelated(claim: dict[str, Any]) -> dict[str, Any]:
    tests = relation.relation(claim["divisions"])
    outcome = "the reverse holds" if relation.is_related(tests) else "not refuted"
    return {"relation": tests, "verdict": outcome if tests else "not tested"}


def _by_function(gains: dict[str, float]) -> dict[str, Any]:
    grouped: dict[str, list[float]] = {}
    for label, gain in gains.items():
        grouped.setdefault(relation.function_of(label), []).append(gain)
    means = {name: rounded(fmean(values)) for name, values in grouped.items()}
    p_value = signed_rank(list(means.values())).p_value
    return {"by_function": {"gains": means, "p_value": rounded(p_value)}}


def _evidence(found: dict[str, Any]) -> str:
    if "relation" in found:
        tests = found["relation"].items()
        return "; ".join(f"across {name}: {relation.described(test)}" for name, test in tests)
    functions = found["by_function"]
    ahead = sum(gain > 0 for gain in functions["gains"].values())
    return (
        f"{Tally(*found['record'])}, median gain {median(found['gains'].values()):+.4f}, "
        f"p = {found['p_value']:.2g}; ahead on {ahead} of {len(functions['gains'])} functions, "
        f"p = {functions['p_value']:.3g}"
    )


def _alone(paper: Paper) -> Design:
    divisions = published_numbers("table1")["divisions"]

    def entries(instance: LoadedProblem) -> dict[str, Any]:
        case = instance.case
        others = [s for s in paper.select(TABLE1_PROBLEMS, case.n_obj) if s is not instance]
        return {
            "own": paper.tuned([instance], "default"),
            "single": paper.tuned([instance], "single"),
            "published": static(divisions[case.name][str(case.n_obj)]),
            "cogde": algorithm("cogde"),
            **{f"other {i}": paper.tuned([other], "default") for i, other in enumerate(others)},
        }

    return {instance: entries(instance) for instance in paper.select(TABLE1_PROBLEMS)}


def _together(paper: Paper) -> Design:
    divisions = published_numbers("table3")["divisions"]
    return paper.everywhere(
        lambda instance: {
            "cogde": algorithm("cogde"),
            "published": static(divisions[str(instance.case.n_obj)]),
            "default": paper.tuned(paper.select(BENCHMARKS, instance.case.n_obj), "default"),
        }
    )


def _retunings(paper: Paper, method: str) -> list[list[list[Tuned]]]:
    """By number of objectives, then problem, then repeat."""
    repeats = range(1, paper.preset.retunings + 1)
    return [
        [[paper.tuned([s], method, i) for i in repeats] for s in paper.select(TABLE1_PROBLEMS, k)]
        for k in paper.preset.objectives
    ]
