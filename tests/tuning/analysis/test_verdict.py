"""The verdict, its intervals and its calibration."""

import math
import random
from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from scipy import stats

from benchmarks.tuners import verdict as simulation
from tuning import InputError, Real, Run, Space, tune
from tuning.analysis.intervals import estimate
from tuning.analysis.verdict import judge

LINE = Space({"x": Real(0, 1)})
QUICK = {"tuner": "random", "budget": 30}


def noisy(config, instance, seed):
    x = config.get("x", 3)
    return (instance or 1) * (1 + x) * random.Random(f"{seed} {x}").gauss(1, 0.01)


def on_new_instances(winner, default, **options):
    names = [str(place) for place in range(len(winner))]
    runs = (
        [Run({"x": x}, name, 1, cost) for name, cost in zip(names, costs, strict=True)]
        for x, costs in enumerate([winner, default])
    )
    return judge(*runs, held_out=names, **options)


@pytest.mark.parametrize("count", [6, 9])
def test_an_interval_ends_where_the_sign_flip_test_rejects(count):
    values = np.random.default_rng(count).lognormal(size=count)
    signs = np.array(list(product([1, -1], repeat=count)))
    low = estimate(values.tolist()).low
    outside, inside = (
        np.mean(signs @ (values - centre) >= (values - centre).sum() - 1e-12)
        for centre in (low - 1e-6, low + 1e-6)
    )
    assert outside <= 0.025 < inside


@pytest.mark.parametrize("count", [30, 1500])
def test_on_normal_values_an_interval_is_student_s(count):
    values = np.random.default_rng(1).normal(size=count)
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    found = estimate(values.tolist())
    assert (found.low, found.high) == pytest.approx(tuple(expected), abs=0.16 / count**0.5)


@pytest.mark.parametrize("count", [5, 6, 13, 1500])
def test_an_interval_stays_within_the_values(count):
    found = estimate([0.001] * (count - 1) + [1e308])
    assert 0.001 <= found.low <= found.high <= 1e308


@pytest.mark.parametrize("costs", simulation.COSTS)
def test_calibration(costs):
    # The true shares are about 2.5%, and 93% or more. The bounds allow for so few jobs.
    design = {"instances": 10, "seeds": 5, "held_out": True, "seed": 5}
    assert simulation.share_better(costs, 0, jobs=150, **design) <= 0.07
    assert simulation.share_better(costs, 0.2, jobs=60, **design) >= 0.83


@pytest.mark.parametrize(("sign", "maximize"), [(1, False), (1, True), (-1, False), (-1, True)])
def test_the_factor_is_the_geometric_mean_at_any_scale(sign, maximize):
    rng = np.random.default_rng(2)
    small = 10 ** rng.uniform(-6, 6, 8)
    ratios = rng.uniform(1.5, 3, 8)
    worse, better = (sign * small).tolist(), (sign * small * ratios).tolist()
    if (sign > 0) != maximize:
        worse, better = better, worse
    verdict = on_new_instances(better, worse, maximize=maximize)
    assert (verdict.better, verdict.wins, verdict.losses) == (True, 8, 0)
    assert verdict.low < verdict.gain == pytest.approx(stats.gmean(ratios))
    reverse = on_new_instances(worse, better, maximize=maximize)
    assert reverse.better is False
    assert reverse.high == pytest.approx(1 / verdict.low)


def test_zeros_failures_and_too_few_instances():
    zeros = on_new_instances([0] * 8, [0] + [3] * 7)
    assert (zeros.better, zeros.measure, zeros.gain) == (True, "relative difference", 7 / 8)
    failing = on_new_instances([1] * 6 + [None] * 6, [2] * 12)
    assert (failing.better, failing.wins, failing.losses) == (None, 6, 6)
    assert on_new_instances([1] * 6, [None] * 6).better is None
    few = on_new_instances([1] * 4, [2] * 4)
    assert (few.better, few.wins, few.low) == (None, 4, None)
    assert "needs 5 instances" in few.text


def test_means_that_disagree_with_the_pairs_are_named():
    verdict = on_new_instances([1] * 11 + [1100], [2] * 11 + [1000])
    assert verdict.better
    assert "The means point the other way" in verdict.text


@pytest.mark.parametrize("default", [{"x": 1}, {"x": 2.5}, {}])
def test_a_default_is_tested_unasked_also_outside_the_space(default):
    result = tune(noisy, LINE, instances=[1, 30, 1000], default=default, **QUICK)
    verdict = result.verdict
    assert (verdict.better, verdict.wins) == (True, 21)
    assert verdict.speaks_for == "new seeds on the training instances"
    assert verdict.gain == pytest.approx((1 + default.get("x", 3)) / (1 + result.best["x"]), 0.02)
    assert (result.history[0].config == default) == (default == {"x": 1})


