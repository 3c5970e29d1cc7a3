"""The verdict: whether the final test shows that the winner is better than the default."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, field, replace
from statistics import mean
from typing import Any, Literal, NamedTuple

from tuning.analysis.intervals import MIN_VALUES, estimate
from tuning.storage.records import Run

_ROUNDING = 1e-12  # a smaller relative gain is an error of rounding
_NEW_INSTANCES = "new instances"
_TRAINING_SEEDS = "new seeds on the training instances"
_TEST_SEEDS = "new seeds on the test instance"
_GIVE_INSTANCES = "test_instances (--test-instances)"
_GIVE_REPEATS = "test_repeats (--test-repeats)"
_WINNER_IS_DEFAULT = "The winner is the default: the search found nothing better."


class Pair(NamedTuple):
    """Two costs on one instance, or on one instance and seed. None stands for a failure."""

    winner: float | None
    default: float | None


@dataclass(frozen=True)
class Verdict:
    """The winner against the default in the final test, pair by pair.

    Attributes:
        better: True if the winner is better; False if it is worse, or is the default; None if the
            test cannot tell, or nothing was held out.
        text: The verdict in words, or how to get one.
        speaks_for: "new instances", "new seeds on the training instances", "new seeds on the test
            instance" if there is only one, or None if nothing was held out.
        measure: What `gain` is. A "factor" is the geometric mean of the pairs' ratios, and above 1
            if the winner is better. If a cost is zero, costs differ in sign or a run failed, it
            is the mean "relative difference": the winner's lead over the sum of the two costs'
            sizes, from -1 to 1.
        gain: The size of the gain.
        low: The lower end of its interval; None with fewer than five pairs.
        high: The upper end.
        confidence: That of the interval: 0.95, or 0.9375 with five pairs.
        wins: The pairs in which the winner is better. A pair is an instance if the verdict speaks
            for new instances, and else one run of each.
        losses: Those in which the default is better.
        ties: The others.
    """

    better: bool | None
    text: str
    speaks_for: str | None = None
    measure: Literal["factor", "relative difference"] | None = None
    gain: float | None = None
    low: float | None = None
    high: float | None = None
    confidence: float | None = None
    wins: int = 0
    losses: int = 0
    ties: int = 0
    pairs: tuple[Pair, ...] = field(default=(), repr=False)

    def __str__(self) -> str:
        return self.text

    @property
    def unit(self) -> str:
        """What a pair is."""
        return "instance" if self.speaks_for == _NEW_INSTANCES else "run"

    def describe(self) -> dict[str, Any]:
        """The verdict as JSON data, without the pairs."""
        data = asdict(replace(self, pairs=()))
        del data["pairs"]
        return data


def judge(
    winner: Sequence[Run],
    default: Sequence[Run] | None,
    *,
    held_out: Collection[str] = (),
    search: Sequence[Run] = (),
    deterministic: bool = False,
    maximize: bool = False,
) -> Verdict:
    """Compare two configurations' runs in a final test. `default` is None if the job has none.

    `held_out` names the instances that the search never saw, and `search` has the search's runs.
    """
    if default is None:
        return Verdict(
            None, "No verdict: there is no default to compare with (default, --default)."
        )
    if not winner:
        advice = _GIVE_INSTANCES + f" or {_GIVE_REPEATS}" * (not deterministic)
        return Verdict(None, f"No verdict: nothing was held out. Repeat the job with {advice}.")
    if not default:
        return Verdict(
            None,
            "No verdict: the default did not take the final test. "
            "Repeat the job with it as default (--default), and with test_default.",
        )
    for name, runs in (("winner", winner), ("default", default)):
        if all(run.cost is None for run in runs):
            cause = str(runs[0].error).partition("\n")[0]
            return Verdict(None, f"No verdict: every test run of the {name} failed ({cause}).")

    is_default = winner[0].config == default[0].config
    seeds_matter = not deterministic and _seeds_matter([*winner, *default], search)
    new_instances = {run.instance for run in winner}.intersection(held_out)
    if not new_instances and not seeds_matter:
        start = _WINNER_IS_DEFAULT if is_default else _means(_pairs(winner, default), maximize)
        return Verdict(
            None,
            f"{start} No verdict: nothing was held out, since the test repeats the training "
            f"instances and no cost was seen to depend on the seed. "
            f"Repeat the job with {_GIVE_INSTANCES}.",
        )
    if not new_instances:
        speaks_for = _TRAINING_SEEDS
    elif len(new_instances) == 1 and len(winner) > 1 and seeds_matter:
        speaks_for = _TEST_SEEDS
    else:
        speaks_for = _NEW_INSTANCES
    if is_default:
        return Verdict(False, _WINNER_IS_DEFAULT, speaks_for)
    if new_instances:
        winner = [run for run in winner if run.instance in new_instances]
        default = [run for run in default if run.instance in new_instances]
    pairs = _pairs(winner, default, by_instance=speaks_for == _NEW_INSTANCES)
    verdict = _compare(pairs, speaks_for, maximize)
    return replace(verdict, text=verdict.text + _timeouts(winner, default))


def _timeouts(winner: Sequence[Run], default: Sequence[Run]) -> str:
    """A sentence on the test's runs that timed out, whose costs are no measured times."""
    ours, theirs = ([run for run in runs if run.censored] for runs in (winner, default))
    if not (ours or theirs):
        return ""
    return (
        f" {len(ours):,} of the winner's {len(winner):,} runs timed out, and {len(theirs):,} of "
        f"the default's. Each counts as {(ours + theirs)[0].cost:g} s, so the gain is no ratio of "
        "real running times."
    )


