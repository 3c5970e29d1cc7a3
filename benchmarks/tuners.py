"""Compare evoca-race with irace, SMAC3 and Optuna.

    python benchmarks/tuners.py quality   # six held-out tasks, at 300 and 1,000 runs
    python benchmarks/tuners.py capping   # five tasks of running time, against irace
    python benchmarks/tuners.py time      # the tuners' own time per run

Each prints Markdown. Every (contestant, task, repeat) is kept as a file under --out, so a stopped
benchmark goes on where it was; delete a contestant's folder after changing it.
"""

import argparse
import json
import os
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from math import log1p
from pathlib import Path
from random import Random
from statistics import median

from threadpoolctl import threadpool_limits
from tuners_held_out import HELD_OUT
from tuners_peers import CONTESTANTS, TIMED_CONTESTANTS, timed_winner, winners
from tuners_tables import Scores, markdown, quality_report, timed_report
from tuners_tasks import BRANCHES, DEVELOPMENT, Config, Task
from tuners_timed import TIMED_DEVELOPMENT
from tuners_timed_held_out import TIMED_HELD_OUT

from tuning import Space
from tuning.tuners import make_tuner

TASKS = DEVELOPMENT | HELD_OUT
TIMED = TIMED_DEVELOPMENT | TIMED_HELD_OUT


def cached_scores(
    paths: list[Path], score: Callable[[Config], float], search: Callable[[], Iterable[Config]]
) -> None:
    """Unless they exist, write a file for each winner of a search, with its test score."""
    if all(path.exists() for path in paths):
        return
    start = sum(os.times()[:4])
    for path, config in zip(paths, search(), strict=True):
        record = {"config": config, "score": score(config)}
        record["cpu_seconds"] = sum(os.times()[:4]) - start
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        unfinished.write_text(json.dumps(record))
        unfinished.replace(path)
        print(f"wrote {path} after {record['cpu_seconds']:.1f} s", file=sys.stderr)


def result_file(out: Path, budget: object, contestant: str, task: str, seed: int) -> Path:
    """Where one search's result is kept."""
    return out / str(budget) / contestant.replace(":", "-") / task / f"{seed}.json"


def quality(arguments: argparse.Namespace) -> str:
    """Every contestant on every task, with the same space and budgets."""
    budgets, seeds = sorted(arguments.budgets), range(1, arguments.repeats + 1)
    scores: dict[int, Scores] = {budget: {} for budget in budgets}
    tasks, contestants = arguments.tasks or HELD_OUT, arguments.tuners or CONTESTANTS
    for seed, name, contestant in product(seeds, tasks, contestants):
        paths = [result_file(arguments.out, each, contestant, name, seed) for each in budgets]
        if not arguments.stored_only:
            search = partial(winners, contestant, TASKS[name], budgets, seed)
            cached_scores(paths, TASKS[name].score, search)
        for budget, path in zip(budgets, paths, strict=True):
            if path.exists():
                own = scores[budget].setdefault(name, {}).setdefault(contestant, [])
                own.append(json.loads(path.read_text())["score"])
    return "\n\n".join(f"{n:,} runs\n\n{quality_report(each)}" for n, each in scores.items())


def running_time(arguments: argparse.Namespace) -> str:
    """irace and evoca-race, both with capping, on a budget of time."""
    scores: Scores = {}
    seeds, contestants = range(1, arguments.repeats + 1), arguments.tuners or TIMED_CONTESTANTS
    for seed, name, contestant in product(seeds, arguments.tasks or TIMED, contestants):
        path = result_file(arguments.out, "time", contestant, name, seed)
        if not arguments.stored_only:
            search = partial(map, timed_winner, [contestant], [TIMED[name]], [seed])
            cached_scores([path], TIMED[name].score, search)
        if path.exists():
            own = scores.setdefault(name, {}).setdefault(contestant, [])
            own.append(json.loads(path.read_text())["score"])
    return timed_report(scores)


def run_tuner(name: str, task: Task, budget: int, seed: int) -> None:
    """One of epstune's tuners, with no store and no workers."""
    tuner = make_tuner(name, task.space, n_instances=task.n_instances, seed=seed)
    while budget and (batch := tuner.ask()[:budget]):
        tuner.tell([task.target(run.config, run.instance, run.seed) for run in batch])
        budget -= len(batch)


def own_time(arguments: argparse.Namespace) -> str:
    """Processor time per run on a target that takes none, with each tuner's default options."""
    noise = Random(1)

    def instant(config: Config, instance: int, seed: int) -> float:
        terms = (len(x) if isinstance(x, str) else (x - 0.3) ** 2 for x in config.values())
        return log1p(sum(terms)) + noise.gauss(0, 0.1)

    def microseconds(tuner: str, space: Space, budget: int, seed: int) -> float:
        start = time.process_time()
        run_tuner(tuner, Task(space, instant), budget, seed)
        return (time.process_time() - start) / budget * 1e6

    spaces = {"5 integers": TASKS["eps-dtlz2-5"].space, "8 mixed, with conditions": BRANCHES}
    rows = []
    for tuner in ("evoca-race", "optuna"):
        microseconds(tuner, BRANCHES, 50, 0)  # keeps the imports out of the timings
    # Optuna's time per run grows with the budget, so its shortest job is the one to beat.
    shortest = min(arguments.runs)
    for label, space in spaces.items():
        optuna = median(microseconds("optuna", space, shortest, seed) for seed in range(3))
        cells = []
        for budget in arguments.runs:
            ours = median(microseconds("evoca-race", space, budget, seed) for seed in range(3))
            cells.append(f"{ours:.0f} ({ours / optuna:.3f})")
        rows.append([label, f"{optuna:.0f}", *cells])
    ours_columns = [f"evoca-race, {budget:,} runs" for budget in arguments.runs]
    return markdown(["µs per run", f"optuna, {shortest:,} runs", *ours_columns], rows)


def main() -> None:
    parts = {"quality": quality, "capping": running_time, "time": own_time}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--out", type=Path, default=Path("runs/tuners"))
    parser.add_argument("--budgets", nargs="+", type=int, default=[300, 1000])
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument(
        "--tasks", nargs="+", choices=TASKS | TIMED, help="default: the held-out ones"
    )
    parser.add_argument("--tuners", nargs="+", help="contestants, such as tpe:8 or evoca")
    parser.add_argument("--stored-only", action="store_true", help="run nothing new")
    parser.add_argument("--runs", nargs="+", type=int, default=[1000, 10_000], help="for time")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        print(parts[arguments.part](arguments))


if __name__ == "__main__":
    main()
