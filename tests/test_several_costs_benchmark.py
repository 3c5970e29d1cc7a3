"""The true costs, the score and the tables of the benchmark of several costs."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.tuners.several_costs.contestants import fronts
from benchmarks.tuners.several_costs.fronts import MAX_MEMBERS, Member, Scorer, capped
from benchmarks.tuners.several_costs.tables import BUDGETS, budget_labels, report
from benchmarks.tuners.several_costs.tasks import TASKS, Task, sampled_box
from benchmarks.tuners.tasks import FIRST_TEST_INSTANCE
from tuning import Real, Space

SIMULATED = ["servers", "neighbours", "training", "compiler"]
LINE = Task(
    Space({"x": Real(0, 1)}),
    target=lambda config, instance, seed: (config["x"], 1 - config["x"]),
    truth=lambda config, count: np.array([config["x"], 1 - config["x"]]),
    test_instances=1,
    costs=("left", "right"),
    n_instances=3,
    ideal=(0, 0),
    nadir=(1, 1),
)


@pytest.mark.parametrize("name", SIMULATED)
def test_runs_average_to_the_true_costs(name):
    task = replace(TASKS[name], test_instances=1)
    for config in task.space.sample(3):
        runs = np.array([task.target(config, FIRST_TEST_INSTANCE, seed) for seed in range(500)])
        tolerance = 5 * runs.std(axis=0) / len(runs) ** 0.5 + 0.005  # rare events may not occur
        assert (abs(runs.mean(axis=0) - task.true_costs(config)) < tolerance).all()


@pytest.mark.parametrize("name", SIMULATED)
def test_the_box_is_that_of_the_random_sample(name):
    task = TASKS[name]
    assert np.allclose(sampled_box(task), [task.ideal, task.nadir], atol=0.002)


def test_the_score_is_of_the_true_costs_and_not_of_those_that_the_tuner_saw():
    lucky = Member({"x": 0.5}, [0, 0])
    assert Scorer(LINE)([lucky]) == pytest.approx((0.6 / 1.1) ** 2)


def test_the_cap_keeps_the_members_that_add_most():
    crowd = np.linspace(0, 0.001, 40)
    spread = np.linspace(0.1, 1, 10)
    front = [Member({"x": x}, [x, 1 - x]) for x in [*crowd, *spread]]
    kept = [member.config["x"] for member in capped(front, LINE)]
    assert len(kept) == MAX_MEMBERS
    assert set(spread) <= set(kept)


@pytest.mark.parametrize("contestant", ["evoca-race", "tpe:3", "nsga2:3:5"])
def test_a_contestant_keeps_to_its_budget_and_reports_its_costs_in_order(contestant):
    runs = []

    def target(config, instance, seed):
        runs.append(instance)
        return LINE.target(config, instance, seed)

    (front,) = fronts(contestant, replace(LINE, target=target), [60], seed=1)
    assert len(runs) <= 60
    assert len(front) > 1
    for member in front:
        assert member.costs == pytest.approx(LINE.true_costs(member.config))


def test_the_table_ranks_the_larger_hypervolume_first_and_takes_a_peers_best_setting(tmp_path):
    means = {"evoca-race": 0.5, "tpe:1": 0.1, "tpe:3": 0.7, "smac:5": 0.3}
    rows = [
        f"{label},{contestant},{task},{seed},{mean + (seed - 2) / 100},0"
        for budget in BUDGETS
        for label in budget_labels(budget)
        for contestant, mean in means.items()
        for task in "abc"
        for seed in range(5)
    ]
    path = tmp_path / "scores.csv"
    path.write_text("\n".join(["budget,contestant,task,seed,score,cpu_seconds", *rows]))
    text = report(path)
    assert "| task | evoca-race | smac | tpe |" in text
    assert "| 0.300 (0.300), p = 0.0079 ▽ | **0.700** (0.700), p = 0.0079 ▲ |" in text
    assert "| mean rank | 2.00 (2.00) | 3.00 (3.00) | 1.00 (1.00) |" in text
    assert "gives p = 0.05." in text  # χ² = 6 with two degrees of freedom