def _seeds_matter(test: Sequence[Run], search: Sequence[Run]) -> bool:
    """Whether one of the two tested configurations has had two costs on one instance."""
    for config in (test[0].config, test[-1].config):
        costs: defaultdict[str, list[float]] = defaultdict(list)
        for run in (*test, *search):
            if run.config == config and run.cost is not None and not run.capped:
                costs[run.instance].append(run.cost)
        for own in costs.values():
            if not math.isclose(min(own), max(own), rel_tol=_ROUNDING):
                return True
    return False


def _pairs(winner: Sequence[Run], default: Sequence[Run], by_instance: bool = False) -> list[Pair]:
    """Runs are paired by their order, since the retry of a failed run has another seed."""
    groups = defaultdict(list)
    for place, (ours, theirs) in enumerate(zip(winner, default, strict=False)):
        if ours.cost is not None or theirs.cost is not None:
            groups[ours.instance if by_instance else place].append((ours.cost, theirs.cost))
    return [Pair(*map(_mean, zip(*group, strict=True))) for group in groups.values()]


def _mean(costs: Sequence[float | None]) -> float | None:
    known = [cost for cost in costs if cost is not None]
    return mean(known) if known and len(known) == len(costs) else None


def _compare(pairs: Sequence[Pair], speaks_for: str, maximize: bool) -> Verdict:
    scores = _log_ratios(pairs, maximize)
    is_factor = scores is not None
    if scores is None:
        scores = [_relative_difference(pair, maximize) for pair in pairs]
    found = estimate(scores)
    if found is None:
        return Verdict(None, "No verdict: every run on the held-out instances failed.")
    better = None
    if found.low is not None and found.low > _ROUNDING:
        better = True
    elif found.high is not None and found.high < -_ROUNDING:
        better = False
    gain, low, high = (
        math.exp(value) if is_factor and value is not None else value
        for value in (found.mean, found.low, found.high)
    )
    wins = sum(score > _ROUNDING for score in scores)
    losses = sum(score < -_ROUNDING for score in scores)
    verdict = Verdict(
        better=better,
        text="",
        speaks_for=speaks_for,
        measure="factor" if is_factor else "relative difference",
        gain=gain,
        low=low,
        high=high,
        confidence=found.confidence,
        wins=wins,
        losses=losses,
        ties=len(pairs) - wins - losses,
        pairs=tuple(pairs),
    )
    return replace(verdict, text=_in_words(verdict, maximize))