def test_the_parameters_defaults_serve():
    result = tune(noisy, Space({"x": Real(0, 1, default=2)}), **QUICK)
    assert result.default == {"x": 2}
    assert result.verdict.better


@pytest.mark.parametrize("default", [{"y": 1}, [1], {"x": math.nan}, {"x": [1]}])
def test_a_wrong_default_is_refused(default):
    with pytest.raises(InputError, match="default"):
        tune(noisy, LINE, default=default)


@pytest.mark.filterwarnings("ignore:.*also training instances")
@pytest.mark.parametrize(
    "options", [{"deterministic": True}, {}, {"test_repeats": 1}, {"test_instances": range(8)}]
)
def test_there_is_no_verdict_if_nothing_was_held_out(options):
    def luck(config, fold, seed):
        return random.Random(f"{fold} {config}").gauss(0, 1)

    result = tune(luck, LINE, instances=range(8), default={"x": 1}, **QUICK, **options)
    assert (result.verdict.better, result.verdict.gain) == (None, None)
    assert "nothing was held out" in result.verdict.text


def test_a_finished_job_s_test_grows_and_no_run_is_made_twice(tmp_path):
    calls = []

    def target(config, instance, seed):
        calls.append((config["x"], instance, seed))
        return noisy(config, instance, seed)

    def job(**options):
        return tune(target, LINE, instances=[1, 2], out=tmp_path, **QUICK, **options)

    first = job()
    steps = [
        ({"test_repeats": 2}, 8),
        ({"test_repeats": 3}, 4),
        ({"test_instances": [3, 4]}, 4),
        ({"test_instances": range(3, 9)}, 8),
        ({"test_instances": range(3, 9), "test_repeats": 2}, 12),
        ({"test_instances": range(3, 9), "test_repeats": 2}, 0),
    ]
    for options, new_runs in steps:
        before = len(calls)
        result = job(default={"x": 2}, **options)
        assert (result.best, result.history) == (first.best, first.history)
        assert len(calls) - before == new_runs
    assert len(set(calls)) == len(calls)
    assert (result.verdict.better, result.verdict.speaks_for) == (True, "new instances")
    for change in ({"test_instances": [3]}, {"test_repeats": 1}, {"default": {"x": 3}}):
        with pytest.raises(InputError, match=f"{next(iter(change))}.* was"):
            job(**{"default": {"x": 2}} | options | change)


def test_timeouts_are_named_since_their_penalty_sets_the_gain():
    winner = [Run({"x": 0}, name, 1, 1.0) for name in "abcdef"]
    default = [Run({"x": 1}, name, 1, 30.0, info={"censored": "timeout"}) for name in "abcdef"]
    text = judge(winner, default, held_out="abcdef").text
    assert "0 of the winner's 6 runs timed out, and 6 of the default's. Each counts as 30 s" in text


@dataclass
class Fold:
    rows: list[int]


@pytest.mark.parametrize(
    "make",
    [lambda k: [k], lambda k: {"n": [k]}, lambda k: (np.arange(k), "y"), lambda k: Fold([k])],
)
def test_a_copy_of_a_training_instance_is_not_new(make):
    train, test = ([make(k) for k in sizes] for sizes in (range(1, 4), range(2, 7)))
    with pytest.warns(UserWarning, match="2 of the 5 test instances are also training instances"):
        result = tune(lambda c, *_: c["x"], LINE, instances=train, test_instances=test, **QUICK)
    assert result.held_out == ("test:#3", "test:#4", "test:#5")


@pytest.mark.filterwarnings("ignore:warm_start. .* are taken over")
def test_an_instance_that_a_warm_start_was_tuned_on_is_not_new(tmp_path):
    tune(noisy, LINE, instances=[1, 2], out=tmp_path / "first", **QUICK)
    tune(noisy, LINE, instances=[3], warm_start=tmp_path / "first", out=tmp_path / "next", **QUICK)
    table = [{"x": 0.5, "instance": 4, "cost": 6.0}]
    options = {"instances": [9], "test_instances": range(1, 7), "out": tmp_path / "last"} | QUICK
    for _ in "made", "resumed":
        with pytest.warns(UserWarning, match="tuned on 4 of the test instances"):
            result = tune(noisy, LINE, warm_start=[tmp_path / "next", table], **options)
        assert result.held_out == ("test:5", "test:6")