def _log_ratios(pairs: Sequence[Pair], maximize: bool) -> list[float] | None:
    """Each is positive if the winner is better. None unless all costs have one sign."""
    ratios = []
    signs = set()
    for winner, default in pairs:
        if not winner or not default or not 1e-300 < default / winner < 1e300:
            return None
        signs.add(winner > 0)
        smaller_size_wins = (winner > 0) != maximize
        ratios.append(math.log(default / winner if smaller_size_wins else winner / default))
    return ratios if len(signs) == 1 else None


def _relative_difference(pair: Pair, maximize: bool) -> float:
    """From -1 to 1, and positive if the winner is better. A failure is the greatest loss."""
    winner, default = pair
    if winner is None or default is None:
        return float((default is None) - (winner is None))
    size = abs(winner) / 2 + abs(default) / 2  # halved against overflow
    lead = winner / 2 - default / 2 if maximize else default / 2 - winner / 2
    return lead / size if size else 0.0


def cost_word(maximize: bool) -> str:
    """What to call the target's value."""
    return "score" if maximize else "cost"


def format_gain(verdict: Verdict, value: float) -> str:
    """A gain or an end of its interval, with enough digits to tell it from no gain."""
    if verdict.measure != "factor":
        return f"{value:+.3g}"
    distance = abs(value - 1)
    digits = 2 - math.floor(math.log10(distance)) if _ROUNDING < distance < 0.1 else 3
    return f"{value:.{digits}g}"


def _in_words(verdict: Verdict, maximize: bool) -> str:
    assert verdict.gain is not None
    size = f"a {verdict.measure} of {format_gain(verdict, verdict.gain)}"
    if verdict.low is not None and verdict.high is not None:
        ends = f"{format_gain(verdict, verdict.low)} to {format_gain(verdict, verdict.high)}"
        size += f" ({verdict.confidence:.0%} interval: {ends})"
    no_gain = 1 if verdict.measure == "factor" else 0
    scope = verdict.speaks_for
    if verdict.better:
        sentences = [f"The winner is better than the default on {scope}, by {size}."]
    else:
        start = (
            f"The test cannot tell the winner from the default on {scope}."
            if verdict.better is None
            else f"The winner is worse than the default on {scope}."
        )
        sentences = [start, f"Its gain is {size}, where {no_gain} is no gain."]
    count = len(verdict.pairs)
    sentences.append(
        f"It wins {verdict.wins:,} and loses {verdict.losses:,} of {count:,} "
        f"{verdict.unit}{'s' * (count != 1)}."
    )
    sentences.append(_means(verdict.pairs, maximize))
    overall = Pair(*map(_mean, zip(*verdict.pairs, strict=True)))
    better_mean = _relative_difference(overall, maximize) > 0
    if None in overall:
        sentences.append("A failure counts as a loss.")
    elif verdict.better not in (None, better_mean):
        sentences.append("The means point the other way, since the largest values rule them.")
    if verdict.low is None:
        more = _GIVE_INSTANCES if scope == _NEW_INSTANCES else _GIVE_REPEATS
        sentences.append(f"A verdict needs {MIN_VALUES} {verdict.unit}s: give more {more}.")
    return " ".join(sentences)


def _means(pairs: Sequence[Pair], maximize: bool) -> str:
    worked = [pair for pair in pairs if None not in pair]
    if not worked:
        return "The two never both worked."
    winner, default = map(_mean, zip(*worked, strict=True))
    where = "In the final test" if len(worked) == len(pairs) else "Where both worked,"
    what = cost_word(maximize)
    text = f"{where} the winner's mean {what} is {winner:.6g}, and the default's {default:.6g}"
    return f"{text}; larger is better." if maximize else f"{text}."
